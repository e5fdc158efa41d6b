"""Items in ratio order, indexed so that a greedy fill visits only the items that it takes."""

from libc.stdint cimport INT64_MAX, UINT64_MAX, uint64_t

from knapcore._kernel.context cimport Context, need, pause_at
from knapcore._kernel.types cimport (
    Count,
    Index,
    Item,
    Totals,
    Value,
    Weight,
    Wide,
    copies_within,
    highest_bit,
    wide_less,
    wide_product,
    wide_subtract,
    widen,
)


cdef enum:
    ITEMS_PER_LEAF = 8  # keeps the tree small, and so few items are quickly read one by one


ctypedef struct Ladder:
    const Item* items
    Index n
    # The totals of all copies before each rank, n included. Weights stick at 2^64 - 1, past twice
    # any capacity. Values wrap, which cancels in the total of any feasible choice.
    Totals* rungs
    Weight* lightest  # a binary tree of least weights, rooted at 1, over blocks of items
    Index leaves


# One item's count is fixed, and the others are filled in greedily.
ctypedef struct Trial:
    Index item  # -1 for none: the greedy solution
    Count count
    Index rank  # the others before this rank are taken in full
    Value value  # up to there
    Weight room


cdef inline bint build_ladder(
    Context* context, Ladder* ladder, const Item* items, Index n
) noexcept nogil:
    """False if memory is short, or if the search halts while it builds a long one."""
    cdef Index i, leaves = <Index>2 << highest_bit((n // ITEMS_PER_LEAF) | 1)
    cdef Totals* rungs = <Totals*>need(context, (n + 1) * sizeof(Totals))
    cdef Weight* lightest = <Weight*>need(context, 2 * leaves * sizeof(Weight))
    cdef Weight* leaf
    cdef uint64_t more, value = 0, weight = 0
    if rungs == NULL or lightest == NULL:
        return False
    for i in range(leaves, 2 * leaves):
        lightest[i] = INT64_MAX
    rungs[0].value = rungs[0].weight = 0
    for i in range(n):
        if pause_at(context, i):
            return False
        more = items[i].weight * items[i].copies
        weight = weight + more if weight + more >= more else UINT64_MAX
        value += <uint64_t>(items[i].value * items[i].copies)
        rungs[i + 1].weight = weight
        rungs[i + 1].value = value
        leaf = &lightest[leaves + <size_t>i // ITEMS_PER_LEAF]
        leaf[0] = min(leaf[0], items[i].weight)
    for i in range(leaves - 1, 0, -1):
        lightest[i] = min(lightest[2 * i], lightest[2 * i + 1])
    ladder.items = items
    ladder.n = n
    ladder.rungs = rungs
    ladder.lightest = lightest
    ladder.leaves = leaves
    return True


cdef inline Index rung_within(const Ladder* ladder, uint64_t limit, Index near) noexcept nogil:
    """The last rank whose rung weighs at most `limit`. It gallops from `near`."""
    cdef const Totals* rungs = ladder.rungs
    cdef Index middle, low = near, high = near + 1, stride = 1
    while rungs[low].weight > limit:
        high = low
        low = max(low - stride, 0)
        stride *= 2
    while high <= ladder.n and rungs[high].weight <= limit:
        low = high
        high = min(high + stride, ladder.n + 1)
        stride *= 2
    while high - low > 1:
        middle = (low + high) >> 1
        if rungs[middle].weight <= limit:
            low = middle
        else:
            high = middle
    return low


cdef inline Index next_within(const Ladder* ladder, Index rank, Weight room) noexcept nogil:
    """The first rank from `rank` on whose item weighs at most `room` < 2^63 - 1, or n."""
    cdef const Weight* lightest = ladder.lightest
    cdef size_t node = ladder.leaves + <size_t>rank // ITEMS_PER_LEAF
    if room < lightest[1]:
        return ladder.n
    if lightest[node] <= room:
        for rank in range(rank, min((rank | (ITEMS_PER_LEAF - 1)) + 1, ladder.n)):
            if ladder.items[rank].weight <= room:
                return rank
    while node & 1 or lightest[node + 1] > room:
        node >>= 1
        if node <= 1:
            return ladder.n
    node += 1
    while node < <size_t>ladder.leaves:
        node = 2 * node + (lightest[2 * node] > room)
    rank = (node - ladder.leaves) * ITEMS_PER_LEAF
    while ladder.items[rank].weight > room:
        rank += 1
    return rank


cdef inline Value complete(
    Context* context, const Ladder* ladder, Trial trial, Value to_beat, Count* counts
) noexcept nogil:
    """Fills the trial's room and gives the value, or gives up once that cannot pass `to_beat`."""
    cdef const Item* item
    cdef Count count
    while trial.rank < ladder.n:
        if trial.rank != trial.item:
            item = &ladder.items[trial.rank]
            count = copies_within(item.copies, item.weight, trial.room)
            trial.value += count * item.value
            trial.room -= count * item.weight
            if counts != NULL:
                counts[trial.rank] = count
        context.work += 2
        if not may_beat(ladder, trial.rank + 1, trial.value, trial.room, to_beat):
            break
        trial.rank = next_within(ladder, trial.rank + 1, trial.room)
    return trial.value


cdef inline void write_trial(
    Context* context, const Ladder* ladder, Trial trial, Count* counts
) noexcept nogil:
    """Writes the counts by rank. It does not read the rungs."""
    cdef Index rank
    for rank in range(ladder.n):
        counts[rank] = ladder.items[rank].copies if rank < trial.rank else 0
    complete(context, ladder, trial, -1, counts)
    if trial.item >= 0:
        counts[trial.item] = trial.count


cdef inline bint may_beat(
    const Ladder* ladder, Index rank, Value value, Weight room, Value best
) noexcept nogil:
    """Whether filling the room at the ratio of this rank would lift the value past `best`."""
    if rank == ladder.n:
        return value > best
    return not wide_less(spare(&ladder.items[rank], room, best - value), widen(0))


cdef inline Wide spare(const Item* item, Weight room, Value behind) noexcept nogil:
    """What the room is worth at the item's ratio, less `behind` + 1, times the item's weight."""
    return wide_subtract(
        wide_subtract(wide_product(room, item.value), widen(item.weight)),
        wide_product(behind, item.weight),
    )
