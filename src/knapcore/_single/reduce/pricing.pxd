from libc.stdint cimport int64_t

from knapcore._kernel.relaxation cimport Relaxation
from knapcore._kernel.types cimport (
    Count,
    Index,
    Knapsack,
    Value,
    Weight,
    Wide,
    copies_of,
    copies_within,
    wide_add,
    wide_clamp,
    wide_high,
    wide_length,
    wide_product,
    wide_shift_right,
    wide_subtract,
)
from knapcore._single.loops cimport SmallPrices
from knapcore._single.node cimport Node, to_beat
from knapcore._single.reduce.parts cimport Part

# Value given up against a Lagrangian bound, in a fixed-point unit that each pricing chooses.
# Losses are rounded down, so a sum of them that passes the allowance truly does.
ctypedef int64_t Loss

cdef extern from *:
    """
    #define RULED_OUT ((int64_t)1 << 61)
    """
    const Loss RULED_OUT  # above every allowance; three of it still add up within int64

cdef enum:
    ALLOWANCE_BITS = 60  # as many as stay below RULED_OUT


# A solution is worth at most value + ceiling / scale, less the loss of every copy by which it
# differs from `base`, less `slack_rate` for each unit of capacity that it leaves unused.
cdef struct Pricing:
    Count* base
    Loss* gains  # an added copy loses -gain, a removed one gain, and neither less than nothing
    const Pricing* by_ratio  # the plain pricing, if this one has a second row; else NULL
    Value value  # of the base
    Weight room  # that the base leaves; it may be negative
    Wide ceiling
    int64_t scale
    int64_t price  # of a unit of weight, times the scale
    int shift  # a loss is value * scale / 2^shift
    Loss slack_rate
    bint by_rate  # the core takes items by their loss for each unit of weight, not for each copy
    Weight heaviest  # of the items
    Count farthest  # some optimum differs from the base by no more copies of any item


# How many copies of an item can be removed from the base, and added, within an allowance.
ctypedef struct Span:
    Count down
    Count up


# What a pricing leaves free of a node's items, which make `lots` doubling lots in all.
ctypedef struct Freedom:
    Index lots
    Index free_lots
    Index free_items
    bint shares_factor  # the free values, or the free weights


cdef bint price_by_ratio(
    const Node* node, const Relaxation* relaxation, Pricing* pricing
) noexcept nogil
cdef Value bound_after(const Pricing* pricing, Loss loss) noexcept nogil
cdef Freedom freedom_of(const Node* node, const Pricing* pricing) noexcept nogil
cdef bint narrows(const Node* node, const Pricing* pricing, double share) noexcept nogil
cdef bint narrowed_part(Node* node, const Pricing* pricing, Part* part, Count* least) noexcept nogil


cdef inline Loss to_loss(Wide amount, int shift) noexcept nogil:
    """No farther from zero than the amount, nor than RULED_OUT."""
    cdef int64_t small
    cdef bint negative = wide_high(amount) < 0
    if shift > 0:
        # Shifting rounds down, which for a negative amount is away from zero.
        small = wide_clamp(wide_shift_right(amount, shift)) + negative
        return max(-RULED_OUT, min(small, RULED_OUT))
    small = RULED_OUT >> -shift
    return max(-small, min(wide_clamp(amount), small)) * (<int64_t>1 << -shift)


cdef inline int shift_for(Wide widest) noexcept nogil:
    """The shift that gives the widest allowance ALLOWANCE_BITS."""
    return wide_length(widest) - ALLOWANCE_BITS


cdef inline SmallPrices small_prices(const Pricing* pricing, int64_t row_price) noexcept nogil:
    """`to_loss` as the vector loops take it, for a shift that is not above zero."""
    cdef int left = -pricing.shift
    return SmallPrices(pricing.scale, pricing.price, row_price, RULED_OUT >> left, left)


cdef inline Wide surplus(const Node* node, const Pricing* pricing) noexcept nogil:
    """By how much the bound passes the least value of interest, times the scale."""
    cdef Wide wanted = wide_product(to_beat(node) - pricing.value, pricing.scale)
    return wide_subtract(pricing.ceiling, wide_add(wanted, wide_product(1, pricing.scale)))


cdef inline Loss allowance(const Node* node, const Pricing* pricing) noexcept nogil:
    """The most that a solution of interest can lose; -1 where there is none."""
    cdef Wide spare = surplus(node, pricing)
    return -1 if wide_high(spare) < 0 else to_loss(spare, pricing.shift)


cdef inline Loss loss_per_copy(const Pricing* pricing, Index i) noexcept nogil:
    """What it costs to leave out a copy whose gain is positive, or to take any other."""
    return max(pricing.gains[i], -pricing.gains[i])


cdef inline Span span_of(
    const Pricing* pricing, Index i, Count copies, Loss allowed
) noexcept nogil:
    """For an allowance that is not negative."""
    cdef Span span
    cdef Loss gain = pricing.gains[i]
    cdef Count base = pricing.base[i]
    span.down = copies_within(min(base, pricing.farthest), max(gain, 0), allowed)
    span.up = copies_within(min(copies - base, pricing.farthest), max(-gain, 0), allowed)
    return span


cdef inline int list_movers(
    const Knapsack* given, const Pricing* pricing, Loss allowed, Index first, int n, Index* movers
) noexcept nogil:
    """Writes which of the n items from `first` on can move a copy within the allowance."""
    cdef Knapsack knapsack = given[0]
    cdef const Loss* gains = pricing.gains
    cdef const Count* base = pricing.base
    cdef Index i, found = 0
    for i in range(first, first + n):
        movers[found] = i
        found += (
            (base[i] > 0) & (gains[i] <= allowed)
            | (base[i] < copies_of(&knapsack, i)) & (gains[i] >= -allowed)
        )
    return found
