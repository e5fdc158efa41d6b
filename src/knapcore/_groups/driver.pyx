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
from knapcore._groups.core cimport gather_core, price_menus
from knapcore._groups.cut cimport cut_by_count
from knapcore._groups.divisors cimport round_to_divisors
from knapcore._groups.expansion cimport Expansion, open_expansion, search_core
from knapcore._groups.picking cimport choose_key_width
from knapcore._groups.proof cimport (
    LOSS_BITS,
    Change,
    Proof,
    accept_changes,
    bound_by_loss,
    bound_value,
    exact_allowance,
    is_over,
    update_allowance,
)
from knapcore._groups.slope cimport ALL_FIT, HALTED, NONE_FIT, Relaxed, relax_menus
from knapcore._kernel.context cimport MEMORY_LIMIT, RAISED, RUNNING, need, touch_pages
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.result cimport DECLINED, failed, result_of
from knapcore._kernel.ruled cimport limits_the_count
from knapcore._kernel.types cimport Index, wide_length

cdef enum:
    GROWTH = 4  # of the core and the width from round to round; all earlier rounds cost a third

cdef GroupBudgets USUAL = GroupBudgets(
    totals_work=1 << 20,
    sample_from=256,
    first_menus=16,
    first_moves=4,
    first_width=64,
    last_width=1 << 28,
    first_links=1 << 14,
    twins_from=32,
    second_list=True,
    single_moves=True,
    divisors=True,
    count_cut=True,
    filling=True,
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
    """A `RuledSolver` for problems with groups, at most one row and no limit on the count."""
    cdef Mark before = mark(&context.memory)
    cdef Catalogue catalogue
    cdef Listing listing
    cdef Proof proof
    if not problem.n or not problem.group_count:
        return failed(DECLINED)
    if problem.row_count > 1 or limits_the_count(problem):
        return failed(DECLINED)
    if context.halt != RUNNING or incumbent.bound <= incumbent.to_beat:
        return result_of(context, incumbent)
    memset(&proof, 0, sizeof(Proof))
    proof.context, proof.incumbent = context, incumbent
    proof.budgets = <const GroupBudgets*>budgets
    if budgets == NULL:
        proof.budgets = &USUAL
    listing = list_menus(context, problem, proof.budgets, &catalogue)
    if listing == UNMET:
        bound_value(&proof, incumbent.to_beat)
    elif listing == LISTED:
        if open_proof(&proof, &catalogue):
            if proof.improved:
                touch_pages(context, counts, problem.n)
            run_rounds(&proof)
        if proof.improved and context.halt != RAISED:
            write_solution(&proof, &catalogue, counts, problem.n)
    elif context.halt == MEMORY_LIMIT:
        context.halt = RUNNING  # The general solver needs no totals.
    release(&context.memory, before)
    if context.halt == RUNNING and incumbent.bound > incumbent.to_beat:
        return failed(DECLINED)
    return result_of(context, incumbent)


cdef bint open_proof(Proof* proof, Catalogue* catalogue) noexcept nogil:
    """Finds the base, and says whether there is anything left to prove."""
    cdef Relaxed relaxed
    proof.menus, proof.two_sided = &catalogue.menus, catalogue.two_sided
    proof.base.choice = <Index*>need(proof.context, catalogue.menus.count * sizeof(Index))
    if proof.base.choice == NULL:
        return False
    relaxed = relax_catalogue(proof, catalogue)
    if relaxed == ALL_FIT and proof.base.weight < catalogue.demand:
        # It is the demand that binds.
        if not turn_weights(proof.context, catalogue):
            return False
        relaxed = relax_catalogue(proof, catalogue)
    if relaxed == NONE_FIT:
        bound_value(proof, proof.incumbent.to_beat)
    if relaxed == NONE_FIT or relaxed == HALTED:
        return False
    proof.room = catalogue.capacity - proof.base.weight
    proof.shortfall = catalogue.demand - proof.base.weight
    proof.unit = 1
    update_allowance(proof)
    bound_by_loss(proof, 0)
    if proof.shortfall <= 0 and proof.wanted <= 0:
        accept_changes(proof, 0)
    if is_over(proof):
        return False
    proof.shift = max(wide_length(exact_allowance(proof)) - LOSS_BITS, 0)
    update_allowance(proof)
    return price_menus(proof)


cdef Relaxed relax_catalogue(Proof* proof, Catalogue* catalogue) noexcept nogil:
    choose_key_width(proof.context, &catalogue.menus)
    return relax_menus(
        proof.context, &catalogue.menus, catalogue.capacity, proof.budgets.sample_from, &proof.base
    )


cdef void run_rounds(Proof* proof) noexcept nogil:
    cdef const GroupBudgets* budgets = proof.budgets
    cdef Index menus = budgets.first_menus, moves = budgets.first_moves, width = budgets.first_width
    cdef Index options = proof.menus.starts[proof.menus.count] + 1
    cdef bint may_cut = budgets.count_cut
    cdef Expansion expansion
    open_expansion(&expansion, proof)
    while width <= budgets.last_width and gather_core(proof, &expansion.core, menus, moves):
        if search_core(&expansion, width):
            bound_by_loss(proof, expansion.core.least_loss_outside)
        if is_over(proof):
            return
        if budgets.divisors:
            round_to_divisors(proof)
        if may_cut and not is_over(proof):
            may_cut = cut_by_count(proof)
        if is_over(proof):
            return
        menus, moves = min(GROWTH * menus, options), min(GROWTH * moves, options)
        width *= GROWTH


cdef void write_solution(
    Proof* proof, const Catalogue* catalogue, Count* counts, Index n
) noexcept nogil:
    cdef const Change* changes = <Change*>proof.changes.start
    cdef Index i
    for i in range(proof.change_count):
        proof.base.choice[changes[i].menu] = changes[i].option
    write_counts(proof.context, catalogue, proof.base.choice, counts, n)
