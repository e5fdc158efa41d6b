"""Picks the changes that an attempt at an exact fill may make, and makes a switch of each."""

from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.context cimport pause_at, spend
from knapcore._kernel.ordering cimport Keyed, select, sort
from knapcore._kernel.types cimport (
    Count,
    Index,
    Knapsack,
    Value,
    Weight,
    capped_add,
    capped_product,
    copies_of,
    copies_within,
)
from knapcore._single.fill.funnel cimport MOST_SWITCHES, TOTAL_BITS, Switches, scrambled
from knapcore._single.node cimport Node
from knapcore._single.reduce.pricing cimport Loss, Pricing

cdef enum:
    # Differencing would leave little but zeros of so light weights, so a first attempt has few.
    LIGHT_BITS = 22
    LIGHT_SWITCHES = 64
    WORK_PER_MOVE = 12  # to sort them
    # A counted change weighs this many times its own weight, plus the copies that it adds. So the
    # room is met in whole grains only by changes that add as many copies as they remove.
    GRAIN_BITS = 7


# The code compares kinds, so their order matters.
cdef enum Kind:
    COPIES  # adds and removes the lightest copies
    ANY_COPIES  # or any, for where the lightest are all alike
    PAIRS  # swaps any copies, for where all are alike
    NEIGHBOURS  # swaps copies of like weight, which keeps whatever the weights' pattern counts
    COUNTED  # adds and removes copies near the break item's weight, as many of each
    COUNTED_WITH_ONE_MORE  # the same, after one more copy of the break item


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
    int bits  # the funnel's lists have 2^this entries
    Loss cheap  # the most that a copy in a change may lose
    Count* counts  # what the changes start from
    Weight room  # that those leave
    # Cheap *moves*, the most wanted first. Move 2 i removes a copy of item i, and 2 i + 1 adds one.
    Keyed moves[2 * MOST_SWITCHES]
    Index n_moves
    Change changes[MOST_SWITCHES]  # one for each switch
    Switches switches
    Index most  # switches
    Weight total  # of the switches' weights
    Value gap  # from the bound down to the result; INT64_MAX where there is none
    int64_t moved  # the weights of all copies in the changes, in grains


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


cdef inline bint choose_moves(Attempt* attempt) noexcept nogil:
    """Where both ways are needed, each gets half the space. False on a halt."""
    attempt.n_moves, attempt.most = 0, MOST_SWITCHES
    if attempt.kind <= ANY_COPIES:
        if attempt.seed == 0 and attempt.by_ratio.scale >> LIGHT_BITS == 0:
            attempt.most = LIGHT_SWITCHES
        add_moves(attempt, 0, 2, attempt.most)
    else:
        add_moves(attempt, 0, 1, MOST_SWITCHES // 2)
        add_moves(attempt, 1, 2, MOST_SWITCHES // 2)
    sort(attempt.node.context, attempt.moves, 0, attempt.n_moves)
    return not spend(attempt.node.context, WORK_PER_MOVE * attempt.n_moves) and attempt.n_moves > 0


cdef inline void add_moves(
    Attempt* attempt, Index first_way, Index end_way, Index most
) noexcept nogil:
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


cdef inline bint add_change(Attempt* attempt, Change change) noexcept nogil:
    """Makes a switch of it. False if there is no space for one, or the totals grow too large."""
    cdef const Knapsack* knapsack = &attempt.node.knapsack
    cdef Switches* switches = &attempt.switches
    cdef Weight weight = max(weight_of(knapsack, change.source), weight_of(knapsack, change.target))
    if attempt.kind >= COUNTED:
        weight = capped_product(max(weight, attempt.by_ratio.scale), switches.grain)
    attempt.moved = capped_add(attempt.moved, capped_product(weight, change.size))
    if switches.n == attempt.most or attempt.moved >> TOTAL_BITS:
        return False
    weight = switch_weight(attempt, &change)
    switches.room -= min(weight, 0)
    weight = max(weight, -weight)
    attempt.changes[switches.n], switches.all[switches.n] = change, Keyed(weight, switches.n)
    attempt.total += weight
    switches.n += weight > 0
    return True


cdef inline void add_lots(Attempt* attempt) noexcept nogil:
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


cdef inline void centre_room(Attempt* attempt) noexcept nogil:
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


cdef inline void add_pairs(Attempt* attempt) noexcept nogil:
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


cdef inline Index take_copy(Attempt* attempt, Index way, Index* at) noexcept nogil:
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


cdef inline void add_neighbours(Attempt* attempt) noexcept nogil:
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
