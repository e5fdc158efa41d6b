"""Looks for an exact fill among the copies that lose next to nothing.

Each attempt starts from some counts, picks changes to them, and has the funnel decide which to
make. It proves nothing, but where the bound is tight, a solution that meets it ends the search.
"""

from libc.stdint cimport INT64_MAX
from libc.string cimport memset

from knapcore._kernel.context cimport copy_counts, need, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.types cimport (
    Count,
    Knapsack,
    Value,
    Weight,
    capped_add,
    copies_of,
    cross,
    dot,
    highest_bit,
    wide_less,
    widen,
)
from knapcore._single.fill.changes cimport (
    ANY_COPIES,
    COPIES,
    COUNTED,
    COUNTED_WITH_ONE_MORE,
    GRAIN_BITS,
    NEIGHBOURS,
    PAIRS,
    Attempt,
    Change,
    Kind,
    add_lots,
    add_neighbours,
    add_pairs,
    centre_room,
    choose_moves,
    switch_weight,
    weight_added,
)
from knapcore._single.fill.funnel cimport MOST_SWITCHES, TOTAL_BITS, Switches, set_switches
from knapcore._single.node cimport accept, finished, in_callers_terms, to_beat
from knapcore._single.reduce.pricing cimport Loss, allowance

cdef enum:
    MOST_BITS = 20  # the funnel's lists have at most 2^this entries
    BYTES_PER_LIST_ENTRY = 256  # about what a funnel of long lists takes, for each entry of one
    WORK_PER_LIST_ENTRY = 64  # about what an attempt spends, for each entry of one list
    FEWEST_ITEMS = 4  # with cheap copies
    # A kind is left after so many attempts in a row that do not halve its own last gap, or the
    # incumbent's.
    MOST_MISSES = 2
    MOST_NEAR_MISSES = 4
    STRIDE_BITS = 5  # doubling the lists seldom takes more bits than these off the gap
    MOST_TO_MEET = 64  # switches; of more, meeting in the middle would take too long
    SAMPLE = 32  # items
    KINDS = 4  # that are tried under one pricing


# What is tried under the plain pricing, and under one with a second row.
cdef Kind[KINDS] PLAIN_KINDS = [COPIES, ANY_COPIES, PAIRS, NEIGHBOURS]
cdef Kind[KINDS] COUNTING_KINDS = [COUNTED, COUNTED_WITH_ONE_MORE, NEIGHBOURS, PAIRS]


