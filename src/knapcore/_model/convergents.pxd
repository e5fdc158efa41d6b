from libc.stdint cimport int64_t

from knapcore._model.column cimport Column


cpdef int64_t near_denominator(double ratio) noexcept
cdef bint looks_like_multiples(Column column) noexcept
