from libc.stdint cimport int64_t

from knapcore._counts.core cimport Core
from knapcore._counts.pricing cimport Priced
from knapcore._counts.scaling cimport Recast
from knapcore._counts.task cimport Task
from knapcore._kernel.types cimport Value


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
