"""The entry of the solver for groups: menus, their relaxation, then rounds on widening cores."""

from libc.string cimport memset

from knapcore._groups.catalogue cimport (
    LISTED,
    UNMET,
    Catalogue,
    Listing,
    list_menus,
    turn_weights,
    write_counts,
)
from knapcore._groups.picking cimport choose_key_width
from knapcore._groups.proof cimport Proof, apply_changes, bound_value
from knapcore._groups.rounds cimport open_proof, run_rounds
from knapcore._groups.slope cimport ALL_FIT, BINDS, HALTED, NONE_FIT, Relaxed, relax_menus
from knapcore._kernel.context cimport MEMORY_LIMIT, RAISED, RUNNING, need, touch_pages
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.result cimport DECLINED, failed, result_of
from knapcore._kernel.ruled cimport limits_the_count
from knapcore._kernel.types cimport Index

cdef GroupBudgets USUAL = GroupBudgets(
    totals_work=1 << 20,
    sample_from=256,
    first_menus=24,
    first_moves=8,
    first_width=64,
    last_width=1 << 28,
    first_links=1 << 14,
    twins_from=32,
    spread_menus=24,
    filling_from=256,
    caps_from=1024,
    beam_after=48,
    branch_after=48,
    second_list=True,
    single_moves=True,
    divisors=True,
    count_cut=True,
)


cdef GroupBudgets usual_group_budgets() noexcept nogil:
    return USUAL


cdef Result solve_groups(
    Context* context,
    Incumbent* incumbent,
    const RuledKnapsack* problem,
    Count* counts,
    const void* budgets,
) noexcept nogil:
    """A `RuledSolver` for problems with groups, at most one row and no limit on the count.

    Where it wrote the counts, the result has their weight.
    """
    cdef Mark before = mark(&context.memory)
    cdef Catalogue catalogue
    cdef Listing listing
    cdef Proof proof
    cdef Result result
    if not problem.n or not problem.group_count:
        return failed(DECLINED)
    if problem.row_count > 1 or limits_the_count(problem):
        return failed(DECLINED)
    if context.halt != RUNNING or incumbent.bound <= incumbent.to_beat:
        return result_of(context, incumbent)
    memset(&proof, 0, sizeof(Proof))
    proof.context, proof.incumbent, proof.bound = context, incumbent, incumbent.bound
    proof.budgets = <const GroupBudgets*>budgets
    if budgets == NULL:
        proof.budgets = &USUAL
    listing = list_menus(context, problem, proof.budgets, &catalogue)
    if listing == UNMET:
        bound_value(&proof, incumbent.to_beat)
    elif listing == LISTED:
        solve_menus(&proof, &catalogue, counts, problem.n)
    elif context.halt == MEMORY_LIMIT:
        context.halt = RUNNING  # The general solver needs no totals.
    result = result_of(context, incumbent)
    if proof.improved and context.halt != RAISED:
        result.weight = -proof.base.weight if catalogue.is_turned else proof.base.weight
    release(&context.memory, before)
    if context.halt == RUNNING and incumbent.bound > incumbent.to_beat:
        return failed(DECLINED)
    return result


cdef void solve_menus(Proof* proof, Catalogue* catalogue, Count* counts, Index n) noexcept nogil:
    cdef Relaxed relaxed = find_base(proof, catalogue)
    if relaxed == NONE_FIT:
        bound_value(proof, proof.incumbent.to_beat)
    if relaxed != BINDS and relaxed != ALL_FIT:
        return
    if open_proof(proof, catalogue.demand, catalogue.capacity):
        if proof.improved:
            touch_pages(proof.context, counts, n)
        run_rounds(proof)
    if proof.improved and proof.context.halt != RAISED:
        apply_changes(proof)
        write_counts(proof.context, catalogue, proof.base.choice, counts, n)


cdef Relaxed find_base(Proof* proof, Catalogue* catalogue) noexcept nogil:
    """Relaxes the problem under the capacity or, if it is the demand that binds, under that."""
    cdef Relaxed relaxed
    proof.menus, proof.two_sided = &catalogue.menus, catalogue.two_sided
    proof.base.choice = <Index*>need(proof.context, catalogue.menus.count * sizeof(Index))
    if proof.base.choice == NULL:
        return HALTED
    relaxed = relax_catalogue(proof, catalogue)
    if relaxed != ALL_FIT or proof.base.weight >= catalogue.demand:
        return relaxed
    return relax_catalogue(proof, catalogue) if turn_weights(proof.context, catalogue) else HALTED


cdef Relaxed relax_catalogue(Proof* proof, Catalogue* catalogue) noexcept nogil:
    choose_key_width(proof.context, &catalogue.menus)
    return relax_menus(
        proof.context, &catalogue.menus, catalogue.capacity, proof.budgets.sample_from, &proof.base
    )
