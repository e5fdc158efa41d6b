from libc.stdint cimport int64_t

from knapcore._kernel.types cimport Index
from knapcore._rows.node cimport Goal
from knapcore._rows.programme cimport Programme


cdef Index search_neighbours(
    Goal* goal, const Programme* programme, Index size, int64_t work, Index least_to_copy
) noexcept nogil
