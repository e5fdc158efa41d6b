from libc.stdint cimport int64_t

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
