"""The entry of the solver for groups: menus, their relaxation, then rounds on widening cores."""

from libc.string cimport memset

from knapcore._groups.catalogue cimport (
    ABANDONED,
    LISTED,
    UNMET,
    Catalogue,
    Listing,
    list_menus,
    turn_weights,
    write_counts,
)
from knapcore._groups.narrowing cimport (
    Part,
    bound_at_loss,
    drop_dear_items,
    take_part,
    write_part,
)
from knapcore._groups.picking cimport choose_key_width, set_key_width
from knapcore._groups.proof cimport Proof, apply_changes, bound_value, is_over, open_allowance
from knapcore._groups.ranges cimport Ranges, relax_ranges
from knapcore._groups.rounds cimport open_proof, run_rounds
from knapcore._groups.slope cimport ALL_FIT, BINDS, HALTED, NONE_FIT, Relaxed, relax_menus
from knapcore._groups.totals cimport Leanings
from knapcore._kernel.context cimport MEMORY_LIMIT, RAISED, RUNNING, need, record, touch_pages
from knapcore._kernel.incumbent cimport NO_VALUE
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.result cimport DECLINED, failed, result_of
from knapcore._kernel.ruled cimport TOTAL_BITS, limits_the_count
from knapcore._kernel.types cimport Index, Value, Weight

cdef enum:
    PART_GROWTH = 4  # of the items from part to part; the width only doubles

cdef GroupBudgets USUAL = GroupBudgets(
    value_bits=-1,
    weight_bits=-1,
    totals_work=1 << 20,
    parts_from=32,
    first_part=32,
    part_width=256,
    sample_from=256,
    near_from=768,
    first_menus=30,
    first_moves=8,
    first_width=48,
    last_width=1 << 28,
    first_links=1 << 14,
    twins_from=32,
    spread_menus=24,
    filling_from=192,
    caps_from=768,
    tally_after=3,
    beam_after=48,
    most_tallies=2,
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

    The result has the weight of the counts where that costs no pass over them, and otherwise 0.
    """
    cdef Mark before = mark(&context.memory)
    cdef Result result
    cdef Proof proof
    cdef Weight weight = 0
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
    proof.last_width = proof.budgets.last_width
    if problem.row_count and problem.n >= proof.budgets.parts_from and allows_several(problem):
        solve_in_parts(&proof, problem, counts)
    else:
        solve_as_menus(&proof, problem, NULL, counts, &weight)
    release(&context.memory, before)
    if context.halt == RUNNING and incumbent.bound > incumbent.to_beat:
        return failed(DECLINED)
    result = result_of(context, incumbent)
    result.weight = weight
    return result


cdef bint allows_several(const RuledKnapsack* problem) noexcept nogil:
    cdef Count bits = 0
    cdef Index group
    for group in range(problem.group_count):
        bits |= problem.max_per_group[group]
    return bits > 1


cdef void solve_in_parts(Proof* whole, const RuledKnapsack* problem, Count* counts) noexcept nogil:
    """Solves ever larger parts, until one has every item that may still change."""
    cdef Ranges ranges
    cdef Listing listing = relax_ranges(whole.context, problem, &ranges)
    cdef Index size = whole.budgets.first_part, width = whole.budgets.part_width
    cdef Index candidates
    if listing != ABANDONED:
        bound_value(whole, bound_at_loss(&ranges, 0) if listing == LISTED else NO_VALUE)
    if ranges.has_base:
        offer_base(whole, &ranges, counts, problem.n)
    if listing != LISTED:
        note_abandoned(whole.context)
        return
    candidates = ranges.n
    while not is_over(whole):
        candidates = drop_dear_items(&ranges, candidates, whole.incumbent.to_beat)
        if candidates <= 2 * size:
            size, width = candidates, whole.last_width
        if not solve_part(whole, &ranges, problem, candidates, size, width, counts):
            return
        size, width = PART_GROWTH * size, min(2 * width, whole.last_width)


cdef void offer_base(Proof* whole, const Ranges* ranges, Count* counts, Index n) noexcept nogil:
    """So that a limit which ends the relaxation, or the listing of a part, leaves a solution."""
    cdef Part nothing
    if ranges.total.weight >= ranges.demand and ranges.total.value > whole.incumbent.to_beat:
        nothing.problem.n = 0
        write_part(ranges, &nothing, counts, n)
        record(whole.context, whole.incumbent, ranges.total.value)


cdef bint solve_part(
    Proof* whole,
    Ranges* ranges,
    const RuledKnapsack* problem,
    Index candidates,
    Index size,
    Index width,
    Count* counts,
) noexcept nogil:
    """Says whether a larger part is worth a try."""
    cdef Mark before = mark(&whole.context.memory)
    cdef Proof proof = whole[0]
    cdef bint listed = False
    cdef Weight weight
    cdef Part part
    if take_part(ranges, problem.group_of, candidates, size, whole.incumbent.to_beat, &part):
        proof.base_worth, proof.is_partial = part.fixed_value, not part.is_whole
        proof.last_width = width
        listed = solve_as_menus(&proof, &part.problem, &part.leanings, part.counts, &weight)
        if proof.improved and whole.context.halt != RAISED:
            write_part(ranges, &part, counts, problem.n)
        bound_value(whole, max(proof.bound, part.bound_outside))
    release(&whole.context.memory, before)
    return listed and size < candidates


cdef bint solve_as_menus(
    Proof* proof,
    const RuledKnapsack* problem,
    const Leanings* leanings,
    Count* counts,
    Weight* weight,
) noexcept nogil:
    """Sets the counts and their weight if it improves. False if the menus could not be listed."""
    cdef Catalogue catalogue
    cdef Listing listing = list_menus(proof.context, problem, leanings, proof.budgets, &catalogue)
    cdef Relaxed relaxed = find_base(proof, &catalogue) if listing == LISTED else HALTED
    if listing == ABANDONED:
        note_abandoned(proof.context)
    if listing == UNMET or relaxed == NONE_FIT:
        bound_value(proof, proof.incumbent.to_beat)
    if relaxed != BINDS and relaxed != ALL_FIT:
        return listing != ABANDONED
    proof.worths, proof.reach = catalogue.menus.values, <Value>1 << TOTAL_BITS
    proof.base_worth += proof.base.value
    proof.room = catalogue.capacity - proof.base.weight
    proof.shortfall = catalogue.demand - proof.base.weight
    open_allowance(proof)
    if open_proof(proof):
        if proof.improved:
            touch_pages(proof.context, counts, problem.n)
        run_rounds(proof)
    if proof.improved and proof.context.halt != RAISED:
        apply_changes(proof)
        write_counts(proof.context, &catalogue, proof.base.choice, counts, problem.n)
        weight[0] = -proof.base.weight if catalogue.is_turned else proof.base.weight
    return True


cdef inline void note_abandoned(Context* context) noexcept nogil:
    """The general solver needs no totals, so it may still do within the memory limit."""
    if context.halt == MEMORY_LIMIT:
        context.halt = RUNNING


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
    cdef const GroupBudgets* budgets = proof.budgets
    if catalogue.origins == NULL and budgets.value_bits >= 0:
        set_key_width(&catalogue.menus, budgets.value_bits, budgets.weight_bits)
    else:
        choose_key_width(proof.context, &catalogue.menus)
    return relax_menus(
        proof.context, &catalogue.menus, catalogue.capacity, budgets.sample_from, &proof.base
    )
