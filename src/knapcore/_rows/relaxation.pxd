from knapcore._kernel.context cimport Context
from knapcore._kernel.ruled cimport RuledKnapsack


cdef enum Relaxed:
    RELAXED = 0
    PROVED_INFEASIBLE = 1
    UNDECIDED = 2  # floating point could not solve it, or the search has halted


cdef Relaxed relax_rows(
    Context* context, const RuledKnapsack* problem, double* counts, double* prices
) noexcept nogil
