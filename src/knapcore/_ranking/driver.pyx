"""Fills a shortlist with the best solutions of a problem."""

from knapcore._kernel.context cimport RUNNING
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.types cimport capped_add, capped_product
from knapcore._ranking.boxes cimport rank_by_boxes
from knapcore._ranking.choices cimport has_choices
from knapcore._ranking.costs cimport Costs, price_groups, price_rows
from knapcore._ranking.lists cimport rank_by_lists

cdef enum:
    # The lists may always have a few milliseconds' worth of states.
    FEW_STATES = 1 << 19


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
    shortlist.size, shortlist.values[0] = 1, context.incumbent.value
    shortlist.rest_bound = max(context.incumbent.bound, context.incumbent.value)
    if most_states == USUAL_STATES:
        # The boxes need at least one more solve for each solution, so the lists may cost as much.
        most_states = capped_add(
            FEW_STATES, capped_product(shortlist.wanted, context.work + problem.n)
        )
    if shortlist.wanted > 1 and context.halt == RUNNING and price_rows(context, problem, &costs):
        if not try_lists(context, problem, &costs, most_states, shortlist):
            if price_groups(context, problem, &costs):
                rank_by_boxes(context, problem, &costs, solver, shortlist)
    release(&context.memory, start)


cdef bint try_lists(
    Context* context,
    const RuledKnapsack* problem,
    const Costs* costs,
    int64_t most_states,
    Shortlist* shortlist,
) noexcept nogil:
    """Returns False, with the shortlist as it was, where the boxes must do the work."""
    cdef Shortlist before = shortlist[0]
    if has_choices(problem) and rank_by_lists(context, problem, costs, most_states, shortlist):
        return True
    shortlist[0] = before
    return False
