"""Lets tests run the general solver by itself, with other budgets than the usual ones."""

from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.incumbent cimport Incumbent
from knapcore._kernel.result cimport Result
from knapcore._kernel.ruled cimport RuledKnapsack
from knapcore._kernel.ruled_problem cimport RuledProblem, run_solver
from knapcore._kernel.search cimport Search
from knapcore._kernel.types cimport Count
from knapcore._rows.budgets cimport Budgets, usual_budgets
from knapcore._rows.driver cimport solve_rows


ctypedef struct Setting:
    Budgets budgets
    int64_t work_limit


cdef Result solve_as_set(
    Context* context,
    Incumbent* incumbent,
    const RuledKnapsack* problem,
    Count* counts,
    const void* setting,
) noexcept nogil:
    context.work_limit = (<const Setting*>setting).work_limit
    return solve_rows(context, incumbent, problem, counts, &(<const Setting*>setting).budgets)


def solve(RuledProblem problem not None, object start, Search search not None, **changes: int):
    """`changes` go by the names in `Budgets`. A `work_limit` is a time limit that repeats."""
    cdef int64_t work_limit = changes.pop("work_limit", INT64_MAX)
    cdef dict usual = usual_budgets()
    if not changes.keys() <= usual.keys():
        raise TypeError(f"the budgets are {', '.join(usual)}")
    cdef Budgets budgets = usual | changes
    cdef Setting setting = Setting(budgets, work_limit)
    return run_solver(solve_as_set, problem, start, search, &setting)


def work_done(Search search not None) -> int:
    """The work that a finished search counted."""
    return search.context.work
