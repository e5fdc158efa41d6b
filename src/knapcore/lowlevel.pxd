"""knapcore for Cython. The comments in include/knapcore.h describe the arguments and statuses."""

# Other projects compile this file, so it names nothing private.
from libc.stdint cimport int64_t


cpdef enum:
    OPTIMAL = 0
    TIME_LIMIT = 1
    MEMORY_LIMIT = 2
    PRECISION_LIMIT = 3
    BAD_INPUT = -1
    UNBOUNDED = -2
    TOO_LARGE = -3
    NO_MEMORY = -4


cdef int knapcore_solve(
    int64_t n,
    const int64_t* values,
    const int64_t* weights,
    const int64_t* copies,
    int64_t capacity,
    double time_limit,
    int64_t* counts,
    int64_t* totals,
) noexcept nogil
cdef int knapcore_solve_real(
    int64_t n,
    const double* values,
    const int64_t* weights,
    const int64_t* copies,
    int64_t capacity,
    double time_limit,
    int64_t* counts,
    double* totals,
) noexcept nogil
