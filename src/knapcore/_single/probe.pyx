"""Lets tests run the solver with other budgets than the usual ones."""

from knapcore._kernel.context cimport Context
from knapcore._kernel.invariants cimport CHECKED
from knapcore._kernel.positive cimport PositiveProblem, new_counts, numbers_in
from knapcore._kernel.result cimport Result
from knapcore._kernel.search cimport Search
from knapcore._kernel.types cimport Count
from knapcore._single.driver cimport solve_watching, usual_budgets
from knapcore._single.node cimport Budgets

IS_CHECKED = CHECKED


def solve(
    PositiveProblem problem not None,
    object start,
    Search search not None,
    object watched=None,
    **changes: int,
):
    """`changes` go by the names in `Budgets`. `start` and `watched` are None or int64 arrays."""
    cdef dict usual = usual_budgets()
    if not changes.keys() <= usual.keys():
        raise TypeError(f"the budgets are {', '.join(usual)}")
    cdef Budgets budgets = usual | changes
    cdef object counts = new_counts(problem.knapsack.n)
    cdef Count* chosen = numbers_in(counts)
    cdef const Count* given = NULL if start is None else numbers_in(start)
    cdef const Count* optimum = NULL if watched is None else numbers_in(watched)
    cdef Context* context
    cdef Result result
    with nogil:
        context = search.begin(problem.knapsack.n)
        result = solve_watching(
            context, &context.incumbent, &problem.knapsack, given, chosen, &budgets, optimum
        )
    return search.answer(counts, result)
