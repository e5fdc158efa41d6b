"""Fills a shortlist with the best solutions of a problem."""

from libc.stdint cimport INT64_MAX

from knapcore._kernel.context cimport RUNNING
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.types cimport Index, capped_product
from knapcore._ranking.boxes cimport rank_by_boxes
from knapcore._ranking.choices cimport has_choices
from knapcore._ranking.costs cimport Costs, price_groups, price_rows
from knapcore._ranking.lists cimport rank_by_lists

cdef enum:
    FEW_STATES = 1 << 17  # about a millisecond's worth
    STATES_A_SOLUTION = 1 << 12  # about the cost of one solve of a box
    # Where the best solutions tie, the boxes find one in nearly every solve.
    FEW_SOLVES_A_SOLUTION = 3
    # Otherwise they need many solves for each, and the lists may cost as much as this many.
    MANY_SOLVES_A_SOLUTION = 32


cdef void rank_solutions(
    Context* context,
    const RuledKnapsack* problem,
    RuledSolver solver,
    int64_t most_states,
    Shortlist* shortlist,
) noexcept nogil:
    """The shortlist's first slot holds the counts of the context's incumbent.

    `most_states` is the budget of the lists, which only tests set to other than USUAL_STATES.
    """
    cdef Mark start = mark(&context.memory)
    cdef Costs costs
    cdef Index wanted = shortlist.wanted
    cdef int64_t work = capped_product(context.work + problem.n, wanted * MANY_SOLVES_A_SOLUTION)
    cdef int64_t few_states = FEW_STATES + wanted * STATES_A_SOLUTION
    shortlist.size, shortlist.values[0] = 1, context.incumbent.value
    shortlist.rest_bound = max(context.incumbent.bound, context.incumbent.value)
    if most_states != USUAL_STATES:
        few_states = work = most_states
    if wanted > 1 and context.halt == RUNNING and price_rows(context, problem, &costs):
        if not has_choices(problem) or not (
            try_lists(context, problem, &costs, few_states, shortlist)
            or try_boxes(context, problem, costs, solver, wanted * FEW_SOLVES_A_SOLUTION, shortlist)
            or try_lists(context, problem, &costs, work, shortlist)
        ):
            try_boxes(context, problem, costs, solver, INT64_MAX, shortlist)
    release(&context.memory, start)


cdef bint try_lists(
    Context* context,
    const RuledKnapsack* problem,
    const Costs* costs,
    int64_t most_states,
    Shortlist* shortlist,
) noexcept nogil:
    """Like `try_boxes`, returns False with the shortlist as it was if its budget ran out."""
    cdef Mark start = mark(&context.memory)
    cdef Shortlist before = shortlist[0]
    cdef bint done = rank_by_lists(context, problem, costs, most_states, shortlist)
    release(&context.memory, start)
    if not done:
        shortlist[0] = before
    return done


cdef bint try_boxes(
    Context* context,
    const RuledKnapsack* problem,
    Costs costs,
    RuledSolver solver,
    Index most_solves,
    Shortlist* shortlist,
) noexcept nogil:
    """It prices the groups in a copy of the costs."""
    cdef Mark start = mark(&context.memory)
    cdef Shortlist before = shortlist[0]
    cdef bint done = not price_groups(context, problem, &costs) or rank_by_boxes(
        context, problem, &costs, solver, most_solves, shortlist
    )
    release(&context.memory, start)
    if not done:
        shortlist[0] = before
    return done
