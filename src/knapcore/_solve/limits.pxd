from libc.stdint cimport int64_t

from knapcore._kernel.search cimport Search, StopFlag


cdef class Limits:
    cdef double began
    cdef double seconds
    cdef int64_t memory
    cdef double gap
    cdef object callback
    cdef StopFlag stop
    cdef public list warnings

    cdef double elapsed(self) noexcept
    cdef int halt_within(self, double ahead) noexcept
    cdef Search search_from_now(self)
    cdef Search search(self, double least_gap, double origin, object report, double reserve)
