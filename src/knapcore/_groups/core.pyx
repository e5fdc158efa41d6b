"""Prices the menus against the base, and gathers the changes that lose least."""

from libc.stdint cimport uint8_t
from libc.string cimport memset

from knapcore._groups.picking cimport (
    MENUS_AT_ONCE, NOTHING, Menus, Slope, option_count, pick_best, pick_range, value_of, weight_of
)
from knapcore._groups.pile cimport reserve
from knapcore._groups.proof cimport LOSS_BITS, Step, change_loss, is_useful, step_to
from knapcore._groups.slope cimport NEAR_MENUS, Base
from knapcore._kernel.context cimport RUNNING, need, pause_at, spend
from knapcore._kernel.ordering cimport Keyed, select, sort

cdef int64_t NEVER = <int64_t>2 << LOSS_BITS  # a loss beyond any allowance


cdef bint open_candidates(Proof* proof) noexcept nogil:
    """False if the search must halt, here and in the next two."""
    proof.candidates = <Keyed*>need(proof.context, (proof.menus.count + 1) * sizeof(Keyed))
    proof.in_use = <uint8_t*>need(proof.context, proof.menus.count)
    if proof.candidates == NULL or proof.in_use == NULL:
        return False
    memset(proof.in_use, 0, proof.menus.count)
    return True


cdef bint price_menus(Proof* proof) noexcept nogil:
    """Lists the candidates."""
    cdef Index seconds[MENUS_AT_ONCE]
    cdef Index ties[2]
    cdef Index menu, first, last = 0
    open_ties(proof, ties)
    while last < proof.menus.count:
        first, last = last, min(last + MENUS_AT_ONCE, proof.menus.count)
        if not pick_range(
            proof.context, proof.menus, first, last, proof.base.slope, proof.base.choice + first,
            seconds,
        ):
            return False
        for menu in range(first, last):
            add_candidate(proof, menu, seconds[menu - first], ties)
    return True


cdef bint price_near_menus(Proof* proof) noexcept nogil:
    """Lists only the candidates among the base's near menus. They may find, but cannot prove."""
    cdef Index chosen[NEAR_MENUS]
    cdef Index seconds[NEAR_MENUS]
    cdef Index ties[2]
    cdef const Base* base = &proof.base
    cdef Index i
    open_ties(proof, ties)
    for i in range(base.near_count):
        chosen[i] = base.choice[base.near[i]]
    if not pick_best(
        proof.context, proof.menus, base.near, base.near_count, base.slope, chosen, seconds
    ):
        return False
    for i in range(base.near_count):
        add_candidate(proof, base.near[i], seconds[i], ties)
    return True


cdef inline void open_ties(Proof* proof, Index* ties) noexcept nogil:
    """Empties the candidates, and sets the first keys for those that lose nothing."""
    proof.candidate_count = 0
    ties[0], ties[1] = -2 * proof.menus.count - 2, -2 * proof.menus.count - 1


cdef inline void add_candidate(Proof* proof, Index menu, Index second, Index* ties) noexcept nogil:
    """Of the menus that change at no loss, those that gain weight and those that shed it take
    turns, so that the first few can already reach the capacity from either side.
    """
    cdef Index chosen = proof.base.choice[menu]
    cdef Weight weight = weight_of(proof.menus, second) - weight_of(proof.menus, chosen)
    cdef Value value = value_of(proof.menus, second) - value_of(proof.menus, chosen)
    cdef int64_t key = change_loss(proof, value, weight)
    if key == 0:
        key = ties[weight < 0]
        ties[weight < 0] += 2
    proof.candidates[proof.candidate_count] = Keyed(key, menu)
    proof.candidate_count += (key <= proof.allowance) & (second != chosen)


