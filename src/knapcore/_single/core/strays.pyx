"""The expanding core for weights that are mostly multiples of one unit. The others are *strays*.

Only strays change the room modulo the unit, so they are decided first, in two lists of states.
Whatever a pair of those states leaves of a unit is lost for good, which rules out nearly every
pair. The others, with their weight rounded up to whole units, are the starts of one list over the
round lots. That list has at most one state for each number of units.
"""

from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t
from libc.stdlib cimport llabs

from knapcore._kernel.context cimport RUNNING, copy_counts, need, pause_at, spend
from knapcore._kernel.invariants cimport invariant
from knapcore._kernel.memory cimport Mark, mark, release, take_budgeted
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.types cimport (
    Count,
    Item,
    Knapsack,
    Value,
    Weight,
    capped_add,
    dot,
    highest_bit,
    item_at,
)
from knapcore._single.core.expansion cimport OPEN, SETTLED
from knapcore._single.core.lots cimport Lot, Outlook, Schedule, schedule_lots
from knapcore._single.core.roundness cimport UNIT_SAMPLE, common_unit
from knapcore._single.core.states cimport (
    State,
    StateList,
    Stretch,
    count_within,
    open_states,
    prepare_step,
    retrace,
    step,
    stretch_of,
)
from knapcore._single.node cimport accept, finished, to_beat
from knapcore._single.reduce.parts cimport Part, add_to_part, begin_part, end_part, place_counts
from knapcore._single.reduce.pricing cimport RULED_OUT, Loss, allowance

cdef enum:
    TOTAL_BITS = 60  # of the lots' weights and values, so that a few totals add up in int64
    # For each state of the width: the work on a list or on the starts, and the pairs looked at.
    WORK_PER_WIDTH = 64
    PAIRS_PER_WIDTH = 16
    PATIENCE_PER_WIDTH = 16  # and the work after which the round items alone get no new round

cdef Lot NO_LOT  # all zero


# A state of each list of strays, with the weight rounded up and the loss of what that wastes.
ctypedef struct Start:
    int64_t units  # of excess
    Value value
    Loss loss  # RULED_OUT where a slot is empty
    const State* parts[2]


ctypedef struct Strays:
    Node* node
    const Pricing* pricing
    Schedule schedule
    Weight unit
    Index width
    Loss allowed
    Loss unexplored  # no solution that a budget has left out loses less
    StateList halves[2]
    Start* starts  # a table, by the low bits of their units
    Index mask
    Keyed* order  # the places in the table of the starts that no other dominates
    Index n_starts
    StateList rounds
    # The best solution found: a state of `rounds`, and one more lot.
    bint found
    Stretch found_path
    Weight found_excess
    const Lot* found_lot


cdef Verdict expand_strays(
    Node* node, const Pricing* pricing, Index width, Prover prove
) noexcept nogil:
    """Like `expand`. It does next to nothing unless the cheapest lots have a unit."""
    cdef Mark start = mark(&node.context.memory)
    cdef Strays strays
    cdef bint ended = False
    strays.node, strays.pricing, strays.width, strays.found = node, pricing, width, False
    strays.allowed = allowance(node, pricing)
    if strays.allowed >= 0 and decide_strays(&strays):
        ended = grow_rounds(&strays)
        if strays.found:
            write_counts(&strays)
        if not ended and not finished(node):
            prove_starts(&strays, prove)
            ended = node.context.halt == RUNNING
    release(&node.context.memory, start)
    if strays.allowed < 0 or (ended and strays.unexplored > strays.allowed):
        return SETTLED
    return OPEN


cdef inline bint decide_strays(Strays* strays) noexcept nogil:
    return plan(strays) and list_strays(strays) and pair_halves(strays) and list_starts(strays)


