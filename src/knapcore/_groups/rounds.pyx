"""The order of the proof's stages: rounds in which each stage gets four times as much work."""

from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memset

from knapcore._groups.budgets cimport GroupBudgets
from knapcore._groups.core cimport (
    Core,
    count_candidates,
    drop_candidates,
    gather_core,
    open_candidates,
    price_menus,
    price_near_menus,
    put_largest_first,
    sample_candidates,
)
from knapcore._groups.cut cimport cut_by_count
from knapcore._groups.divisors cimport round_to_divisors
from knapcore._groups.expansion cimport Expansion, open_expansion, search_beam, search_core
from knapcore._groups.filling cimport fill_by_joins
from knapcore._groups.proof cimport (
    LOSS_BITS,
    accept_changes,
    bound_by_loss,
    bound_value,
    exact_allowance,
    is_over,
    update_allowance,
)
from knapcore._groups.sides cimport (
    Remainder,
    Side,
    adopt_solution,
    list_remainder,
    open_side,
    reserve_for_sides,
)
from knapcore._groups.tallies cimport find_stride, split_by_tally
from knapcore._groups.twins cimport bundle_twins
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.types cimport Index, Value, Weight, capped_product, wide_length

cdef enum:
    GROWTH = 4  # of the core and the width from round to round; all earlier rounds cost a third
    FIRST_BEAM = 4  # states
    # The cores earn the beams one unit of credit for each unit of work. A beam pays so many
    # times its work, or one part in so many if it finds a better solution.
    BEAM_PRICE = 4
    BEAM_DISCOUNT = 4
    COARSE_ALLOWANCE = 1 << 30  # below it, shifted losses have lost too many of their bits
    SPREAD_SHARE = 4  # a spread core takes the menus that lose one part in so many of the allowance
    CAP_WORK = 2  # for each unit that the round's core took
    LEAST_TALLY_SHARE = 8  # a split by tally must promise one part in so many of the allowance
    FIRST_CAP_SHARE = 64  # of the allowance
    CAP_GROWTH = 4  # a cap grows by one part in so many, as the lists grow much faster than it

cdef Index ALL = INT64_MAX // GROWTH


ctypedef struct Schedule:
    Index menus, moves, width  # of this round
    int64_t work  # that this round's core took
    int64_t least_outside  # the least loss of a change that this round's core left out
    int64_t cap  # on the loss, for the next capped search; 0 before the first
    bint may_cut
    bint is_cut  # the count of bonuses has lowered the bound
    Index spread_menus  # in the next spread core
    Index beam_width  # of the next beam
    int64_t beam_credit


cdef bint open_proof(Proof* proof) noexcept nogil:
    """Takes the solution that the base gives, and says whether more is to be done."""
    if proof.shortfall <= 0 and proof.wanted <= 0:
        accept_changes(proof, 0)
    return not is_over(proof) and open_candidates(proof)


cdef void choose_shift(Proof* proof) noexcept nogil:
    """Makes the losses as fine as the allowance permits. The menus must then be priced again."""
    proof.shift = max(wide_length(exact_allowance(proof)) - LOSS_BITS, 0)
    update_allowance(proof)


cdef void run_rounds(Proof* proof) noexcept nogil:
    cdef const GroupBudgets* budgets = proof.budgets
    cdef Schedule schedule
    cdef Expansion expansion
    cdef int64_t began = proof.context.work
    memset(&schedule, 0, sizeof(Schedule))
    schedule.menus, schedule.moves = budgets.first_menus, budgets.first_moves
    schedule.width, schedule.may_cut = budgets.first_width, budgets.count_cut and not proof.depth
    schedule.beam_width, schedule.spread_menus = FIRST_BEAM, budgets.spread_menus
    open_expansion(&expansion, proof)
    if proof.menus.count >= budgets.near_from:
        try_near_menus(&expansion, &schedule)
    while schedule.width <= proof.last_width and not is_over(proof):
        if schedule.width == budgets.first_width or is_coarse(proof):
            schedule.cap = 0
            choose_shift(proof)
            if not price_menus(proof):
                return
        try_core(&expansion, &schedule)
        if budgets.divisors and not is_over(proof):
            round_to_divisors(proof)
        if schedule.may_cut and not is_over(proof):
            try_cut(proof, &schedule)
        if budgets.spread_menus and not is_over(proof):
            try_spread(&expansion, &schedule)
        if is_due(proof, proof.context.work - began, budgets.tally_after):
            try_tallies(&expansion, &schedule)
        if is_due(proof, schedule.work, budgets.beam_after):
            try_beams(&expansion, &schedule)
        if schedule.width >= budgets.caps_from and not is_over(proof):
            try_caps(&expansion, &schedule)
        schedule.menus = min(GROWTH * schedule.menus, ALL)
        schedule.moves = min(GROWTH * schedule.moves, ALL)
        schedule.width *= GROWTH


