"""Meets in the middle with four short lists, after Schroeppel and Shamir (1981).

Each half of the items has two lists, and its totals are the sums of an entry from each. They are
never all stored. The weights are cut into slabs, small enough for the cache. For one slab at a
time, the first half's totals go into buckets, where those of the second look up their best partner.
"""

from libc.stdint cimport int32_t, uint64_t

from knapcore._kernel.context cimport Context, spend
from knapcore._kernel.memory cimport Mark, mark, release, take_budgeted
from knapcore._kernel.types cimport (
    Count,
    Index,
    Knapsack,
    Value,
    Weight,
    capped_add,
    copies_of,
    highest_bit,
)
from knapcore._single.node cimport accept, close, to_beat
from knapcore._single.reduce.pricing cimport Loss, allowance

cdef enum:
    MOST_TO_MEET = 64  # a choice among them is the bits of one word
    TOTAL_BITS = 62  # so that the sum or difference of two totals fits in int64
    # An inner list has so many more items than an outer one, so that the inner loops are long.
    SKEW = 4
    TOTALS_PER_OUTER_ENTRY = 16  # that a slab has space for
    SPARE_BITS = 8
    LEAST_SLAB = 256
    BUCKETS_PER_TOTAL = 2  # of that space, so most buckets are empty and most look-ups end at once

cdef Value NOTHING = -(<Value>1 << 62)


# A knapsack of single items with positive weights, whose totals are below 2^TOTAL_BITS in size.
ctypedef struct Meeting:
    Weight weights[MOST_TO_MEET]
    Value values[MOST_TO_MEET]
    Index n
    Weight room
    Value enough  # the search ends at this value
    # On entry, the value to beat. If it is beaten, the best value and the items that make it.
    Value value
    uint64_t chosen


ctypedef struct Lots:
    Index positions[MOST_TO_MEET]
    Count sizes[MOST_TO_MEET]


ctypedef struct Entry:
    Weight weight
    Value value
    uint64_t chosen


# The undominated totals of some items, by rising weight and value.
ctypedef struct List:
    Entry* entries
    Index n


ctypedef struct Half:
    List outer
    List inner
    int32_t* cursors  # for each outer entry, its next partner in the inner list


ctypedef struct Total:
    Weight weight
    Value value
    Index next  # in the same bucket, or -1


# The first half's totals that weigh from `start` to below start + (buckets << shift).
ctypedef struct Slab:
    Weight start
    Weight width
    int shift
    Total* totals
    Index n
    Index space
    int32_t* firsts  # of each bucket
    Value* best  # entry b is the best value of any total before bucket b, in earlier slabs too
    int32_t* cursors  # the first half's, as they will be after this slab


