"""Chooses the solver for a problem with rules, and runs it for one solution or for several."""

cimport numpy as cnp

from knapcore._counts.driver cimport solve_counts_beside
from knapcore._groups.driver cimport solve_groups
from knapcore._kernel.arrays cimport integers, new_array
from knapcore._kernel.context cimport MEMORY_LIMIT, RUNNING, Context
from knapcore._kernel.incumbent cimport NO_VALUE, Incumbent
from knapcore._kernel.result cimport DECLINED, Result
from knapcore._kernel.ruled cimport RuledKnapsack
from knapcore._kernel.ruled_problem cimport begin_ruled, run_solver
from knapcore._kernel.types cimport Count
from knapcore._ranking.driver cimport USUAL_STATES, rank_solutions
from knapcore._ranking.shortlist cimport Shortlist
from knapcore._rows.driver cimport solve_rows
from knapcore._solve.one_row cimport solve_by_one_row

import numpy as np

cnp.import_array()


cdef Result solve_ruled(
    Context* context,
    Incumbent* incumbent,
    const RuledKnapsack* problem,
    Count* counts,
    const void* budgets,
) noexcept nogil:
    """Each solver gets what those before it decline, with their best solution and bound.

    `budgets` are those of the solver for groups.
    """
    # Rules that do not bind.
    cdef Result result = solve_by_one_row(context, incumbent, problem, counts, NULL)
    if result.failure == DECLINED:  # Groups under one row.
        result = solve_groups(context, incumbent, problem, counts, budgets)
    if result.failure == DECLINED:  # One row with limits on the count, or on both sides.
        result = solve_counts_beside(solve_rows, context, incumbent, problem, counts, NULL)
    if result.failure == DECLINED:  # Anything.
        result = solve_rows(context, incumbent, problem, counts, NULL)
    return result


cpdef Answer find_best(RuledProblem problem, object start, Search search):
    return run_solver(solve_ruled, problem, start, search, NULL)


cdef Answer find_best_within(RuledProblem problem, Search search, const GroupBudgets* budgets):
    return run_solver(solve_ruled, problem, None, search, budgets)


cdef class Ranking:
    """Solutions in no special order: their `values`, and a row of `counts` for each.

    None of the others beats `rest_bound`, which is None where there are no others.
    """


cpdef Ranking find_ranking(
    RuledProblem problem,
    object start,
    Search search,
    Py_ssize_t wanted,
    int64_t most_states=USUAL_STATES,
):
    """Return the `wanted` best solutions, or as many as the limits allow."""
    cdef const RuledKnapsack* knapsack = &problem.knapsack
    cdef Shortlist shortlist
    cdef Result result
    # The counts are the search's own storage until it ends. One solution always has room.
    shortlist.wanted = min(wanted, 1 + search.memory_limit // (8 * knapsack.n + 8))
    cdef cnp.ndarray counts = np.empty((shortlist.wanted, knapsack.n), np.int64)
    cdef cnp.ndarray values = new_array(shortlist.wanted)
    shortlist.counts, shortlist.values, shortlist.size = integers(counts), integers(values), 0
    cdef const Count* given = NULL
    cdef Context* context
    if start is not None:
        given = problem.keep(start, knapsack.n)
    with nogil:
        context = begin_ruled(search, knapsack, given, shortlist.counts)
        result = solve_ruled(context, &context.incumbent, knapsack, shortlist.counts, NULL)
        shortlist.rest_bound = result.bound
        if result.value != NO_VALUE:
            rank_solutions(context, knapsack, solve_ruled, most_states, &shortlist)
    search.answer(counts, result)
    cdef Ranking ranking = Ranking.__new__(Ranking)
    ranking.values, ranking.counts = values[:shortlist.size].tolist(), counts[:shortlist.size]
    ranking.rest_bound = None if shortlist.rest_bound == NO_VALUE else shortlist.rest_bound
    ranking.halt = context.halt
    if context.halt == RUNNING and shortlist.size == shortlist.wanted < wanted:
        ranking.halt = MEMORY_LIMIT
    return ranking
