from libc.stdint cimport int64_t

from knapcore._single.unlimited.stock cimport Stock


cdef bint may_step_off(const Stock* stock, int64_t work) noexcept nogil
cdef bint step_off(const Stock* stock, int64_t work) noexcept nogil
