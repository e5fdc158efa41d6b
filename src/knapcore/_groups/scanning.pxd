"""Quick passes over a whole column, which the layers above the solver use too."""

from libc.stdint cimport int64_t

from knapcore._kernel.types cimport Index


cdef bint uses_avx2() noexcept nogil
cdef int magnitude_bits(const int64_t* numbers, Index n) noexcept nogil
cdef bint rise_by_ones(const int64_t* numbers, Index n) noexcept nogil
cdef Index list_runs(const Index* labels, Index first, Index last, Index* starts) noexcept nogil
