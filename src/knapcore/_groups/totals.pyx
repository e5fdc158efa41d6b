"""The undominated totals of a group that allows several copies.

A table has one list of totals for each number of copies. The items join it in doubling lots.
"""

from libc.stdint cimport INT32_MAX

from knapcore._groups.pile cimport (
    NO_LINK,
    NO_MOVE,
    State,
    merge_runs,
    next_run,
    pile_size,
    push_run,
)
from knapcore._kernel.context cimport spend
from knapcore._kernel.ruled cimport NO_MAX_COUNT, copies_allowed
from knapcore._kernel.types cimport capped_product

cdef enum:
    ADDS_THE_LOT = 0  # as a state's move
    MOST_TOTALS = 1 << 18  # in one table, so that no step between two looks at the clock is long


cdef bint list_totals(
    Totaller* totaller, const Index* members, Index size, Count least, Count most
) noexcept nogil:
    """Leaves the totals of `least` to `most` copies in the pile, each linked to its portions.

    With no greatest count, the last list holds the totals of `least` copies or more. False if the
    search must halt or the budget is spent.
    """
    cdef bint open_ended = most == NO_MAX_COUNT
    cdef Count level, left, lot, top = least if open_ended else most
    cdef Index i
    if top > min(totaller.work_left // size, MOST_TOTALS) or not open_table(totaller, top):
        return False
    for i in range(size):
        left, lot = min(copies_allowed(totaller.problem, members[i]), most), 1
        while left:
            lot = min(lot, left)
            if not add_lot(totaller, Portion(members[i], lot, NO_LINK), top, open_ended):
                return False
            left, lot = left - lot, 2 * lot
    totaller.pile.runs = 0
    for level in range(least, top + 1):
        if not push_level(totaller, level, NULL, 0):
            return False
    return merge_runs(&totaller.pile)


cdef bint open_table(Totaller* totaller, Count top) noexcept nogil:
    cdef Context* context = totaller.pile.context
    cdef Count level
    if not (
        reserve(context, &totaller.ends, (top + 2) * sizeof(Index), 0)
        and reserve(context, &totaller.new_ends, (top + 2) * sizeof(Index), 0)
        and reserve(context, &totaller.states, sizeof(State), 0)
    ):
        return False
    (<State*>totaller.states.start)[0] = State(0, 0, 0, NO_LINK, NO_MOVE)
    for level in range(top + 2):
        (<Index*>totaller.ends.start)[level] = level > 0
    return True


cdef bint add_lot(Totaller* totaller, Portion lot, Count top, bint open_ended) noexcept nogil:
    cdef Index* ends = <Index*>totaller.new_ends.start
    cdef Count level, source, last_source
    cdef int64_t gain = 0
    if totaller.leanings != NULL:
        gain = capped_product(lot.count, totaller.leanings.gains[lot.item])
    ends[0] = 0
    for level in range(top + 1):
        totaller.pile.runs = 0
        if not push_level(totaller, level, NULL, max(gain, 0)):
            return False
        last_source = top if open_ended and level == top else level - lot.count
        for source in range(max(level - lot.count, 0), last_source + 1):
            if not push_level(totaller, source, &lot, max(-gain, 0)):
                return False
        if not (merge_runs(&totaller.pile) and store_level(totaller, lot, ends[level])):
            return False
        ends[level + 1] = ends[level] + pile_size(&totaller.pile)
    totaller.states, totaller.new_states = totaller.new_states, totaller.states
    totaller.ends, totaller.new_ends = totaller.new_ends, totaller.ends
    return True


cdef bint push_level(
    Totaller* totaller, Count level, const Portion* lot, int64_t loss
) noexcept nogil:
    """Piles up the totals of `level` copies that can afford a loss, with the lot if any."""
    cdef const Index* ends = <Index*>totaller.ends.start
    cdef const State* states = <State*>totaller.states.start + ends[level]
    cdef Index i, kept = 0, size = ends[level + 1] - ends[level]
    cdef int64_t limit = 0 if totaller.leanings == NULL else totaller.leanings.limit
    cdef State* run = next_run(&totaller.pile, size)
    cdef State added = State(0, 0, loss, NO_LINK, NO_MOVE)
    if run == NULL:
        return False
    if lot != NULL:
        added.value = lot.count * totaller.problem.values[lot.item]
        added.weight, added.move = lot.count * totaller.weights[lot.item], ADDS_THE_LOT
    for i in range(size):
        if states[i].loss <= limit - loss:
            run[kept] = State(
                states[i].weight + added.weight,
                states[i].value + added.value,
                states[i].loss + loss,
                states[i].link,
                added.move,
            )
            kept += 1
    totaller.work_left -= size + 1
    if totaller.work_left < 0 or spend(totaller.pile.context, size + 1):
        return False
    return push_run(&totaller.pile, kept)


cdef bint store_level(Totaller* totaller, Portion lot, Index at) noexcept nogil:
    """Moves the pile into the new table, and records the lot for the totals that took it."""
    cdef Context* context = totaller.pile.context
    cdef Index i, size = pile_size(&totaller.pile)
    cdef State state
    if at + size > MOST_TOTALS or totaller.portions.size + size > INT32_MAX:
        return False
    if not reserve(context, &totaller.new_states, (at + size) * sizeof(State), at * sizeof(State)):
        return False
    for i in range(size):
        state = (<State*>totaller.pile.states.start)[i]
        if state.move == ADDS_THE_LOT:
            lot.before, state.link, state.move = state.link, totaller.portions.size, NO_MOVE
            if not add_portion(context, totaller.portions, lot):
                return False
        (<State*>totaller.new_states.start)[at + i] = state
    return True
