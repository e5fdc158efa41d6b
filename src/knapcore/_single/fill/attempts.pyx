"""Looks for an exact fill among the copies that lose next to nothing.

Each attempt starts from some counts, picks changes to them, and has the funnel decide which to
make. It proves nothing, but where the bound is tight, a solution that meets it ends the search.
"""

from libc.stdint cimport INT64_MAX
from libc.string cimport memset

from knapcore._kernel.context cimport copy_counts, need, pause_at, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport Keyed, select, sort
from knapcore._kernel.types cimport (
    Count,
    Knapsack,
    Value,
    Weight,
    capped_add,
    capped_product,
    copies_of,
    copies_within,
    dot,
    highest_bit,
)
from knapcore._single.fill.funnel cimport (
    MOST_SWITCHES,
    TOTAL_BITS,
    Switches,
    scrambled,
    set_switches,
)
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
    MOST_TO_MEET = 64
    SAMPLE = 32  # items
    KINDS = 4  # that are tried under one pricing
    # A counted change weighs this many times its own weight, plus the copies that it adds. So the
    # room is met in whole grains only by changes that add as many copies as they remove.
    GRAIN_BITS = 7


cdef enum Kind:
    COPIES  # adds and removes the lightest copies
    ANY_COPIES  # or any, for where the lightest are all alike
    PAIRS  # swaps any copies, for where all are alike
    NEIGHBOURS  # swaps copies of like weight, which keeps whatever the weights' pattern counts
    COUNTED  # adds and removes copies near the break item's weight, as many of each
    COUNTED_WITH_ONE_MORE  # the same, after one more copy of the break item


# What is tried under the plain pricing, and under one with a second row.
cdef Kind[KINDS] PLAIN_KINDS = [COPIES, ANY_COPIES, PAIRS, NEIGHBOURS]
cdef Kind[KINDS] COUNTING_KINDS = [COUNTED, COUNTED_WITH_ONE_MORE, NEIGHBOURS, PAIRS]


# Moves `size` copies from one item to another; either may be -1 for none.
ctypedef struct Change:
    Index source
    Index target
    Count size


ctypedef struct Attempt:
    Node* node
    const Pricing* pricing
    const Pricing* by_ratio
    Kind kind
    Index seed
    int bits
    Loss cheap
    Count* counts  # what the changes start from
    Weight room  # that those leave
    # Cheap *moves*, the most wanted first. Move 2 i removes a copy of item i, and 2 i + 1 adds one.
    Keyed moves[2 * MOST_SWITCHES]
    Index n_moves
    Change changes[MOST_SWITCHES]  # one for each switch
    Switches switches
    Weight total  # of the switches' weights
    Value gap  # from the bound down to the result; INT64_MAX where there is none
    int64_t moved  # the weights of all copies in the changes, in grains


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
    cdef const Pricing* by_ratio = attempt.by_ratio
    cdef const Count* start = by_ratio.base
    cdef Value value = by_ratio.value
    cdef bint counted = attempt.kind >= COUNTED
    cdef Weight room
    cdef double gain
    attempt.room = by_ratio.room
    if node.improved and not counted and (attempt.kind == NEIGHBOURS or attempt.seed & 1):
        room = knapsack.capacity - dot(knapsack.weights, node.counts, knapsack.n)
        # Unless the room that it leaves is much of its loss, the incumbent is a poor start.
        if <double>room * attempt.pricing.slack_rate >= allowance(node, attempt.pricing) // 4:
            start, value = node.counts, dot(knapsack.values, node.counts, knapsack.n)
            attempt.room = room
    gain = <double>(value - to_beat(node))
    if attempt.kind == COUNTED_WITH_ONE_MORE:
        attempt.room, gain = attempt.room - by_ratio.scale, gain + by_ratio.price
    gain += <double>attempt.room * attempt.pricing.price / attempt.pricing.scale
    if gain <= 0 or max(attempt.room, -attempt.room) >> (TOTAL_BITS - GRAIN_BITS * counted):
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


