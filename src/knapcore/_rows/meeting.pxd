from libc.stdint cimport int64_t

from knapcore._rows.moves cimport Moves
from knapcore._rows.node cimport Goal
from knapcore._rows.plan cimport Plan
from knapcore._rows.programme cimport Programme


ctypedef struct Met:
    bint finished  # every wanted solution within the plan's reach has been offered
    int64_t queries
    int64_t query_work


cdef Met meet(
    Goal* goal, Programme* programme, const Moves* listed, const Plan* plan, int64_t most_work
) noexcept nogil
