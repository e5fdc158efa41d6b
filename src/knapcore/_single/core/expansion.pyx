"""The expanding core: states grow outwards from the base until none can beat the incumbent.

When they outgrow their budget first, they are paired with single lots and with a second list of
states, which fills the capacity exactly far sooner than more lots would.
"""

from libc.stdint cimport INT64_MIN, int64_t

from knapcore._kernel.context cimport RUNNING, copy_counts, pause_at, spend
from knapcore._kernel.memory cimport Mark, give_back, mark, release
from knapcore._kernel.ordering cimport Keyed, before
from knapcore._kernel.types cimport (
    Knapsack,
    Value,
    Wide,
    copies_of,
    cross,
    wide_add,
    wide_high,
    wide_subtract,
    widen,
)
from knapcore._single.core.lots cimport Lot, Outlook, Schedule, make_lot, rank_of, schedule_lots
from knapcore._single.core.meeting cimport Pair, best_pair
from knapcore._single.core.states cimport (
    StateList,
    State,
    Stretch,
    count_within,
    open_states,
    prepare_step,
    retrace,
    step,
    stretch_of,
)
from knapcore._single.loops cimport CHUNK, chunk_size, chunks_of
from knapcore._single.node cimport accept, finished, to_beat
from knapcore._single.reduce.pricing cimport Loss, allowance, list_movers

cdef enum:
    WORK_PER_STATE_OF_WIDTH = 64  # a list that stays narrow may take in a few dozen lots
    WIDTH_PER_CORE_ITEM = 8  # so that ordering the core costs less than growing the states
    # A list that runs out of lots starts again on a larger core, so many times in all.
    MOST_CORES = 3
    CORE_GROWTH = 8
    WORK_PER_CORE_ITEM = 256  # enough to take a few dozen states through an item's lots
    ANCHORS = 4  # each costs a pass over both lists, and all four about as much as making one
    WORK_PER_PAIRED_LOT = 4
    # Two lists are likely to take in all of so few lots, which is a proof. So the second gets more
    # states: some times the width more, but never so many that memory could run short for them.
    MOST_LOTS_TO_FINISH = 64
    FINISHING_EXTRA = 3
    MOST_FINISHING_EXTRA = 1 << 14

cdef Lot NO_LOT  # all zero


# A lot that came close with some state of the first list, and may hit with a pair of states.
ctypedef struct Anchor:
    Lot lot
    Index place  # in the core, or past its end
    Value gain


ctypedef struct Expansion:
    Node* node
    const Pricing* pricing
    Schedule schedule
    StateList lists[2]
    int64_t core_work  # that a list may spend on a core of this size, whatever its width
    Loss allowed
    Value to_gain  # a state that fits and has more value than this is of interest
    # The best solution found: a state of each list and one more lot, any of which may be empty.
    bint found
    Stretch found_paths[2]
    Lot found_lot
    Anchor anchors[ANCHORS]  # the best first


cdef Verdict expand(Node* node, const Pricing* pricing, Index width) noexcept nogil:
    """Looks for solutions of interest under the pricing, with about `width` states at a time."""
    cdef Expansion expansion
    cdef Verdict verdict = OPEN
    cdef Index each_way = width // WIDTH_PER_CORE_ITEM + 1
    cdef int _
    expansion.node, expansion.pricing = node, pricing
    for _ in range(MOST_CORES):
        verdict = expand_on_core(&expansion, width, each_way)
        if verdict != OPEN or finished(node) or not ran_out_of_lots(&expansion):
            break
        each_way = min(each_way, node.knapsack.n) * CORE_GROWTH
    return verdict


cdef inline bint ran_out_of_lots(const Expansion* expansion) noexcept nogil:
    """Whether the list stayed within its budget all through the core, and so needs a larger one.

    That is common where the weights have a long tail: a few states outlive thousands of light lots.
    """
    return expansion.lists[0].next_lot == expansion.schedule.core_size


cdef Verdict expand_on_core(Expansion* expansion, Index width, Index each_way) noexcept nogil:
    cdef Node* node = expansion.node
    cdef const Pricing* pricing = expansion.pricing
    cdef Mark start = mark(&node.context.memory)
    cdef Verdict verdict = OPEN
    expansion.found, expansion.core_work = False, WORK_PER_CORE_ITEM * (each_way - 1)
    refresh(expansion)
    if pricing.room >= 0 and expansion.to_gain < 0:
        note(expansion, 0, NULL, NULL, &NO_LOT)
    if expansion.allowed < 0:
        verdict = SETTLED
    elif schedule_lots(node, pricing, each_way, &expansion.schedule):
        verdict = grow_and_pair(expansion, width)
    if expansion.found:
        write_counts(expansion)
    release(&node.context.memory, start)
    return verdict