cdef inline bint is_cheap(const Attempt* attempt, Index i) noexcept nogil:
    return -attempt.cheap <= attempt.pricing.gains[i] <= attempt.cheap


cdef inline Count copies_for(const Attempt* attempt, Index move) noexcept nogil:
    cdef Count count = attempt.counts[move >> 1]
    return copies_of(&attempt.node.knapsack, move >> 1) - count if move & 1 else count


cdef inline int64_t key_of(const Attempt* attempt, Index i) noexcept nogil:
    """The moves of the items with the lowest keys are wanted most."""
    cdef Weight weight = attempt.node.knapsack.weights[i]
    if attempt.kind == COPIES:
        return weight
    if attempt.kind <= PAIRS:
        return scrambled(attempt.seed, i) >> 1
    return max(weight - attempt.by_ratio.scale, attempt.by_ratio.scale - weight)


cdef bint choose_moves(Attempt* attempt) noexcept nogil:
    """Where both ways are needed, each gets half the space. False on a halt."""
    attempt.n_moves = 0
    if attempt.kind <= ANY_COPIES:
        add_moves(attempt, 0, 2, MOST_SWITCHES)
    else:
        add_moves(attempt, 0, 1, MOST_SWITCHES // 2)
        add_moves(attempt, 1, 2, MOST_SWITCHES // 2)
    sort(attempt.node.context, attempt.moves, 0, attempt.n_moves)
    return not spend(attempt.node.context, 12 * attempt.n_moves) and attempt.n_moves > 0


cdef void add_moves(Attempt* attempt, Index first_way, Index end_way, Index most) noexcept nogil:
    """Adds the most wanted moves of these ways: way 0 removes, and way 1 adds."""
    cdef Node* node = attempt.node
    cdef Keyed* moves = attempt.moves + attempt.n_moves
    cdef int64_t key, worst = INT64_MAX
    cdef Index i, move, n = 0
    for i in range(node.knapsack.n):
        if pause_at(node.context, i):
            return
        key = key_of(attempt, i)
        if key < worst and is_cheap(attempt, i):
            for move in range(2 * i + first_way, 2 * i + end_way):
                moves[n] = Keyed(key, move)
                n += copies_for(attempt, move) > 0
            if n >= 2 * most - 1:
                select(node.context, moves, 0, most + 1, n)
                select(node.context, moves, 0, most, most + 1)
                n, worst = most, moves[most].key
    select(node.context, moves, 0, most, n)
    attempt.n_moves += min(n, most)
    spend(node.context, node.knapsack.n)


cdef inline Weight weight_of(const Knapsack* knapsack, Index i) noexcept nogil:
    return knapsack.weights[i] if i >= 0 else 0


cdef inline Weight weight_added(const Knapsack* knapsack, const Change* change) noexcept nogil:
    return change.size * (weight_of(knapsack, change.target) - weight_of(knapsack, change.source))


cdef inline Weight switch_weight(const Attempt* attempt, const Change* change) noexcept nogil:
    """Negative where the switch is on without the change."""
    cdef Weight weight = weight_added(&attempt.node.knapsack, change)
    cdef Count added = change.size if change.target >= 0 else -change.size
    if attempt.kind < COUNTED:
        return weight
    return (weight - added * attempt.by_ratio.scale) * attempt.switches.grain + added


cdef bint add_change(Attempt* attempt, Change change) noexcept nogil:
    """Makes a switch of it. False if there is no space for one, or the totals grow too large."""
    cdef const Knapsack* knapsack = &attempt.node.knapsack
    cdef Switches* switches = &attempt.switches
    cdef Weight weight = max(weight_of(knapsack, change.source), weight_of(knapsack, change.target))
    if attempt.kind >= COUNTED:
        weight = capped_product(max(weight, attempt.by_ratio.scale), switches.grain)
    attempt.moved = capped_add(attempt.moved, capped_product(weight, change.size))
    if switches.n == MOST_SWITCHES or attempt.moved >> TOTAL_BITS:
        return False
    weight = switch_weight(attempt, &change)
    switches.room -= min(weight, 0)
    weight = max(weight, -weight)
    attempt.changes[switches.n], switches.all[switches.n] = change, Keyed(weight, switches.n)
    attempt.total += weight
    switches.n += weight > 0
    return True


cdef void add_lots(Attempt* attempt) noexcept nogil:
    """One copy for each move, and then while there is space, lots of 2, 4 and so on."""
    cdef Index at, move
    cdef Count size, taken = 0
    cdef bint more = True
    cdef Change change
    while more:
        more = False
        for at in range(attempt.n_moves):
            move = attempt.moves[at].position
            size = min(taken + 1, copies_for(attempt, move) - taken)
            if size > 0:
                change = Change(-1, move >> 1, size) if move & 1 else Change(move >> 1, -1, size)
                more = add_change(attempt, change)
                if not more:
                    return
        taken += taken + 1


cdef void centre_room(Attempt* attempt) noexcept nogil:
    """Moves cheap copies that are in no switch, until half the switches about fill the room."""
    cdef const Knapsack* knapsack = &attempt.node.knapsack
    cdef Weight excess = attempt.total // 2 - attempt.switches.room - attempt.room
    cdef Index i, adds = excess < 0
    cdef int64_t last_key = attempt.moves[attempt.n_moves - 1].key
    cdef Weight left = max(excess, -excess), sign = 1 if adds else -1
    cdef Weight near_enough = attempt.total // max(attempt.switches.n, 1)
    cdef Count size
    for i in range(knapsack.n):
        if left <= near_enough or pause_at(attempt.node.context, i):
            return
        if key_of(attempt, i) > last_key and is_cheap(attempt, i):
            size = copies_within(copies_for(attempt, 2 * i + adds), knapsack.weights[i], left)
            attempt.counts[i] += sign * size
            attempt.room -= sign * size * knapsack.weights[i]
            left -= size * knapsack.weights[i]


cdef void add_pairs(Attempt* attempt) noexcept nogil:
    """Pairs the moves of the two ways in order, and goes round again for further copies."""
    cdef Index[2] at = [0, 0]
    cdef Index[2] items
    cdef Index i, way, _
    for i in range(attempt.n_moves):
        attempt.moves[i].key = copies_for(attempt, attempt.moves[i].position)
    for _ in range(MOST_SWITCHES // 2):
        for way in range(2):
            items[way] = take_copy(attempt, way, &at[way])
        if min(items[0], items[1]) < 0 or not add_change(attempt, Change(items[0], items[1], 1)):
            return


cdef Index take_copy(Attempt* attempt, Index way, Index* at) noexcept nogil:
    """The next item with a copy left to move this way, or -1. The keys count those copies."""
    cdef Keyed* move
    cdef Index _
    for _ in range(attempt.n_moves):
        move = &attempt.moves[at[0]]
        at[0] = 0 if at[0] + 1 == attempt.n_moves else at[0] + 1
        if move.position & 1 == way and move.key:
            move.key -= 1
            return move.position >> 1
    return -1


cdef void add_neighbours(Attempt* attempt) noexcept nogil:
    """Goes through the moves by weight, and pairs those of opposite ways as brackets pair."""
    cdef Keyed* moves = attempt.moves
    cdef Index at, move, other, waiting = 0
    for at in range(attempt.n_moves):
        moves[at].key = attempt.node.knapsack.weights[moves[at].position >> 1]
    sort(attempt.node.context, moves, 0, attempt.n_moves)
    for at in range(attempt.n_moves):
        move, other = moves[at].position, moves[max(waiting - 1, 0)].position
        if waiting and (move ^ other) & 1 and move >> 1 != other >> 1:
            if move & 1:
                move, other = other, move
            if not add_change(attempt, Change(move >> 1, other >> 1, 1)):
                return
            waiting -= 1
        else:
            moves[waiting] = moves[at]
            waiting += 1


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
