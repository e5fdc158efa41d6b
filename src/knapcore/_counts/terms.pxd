from libc.stdint cimport int64_t, uint64_t

from knapcore._counts.task cimport Progress, Span, Task
from knapcore._kernel.types cimport Count, Index, Weight


cdef enum:
    MOST_TERMS = 16


# Rising weights, one for each copy, with the total of those before each.
ctypedef struct Terms:
    Weight* weights
    Weight* before  # one longer
    Index n


# Asks for `count` terms whose sum is in the window: the highest such sum, or else any.
ctypedef struct Query:
    Count count
    Span window
    bint highest
    int64_t deadline  # on the context's count of work
    bint found
    Index places[MOST_TERMS]  # of the terms found


cdef Progress find_sum(const Task* task, const Terms* terms, Query* query) noexcept nogil


cdef inline Index first_from(
    const Weight* weights, Index first, Index end, Weight least
) noexcept nogil:
    """The first place from `first` with at least this weight, or `end`."""
    cdef Index half, n = end - first
    if n == 0 or weights[first] >= least:
        return first
    if weights[end - 1] < least:
        return end
    while n > 1:
        half = n >> 1
        first += half & -<Index>(weights[first + half] < least)
        n -= half
    return first + 1


cdef inline uint64_t scatter(int64_t number, int bits) noexcept nogil:
    return (<uint64_t>number * 0x9E3779B97F4A7C15ULL) >> (64 - bits)
