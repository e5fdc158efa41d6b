from knapcore._kernel.types cimport Index
from knapcore._rows.node cimport Goal
from knapcore._rows.programme cimport Programme


cdef Index fractional_position(Goal* goal, Programme* programme) noexcept nogil
cdef Index most_doubtful_item(const Programme* programme) noexcept nogil