cdef Verdict grow_and_pair(Expansion* expansion, Index width) noexcept nogil:
    cdef const Schedule* schedule = &expansion.schedule
    cdef StateList* first = &expansion.lists[0]
    cdef StateList* second = &expansion.lists[1]
    cdef int i
    cdef bint may_finish = not schedule.has_outside and schedule.core_size <= MOST_LOTS_TO_FINISH
    cdef Index first_width = width - width // 4 if may_finish else width
    cdef Verdict verdict = grow(expansion, first, 0, first_width)
    if verdict == SETTLED or over(expansion) or first.entries == NULL:
        return SETTLED if expansion.allowed < 0 else verdict
    give_back(&expansion.node.context.memory, first.spare)
    pair_with_lots(expansion)
    # Two lists cover the square of what one does only while the states still double.
    if first.next_lot < schedule.core_size and first.n > first_width and not over(expansion):
        if may_finish:
            put_dearest_first(expansion, first.next_lot)
            width += min(FINISHING_EXTRA * width, MOST_FINISHING_EXTRA)
        if grow(expansion, second, first.next_lot, width) != SHORT_OF_MEMORY:
            pair_lists(expansion, &NO_LOT)
            if second.next_lot == schedule.core_size and not schedule.has_outside:
                if expansion.node.context.halt == RUNNING:
                    return SETTLED
            for i in range(ANCHORS):
                if expansion.anchors[i].place >= second.next_lot and not over(expansion):
                    pair_lists(expansion, &expansion.anchors[i].lot)
    return SETTLED if expansion.allowed < 0 else verdict