cdef inline bint is_coarse(const Proof* proof) noexcept nogil:
    return proof.shift > 0 and proof.allowance < COARSE_ALLOWANCE


cdef inline bint is_due(const Proof* proof, int64_t work, Index after) noexcept nogil:
    """Whether the work comes to `after` units for each option of the candidates."""
    if is_over(proof):  # as it is by now where there are no menus
        return False
    cdef Index options_per_menu = proof.menus.starts[proof.menus.count] // proof.menus.count
    return work >= capped_product(after, proof.candidate_count * options_per_menu)


cdef bint gather(Proof* proof, Core* core, Index menus, Index moves) noexcept nogil:
    return gather_core(proof, core, menus, moves) and (
        core.stage_count < proof.budgets.twins_from or bundle_twins(proof, core)
    )


cdef void try_near_menus(Expansion* expansion, const Schedule* schedule) noexcept nogil:
    """Among very many menus a few tend to reach the bound, and the rest then need no pricing."""
    cdef Proof* proof = expansion.proof
    choose_shift(proof)
    if price_near_menus(proof) and gather(proof, &expansion.core, schedule.menus, schedule.moves):
        search_core(expansion, schedule.width)


cdef void try_core(Expansion* expansion, Schedule* schedule) noexcept nogil:
    """Searches the changes that lose least."""
    cdef Proof* proof = expansion.proof
    cdef int64_t began
    if not gather(proof, &expansion.core, schedule.menus, schedule.moves):
        return
    began, schedule.least_outside = proof.context.work, expansion.core.least_loss_outside
    if search_or_fill(expansion, schedule.width):
        bound_by_loss(proof, expansion.core.least_loss_outside)
    schedule.work = proof.context.work - began
    if not is_over(proof):
        drop_candidates(proof)


