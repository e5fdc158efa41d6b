"""Depth-first branch and bound by falling ratio, as in Martello and Toth's MTU1 (1977).

Its bound is the ratio of the next item that fits in the room. That is far below the break ratio
where the best items are heavy, and it needs no array, so the weights may be of any size.
"""

from libc.string cimport memcpy, memset

from knapcore._kernel.context cimport RUNNING, need, pause_at, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport sort
from knapcore._kernel.types cimport (
    Count,
    Index,
    Item,
    Value,
    Weight,
    capped_add,
    cross,
    highest_bit,
    wide_high,
)
from knapcore._single.node cimport Node, accept, finished, to_beat

cdef enum:
    WORK_PER_BRANCH = 4


ctypedef struct Choice:
    Index rank
    Count count


ctypedef struct Descent:
    Node* node
    Item* items  # by falling ratio
    Index n
    # A binary tree over the ranks, in which entry i is the lesser of 2 i and 2 i + 1.
    Weight* lightest
    Index leaves
    Choice* path
    Index depth
    Choice* best_path
    Index best_depth  # -1 until it has beaten the incumbent
    Weight room
    Value value
    Value to_beat


cdef bint descend(const Stock* stock, int64_t work) noexcept nogil:
    """Says whether it has seen all that the stock has of interest, within this work."""
    cdef Node* node = stock.node
    cdef Mark start = mark(&node.context.memory)
    cdef Descent descent
    cdef bint complete = False
    if open_descent(stock, &descent):
        complete = search(&descent, capped_add(node.context.work, work))
        if descent.best_depth >= 0:
            write_counts(&descent)
    release(&node.context.memory, start)
    return complete


cdef bint open_descent(const Stock* stock, Descent* descent) noexcept nogil:
    cdef Node* node = stock.node
    cdef Index i, n = stock.n + 1, leaves = <Index>2 << highest_bit(n)
    cdef Item* items = <Item*>need(node.context, n * sizeof(Item))
    cdef Weight* lightest = <Weight*>need(node.context, 2 * leaves * sizeof(Weight))
    cdef Choice* paths = <Choice*>need(node.context, 2 * n * sizeof(Choice))
    if node.context.halt != RUNNING:
        return False
    items[0] = stock.best
    memcpy(items + 1, stock.others, stock.n * sizeof(Item))
    sort(node.context, items, 1, n)
    for i in range(2 * leaves - 1, 0, -1):
        if pause_at(node.context, i):
            return False
        if i < leaves:
            lightest[i] = min(lightest[2 * i], lightest[2 * i + 1])
        else:
            lightest[i] = items[i - leaves].weight if i - leaves < n else 0
    descent[0] = Descent(
        node, items, n, lightest, leaves, paths, 0, paths + n, -1, node.knapsack.capacity, 0,
        to_beat(node),
    )
    return not spend(node.context, n)


cdef inline Index first_to_fit(const Descent* descent, Index rank) noexcept nogil:
    """The first rank from this one on whose item fits, or n: the tree has a weight of 0 there."""
    cdef Index at = descent.leaves + rank
    while descent.lightest[at] > descent.room:
        at += 1
        at >>= (at & 1) ^ 1
    while at < descent.leaves:
        at = 2 * at + (descent.lightest[2 * at] > descent.room)
    return at - descent.leaves


cdef inline bint is_promising(const Descent* descent, Index rank) noexcept nogil:
    """Whether filling the room at the ratio of this rank would beat the incumbent."""
    cdef const Item* item = descent.items + rank
    return rank < descent.n and wide_high(
        cross(item.value, item.weight, descent.to_beat + 1 - descent.value, descent.room)
    ) >= 0


cdef inline void change_last(Descent* descent, Count change) noexcept nogil:
    cdef Choice* last = &descent.path[descent.depth - 1]
    last.count += change
    descent.room -= change * descent.items[last.rank].weight
    descent.value += change * descent.items[last.rank].value
    descent.depth -= last.count == 0


cdef bint search(Descent* descent, int64_t end) noexcept nogil:
    """Says whether it was complete."""
    cdef Node* node = descent.node
    cdef const Item* item
    cdef Index rank = 0
    while rank >= 0:
        if spend(node.context, WORK_PER_BRANCH) or node.context.work > end:
            return False
        rank = first_to_fit(descent, rank)
        if not is_promising(descent, rank):
            rank = step_back(descent)
            continue
        descent.path[descent.depth] = Choice(rank, 0)
        descent.depth += 1
        item = &descent.items[rank]
        change_last(descent, min(descent.room // item.weight, item.copies))
        rank += 1
        if descent.value > descent.to_beat:
            accept(node, descent.value)
            descent.to_beat, descent.best_depth = to_beat(node), descent.depth
            memcpy(descent.best_path, descent.path, descent.depth * sizeof(Choice))
            if finished(node):
                return False
    return True


cdef inline Index step_back(Descent* descent) noexcept nogil:
    """Drops a copy, and returns the rank to go on from; -1 where no branch is left.

    If even the next ratio cannot make up for that copy, it cannot for more of them.
    """
    cdef Choice last
    while descent.depth:
        last = descent.path[descent.depth - 1]
        change_last(descent, -1)
        if is_promising(descent, last.rank + 1):
            return last.rank + 1
        if last.count > 1:
            change_last(descent, 1 - last.count)
    return -1


cdef void write_counts(const Descent* descent) noexcept nogil:
    cdef Node* node = descent.node
    cdef Index i
    memset(node.counts, 0, node.knapsack.n * sizeof(Count))
    for i in range(descent.best_depth):
        node.counts[descent.items[descent.best_path[i].rank].position] = descent.best_path[i].count