cdef bint many_lose_nothing(const Node* node, const Pricing* pricing) noexcept nogil:
    """Judges by a sample."""
    cdef Index i, level = 0, n = node.knapsack.n
    for i in range(min(n, SAMPLE)):
        level += pricing.gains[i * max(n // SAMPLE, 1)] == 0
    return level >= SAMPLE // 4


cdef void try_to_fill(
    Node* node, const Pricing* pricing, int64_t work, Index* tried
) noexcept nogil:
    """Makes attempts for about this much work, and further ones for as long as they succeed.

    `tried` counts them from call to call, so that each has longer lists or other choices.
    """
    cdef Mark start = mark(&node.context.memory)
    cdef Attempt* attempt = <Attempt*>need(node.context, sizeof(Attempt))
    cdef Count* counts = <Count*>need(node.context, node.knapsack.n * sizeof(Count))
    if not finished(node):
        attempt.node, attempt.pricing, attempt.counts = node, pricing, counts
        attempt.by_ratio = pricing if pricing.by_ratio == NULL else pricing.by_ratio
        make_attempts(attempt, work, tried)
    release(&node.context.memory, start)


cdef void make_attempts(Attempt* attempt, int64_t work, Index* tried) noexcept nogil:
    """Takes the kinds in turn, with lists that double once all have had theirs."""
    cdef Node* node = attempt.node
    cdef bint plain = attempt.pricing.by_ratio == NULL
    cdef const Kind* kinds = &PLAIN_KINDS[0] if plain else &COUNTING_KINDS[0]
    cdef int64_t end = capped_add(node.context.work, work)
    cdef int affordable = highest_bit(work // WORK_PER_LIST_ENTRY | 1)
    cdef Index idle = 0
    cdef Value gap
    while idle < KINDS and node.context.work <= end and has_cheap_items(attempt):
        attempt.kind, attempt.seed = kinds[tried[0] % <Index>KINDS], tried[0] // <Index>KINDS
        attempt.bits = min(node.budgets.fill_bits + attempt.seed, affordable, most_bits(node))
        attempt.bits = max(attempt.bits, node.budgets.fill_bits)
        gap = gap_of(node)
        idle = 0 if make_attempt(attempt) else idle + 1
        tried[0] += 1
        if gap_of(node) <= gap // 2:
            follow_up(attempt)
            tried[0] += (attempt.seed - (tried[0] - 1) // <Index>KINDS) * <Index>KINDS


cdef void follow_up(Attempt* attempt) noexcept nogil:
    """Repeats a kind with longer lists, whatever that costs, for as long as its results improve.

    The incumbent may have been a lucky one, so for a while it is enough to beat the last result.
    """
    cdef Value gap, own_gap
    cdef Index stride, misses = 0, near_misses = 0
    cdef bint succeeded = False
    while misses < MOST_MISSES and near_misses < MOST_NEAR_MISSES and has_cheap_items(attempt):
        gap, own_gap = gap_of(attempt.node), attempt.gap
        # From the second success on, longer strides save the attempts that could not be enough.
        stride = 2 if succeeded and gap >> STRIDE_BITS else 1
        attempt.seed += stride
        attempt.bits = min(attempt.bits + stride, most_bits(attempt.node))
        if not make_attempt(attempt):
            return
        misses = 0 if attempt.gap <= own_gap // 2 else misses + 1
        succeeded = attempt.gap <= gap // 2
        near_misses = 0 if succeeded else near_misses + 1


cdef inline int most_bits(const Node* node) noexcept nogil:
    cdef int64_t left = node.context.memory.limit - node.context.memory.charged
    return min(highest_bit(max(left // BYTES_PER_LIST_ENTRY, 2)), MOST_BITS)


cdef inline Value gap_of(const Node* node) noexcept nogil:
    return node.bound - node.incumbent.to_beat


cdef inline bint has_cheap_items(Attempt* attempt) noexcept nogil:
    return not finished(attempt.node) and find_cheap(attempt) >= FEWEST_ITEMS


cdef Index find_cheap(Attempt* attempt) noexcept nogil:
    """Sets how much a cheap copy may lose, and returns about how many items have such copies.

    About half the changes are made, so all of them together may lose the whole allowance. That is
    judged by a sample of the items, in classes by the length of their loss.
    """
    cdef Index n = attempt.node.knapsack.n, stride = n // (2 * MOST_SWITCHES) + 1
    cdef Loss loss, allowed = allowance(attempt.node, attempt.pricing)
    cdef Index[64] sizes
    cdef Index i, cheap
    cdef double lost = 0
    memset(sizes, 0, sizeof(sizes))
    for i in range(n // stride):
        loss = attempt.pricing.gains[i * stride]
        sizes[highest_bit(2 * max(loss, -loss) + 1)] += stride
    spend(attempt.node.context, n // stride)
    attempt.cheap, cheap = 0, sizes[0]
    for i in range(1, highest_bit(max(allowed, 1)) + 1):
        lost += 0.75 * sizes[i] * (<Loss>1 << i)
        if lost * min(cheap + sizes[i], MOST_SWITCHES) > <double>allowed * (cheap + sizes[i]):
            break
        attempt.cheap, cheap = (<Loss>1 << i) - 1, cheap + sizes[i]
    return cheap if allowed >= 0 else 0


cdef bint make_attempt(Attempt* attempt) noexcept nogil:
    """Says whether longer lists could do better."""
    cdef Node* node = attempt.node
    cdef Switches* switches = &attempt.switches
    cdef Kind kind = attempt.kind
    cdef Index n
    attempt.gap = INT64_MAX
    if not choose_start(attempt) or not choose_moves(attempt):
        return False
    switches.n, switches.room, switches.grain = 0, 0, 1 << GRAIN_BITS if kind >= COUNTED else 1
    attempt.total = attempt.moved = 0
    if kind == PAIRS:
        add_pairs(attempt)
    elif kind == NEIGHBOURS:
        add_neighbours(attempt)
    else:
        add_lots(attempt)
    if kind <= ANY_COPIES:
        centre_room(attempt)
    n = switches.n
    switches.room += attempt.room * switches.grain
    if not 0 <= switches.room <= attempt.total or n == 0:
        return False
    if set_switches(node.context, switches, attempt.bits, attempt.seed):
        make_changes(attempt)
    # Once four leaves hold them all, meeting in the middle does as well.
    return n > min(4 * attempt.bits, MOST_TO_MEET)


cdef bint choose_start(Attempt* attempt) noexcept nogil:
    """False if filling its room would be of no interest, or if the room is too large."""
    cdef Node* node = attempt.node
    cdef const Knapsack* knapsack = &node.knapsack
    cdef const Pricing* pricing = attempt.pricing
    cdef const Pricing* by_ratio = attempt.by_ratio
    cdef const Count* start = by_ratio.base
    cdef Value gain, value = by_ratio.value
    cdef bint counted = attempt.kind >= COUNTED
    cdef Weight room
    attempt.room = by_ratio.room
    if node.improved and not counted and (attempt.kind == NEIGHBOURS or attempt.seed & 1):
        room = knapsack.capacity - dot(knapsack.weights, node.counts, knapsack.n)
        # Unless the room that it leaves is much of its loss, the incumbent is a poor start.
        if <double>room * pricing.slack_rate >= allowance(node, pricing) // 4:
            start, value = node.counts, dot(knapsack.values, node.counts, knapsack.n)
            attempt.room = room
    gain = value - to_beat(node)
    if attempt.kind == COUNTED_WITH_ONE_MORE:
        attempt.room, gain = attempt.room - by_ratio.scale, gain + by_ratio.price
    if not wide_less(widen(0), cross(gain, -attempt.room, pricing.price, pricing.scale)):
        return False
    if max(attempt.room, -attempt.room) >> (TOTAL_BITS - GRAIN_BITS * counted):
        return False
    copy_counts(node.context, attempt.counts, start, knapsack.n)
    if spend(node.context, knapsack.n // 2):
        return False
    return attempt.kind != COUNTED_WITH_ONE_MORE or add_break_copy(attempt)


cdef bint add_break_copy(Attempt* attempt) noexcept nogil:
    """The plain pricing's scale and price are the break item's weight and value."""
    cdef const Knapsack* knapsack = &attempt.node.knapsack
    cdef const Pricing* by_ratio = attempt.by_ratio
    cdef Index i
    for i in range(knapsack.n):
        if knapsack.weights[i] == by_ratio.scale and knapsack.values[i] == by_ratio.price:
            if attempt.counts[i] < copies_of(knapsack, i):
                attempt.counts[i] += 1
                return True
    return False


cdef void make_changes(Attempt* attempt) noexcept nogil:
    """Makes the changes that the switches say, and takes the result if it fits and is better."""
    cdef Node* node = attempt.node
    cdef const Change* change
    cdef Value value
    cdef Index i
    for i in range(attempt.switches.n):
        change = &attempt.changes[i]
        if attempt.switches.on[i] != (switch_weight(attempt, change) < 0):
            attempt.room -= weight_added(&node.knapsack, change)
            if change.source >= 0:
                attempt.counts[change.source] -= change.size
            if change.target >= 0:
                attempt.counts[change.target] += change.size
    if attempt.room >= 0:
        value = dot(node.knapsack.values, attempt.counts, node.knapsack.n)
        attempt.gap = node.bound - in_callers_terms(node, value)
        if value > to_beat(node):
            copy_counts(node.context, node.counts, attempt.counts, node.knapsack.n)
            accept(node, value)
