from libc.stdint cimport int64_t

from knapcore._counts.core cimport Core
from knapcore._counts.pricing cimport Priced
from knapcore._counts.task cimport Task
from knapcore._kernel.types cimport Value, Weight


# An item of value v and weight w gets the value v + fill_price * w + extra_value, and the weight
# w + extra_weight. The numbers are floats so that they cannot overflow before they are checked.
ctypedef struct Recast:
    double extra_weight  # 0 leaves the count free, and then the extra value is 0 too
    double extra_value
    double fill_price
    bint fills_only  # values are the new weights, so that any choice within the limits will do
    double gap


# What became of a plain knapsack. The last four describe its optimum.
cdef enum Ending:
    TOO_LARGE  # its numbers, or its need of memory
    UNFINISHED
    MISSES_COUNT
    MISSES_DEMAND
    MISSES_GROUPS
    MEETS_ALL


cdef Ending solve_plain(
    const Task* task,
    const Priced* priced,
    const Core* core,
    const Recast* recast,
    int64_t most_work,
    Value* bound,
) noexcept nogil
cdef Weight separating_weight(const Priced* priced, const Core* core, bint below) noexcept nogil