cdef bint search_or_fill(Expansion* expansion, Index width) noexcept nogil:
    """Says whether the lists came to an end."""
    if search_core(expansion, width):
        return True
    if width >= expansion.proof.budgets.filling_from and not is_over(expansion.proof):
        fill_by_joins(expansion.proof, &expansion.core, 1 + width // GROWTH)
    return False


cdef void try_cut(Proof* proof, Schedule* schedule) noexcept nogil:
    cdef Value bound = proof.bound
    schedule.may_cut = cut_by_count(proof)
    schedule.is_cut |= proof.bound < bound


cdef void try_spread(Expansion* expansion, Schedule* schedule) noexcept nogil:
    """Searches a core of menus with all kinds of losses.

    A solution that reaches the cut's bound loses a fraction of a bonus. A few costly changes make
    that up sooner than the many cheap ones of the usual core.
    """
    cdef Proof* proof = expansion.proof
    cdef Index count = proof.candidate_count, size = schedule.spread_menus
    cdef bint gathered
    cdef int64_t limit = proof.allowance if schedule.is_cut else proof.allowance // SPREAD_SHARE
    if schedule.least_outside > limit or not sample_candidates(proof, size, limit):
        return
    proof.candidate_count = size
    gathered = gather(proof, &expansion.core, ALL, ALL)
    proof.candidate_count = count
    if gathered:
        search_or_fill(expansion, schedule.width)
    schedule.spread_menus += size // 2


cdef void try_beams(Expansion* expansion, Schedule* schedule) noexcept nogil:
    """Runs ever wider beams over all candidates, the largest first, while they have credit.

    That suits menus of very different sizes, where those that lose least are too small to matter.
    A beam that finds a better solution is a sign of those, so it is charged only in part.
    """
    cdef Proof* proof = expansion.proof
    cdef Core* core = &expansion.core
    cdef int64_t began, work
    cdef Value wanted
    schedule.beam_credit += schedule.work
    while schedule.beam_credit > 0 and not is_over(proof):
        began, wanted = proof.context.work, proof.wanted
        if not (gather(proof, core, ALL, ALL) and put_largest_first(proof, core)):
            return
        if search_beam(expansion, schedule.beam_width):
            bound_by_loss(proof, core.least_loss_outside)
        if not is_over(proof):
            drop_candidates(proof)
        work = proof.context.work - began
        work = work // BEAM_DISCOUNT if proof.wanted > wanted else BEAM_PRICE * work
        schedule.beam_credit -= work
        schedule.beam_width *= GROWTH


cdef void try_caps(Expansion* expansion, Schedule* schedule) noexcept nogil:
    """Searches all solutions that lose no more than a cap, and raises the cap while that ends.

    Under a poor incumbent the lists fill up with costly states of the first few stages. Under a cap
    they hold cheap states of many stages, and each search that ends lowers the bound.
    """
    cdef Proof* proof = expansion.proof
    cdef bint ended = True
    cdef int64_t patience = proof.context.work + CAP_WORK * schedule.work
    if schedule.cap == 0:
        schedule.cap = min(proof.allowance // FIRST_CAP_SHARE, schedule.least_outside)
    while ended and proof.context.work <= patience and not is_over(proof):
        proof.cap = schedule.cap
        update_allowance(proof)
        ended = gather(proof, &expansion.core, count_candidates(proof), ALL)
        ended = ended and search_core(expansion, schedule.width)
        proof.cap = INT64_MAX
        update_allowance(proof)
        if ended:
            bound_by_loss(proof, schedule.cap + 1)
            schedule.cap += 1 + schedule.cap // CAP_GROWTH


cdef void try_tallies(Expansion* expansion, const Schedule* schedule) noexcept nogil:
    """Proves both sides of a split by tally, as far as this round's width allows."""
    cdef Proof* proof = expansion.proof
    cdef Remainder remainder
    cdef Side sides[2]
    cdef Mark before
    cdef Weight stride
    if proof.depth >= proof.budgets.most_tallies or proof.base.break_menu < 0:
        return
    stride = find_stride(proof, min(proof.allowance // LEAST_TALLY_SHARE, schedule.least_outside))
    if stride and reserve_for_sides(proof):
        before = mark(&proof.context.memory)
        if list_remainder(proof, &remainder) and split_by_tally(&remainder, stride, sides):
            prove_sides(&remainder, sides, schedule.width)
        release(&proof.context.memory, before)
        if not is_over(proof):
            drop_candidates(proof)


cdef void prove_sides(Remainder* remainder, Side* sides, Index width) noexcept nogil:
    """The side of the higher bound goes first, as its solutions may close the other."""
    cdef Proof* parent = remainder.parent
    cdef int turn, first = sides[1].bound > sides[0].bound
    bound_value(parent, sides[first].bound)
    for turn in range(2):
        if not is_over(parent) and sides[first ^ turn].bound > parent.incumbent.to_beat:
            prove_side(remainder, &sides[first ^ turn], width)
            bound_value(parent, max(sides[0].bound, sides[1].bound))


cdef void prove_side(Remainder* remainder, Side* side, Index width) noexcept nogil:
    cdef Mark before = mark(&remainder.parent.context.memory)
    cdef Proof proof
    if open_side(remainder, side[0], &proof):
        proof.last_width = width
        if open_proof(&proof):
            run_rounds(&proof)
        adopt_solution(remainder, &proof)
    side.bound = min(side.bound, proof.bound)
    release(&remainder.parent.context.memory, before)
