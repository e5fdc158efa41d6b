from libc.stdint cimport int64_t

from knapcore._counts.task cimport Progress, Span, Task
from knapcore._kernel.ruled cimport Row
from knapcore._kernel.types cimport Count, Index, Value, Weight


# The prices of the fractional optimum, and a whole choice beside it.
ctypedef struct Relaxed:
    Row row  # turned so that weight has no negative price, and with its limits rounded
    Span count
    # Weight costs rise / run a unit. A run of 0 says that even the lightest choice seems too heavy.
    int64_t rise
    int64_t run
    Index marginal  # the item whose profit is the count's threshold, or NO_ITEM
    Index* group_marginals  # the same for each group
    Count* base  # meets every limit but perhaps the demand, unless the run is 0
    Value value  # of the base
    Weight weight
    Count taken
    Weight pivot_weight  # among tied items, those near this weight adjust the base most finely
    Count split  # the fractional optimum's count lies between this and the next, or this is -1


cdef Progress relax_counts(const Task* task, Span count, Relaxed* relaxed) noexcept nogil