cdef void drop_candidates(Proof* proof) noexcept nogil:
    """Drops the menus whose every change now loses too much."""
    cdef Index i, size = 0
    for i in range(proof.candidate_count):
        proof.candidates[size] = proof.candidates[i]
        size += proof.candidates[i].key <= proof.allowance
    spend(proof.context, proof.candidate_count // 4)
    proof.candidate_count = size


cdef Index count_candidates(Proof* proof) noexcept nogil:
    """The number of those within the allowance, which a cap may have lowered."""
    cdef Index i, count = 0
    for i in range(proof.candidate_count):
        count += proof.candidates[i].key <= proof.allowance
    spend(proof.context, proof.candidate_count)
    return count


cdef bint sample_candidates(Proof* proof, Index size, int64_t limit) noexcept nogil:
    """Brings evenly spaced ones of those within a limit to the front. False if they are too few."""
    cdef Keyed* candidates = proof.candidates
    cdef Index i, at, within = 0
    cdef Keyed own
    for i in range(proof.candidate_count):
        own = candidates[i]
        candidates[i], candidates[within] = candidates[within], own
        within += own.key <= limit
    spend(proof.context, proof.candidate_count // 2)
    if within < 2 * size:
        return False
    for i in range(size):
        at = i * (within // size)
        candidates[i], candidates[at] = candidates[at], candidates[i]
    return True


cdef bint gather_core(Proof* proof, Core* core, Index menus, Index moves) noexcept nogil:
    """Makes a stage of each of the first `menus` candidates, with up to `moves` moves.

    False if the search must halt.
    """
    cdef int64_t limit = proof.allowance
    cdef Index i
    core.stage_count = core.move_count = core.change_count = 0
    core.least_loss_outside = NEVER
    if menus < proof.candidate_count:
        select(proof.context, proof.candidates, 0, menus + 1, proof.candidate_count)
        sort(proof.context, proof.candidates, 0, menus + 1)
        core.least_loss_outside = max(proof.candidates[menus].key, 0)
        limit = min(limit, core.least_loss_outside)
    else:
        menus = proof.candidate_count
        sort(proof.context, proof.candidates, 0, menus)
    if proof.context.halt != RUNNING:
        return False
    if not reserve(proof.context, &core.stages, menus * sizeof(Stage), 0):
        return False
    for i in range(menus):
        if not add_stage(proof, core, proof.candidates[i].position, limit, moves):
            return False
    link_stages(core)
    return True


cdef bint add_stage(Proof* proof, Core* core, Index menu, int64_t limit, Index most) noexcept nogil:
    cdef const Menus* menus = proof.menus
    cdef Index i, size = list_changes(proof, core, menu, limit)
    cdef Keyed* ranking = <Keyed*>core.ranking.start
    if size > most:
        select(proof.context, ranking, 0, most, size)
        for i in range(most, size):
            core.least_loss_outside = min(core.least_loss_outside, ranking[i].key)
        size = most
    for i in range(size):
        ranking[i].key = weight_of(menus, ranking[i].position)
    if size > 1:
        sort(proof.context, ranking, 0, size)
    if spend(proof.context, option_count(menus, menu) + 4 * size):
        return False
    return size == 0 or add_moves(proof, core, menu, size)


cdef Index list_changes(Proof* proof, Core* core, Index menu, int64_t limit) noexcept nogil:
    """Lists the options that lose no more than the limit, with their losses as keys.

    Those that are no better than the base's own are left out. Gives their number.
    """
    cdef Index i, near, size = 0, chosen = proof.base.choice[menu]
    cdef Keyed* ranking
    cdef Step step
    if not reserve(
        proof.context, &core.ranking, (option_count(proof.menus, menu) + 1) * sizeof(Keyed), 0
    ):
        return 0
    ranking = <Keyed*>core.ranking.start
    near = list_within(proof, menu, limit, ranking)
    for i in range(near):
        step = step_to(proof, chosen, ranking[i].position)
        ranking[size] = Keyed(step.loss, ranking[i].position)
        size += is_useful(proof, step) & (step.loss <= limit)
        if pause_at(proof.context, i):
            return 0
    return size


cdef inline Index list_within(
    const Proof* proof, Index menu, int64_t limit, Keyed* ranking
) noexcept nogil:
    """Lists a menu's options, and leaves out those beyond the limit where that is quick."""
    cdef Menus menus = proof.menus[0]
    cdef Slope slope = proof.base.slope
    cdef Index option, size = menus.optional[menu], chosen = proof.base.choice[menu]
    ranking[0].position = NOTHING
    if not menus.place_bits or proof.shift:
        slope = Slope(0, 0)
    limit += slope.rise * weight_of(&menus, chosen) - slope.run * value_of(&menus, chosen)
    for option in range(menus.starts[menu], menus.starts[menu + 1]):
        ranking[size].position = option
        size += slope.rise * menus.weights[option] - slope.run * menus.values[option] <= limit
    return size


cdef bint add_moves(Proof* proof, Core* core, Index menu, Index size) noexcept nogil:
    """Makes a stage of the listed options, which rise in weight, without the dominated ones."""
    cdef const Keyed* ranking = <Keyed*>core.ranking.start
    cdef Index i, option, first = core.move_count, end = first, chosen = proof.base.choice[menu]
    cdef Move* moves
    cdef Move move
    cdef Step step
    if not (
        reserve(proof.context, &core.moves, (first + size) * sizeof(Move), first * sizeof(Move))
        and reserve_changes(proof.context, core, size)
    ):
        return False
    moves = moves_of(core)
    for i in range(size):
        if pause_at(proof.context, i):
            return False
        option = ranking[i].position
        step = step_to(proof, chosen, option)
        move = Move(step.weight, step.worth, step.loss, 0, 1)
        if end > first and move.weight == moves[end - 1].weight:
            if move.value <= moves[end - 1].value:
                continue
            end -= 1
        elif end > first and move.value <= moves[end - 1].value and not proof.two_sided:
            continue
        move.first_change = end
        moves[end], changes_of(core)[end] = move, Change(menu, option)
        end += 1
    stages_of(core)[core.stage_count] = Stage(first, end - first, 0, 0)
    core.stage_count += 1
    core.move_count = core.change_count = end
    return True


cdef bint put_largest_first(Proof* proof, Core* core) noexcept nogil:
    """Orders the stages by the most weight that they can move. False if the search must halt."""
    cdef Index i, n = core.stage_count
    cdef const Move* moves
    cdef Stage* stages
    cdef Keyed* ranking
    if not (
        reserve(proof.context, &core.ranking, n * sizeof(Keyed), 0)
        and reserve(proof.context, &core.stages, 2 * n * sizeof(Stage), n * sizeof(Stage))
    ):
        return False
    stages, ranking = stages_of(core), <Keyed*>core.ranking.start
    for i in range(n):
        stages[n + i], moves = stages[i], moves_of(core) + stages[i].first_move
        ranking[i] = Keyed(min(moves[0].weight, -moves[stages[i].move_count - 1].weight), n + i)
        if spend(proof.context, 1):
            return False
    sort(proof.context, ranking, 0, n)
    for i in range(n):
        stages[i] = stages[ranking[i].position]
        if spend(proof.context, 1):
            return False
    link_stages(core)
    return True


cdef void link_stages(Core* core) noexcept nogil:
    """Sets the least losses of the stages."""
    cdef int64_t after = NEVER
    cdef Stage* stage
    cdef Index i, move
    for i in range(core.stage_count - 1, -1, -1):
        stage = &stages_of(core)[i]
        stage.least_loss, stage.least_loss_after = NEVER, after
        for move in range(stage.first_move, stage.first_move + stage.move_count):
            stage.least_loss = min(stage.least_loss, moves_of(core)[move].loss)
        after = min(after, stage.least_loss)
