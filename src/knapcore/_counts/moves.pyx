"""Puts the moves in the order in which they join the core, no further than the search needs."""

from libc.math cimport fabs
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from knapcore._counts.pricing cimport affordable_loss
from knapcore._kernel.context cimport need, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport Keyed, select, sort


cdef enum:
    MIXED_TIES = 128  # of each direction; a search that needs more gains little from their order


cdef bint open_order(const Task* task, Priced* priced, MoveOrder* order) noexcept nogil:
    """Brings the ties to the front. False if the search must halt."""
    cdef Keyed* moves = priced.moves
    cdef Index i, ties = 0
    drop_unaffordable(priced, 0, affordable_loss(task, priced))
    for i in range(priced.move_count):
        if moves[i].key == 0:
            moves[i], moves[ties] = moves[ties], moves[i]
            ties += 1
    order.ordered = order.ties = ties
    return ties <= task.budgets.first_core or mix_ties(task, priced, ties)


cdef void drop_unaffordable(Priced* priced, Index first, Loss affordable) noexcept nogil:
    cdef Keyed* moves = priced.moves
    cdef Keyed move
    cdef Index i, kept = first
    for i in range(first, priced.move_count):
        move = moves[i]
        moves[kept] = move
        kept += move.key <= affordable
    priced.move_count = kept


cdef bint mix_ties(const Task* task, Priced* priced, Index ties) noexcept nogil:
    """Orders the ties so that the first few can change the base's weight by almost any amount.

    Additions alternate with removals. Within each, an item's chance to come early is inversely
    proportional to its distance from the pivot weight, which gives exchanges of every scale.
    """
    cdef Mark start = mark(&task.context.memory)
    cdef Keyed* drawn = <Keyed*>need(task.context, ties * sizeof(Keyed))
    cdef Index i, item, additions = 0, removals = 0, placed = 0
    if drawn == NULL:
        return False
    for i in range(ties):
        item = priced.moves[i].position
        if priced.relaxed.base[item]:
            removals += 1
            drawn[ties - removals] = Keyed(draw_rank(priced, item), item)
        else:
            drawn[additions] = Keyed(draw_rank(priced, item), item)
            additions += 1
    order_first(task, drawn, 0, min(additions, MIXED_TIES), additions)
    order_first(task, drawn, additions, additions + min(removals, MIXED_TIES), ties)
    for i in range(max(additions, removals)):
        if i < additions:
            priced.moves[placed].position = drawn[i].position
            placed += 1
        if i < removals:
            priced.moves[placed].position = drawn[additions + i].position
            placed += 1
    release(&task.context.memory, start)
    return not spend(task.context, ties)


cdef inline int64_t draw_rank(const Priced* priced, Index item) noexcept nogil:
    cdef uint64_t noise = <uint64_t>(item + 1) * 0x9E3779B97F4A7C15ULL
    cdef double distance = priced.relaxed.row.weights[item] - priced.relaxed.pivot_weight
    cdef int64_t rank
    noise = (noise ^ noise >> 32) * 0xBF58476D1CE4E5B9ULL
    distance = (fabs(distance) + 1) * <int64_t>(noise >> 32)
    memcpy(&rank, &distance, sizeof(rank))  # the bits of a positive float order as it does
    return rank


cdef inline void order_first(
    const Task* task, Keyed* entries, Index first, Index end, Index last
) noexcept nogil:
    select(task.context, entries, first, end, last)
    sort(task.context, entries, first, end)


cdef bint extend_order(
    const Task* task, Priced* priced, MoveOrder* order, Index wanted, Loss affordable
) noexcept nogil:
    """Orders `wanted` moves, or all that are affordable. False if the search must halt."""
    cdef Index unordered = priced.move_count - order.ordered
    if min(wanted, priced.move_count) <= order.ordered:
        return True
    if order.ordered > order.ties:
        drop_unaffordable(priced, order.ordered, affordable)
        wanted *= 2
    wanted = min(wanted, priced.move_count)
    order_first(task, priced.moves, order.ordered, wanted, priced.move_count)
    order.ordered = wanted
    return not spend(task.context, unordered)
