from knapcore._groups.budgets cimport GroupBudgets
from knapcore._kernel.context cimport Context
from knapcore._kernel.incumbent cimport Incumbent
from knapcore._kernel.result cimport Result
from knapcore._kernel.ruled cimport RuledKnapsack
from knapcore._kernel.types cimport Count


cdef GroupBudgets usual_group_budgets() noexcept nogil
cdef Result solve_groups(
    Context* context,
    Incumbent* incumbent,
    const RuledKnapsack* problem,
    Count* counts,
    const void* budgets,
) noexcept nogil
