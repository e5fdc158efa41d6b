"""Runs the passes of scanning.h on the vector path that the kernel chose."""

from libc.stdint cimport uint64_t

from knapcore._kernel.types cimport highest_bit

from knapcore._kernel.vector import PATH


cdef extern from "scanning.h" nogil:
    uint64_t bit_changes_plain(const int64_t* numbers, Index n)
    uint64_t bit_changes_avx2(const int64_t* numbers, Index n)
    uint64_t step_bits_plain(const int64_t* numbers, Index n)
    uint64_t step_bits_avx2(const int64_t* numbers, Index n)
    Index list_runs_plain(const Index* labels, Index first, Index last, Index* starts)
    Index list_runs_avx2(const Index* labels, Index first, Index last, Index* starts)


cdef bint USES_AVX2 = PATH in ("avx2", "avx512")


cdef bint uses_avx2() noexcept nogil:
    return USES_AVX2


cdef int magnitude_bits(const int64_t* numbers, Index n) noexcept nogil:
    """The least b for which all numbers lie from -2^b up to 2^b."""
    if USES_AVX2:
        return highest_bit(bit_changes_avx2(numbers, n) | 1)
    return highest_bit(bit_changes_plain(numbers, n) | 1)


cdef bint rise_by_ones(const int64_t* numbers, Index n) noexcept nogil:
    """Whether each number equals the one before it, or is the next."""
    return (step_bits_avx2(numbers, n) if USES_AVX2 else step_bits_plain(numbers, n)) <= 1


cdef Index list_runs(const Index* labels, Index first, Index last, Index* starts) noexcept nogil:
    if USES_AVX2:
        return list_runs_avx2(labels, first, last, starts)
    return list_runs_plain(labels, first, last, starts)
