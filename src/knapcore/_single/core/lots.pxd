from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.types cimport Count, Index, Knapsack, Value, Weight
from knapcore._single.node cimport Node
from knapcore._single.reduce.pricing cimport RULED_OUT, Loss, Pricing, loss_per_copy


# Copies of one item that are added to the base together or, with negative numbers, removed.
ctypedef struct Lot:
    Weight weight
    Value value
    Loss loss
    Count size
    Index position


# The least that any of some lots loses, in all and for each unit of its weight.
ctypedef struct Cheapest:
    Loss loss
    Loss rate


# What the lots that are still to come can do for a state.
ctypedef struct Outlook:
    Cheapest adding
    Cheapest removing
    Weight removable


cdef enum:
    REMOVING = 0
    ADDING = 1
    # A tie-break counts for far less than a real loss, and far more than the multipliers' rounding.
    TIE_BREAK_SHIFT = 24
    # Each copy's tie-break has this power of two added, which puts small lots of many items ahead
    # of large lots of a few.
    TIE_OFFSET_BITS = 52


ctypedef struct Schedule:
    Lot* core  # in order of loss
    Outlook* outlooks  # of the lots from each place in the core on, the outside included
    Index core_size
    # For each way, the items that rank after this one stay outside the core.
    Keyed last_inside[2]
    bint has_outside


cdef bint schedule_lots(
    const Node* node, const Pricing* pricing, Index each_way, Schedule* schedule
) noexcept nogil


cdef inline Keyed rank_of(const Knapsack* knapsack, const Pricing* pricing, Index i) noexcept nogil:
    """Items enter the core by their loss. Under a second row, the plain loss breaks the ties."""
    cdef Loss tie_break, loss = loss_per_copy(pricing, i)
    if pricing.by_rate:
        loss = <Loss>(<double>loss / knapsack.weights[i])
    elif pricing.by_ratio != NULL:
        tie_break = loss_per_copy(pricing.by_ratio, i)
        loss += (tie_break + (<Loss>1 << TIE_OFFSET_BITS)) >> TIE_BREAK_SHIFT
    return Keyed(loss, i)


cdef inline Lot make_lot(
    const Knapsack* knapsack, const Pricing* pricing, Index way, Index i, Count size
) noexcept nogil:
    cdef Count sign = 2 * way - 1
    cdef Lot lot
    lot.size = sign * size
    lot.weight = lot.size * knapsack.weights[i]
    lot.value = lot.size * knapsack.values[i]
    lot.loss = size * max(-sign * pricing.gains[i], 0)
    lot.position = i
    return lot