cdef bint plan(Strays* strays) noexcept nogil:
    """Finds the unit and orders the lots. Here and below, false means that it ends open."""
    cdef Schedule* schedule = &strays.schedule
    cdef const Outlook* outside
    cdef const Lot* lot
    cdef int64_t total = capped_add(llabs(strays.pricing.room), strays.node.knapsack.capacity)
    cdef Index i
    if not schedule_lots(strays.node, strays.pricing, UNIT_SAMPLE // 2, schedule):
        return False
    strays.unit = common_unit(schedule)
    if strays.unit == 0 or not schedule_lots(strays.node, strays.pricing, strays.width, schedule):
        return False
    outside = &schedule.outlooks[schedule.core_size]
    strays.unexplored = min(outside.adding.loss, outside.removing.loss)
    for i in range(schedule.core_size):
        lot = &schedule.core[i]
        total = capped_add(total, max(llabs(lot.weight), llabs(lot.value)))
    return capped_add(total, strays.unit) >> TOTAL_BITS == 0


cdef inline bint is_stray(const Strays* strays, Index i) noexcept nogil:
    """It goes by the item, not the lot, so that a start fixes all the copies of every stray."""
    return strays.node.knapsack.weights[i] % strays.unit != 0


cdef bint list_strays(Strays* strays) noexcept nogil:
    """Gives each stray lot to the shorter list. Only the first list's excess counts the room."""
    cdef const Schedule* schedule = &strays.schedule
    cdef Node* node = strays.node
    cdef int64_t work_limit = node.context.work + WORK_PER_WIDTH * strays.width
    cdef Outlook anything
    cdef StateList* half
    cdef const Lot* lot
    cdef Index i
    anything.adding.loss = anything.adding.rate = 0
    anything.removing, anything.removable = anything.adding, INT64_MAX
    for i in range(2):
        if not open_states(
            &node.context.memory, &strays.halves[i], 0 if i else strays.pricing.room, 0
        ):
            return False
    for i in range(schedule.core_size):
        lot, half = &schedule.core[i], &strays.halves[strays.halves[1].n < strays.halves[0].n]
        if not is_stray(strays, lot.position):
            continue
        if half.n > strays.width or node.context.work > work_limit:
            strays.unexplored = min(strays.unexplored, lot.loss)
            continue
        half.next_lot = i
        if not prepare_step(node.context, half):
            return False
        if not step(node.context, half, lot, &anything, strays.allowed):
            return False
    return not spend(node.context, schedule.core_size)


cdef inline Weight residue_of(Weight weight, Weight unit) noexcept nogil:
    cdef Weight residue = weight % unit
    return residue + unit if residue < 0 else residue


cdef bint pair_halves(Strays* strays) noexcept nogil:
    """Fills the table of starts."""
    cdef Node* node = strays.node
    cdef const StateList* first = &strays.halves[0]
    cdef const StateList* second = &strays.halves[1]
    cdef Index i, size = <Index>2 << highest_bit(min(first.n * second.n, strays.width))
    cdef Keyed* partners = <Keyed*>take_budgeted(&node.context.memory, second.n * sizeof(Keyed))
    strays.starts = <Start*>take_budgeted(&node.context.memory, size * sizeof(Start))
    if partners == NULL or strays.starts == NULL:
        return False
    strays.mask = size - 1
    for i in range(size):
        if pause_at(node.context, i):
            return False
        strays.starts[i].loss = RULED_OUT
    for i in range(second.n):
        if pause_at(node.context, i):
            return False
        partners[i] = Keyed(residue_of(-second.entries[i].excess, strays.unit), i)
    sort(node.context, partners, 0, second.n)
    spend(node.context, 8 * second.n + size // 2)
    for i in range(first.n):
        if node.context.halt != RUNNING:
            return False
        pair_state(strays, &first.entries[i], partners)
    return node.context.halt == RUNNING


cdef void pair_state(Strays* strays, const State* state, const Keyed* partners) noexcept nogil:
    """Goes round the partners, which are sorted by their room modulo the unit, as waste grows."""
    cdef const StateList* second = &strays.halves[1]
    cdef Weight waste, needed = residue_of(state.excess, strays.unit)
    cdef Loss loss, rate = strays.pricing.slack_rate
    cdef Weight most_waste = (strays.allowed - state.loss) // rate if rate else INT64_MAX
    cdef Index at = count_below(partners, second.n, needed), tried = 0
    cdef Index most = max(PAIRS_PER_WIDTH * strays.width // strays.halves[0].n, 1)
    cdef const State* partner
    while tried < second.n:
        at = at if at < second.n else 0
        waste = partners[at].key - needed
        waste += strays.unit if waste < 0 else 0
        if waste > most_waste:
            break
        loss, partner = state.loss + waste * rate, &second.entries[partners[at].position]
        if tried == most:
            strays.unexplored = min(strays.unexplored, loss)
            break
        if loss + partner.loss <= strays.allowed:
            add_start(strays, state, partner, waste, loss + partner.loss)
        at, tried = at + 1, tried + 1
    spend(strays.node.context, tried + 8)


cdef inline Index count_below(const Keyed* entries, Index n, int64_t key) noexcept nogil:
    cdef Index half, first = 0
    while n > 1:
        half = n >> 1
        first += half & -<Index>(entries[first + half].key < key)
        n -= half
    return first + (entries[first].key < key)


cdef inline void add_start(
    Strays* strays, const State* first, const State* second, Weight waste, Loss loss
) noexcept nogil:
    """Of two starts with equal units the more valuable stays, else the one that loses less."""
    cdef int64_t units = (first.excess + second.excess + waste) // strays.unit
    cdef Value value = first.value + second.value
    cdef Start* slot = &strays.starts[units & strays.mask]
    cdef bint replaces = loss < slot.loss
    if slot.loss != RULED_OUT:
        if slot.units != units:
            strays.unexplored = min(strays.unexplored, max(slot.loss, loss))
        elif slot.value != value:
            replaces = value > slot.value
    if replaces:
        slot.units, slot.value, slot.loss = units, value, loss
        slot.parts[0], slot.parts[1] = first, second


cdef bint list_starts(Strays* strays) noexcept nogil:
    """Opens the list over the round lots with the starts that no other dominates."""
    cdef Node* node = strays.node
    cdef StateList* rounds = &strays.rounds
    cdef Index i, n = 0, size = strays.mask + 1
    cdef Keyed* order = <Keyed*>take_budgeted(&node.context.memory, size * sizeof(Keyed))
    cdef Value top = INT64_MIN
    cdef const Start* start
    if order == NULL or not open_states(&node.context.memory, rounds, 0, 0):
        return False
    for i in range(size):
        if pause_at(node.context, i):
            return False
        if strays.starts[i].loss != RULED_OUT:
            order[n] = Keyed(strays.starts[i].units, i)
            n += 1
    sort(node.context, order, 0, n)
    rounds.n, rounds.space = 0, n + 1
    rounds.entries = <State*>take_budgeted(&node.context.memory, rounds.space * sizeof(State))
    if rounds.entries == NULL or spend(node.context, 8 * n):
        return False
    for i in range(n):
        if pause_at(node.context, i):
            return False
        start = &strays.starts[order[i].position]
        if start.value > top:
            top, order[rounds.n] = start.value, order[i]
            rounds.entries[rounds.n] = State(start.units * strays.unit, top, start.loss, 0)
            rounds.n += 1
    strays.order, strays.n_starts = order, rounds.n
    return True


cdef bint grow_rounds(Strays* strays) noexcept nogil:
    """Says whether the list ran out of states or of lots, within its budget."""
    cdef const Schedule* schedule = &strays.schedule
    cdef Node* node = strays.node
    cdef StateList* rounds = &strays.rounds
    cdef int64_t work_limit = node.context.work + WORK_PER_WIDTH * strays.width
    cdef const Lot* lot
    cdef Index i
    complete_with(strays, &NO_LOT)
    for i in range(schedule.core_size):
        lot = &schedule.core[i]
        if rounds.n == 0:
            break
        if is_stray(strays, lot.position):
            continue
        rounds.next_lot = i
        if not prepare_step(node.context, rounds):
            return False
        complete_with(strays, lot)
        if strays.allowed < 0 or finished(node):
            return False
        if rounds.n > 2 * strays.width or node.context.work > work_limit:
            return False
        if not step(node.context, rounds, lot, &schedule.outlooks[i + 1], strays.allowed):
            return False
    return True


cdef void complete_with(Strays* strays, const Lot* lot) noexcept nogil:
    """Notes the best state that has room for the lot, if the two are of interest."""
    cdef const StateList* rounds = &strays.rounds
    cdef Index fitting = count_within(rounds.entries, rounds.n, -lot.weight)
    cdef const State* best = &rounds.entries[max(fitting - 1, 0)]
    if fitting and best.value + lot.value > to_beat(strays.node) - strays.pricing.value:
        strays.found, strays.found_lot = True, lot
        strays.found_path, strays.found_excess = stretch_of(rounds, best), best.excess
        accept(strays.node, strays.pricing.value + best.value + lot.value)
        strays.allowed = allowance(strays.node, strays.pricing)


cdef void write_counts(const Strays* strays) noexcept nogil:
    """The start of the solution is known by its excess without the round lots."""
    cdef Node* node = strays.node
    cdef const Pricing* pricing = strays.pricing
    cdef const Lot* lots = strays.schedule.core
    cdef const Start* start
    cdef Weight added
    if not copy_counts(node.context, node.counts, pricing.base, node.knapsack.n):
        return
    retrace(&strays.rounds, strays.found_path, lots, node.counts)
    added = dot(node.knapsack.weights, node.counts, node.knapsack.n)
    added -= node.knapsack.capacity - pricing.room
    start = &strays.starts[(strays.found_excess - added) // strays.unit & strays.mask]
    invariant(start.units * strays.unit + added == strays.found_excess, "a state has a start")
    apply_start(strays, start, node.counts)
    node.counts[strays.found_lot.position] += strays.found_lot.size


cdef void apply_start(const Strays* strays, const Start* start, Count* counts) noexcept nogil:
    cdef const StateList* half
    cdef int i
    for i in range(2):
        half = &strays.halves[i]
        retrace(half, stretch_of(half, start.parts[i]), strays.schedule.core, counts)


cdef void prove_starts(Strays* strays, Prover prove) noexcept nogil:
    """Takes the starts one by one, the least loss first, for as long as the budget lasts.

    Where many round lots tie, their list is too wide. But divided by the unit they are an easy
    knapsack, and its optimum for the first start often rules out every other.
    """
    cdef Node* node = strays.node
    cdef int64_t work_limit = node.context.work + WORK_PER_WIDTH * strays.width
    cdef Keyed* order = strays.order
    cdef const Start* start
    cdef Index i
    for i in range(strays.n_starts):
        if pause_at(node.context, i):
            return
        order[i].key = strays.starts[order[i].position].loss
    sort(node.context, order, 0, strays.n_starts)
    for i in range(strays.n_starts):
        start = &strays.starts[order[i].position]
        if start.loss > strays.allowed or finished(node):
            return
        if node.context.work > work_limit or not prove_start(strays, start, prove):
            strays.unexplored = min(strays.unexplored, start.loss)
            return


cdef bint prove_start(Strays* strays, const Start* start, Prover prove) noexcept nogil:
    """Fixes the strays, and works on the round items alone. Says whether that settled the start."""
    cdef Node* node = strays.node
    cdef const Knapsack* knapsack = &node.knapsack
    cdef Mark since = mark(&node.context.memory)
    cdef Count* counts = <Count*>need(node.context, knapsack.n * sizeof(Count))
    cdef Part part
    cdef bint settled = True
    if counts != NULL and copy_counts(node.context, counts, strays.pricing.base, knapsack.n):
        apply_start(strays, start, counts)
        if round_part(strays, counts, &part):
            part.node.elsewhere = max(part.node.elsewhere, node.bound)
            part.node.patience = node.context.work + PATIENCE_PER_WIDTH * strays.width
            prove(&part.node, NULL, node.budgets.first_width)
            settled = finished(&part.node)
            if part.node.improved and copy_counts(node.context, node.counts, counts, knapsack.n):
                place_counts(&part, node.counts)
                node.improved = True
    release(&node.context.memory, since)
    strays.allowed = allowance(node, strays.pricing)
    return settled and node.context.halt == RUNNING


cdef bint round_part(const Strays* strays, Count* counts, Part* part) noexcept nogil:
    """Takes the round items out of the counts, and makes a part of them in the room left."""
    cdef const Knapsack* knapsack = &strays.node.knapsack
    cdef Weight room = knapsack.capacity
    cdef Value packed
    cdef Item item
    cdef Index i
    for i in range(knapsack.n):
        if pause_at(strays.node.context, i):
            return False
        if not is_stray(strays, i):
            counts[i] = 0
        room -= counts[i] * knapsack.weights[i]
    if room < 0:
        return False
    packed = dot(knapsack.values, counts, knapsack.n)
    if not begin_part(strays.node, part, knapsack.n, packed, room):
        return False
    for i in range(knapsack.n):
        if pause_at(strays.node.context, i):
            return False
        item = item_at(knapsack, i)
        if not is_stray(strays, i):
            add_to_part(part, item.value, item.weight, item.copies, i)
    end_part(part)
    return not spend(strays.node.context, 4 * knapsack.n)
