from libc.stdint cimport int64_t

from knapcore._single.unlimited.stock cimport Stock


cdef bint descend(const Stock* stock, int64_t work) noexcept nogil
