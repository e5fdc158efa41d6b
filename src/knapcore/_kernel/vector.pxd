from libc.stdint cimport int64_t, uint64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Count, Index, Knapsack, Line, Totals


cdef int64_t survey(const int64_t* numbers, Index n) noexcept nogil
cdef bint split(
    Context* context,
    const Knapsack* knapsack,
    const Line* upper,
    const Line* lower,
    Totals* above,
    uint64_t* band,
) noexcept nogil
cdef bint fill(
    Context* context, const Knapsack* knapsack, const Line* line, Count* counts
) noexcept nogil
cdef void lower_by(
    const int64_t* kept, const int64_t* other, int64_t step, Index n, int64_t* out, uint64_t* bits
) noexcept nogil