cdef void put_dearest_first(Expansion* expansion, Index first_lot) noexcept nogil:
    """Reverses the core from this lot on, for the second list, which uses no outlook but the first.

    Few dear lots can go together, so the list then stays short until its last steps.
    """
    cdef Lot* core = expansion.schedule.core
    cdef Index i, last_lot = expansion.schedule.core_size - 1
    for i in range((last_lot + 1 - first_lot) // 2):
        core[first_lot + i], core[last_lot - i] = core[last_lot - i], core[first_lot + i]
    for i in range(ANCHORS):
        if expansion.anchors[i].place >= first_lot:
            expansion.anchors[i].place = first_lot + last_lot - expansion.anchors[i].place


cdef Verdict grow(
    Expansion* expansion, StateList* states, Index first_lot, Index width
) noexcept nogil:
    cdef const Schedule* schedule = &expansion.schedule
    cdef Node* node = expansion.node
    cdef bint is_first = states == &expansion.lists[0]
    cdef int64_t work = max(WORK_PER_STATE_OF_WIDTH * width, expansion.core_work)
    cdef int64_t work_limit = node.context.work + work
    cdef const Outlook* outlook
    cdef const Lot* lot
    cdef const State* best
    cdef Index fitting
    cdef Wide to_regain = given_up(expansion.pricing)
    if not open_states(&node.context.memory, states, expansion.pricing.room, first_lot):
        return SHORT_OF_MEMORY
    while states.next_lot < schedule.core_size:
        if states.n > width or node.context.work > work_limit:
            return OPEN
        lot = &schedule.core[states.next_lot]
        fitting = count_within(states.entries, states.n, -lot.weight)
        best = &states.entries[max(fitting - 1, 0)]
        if fitting and best.value + lot.value > expansion.to_gain:
            if is_first:
                note(expansion, best.value + lot.value, best, NULL, lot)
            else:
                note(expansion, best.value + lot.value, NULL, best, lot)
            if over(expansion):
                return OPEN
        if not prepare_step(node.context, states):
            return SHORT_OF_MEMORY
        # The lots of the first list are still to come for the states of the second.
        outlook = &schedule.outlooks[states.next_lot + 1 if is_first else 0]
        if not step(node.context, states, lot, outlook, expansion.allowed):
            return OPEN
        if expansion.pricing.by_ratio != NULL:
            if is_first:
                to_regain = wide_subtract(to_regain, regained(expansion.pricing.by_ratio, lot))
            prune_by_ratio(expansion, states, to_regain)
        if node.context.halt != RUNNING:
            return OPEN
        if states.n == 0:
            return SETTLED
    return OPEN if schedule.has_outside else SETTLED


cdef Wide given_up(const Pricing* pricing) noexcept nogil:
    """What the base of a pricing with a second row loses under the plain one, times its scale."""
    cdef const Pricing* plain = pricing.by_ratio
    if plain == NULL:
        return widen(0)
    return cross(plain.value - pricing.value, pricing.room - plain.room, plain.price, plain.scale)


cdef inline Wide regained(const Pricing* plain, const Lot* lot) noexcept nogil:
    cdef Wide gain = cross(lot.value, lot.weight, plain.price, plain.scale)
    return gain if wide_high(gain) >= 0 else widen(0)


cdef void prune_by_ratio(
    const Expansion* expansion, StateList* states, Wide to_regain
) noexcept nogil:
    """A state's loss does not see it overdraw the second row, but the plain bound does."""
    cdef const Pricing* plain = expansion.pricing.by_ratio
    cdef Value wanted = expansion.to_gain + 1
    cdef Index i, kept = 0
    cdef State state
    for i in range(states.n):
        if pause_at(expansion.node.context, i):
            return
        state = states.entries[i]
        states.entries[kept] = state
        kept += wide_high(
            wide_add(cross(state.value - wanted, state.excess, plain.price, plain.scale), to_regain)
        ) >= 0
    states.n = kept


cdef inline bint over(const Expansion* expansion) noexcept nogil:
    return expansion.allowed < 0 or finished(expansion.node)


cdef inline void refresh(Expansion* expansion) noexcept nogil:
    expansion.allowed = allowance(expansion.node, expansion.pricing)
    expansion.to_gain = to_beat(expansion.node) - expansion.pricing.value


cdef void note(
    Expansion* expansion, Value gain, const State* first, const State* second, const Lot* lot
) noexcept nogil:
    expansion.found = True
    expansion.found_paths[0].path = expansion.found_paths[1].path = 0
    if first != NULL:
        expansion.found_paths[0] = stretch_of(&expansion.lists[0], first)
    if second != NULL:
        expansion.found_paths[1] = stretch_of(&expansion.lists[1], second)
    expansion.found_lot = lot[0]
    accept(expansion.node, expansion.pricing.value + gain)
    refresh(expansion)


cdef void write_counts(const Expansion* expansion) noexcept nogil:
    cdef Node* node = expansion.node
    cdef int i
    if not copy_counts(node.context, node.counts, expansion.pricing.base, node.knapsack.n):
        return
    for i in range(2):
        retrace(
            &expansion.lists[i], expansion.found_paths[i], expansion.schedule.core, node.counts
        )
    node.counts[expansion.found_lot.position] += expansion.found_lot.size


cdef void pair_with_lots(Expansion* expansion) noexcept nogil:
    """Tries each lot that the first list has not reached, and a copy of each item outside."""
    cdef const Schedule* schedule = &expansion.schedule
    cdef const Knapsack* knapsack = &expansion.node.knapsack
    cdef Lot lots[CHUNK]
    cdef Index i, n, first = expansion.lists[0].next_lot
    for i in range(ANCHORS):
        expansion.anchors[i].place, expansion.anchors[i].gain = -1, INT64_MIN
    while first < schedule.core_size:
        n = chunk_size(first, schedule.core_size)
        if not pair_with(expansion, schedule.core + first, n, first):
            return
        first += n
    for i in range(chunks_of(knapsack.n) if schedule.has_outside else 0):
        n = list_outside(expansion, i * CHUNK, lots)
        if not pair_with(expansion, lots, n, schedule.core_size):
            return


cdef inline int list_outside(const Expansion* expansion, Index first, Lot* lots) noexcept nogil:
    """Writes one copy of each item of the chunk that can move but is not in the core."""
    cdef const Pricing* pricing = expansion.pricing
    cdef const Knapsack* knapsack = &expansion.node.knapsack
    cdef Index movers[CHUNK]
    cdef Index at, i, way, n = 0, size = chunk_size(first, knapsack.n)
    cdef Keyed rank
    for at in range(list_movers(knapsack, pricing, expansion.allowed, first, size, movers)):
        i = movers[at]
        way = pricing.base[i] < copies_of(knapsack, i)
        lots[n], rank = make_lot(knapsack, pricing, way, i, 1), rank_of(knapsack, pricing, i)
        n += before(&expansion.schedule.last_inside[way], &rank)
    return n


cdef bint pair_with(Expansion* expansion, const Lot* lots, int n, Index place) noexcept nogil:
    """For each lot from this place in the core on, completes the best state that has room for it.

    Says whether to go on. The binary searches advance together, so that none waits for memory.
    """
    cdef const StateList* states = &expansion.lists[0]
    cdef const State* bests[CHUNK]
    cdef Index half, left = states.n
    cdef Value gain
    cdef int i
    for i in range(n):
        bests[i] = states.entries
    while left > 1:
        half = left >> 1
        for i in range(n):
            bests[i] += half & -<Index>(bests[i][half].excess <= -lots[i].weight)
        left -= half
    for i in range(n if states.n else 0):
        if bests[i].excess <= -lots[i].weight:
            gain = bests[i].value + lots[i].value
            if gain > expansion.anchors[<int>ANCHORS - 1].gain:
                add_anchor(expansion, &lots[i], min(place + i, expansion.schedule.core_size), gain)
                if gain > expansion.to_gain:
                    note(expansion, gain, bests[i], NULL, &lots[i])
                    if over(expansion):
                        return False
    return not spend(expansion.node.context, WORK_PER_PAIRED_LOT * n + CHUNK // 4)


cdef void add_anchor(Expansion* expansion, const Lot* lot, Index place, Value gain) noexcept nogil:
    cdef Anchor* anchors = expansion.anchors
    cdef int at = ANCHORS - 1
    while at and anchors[at - 1].gain < gain:
        anchors[at] = anchors[at - 1]
        at -= 1
    anchors[at].lot, anchors[at].place, anchors[at].gain = lot[0], place, gain


cdef void pair_lists(Expansion* expansion, const Lot* lot) noexcept nogil:
    """Notes the best state of each list that fit together with the lot, if they are of interest."""
    cdef Pair pair = best_pair(
        expansion.node, &expansion.lists[0], &expansion.lists[1], expansion.pricing.room, lot,
        expansion.to_gain,
    )
    if pair.first != NULL:
        note(expansion, pair.gain, pair.first, pair.second, lot)
