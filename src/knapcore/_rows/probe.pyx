"""Lets tests run the general solver by itself, with other budgets than the usual ones."""

from knapcore._kernel.ruled_problem cimport RuledProblem, run_solver
from knapcore._kernel.search cimport Search
from knapcore._rows.budgets cimport Budgets, usual_budgets
from knapcore._rows.driver cimport solve_rows


def solve(RuledProblem problem not None, object start, Search search not None, **changes: int):
    """`changes` go by the names in `Budgets`."""
    cdef dict usual = usual_budgets()
    if not changes.keys() <= usual.keys():
        raise TypeError(f"the budgets are {', '.join(usual)}")
    cdef Budgets budgets = usual | changes
    return run_solver(solve_rows, problem, start, search, &budgets)


def work_done(Search search not None) -> int:
    """The work that a finished search counted."""
    return search.context.work
