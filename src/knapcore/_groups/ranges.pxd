"""The linear relaxation of groups that allow several copies, taken on the items themselves."""

from libc.stdint cimport int64_t

from knapcore._groups.catalogue cimport Listing
from knapcore._groups.picking cimport Slope, loss_of
from knapcore._kernel.context cimport Context
from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.ruled cimport RuledKnapsack
from knapcore._kernel.types cimport (
    Count, Index, Item, Value, Weight, Wide, wide_low, wide_shift_right
)


ctypedef struct Total:
    Value value
    Weight weight


# The items of one group, or all those of none.
ctypedef struct Range:
    Index first, end
    Count least, most
    Count taken  # by the base
    int64_t threshold  # a key at which its best counts part from the rest
    Total light, heavy  # of its best counts at a slope that is too steep, and at one too flat


ctypedef struct Ranges:
    Context* context
    Range* ranges  # the first has the items of no group
    Index range_count
    Item* items  # range by range, each with its place in the problem as its position
    Index n
    # Negated, as the items' weights are, where the demand binds. Open sides are beyond all totals.
    Weight demand, capacity
    Count* base  # counts that obey every range and come close to the capacity
    Total total  # of the base
    bint has_base  # even if the search must halt
    Slope slope
    # An item's key is its score at the slope, shifted right by so many bits and rounded up.
    int shift
    Wide bound  # on run * value
    # For each item, the loss in keys for each copy by which a solution differs from the base.
    # With no loss the count may go either way; otherwise it is at one end of its range.
    # A key below 0 stands for no loss, and sets an order among those.
    Keyed* losses


cdef inline int64_t key_of(const Ranges* ranges, const Item* item) noexcept nogil:
    cdef Wide loss = loss_of(ranges.slope, item.value, item.weight)
    return -<int64_t>wide_low(wide_shift_right(loss, ranges.shift))


cdef Listing relax_ranges(
    Context* context, const RuledKnapsack* problem, Ranges* ranges
) noexcept nogil
