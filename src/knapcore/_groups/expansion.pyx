"""Searches a core with one list of states, or with two that meet in the middle.

The first list takes in stage after stage. If it outgrows its width, it stays as it is, and a second
list takes the remaining stages; each new state of the second is joined to its best partner in the
first. Every state is tried as a solution when it is made. After that it is kept only if it can
afford one more move.
"""

from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memset

from knapcore._groups.completion cimport list_edges, mark_hopeless, restore_edges
from knapcore._groups.core cimport Move, Stage, changes_of, moves_of, stages_of
from knapcore._groups.picking cimport Change, Menus, option_at, option_count
from knapcore._groups.pile cimport (
    State,
    merge_runs,
    next_run,
    open_pile,
    pile_size,
    push_run,
    reserve,
)
from knapcore._groups.proof cimport Step, accept_changes, is_over, step_to
from knapcore._groups.states cimport (
    add_changes,
    best_partner,
    index_list,
    open_list,
    reserve_incumbent,
    states_of,
    store_states,
)
from knapcore._kernel.context cimport pause_at, spend
from knapcore._kernel.ordering cimport Keyed, select
from knapcore._kernel.types cimport Value

cdef enum:
    SECOND_WORK_PER_STATE = 64  # of the width; about what the first list will cost next round
    SINGLE_MOVES_PER_STATE = 16  # of the width
    SINGLE_MOVES_AT_ONCE = 256
    MANY_CHANGES = 8  # with fewer in reach, the next core finds them as soon


cdef void open_expansion(Expansion* expansion, Proof* proof) noexcept nogil:
    memset(expansion, 0, sizeof(Expansion))
    expansion.proof = proof
    open_pile(&expansion.pile, proof.context, proof.two_sided)


cdef bint search_core(Expansion* expansion, Index width) noexcept nogil:
    """Says whether it proved that the core holds no more solutions of interest."""
    cdef Proof* proof = expansion.proof
    cdef StateList* first = &expansion.first
    cdef int64_t patience
    if not open_search(expansion, False):
        return False
    if expand(expansion, first, width, INT64_MAX):
        return True
    if is_over(proof) or not index_list(proof, first):
        return False
    if proof.budgets.single_moves and is_far_from_proof(expansion):
        try_single_moves(expansion, SINGLE_MOVES_PER_STATE * width)
    if is_over(proof) or not proof.budgets.second_list:
        return False
    patience = proof.context.work + SECOND_WORK_PER_STATE * width
    return open_list(proof, &expansion.second, first.end_stage) and expand(
        expansion, &expansion.second, width, patience
    )


cdef inline bint is_far_from_proof(const Expansion* expansion) noexcept nogil:
    """Whether a solution can afford many changes that the first list has not had."""
    cdef const Stage* last = &stages_of(&expansion.core)[expansion.first.end_stage]
    return last.least_loss < expansion.proof.allowance // MANY_CHANGES


cdef bint search_beam(Expansion* expansion, Index width) noexcept nogil:
    """Goes through all stages with one list. That is a proof if it never had to trim the list."""
    return (
        open_search(expansion, True)
        and expand(expansion, &expansion.first, width, INT64_MAX)
        and not expansion.has_trimmed
    )


cdef bint open_search(Expansion* expansion, bint is_beam) noexcept nogil:
    expansion.is_beam, expansion.has_trimmed = is_beam, False
    return (
        reserve_incumbent(expansion.proof, &expansion.core)
        and list_edges(expansion.proof, &expansion.core, &expansion.completion)
        and open_list(expansion.proof, &expansion.first, 0)
    )


cdef bint expand(
    Expansion* expansion, StateList* states, Index width, int64_t patience
) noexcept nogil:
    """Says whether the list ran out of states or of stages, before it was too wide or too late."""
    restore_edges(&expansion.completion)
    while states.size and states.end_stage < expansion.core.stage_count:
        if expansion.proof.context.work > patience or not add_stage(expansion, states, width):
            return False
    return True


cdef bint add_stage(Expansion* expansion, StateList* states, Index width) noexcept nogil:
    """False if the list would pass its width, which leaves it as it was, or if all is over."""
    cdef Proof* proof = expansion.proof
    cdef Pile* pile = &expansion.pile
    cdef const Stage* stage = &stages_of(&expansion.core)[states.end_stage]
    cdef int64_t partner_loss = 0 if states == &expansion.first else expansion.first.least_loss
    cdef int64_t still_to_lose = partner_loss + stage.least_loss_after
    cdef State* run
    cdef Index move, size
    pile.runs = 0
    run = next_run(pile, states.size)
    if run == NULL:
        return False
    size = keep_within(proof, run, states_of(states), states.size, still_to_lose)
    if not push_run(pile, size):
        return False
    for move in range(stage.first_move, stage.first_move + stage.move_count):
        if moves_of(&expansion.core)[move].loss + partner_loss > proof.allowance:
            continue
        run = next_run(pile, states.size)
        if run == NULL:
            return False
        size = make_move(expansion, states, move, partner_loss, run)
        try_states(expansion, states, run, size)
        size = keep_within(proof, run, run, size, still_to_lose)
        if is_over(proof) or not push_run(pile, size):
            return False
        if pile_size(pile) > 4 * width and not expansion.is_beam:
            return False
    if not merge_runs(pile) or (pile_size(pile) > 2 * width and not expansion.is_beam):
        return False
    states.end_stage += 1
    return mark_pile(expansion, states, width) and store_states(
        proof, states, <State*>pile.states.start, pile_size(pile), proof.allowance - still_to_lose
    )


