from libc.stdint cimport int64_t


cdef class Limits:
    cdef double began
    cdef double seconds
    cdef int64_t memory
    cdef double gap
    cdef object callback
    cdef object stop

    cdef double elapsed(self) noexcept
    cdef object search_from_now(self)
    cdef object search(self, double least_gap, double origin, object report, double reserve)
