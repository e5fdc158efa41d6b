from knapcore._counts.task cimport CountBudgets
from knapcore._kernel.context cimport Context
from knapcore._kernel.incumbent cimport Incumbent
from knapcore._kernel.result cimport Result
from knapcore._kernel.ruled cimport RuledKnapsack, RuledSolver
from knapcore._kernel.types cimport Count


cdef CountBudgets usual_count_budgets() noexcept nogil
cdef Result solve_counts(
    Context* context,
    Incumbent* incumbent,
    const RuledKnapsack* problem,
    Count* counts,
    const void* budgets,
) noexcept nogil
cdef Result solve_counts_beside(
    RuledSolver partner,
    Context* context,
    Incumbent* incumbent,
    const RuledKnapsack* problem,
    Count* counts,
    const CountBudgets* budgets,
) noexcept nogil