cdef bint mark_pile(Expansion* expansion, const StateList* states, Index width) noexcept nogil:
    """Marks the hopeless states, and in a beam all but the most promising."""
    cdef Proof* proof = expansion.proof
    cdef Completion* completion = &expansion.completion
    cdef State* run = <State*>expansion.pile.states.start
    cdef Index i, size = pile_size(&expansion.pile)
    cdef Keyed* prospects = NULL
    if expansion.is_beam and size > width:
        if not reserve(proof.context, &expansion.prospects, size * sizeof(Keyed), 0):
            return False
        prospects = <Keyed*>expansion.prospects.start
    completion.first_stage, completion.end_stage = states.first_stage, states.end_stage
    mark_hopeless(proof, completion, run, size, prospects)
    if prospects != NULL and not is_over(proof):
        select(proof.context, prospects, 0, width, size)
        for i in range(width, size):
            expansion.has_trimmed |= prospects[i].key != INT64_MAX
            run[prospects[i].position].loss = INT64_MAX
    return not is_over(proof)


cdef inline Index keep_within(
    Proof* proof, State* kept, const State* states, Index n, int64_t still_to_lose
) noexcept nogil:
    """Copies the states that can afford a further loss, and gives their number."""
    cdef int64_t limit = proof.allowance - still_to_lose
    cdef Index i, size = 0
    cdef bint affords
    for i in range(n):
        affords = states[i].loss <= limit
        kept[size] = states[i]
        size += affords
        if pause_at(proof.context, i):
            break
    return size


cdef inline Index make_move(
    Expansion* expansion, const StateList* states, Index move, int64_t partner_loss, State* run
) noexcept nogil:
    """Writes the states that can afford the move, with the move made, and gives their number."""
    cdef Move made = moves_of(&expansion.core)[move]
    cdef const State* listed = states_of(states)
    cdef int64_t limit = expansion.proof.allowance - partner_loss - made.loss
    cdef Index i, size = 0
    for i in range(states.size):
        run[size].weight = listed[i].weight + made.weight
        run[size].value = listed[i].value + made.value
        run[size].loss = listed[i].loss + made.loss
        run[size].link, run[size].move = listed[i].link, move
        size += listed[i].loss <= limit
        if pause_at(expansion.proof.context, i):
            break
    spend(expansion.proof.context, states.size // 2 + 4)
    return size


cdef void try_states(
    Expansion* expansion, const StateList* states, const State* run, Index size
) noexcept nogil:
    """Accepts the best solution among new states: on their own, or joined to the first list."""
    cdef Proof* proof = expansion.proof
    cdef const State* partner = NULL
    cdef Index best
    if states == &expansion.first:
        best = best_alone(proof, run, size)
    else:
        best = best_partner(proof, &expansion.first, run, size, &partner)
    if best >= 0:
        proof.change_count = 0
        add_changes(proof, &expansion.core, states, &run[best])
        if partner != NULL:
            add_changes(proof, &expansion.core, &expansion.first, partner)
        accept_changes(proof, run[best].value + (0 if partner == NULL else partner.value))


cdef inline Index best_alone(const Proof* proof, const State* run, Index size) noexcept nogil:
    cdef Value wanted = proof.wanted
    cdef Index i, best = -1
    for i in range(size):
        if run[i].weight > proof.room:
            break
        if run[i].value >= wanted and run[i].weight >= proof.shortfall:
            best, wanted = i, run[i].value + 1
    return best


cdef void try_single_moves(Expansion* expansion, Index most) noexcept nogil:
    """Joins the first list to single changes of other menus, whatever they lose.

    Where the best solution needs one costly change, the core would reach it only late.
    """
    cdef Proof* proof = expansion.proof
    cdef Index i, menu, stride, n = proof.candidate_count
    cdef Index options_per_menu = proof.menus.starts[proof.menus.count] // proof.menus.count
    stride = 1 + n * options_per_menu // most
    flag_first_list(expansion, True)
    i = stride // 2
    while i < n and not is_over(proof):
        menu = proof.candidates[i].position
        if not proof.in_use[menu]:
            try_menu(expansion, menu)
        i += stride
    flag_first_list(expansion, False)


cdef void flag_first_list(Expansion* expansion, bint flag) noexcept nogil:
    cdef const Move* move
    cdef Index stage, i
    for stage in range(expansion.first.end_stage):
        move = &moves_of(&expansion.core)[stages_of(&expansion.core)[stage].first_move]
        for i in range(move.first_change, move.first_change + move.change_count):
            expansion.proof.in_use[changes_of(&expansion.core)[i].menu] = flag


cdef void try_menu(Expansion* expansion, Index menu) noexcept nogil:
    cdef State run[SINGLE_MOVES_AT_ONCE]
    cdef Proof* proof = expansion.proof
    cdef const Menus* menus = proof.menus
    cdef const State* partner = NULL
    cdef Step step
    cdef Index i, best, size, done = 0, chosen = proof.base.choice[menu]
    while done < option_count(menus, menu) and not is_over(proof):
        size = min(option_count(menus, menu) - done, SINGLE_MOVES_AT_ONCE)
        for i in range(size):
            step = step_to(proof, chosen, option_at(menus, menu, done + i))
            run[i].weight, run[i].value, run[i].loss = step.weight, step.worth, step.loss
        best = best_partner(proof, &expansion.first, run, size, &partner)
        if best >= 0:
            (<Change*>proof.changes.start)[0] = Change(menu, option_at(menus, menu, done + best))
            proof.change_count = 1
            add_changes(proof, &expansion.core, &expansion.first, partner)
            accept_changes(proof, run[best].value + partner.value)
        done += size
