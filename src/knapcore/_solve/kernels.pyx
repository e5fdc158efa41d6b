"""Runs the exact solver on a problem in positive form."""

from knapcore._kernel.context cimport Context
from knapcore._kernel.positive cimport PositiveProblem, new_counts, numbers_in
from knapcore._kernel.result cimport Result
from knapcore._kernel.search cimport Search
from knapcore._kernel.types cimport Count
from knapcore._single.driver cimport solve_single


def solve(PositiveProblem problem not None, object start, Search search not None):
    cdef object counts = new_counts(problem.knapsack.n)
    cdef Count* chosen = numbers_in(counts)
    cdef const Count* given = NULL if start is None else numbers_in(start)
    cdef Context* context
    cdef Result result
    with nogil:
        context = search.begin(problem.knapsack.n)
        result = solve_single(context, &context.incumbent, &problem.knapsack, given, chosen, NULL)
    search.answer(counts, result)
    return counts, result.value, result.weight, result.bound, <int>result.halt
