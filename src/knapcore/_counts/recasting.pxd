from libc.stdint cimport int64_t

from knapcore._counts.moves cimport MoveOrder
from knapcore._counts.pricing cimport Priced
from knapcore._counts.task cimport Progress, Task
from knapcore._kernel.types cimport Index


# What the plain knapsacks of one part have shown so far.
ctypedef struct Recasting:
    bint holds_count  # the next one must keep the count within its limits
    double boost  # multiplies its reward for a copy
    double fill_price
    double gap
    Index fill_from  # the smallest core that may yet be found to have a solution
    Index filled  # the smallest core that was found to have a solution, or BEYOND


cdef Recasting first_recasting(const Task* task, const Priced* priced) noexcept nogil
cdef Progress search_recast(
    const Task* task, Priced* priced, MoveOrder* order, Recasting* recasting, int64_t most_work
) noexcept nogil
