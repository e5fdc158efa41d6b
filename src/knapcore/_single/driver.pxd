from knapcore._kernel.context cimport Context
from knapcore._kernel.incumbent cimport Incumbent
from knapcore._kernel.result cimport Result
from knapcore._kernel.types cimport Count, Knapsack
from knapcore._single.node cimport Budgets


cdef Budgets usual_budgets() noexcept nogil
cdef Result solve_single(
    Context* context,
    Incumbent* incumbent,
    const Knapsack* knapsack,
    const Count* start,
    Count* counts,
    const Budgets* budgets,
) noexcept nogil
cdef Result solve_watching(
    Context* context,
    Incumbent* incumbent,
    const Knapsack* knapsack,
    const Count* start,
    Count* counts,
    const Budgets* budgets,
    const Count* watched,
) noexcept nogil
