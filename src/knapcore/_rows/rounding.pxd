from libc.stdint cimport int64_t

from knapcore._rows.node cimport Goal
from knapcore._rows.programme cimport Programme


cdef void round_to_solution(Goal* goal, Programme* programme, int64_t work) noexcept nogil
