from knapcore._rows.node cimport Goal
from knapcore._rows.programme cimport Programme


cdef void round_to_solution(Goal* goal, Programme* programme) noexcept nogil
