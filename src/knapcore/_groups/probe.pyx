"""Lets tests run the solver for groups alone, with a cutoff or with other budgets."""

from knapcore._groups.budgets cimport GroupBudgets
from knapcore._groups.driver cimport solve_groups, usual_group_budgets
from knapcore._kernel.context cimport Context
from knapcore._kernel.incumbent cimport NO_VALUE, Incumbent
from knapcore._kernel.result cimport Result
from knapcore._kernel.ruled cimport RuledKnapsack
from knapcore._kernel.ruled_problem cimport RuledProblem, run_solver
from knapcore._kernel.search cimport Search
from knapcore._kernel.types cimport Count, Value


ctypedef struct Settings:
    GroupBudgets budgets
    Value cutoff


def solve(
    RuledProblem problem not None,
    object start,
    Search search not None,
    object cutoff=None,
    **changes: int,
):
    """Gives the answer and the work that it took. `changes` go by the names in `GroupBudgets`."""
    cdef dict usual = usual_group_budgets()
    cdef Settings settings
    if not changes.keys() <= usual.keys():
        raise TypeError(f"the budgets are {', '.join(usual)}")
    settings.budgets = usual | changes
    settings.cutoff = NO_VALUE if cutoff is None else cutoff
    answer = run_solver(solve_with_cutoff, problem, start, search, &settings)
    return answer, search.context.work


cdef Result solve_with_cutoff(
    Context* context,
    Incumbent* incumbent,
    const RuledKnapsack* problem,
    Count* counts,
    const void* given,
) noexcept nogil:
    cdef const Settings* settings = <const Settings*>given
    incumbent.to_beat = max(incumbent.to_beat, settings.cutoff)
    return solve_groups(context, incumbent, problem, counts, &settings.budgets)
