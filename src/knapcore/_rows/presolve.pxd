from knapcore._kernel.context cimport Context
from knapcore._kernel.ruled cimport RuledKnapsack
from knapcore._kernel.types cimport Count, Index, Value
from knapcore._rows.programme cimport Programme


# A problem as a programme, and the way back.
ctypedef struct Translation:
    Programme* programme  # NULL where the problem is infeasible, or the search has halted
    Index* column_of_item  # identical items share one; NOWHERE for an item that is left out
    Value step  # by which the values were divided
    Value least_value  # of any counts, in steps
    Value most_value


cdef Translation translate(
    Context* context, const RuledKnapsack* problem, bint simplifies, Index most_group_work
) noexcept nogil
cdef void write_counts(
    Context* context,
    const RuledKnapsack* problem,
    const Translation* translation,
    Count* by_column,
    Count* counts,
) noexcept nogil
