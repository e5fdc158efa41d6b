from knapcore._kernel.context cimport Context
from knapcore._kernel.incumbent cimport Incumbent
from knapcore._kernel.result cimport Result
from knapcore._kernel.ruled cimport RuledKnapsack
from knapcore._kernel.types cimport Count


cdef Result solve_by_one_row(
    Context* context,
    Incumbent* incumbent,
    const RuledKnapsack* problem,
    Count* counts,
    const void* budgets,
) noexcept nogil
