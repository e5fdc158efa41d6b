from libc.stdint cimport uint64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Count, Index, Item, Knapsack, Totals, Value, Weight, Wide


ctypedef struct Relaxation:
    Item break_item  # its position is -1 where everything fits
    Count break_count  # its whole copies in the break solution
    Value value  # of the break solution
    Weight room  # that it leaves
    Value bound
    bint overflows  # the bound passes int64, and nothing else here holds


# Some items, and the totals of all that rank above them.
ctypedef struct Band:
    Item* items
    Index n
    Totals above


# The same before the items are copied: a bit for each item of the knapsack.
ctypedef struct MarkedBand:
    uint64_t* bits
    Index n
    Totals above


cdef bint relax(
    Context* context, const Knapsack* knapsack, Relaxation* relaxation, Index reach, Band* near
) noexcept nogil
cdef bint gather_by_cost(
    Context* context, const Knapsack* knapsack, const Item* break_item, Wide most, Band* band
) noexcept nogil
cdef bint mark_by_cost(
    Context* context, const Knapsack* knapsack, const Item* break_item, Wide most, MarkedBand* band
) noexcept nogil
cdef bint write_break_solution(
    Context* context, const Knapsack* knapsack, const Relaxation* relaxation, Count* counts
) noexcept nogil
