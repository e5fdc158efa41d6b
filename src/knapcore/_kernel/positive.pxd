cimport cython

from knapcore._kernel.types cimport MOST_LANES, Count, Index, Knapsack


@cython.final
cdef class PositiveProblem:
    cdef Knapsack knapsack
    cdef Count same_copies[MOST_LANES]
    cdef object values
    cdef object weights
    cdef object copies


cpdef PositiveProblem borrow(object values, object weights, object capacity, object copies)
cdef PositiveProblem point_at(object values, object weights, object capacity, object copies)
cdef bint check_form(Knapsack* knapsack) noexcept nogil
cdef object new_counts(Index n)
cdef Count* numbers_in(object array) noexcept