cdef bint prunes_nothing(const Node* node, const Pricing* pricing) noexcept nogil:
    """Whether the node has a few heavy single items, and changing them all would lose too little."""
    cdef Index i, n = node.knapsack.n
    cdef Loss each = allowance(node, pricing) // n
    # With lighter ones, there are fewer different totals than the lists would go through.
    if n > MOST_TO_MEET or node.knapsack.capacity >> (n // 2 + SPARE_BITS) == 0:
        return False
    for i in range(n):
        if copies_of(&node.knapsack, i) > 1 or not -each <= pricing.gains[i] <= each:
            return False
    return True


cdef bint solve_few(Node* node, int64_t work) noexcept nogil:
    """Closes a node of a few dozen lots, with no bound. Says whether it ran:

    it does not if that could take more than this work.
    """
    cdef Meeting meeting
    cdef Lots lots
    cdef Index i
    cdef bint complete
    if not split_into_lots(&node.knapsack, &meeting, &lots) or work_to_meet(meeting.n) > work:
        return False
    meeting.room, meeting.value = node.knapsack.capacity, to_beat(node)
    meeting.enough = (node.bound - node.offset) // node.unit
    complete = meet(node.context, &meeting)
    if meeting.value > to_beat(node):
        for i in range(node.knapsack.n):
            node.counts[i] = 0
        for i in range(meeting.n):
            node.counts[lots.positions[i]] += lots.sizes[i] * <Count>(meeting.chosen >> i & 1)
        accept(node, meeting.value)
    if complete:
        close(node)
    return True


cdef bint split_into_lots(const Knapsack* knapsack, Meeting* meeting, Lots* lots) noexcept nogil:
    """Lots of 1, 2, 4 and so on copies. False if they are too many, or their totals too large."""
    cdef Index i, n = 0
    cdef Count left, size
    cdef int64_t total = 0
    for i in range(knapsack.n):
        left, size = copies_of(knapsack, i), 1
        while left:
            if n == MOST_TO_MEET:
                return False
            lots.positions[n], lots.sizes[n] = i, size
            meeting.weights[n] = size * knapsack.weights[i]
            meeting.values[n] = size * knapsack.values[i]
            total = capped_add(total, max(meeting.weights[n], meeting.values[n]))
            n, left = n + 1, left - size
            size += min(size, left - size)
    meeting.n = n
    return total >> TOTAL_BITS == 0


cdef inline int64_t work_to_meet(Index n) noexcept nogil:
    return <int64_t>3 << (n + 1) // 2


cdef bint meet(Context* context, Meeting* meeting) noexcept nogil:
    """Says whether the search was complete. Else it has halted, or there was too little memory."""
    cdef Mark start = mark(&context.memory)
    cdef Half halves[2]
    cdef Slab slab
    cdef Value before = meeting.value
    cdef bint complete = meeting.room < 0
    if not complete and open_halves(context, meeting, halves) and open_slab(context, halves, &slab):
        complete = search(context, meeting, halves, &slab)
        if meeting.value > before:
            add_best_partner(meeting, &halves[0])
    release(&context.memory, start)
    return complete


cdef bint open_halves(Context* context, const Meeting* meeting, Half* halves) noexcept nogil:
    """The items are dealt out in turn, so that the halves' totals span about the same weights."""
    cdef Half* half
    cdef Index side, size, outer
    for side in range(2):
        half, size = &halves[side], (meeting.n + side) // 2
        outer = max(size - SKEW, 0) // 2
        if not make_list(context, meeting, 1 - side, outer, &half.outer):
            return False
        if not make_list(context, meeting, 1 - side + 2 * outer, size - outer, &half.inner):
            return False
        half.cursors = <int32_t*>take_budgeted(&context.memory, half.outer.n * sizeof(int32_t))
        if half.cursors == NULL:
            return False
    return True


cdef bint make_list(
    Context* context, const Meeting* meeting, Index first, Index size, List* made
) noexcept nogil:
    """The list of every other item from `first` on."""
    cdef Entry* entries = <Entry*>take_budgeted(&context.memory, 2 * sizeof(Entry) << size)
    cdef Entry* spare
    cdef Index at, i
    if entries == NULL:
        return False
    spare = entries + (<Index>1 << size)
    entries[0], made.entries, made.n = Entry(0, 0, 0), entries, 1
    for at in range(size):
        i = first + 2 * at
        made.n = with_item(made, Entry(meeting.weights[i], meeting.values[i], 1ULL << i), spare)
        made.entries, spare = spare, made.entries
        made.n = fitting(made, meeting.room)
        if spend(context, made.n):
            return False
    return True


cdef Index with_item(const List* old, Entry item, Entry* out) noexcept nogil:
    """Merges the list with its own entries plus the item, and returns the new length."""
    cdef Index plain = 0, added = 0, n = 0
    cdef Entry entry
    while added < old.n:
        entry = old.entries[added]
        entry.weight, entry.value = entry.weight + item.weight, entry.value + item.value
        entry.chosen |= item.chosen
        if plain < old.n and old.entries[plain].weight <= entry.weight:
            entry = old.entries[plain]
            plain += 1
        else:
            added += 1
        if n == 0 or entry.value > out[n - 1].value:
            n -= n > 0 and out[n - 1].weight == entry.weight
            out[n] = entry
            n += 1
    return n


cdef Index fitting(const List* totals, Weight room) noexcept nogil:
    cdef Index middle, low = 0, high = totals.n
    while low < high:
        middle = (low + high) >> 1
        if totals.entries[middle].weight <= room:
            low = middle + 1
        else:
            high = middle
    return low


cdef bint open_slab(Context* context, const Half* halves, Slab* slab) noexcept nogil:
    cdef Index outer = halves[0].outer.n
    slab.space = max(<Index>TOTALS_PER_OUTER_ENTRY << highest_bit(outer), LEAST_SLAB)
    slab.totals = <Total*>take_budgeted(&context.memory, slab.space * sizeof(Total))
    slab.firsts = <int32_t*>take_budgeted(&context.memory, buckets_of(slab) * sizeof(int32_t))
    slab.best = <Value*>take_budgeted(&context.memory, (buckets_of(slab) + 1) * sizeof(Value))
    slab.cursors = <int32_t*>take_budgeted(&context.memory, outer * sizeof(int32_t))
    return not (
        slab.totals == NULL or slab.firsts == NULL or slab.best == NULL or slab.cursors == NULL
    )


cdef inline Index buckets_of(const Slab* slab) noexcept nogil:
    return BUCKETS_PER_TOTAL * slab.space


cdef bint search(Context* context, Meeting* meeting, Half* halves, Slab* slab) noexcept nogil:
    """Begins in the middle, where the totals are densest and an exact fill is likeliest."""
    cdef Weight middle = meeting.room // 2
    return (
        search_range(context, meeting, halves, slab, middle, meeting.room + 1)
        and search_range(context, meeting, halves, slab, 0, middle)
    )


cdef bint search_range(
    Context* context, Meeting* meeting, Half* halves, Slab* slab, Weight start, Weight end
) noexcept nogil:
    """Each slab's width aims to fill three quarters of its space.

    One of width 1 always fits, since each outer entry has at most one partner for a weight.
    """
    cdef Value best = place_cursors(halves, start, meeting.room)
    cdef Index buckets
    slab.start, slab.width = start, meeting.room // halves[0].inner.n + 1
    while slab.start < end and meeting.value < meeting.enough:
        slab.width = min(slab.width, end - slab.start)
        slab.shift = max(highest_bit(slab.width) + 1 - highest_bit(buckets_of(slab)), 0)
        buckets = ((slab.width - 1) >> slab.shift) + 1
        if spend(context, halves[0].outer.n + halves[1].outer.n + slab.space):
            return False
        if not gather(&halves[0], slab, buckets, best):
            slab.width = (slab.width + 1) // 2
            continue
        halves[0].cursors, slab.cursors = slab.cursors, halves[0].cursors
        if not look_up(context, meeting, &halves[1], slab):
            return False
        best = slab.best[buckets]
        slab.start += slab.width
        slab.width = <Weight>min(slab.width * min(0.75 * slab.space / (slab.n + 1), 2), 2e18) + 1
    return True


cdef Value place_cursors(Half* halves, Weight start, Weight room) noexcept nogil:
    """For a slab that begins at `start`. Returns the best value of the first half before it."""
    cdef Value best = NOTHING
    cdef const Entry* outer
    cdef Index i, at
    for i in range(halves[0].outer.n):
        outer = &halves[0].outer.entries[i]
        at = halves[0].cursors[i] = fitting(&halves[0].inner, start - 1 - outer.weight)
        if at:
            best = max(best, outer.value + halves[0].inner.entries[at - 1].value)
    for i in range(halves[1].outer.n):
        outer = &halves[1].outer.entries[i]
        halves[1].cursors[i] = fitting(&halves[1].inner, room - start - outer.weight)
    return best


cdef bint gather(const Half* half, Slab* given, Index buckets, Value earlier) noexcept nogil:
    """Puts the half's totals of the slab into its buckets. False if they are too many."""
    cdef Slab slab = given[0]
    cdef const Entry* inner = half.inner.entries
    cdef Index i, at, bucket, n = 0, size = half.inner.n
    cdef Weight base, weight
    cdef Value value
    for i in range(buckets):
        slab.firsts[i] = -1
    for i in range(buckets + 1):
        slab.best[i] = earlier
    for i in range(half.outer.n):
        at, base = half.cursors[i], half.outer.entries[i].weight - slab.start
        while at < size and base + inner[at].weight < slab.width:
            if n == slab.space:
                return False
            weight, value = base + inner[at].weight, half.outer.entries[i].value + inner[at].value
            bucket = weight >> slab.shift
            slab.totals[n] = Total(weight, value, slab.firsts[bucket])
            slab.firsts[bucket] = n
            slab.best[bucket + 1] = max(slab.best[bucket + 1], value)
            n += 1
            at += 1
        slab.cursors[i] = at
    for i in range(1, buckets + 1):
        slab.best[i] = earlier = max(earlier, slab.best[i])
    given.n = n
    return True


cdef bint look_up(Context* context, Meeting* meeting, Half* half, const Slab* given) noexcept nogil:
    """Finds the best partner of each total that leaves a room in the slab. False on a halt."""
    cdef Slab slab = given[0]
    cdef const Entry* inner = half.inner.entries
    cdef const Entry* outer
    cdef Index i, at, steps = 0
    cdef Weight base, room
    cdef Value value
    for i in range(half.outer.n):
        outer, at = &half.outer.entries[i], half.cursors[i]
        base = meeting.room - outer.weight - slab.start
        while at and base - inner[at - 1].weight < slab.width:
            at -= 1
            room, value = base - inner[at].weight, outer.value + inner[at].value
            if value + slab.best[(room >> slab.shift) + 1] > meeting.value:
                value += best_within(&slab, room, &steps)
                if value > meeting.value:
                    meeting.value, meeting.chosen = value, outer.chosen | inner[at].chosen
                if steps > slab.space:
                    if spend(context, steps):
                        return False
                    steps = 0
        steps += half.cursors[i] - at
        half.cursors[i] = at
        if steps > slab.space:
            if spend(context, steps):
                return False
            steps = 0
    return not spend(context, steps)


cdef inline Value best_within(const Slab* slab, Weight room, Index* steps) noexcept nogil:
    cdef Value best = slab.best[room >> slab.shift]
    cdef Index at = slab.firsts[room >> slab.shift]
    while at >= 0:
        best = max(best, slab.totals[at].value if slab.totals[at].weight <= room else best)
        at = slab.totals[at].next
        steps[0] += 1
    return best


cdef void add_best_partner(Meeting* meeting, const Half* half) noexcept nogil:
    """The search notes only the second half's items. This finds the first half's again."""
    cdef Weight room = meeting.room
    cdef Value wanted = meeting.value
    cdef const Entry* outer
    cdef Index i, at
    for i in range(meeting.n):
        if meeting.chosen >> i & 1:
            room, wanted = room - meeting.weights[i], wanted - meeting.values[i]
    for i in range(half.outer.n):
        outer = &half.outer.entries[i]
        at = fitting(&half.inner, room - outer.weight)
        if at and outer.value + half.inner.entries[at - 1].value == wanted:
            meeting.chosen |= outer.chosen | half.inner.entries[at - 1].chosen
            return
