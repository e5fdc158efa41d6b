"""Lets tests run the count solver alone, and with other budgets than the usual ones."""

from knapcore._counts.driver cimport solve_counts, usual_count_budgets
from knapcore._counts.task cimport CountBudgets
from knapcore._kernel.ruled_problem cimport RuledProblem, run_solver
from knapcore._kernel.search cimport Search


def solve(RuledProblem problem not None, object start, Search search not None, **changes: int):
    """`changes` go by the names in `CountBudgets`."""
    cdef CountBudgets budgets = usual_count_budgets()
    cdef dict usual
    if changes:
        usual = budgets
        if not changes.keys() <= usual.keys():
            raise TypeError(f"the budgets are {', '.join(usual)}")
        budgets = usual | changes
    return run_solver(solve_counts, problem, start, search, &budgets)
