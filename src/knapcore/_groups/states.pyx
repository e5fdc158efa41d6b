"""Lists of states, each with a trail that leads back from a state to its moves."""

from libc.stdint cimport INT32_MAX, INT64_MAX

from knapcore._groups.core cimport Move, changes_of, moves_of
from knapcore._groups.picking cimport Change
from knapcore._groups.pile cimport NO_LINK, NO_MOVE, reserve
from knapcore._groups.proof cimport shifted_loss
from knapcore._kernel.context cimport MEMORY_LIMIT, RUNNING, pause_at, spend
from knapcore._kernel.types cimport Value, highest_bit


cdef bint open_list(Proof* proof, StateList* states, Index stage) noexcept nogil:
    """Starts a list at a stage, with the one state that changes nothing."""
    if not reserve(proof.context, &states.states, sizeof(State), 0):
        return False
    states_of(states)[0] = State(0, 0, 0, NO_LINK, NO_MOVE)
    states.size, states.first_stage, states.end_stage = 1, stage, stage
    states.link_count, states.link_limit = 0, proof.budgets.first_links
    return True


cdef bint store_states(
    Proof* proof, StateList* states, const State* run, Index size, int64_t limit
) noexcept nogil:
    """Replaces the list by the states of the run that lose no more than the limit."""
    cdef Index i, kept = 0, count = states.link_count
    cdef State* stored
    cdef Link* links
    cdef State state
    cdef bint keeps, moved
    if count + size >= INT32_MAX and proof.context.halt == RUNNING:
        proof.context.halt = MEMORY_LIMIT
    if proof.context.halt != RUNNING or not (
        reserve(proof.context, &states.states, size * sizeof(State), 0)
        and reserve(
            proof.context, &states.links, (count + size) * sizeof(Link), count * sizeof(Link)
        )
    ):
        return False
    stored, links = states_of(states), <Link*>states.links.start
    for i in range(size):
        state = run[i]
        keeps, moved = state.loss <= limit, state.move != NO_MOVE
        links[count] = Link(state.link, state.move)
        stored[kept] = state
        stored[kept].link, stored[kept].move = count if moved else state.link, NO_MOVE
        count += keeps & moved
        kept += keeps
        if pause_at(proof.context, i):
            return False
    states.size, states.link_count = kept, count
    return count <= states.link_limit or drop_unused_links(proof, states)


cdef bint drop_unused_links(Proof* proof, StateList* states) noexcept nogil:
    """A link comes after the one it points to, so one pass marks them and one moves them."""
    cdef Link* links = <Link*>states.links.start
    cdef State* listed = states_of(states)
    cdef Index i, kept = 0, count = states.link_count
    cdef int32_t* renamed  # first a mark, then the new number
    cdef bint used
    if not reserve(proof.context, &states.directory, (count + 1) * sizeof(int32_t), 0):
        return False
    renamed = <int32_t*>states.directory.start - NO_LINK
    for i in range(count):
        renamed[i] = False
        if pause_at(proof.context, i):
            return False
    for i in range(states.size):
        renamed[listed[i].link] = True
    renamed[NO_LINK] = NO_LINK
    for i in range(count - 1, -1, -1):
        renamed[links[i].before] |= renamed[i]
        if pause_at(proof.context, i):
            return False
    for i in range(count):
        used = renamed[i]
        links[kept] = Link(renamed[links[i].before], links[i].move)
        renamed[i] = kept
        kept += used
        if pause_at(proof.context, i):
            return False
    for i in range(states.size):
        listed[i].link = renamed[listed[i].link]
    states.link_count, states.link_limit = kept, max(states.link_limit, 4 * kept)
    return not spend(proof.context, count)


cdef bint index_list(Proof* proof, StateList* states) noexcept nogil:
    """Prepares a list that is not empty for `best_partner`. False if the search must halt."""
    cdef const State* listed = states_of(states)
    cdef Weight spread = listed[states.size - 1].weight - listed[0].weight
    cdef int shift = max(highest_bit(spread | 1) - highest_bit(states.size) - 1, 0)
    cdef Index i, buckets = (spread >> shift) + 2
    cdef int32_t* directory
    if not reserve(proof.context, &states.directory, buckets * sizeof(int32_t), 0):
        return False
    directory = <int32_t*>states.directory.start
    for i in range(buckets):
        directory[i] = 0
        if pause_at(proof.context, i):
            return False
    states.directory_shift, states.least_loss = shift, INT64_MAX
    for i in range(states.size):
        directory[((listed[i].weight - listed[0].weight) >> shift) + 1] += 1
        states.least_loss = min(states.least_loss, listed[i].loss)
        if pause_at(proof.context, i):
            return False
    for i in range(1, buckets):
        directory[i] += directory[i - 1]
    return not spend(proof.context, states.size)


cdef Index best_partner(
    Proof* proof, const StateList* partners, const State* run, Index size, const State** partner
) noexcept nogil:
    """Finds the best solution of interest that joins a state of the run to one of the partners.

    Gives the place of the first and sets `partner`, or gives -1 if there is no such solution.
    """
    cdef const State* listed = states_of(partners)
    cdef Value wanted = proof.wanted
    cdef Index i, at, best = -1
    cdef Weight room
    for i in range(size):
        room = proof.room - run[i].weight
        at = count_up_to(partners, room) - 1
        if proof.two_sided:
            at = best_in_window(proof, listed, at, &run[i], wanted - run[i].value)
        if at >= 0 and listed[at].value + run[i].value >= wanted:
            best, partner[0], wanted = i, &listed[at], listed[at].value + run[i].value + 1
        if pause_at(proof.context, i):
            break
    spend(proof.context, 2 * size)
    return best


cdef Index best_in_window(
    Proof* proof, const State* listed, Index last, const State* own, Value wanted
) noexcept nogil:
    """Under a demand, the heaviest state that fits need not be the most valuable."""
    cdef Weight least = proof.shortfall - own.weight, room = proof.room - own.weight
    cdef Index best = -1
    # A partner that is too light leaves more room unused than the allowance pays for.
    while last >= 0 and listed[last].weight >= least and (
        own.loss + shifted_loss(proof, 0, room - listed[last].weight) <= proof.allowance
    ):
        if listed[last].value >= wanted:
            best, wanted = last, listed[last].value + 1
        last -= 1
        if spend(proof.context, 1):
            break
    return best


cdef bint reserve_incumbent(Proof* proof, const Core* core) noexcept nogil:
    """Makes room among the incumbent's changes for all of the core's and one more."""
    return reserve(
        proof.context,
        &proof.changes,
        (core.change_count + 1) * sizeof(Change),
        proof.change_count * sizeof(Change),
    )


cdef void add_changes(
    Proof* proof, const Core* core, const StateList* states, const State* state
) noexcept nogil:
    """Adds the changes that lead to a state to the incumbent's."""
    cdef Link link = Link(state.link, state.move)
    if link.move != NO_MOVE:
        add_move(proof, core, link.move)
    while link.before != NO_LINK:
        link = (<Link*>states.links.start)[link.before]
        add_move(proof, core, link.move)


cdef void add_move(Proof* proof, const Core* core, Index move) noexcept nogil:
    cdef const Move* made = &moves_of(core)[move]
    cdef Index i
    for i in range(made.first_change, made.first_change + made.change_count):
        (<Change*>proof.changes.start)[proof.change_count] = changes_of(core)[i]
        proof.change_count += 1
