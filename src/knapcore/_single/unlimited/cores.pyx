"""Runs the searches for unlimited copies: the descent on growing cores, and then the step-off.

A small core of the best ratios soon gives an incumbent, and that leaves few items for the next.
"""

from knapcore._kernel.context cimport need, pause_at, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport select
from knapcore._kernel.types cimport (
    Index,
    Knapsack,
    Value,
    Weight,
    Wide,
    capped_product,
    cross,
    item_at,
    wide_add,
    wide_less,
    widen,
)
from knapcore._single.node cimport close, finished, to_beat
from knapcore._single.unlimited.descent cimport descend
from knapcore._single.unlimited.step_off cimport may_step_off, step_off
from knapcore._single.unlimited.stock cimport Stock, is_unlimited, most_shortfall, shortfall

cdef enum:
    VALUE_BITS = 61  # of as many best items as fit; one more is then below 2^62
    GROWTH = 8  # of the core
    WORK_PER_CORE_ITEM = 16  # to sort it
    # The first turns are short, since the second row or the tallies close many of these nodes at
    # once. But where they fail, the step-off is by far the likeliest to succeed.
    FIRST_WORK = 1 << 15
    EARLY_GROWTH = 12  # of the work, from each of those turns to the next
    EARLY_WORK = FIRST_WORK * EARLY_GROWTH * EARLY_GROWTH  # up to here
    # How much more work than a round's other stages it gets: at most until then, and at least.
    EARLY_SHARE = 48
    SHARE = 8
    LEAST_GROWTH = 4  # of their work from turn to turn, since each starts afresh


cdef void solve_unlimited(Node* node, const Item* break_item, int64_t round_work) noexcept nogil:
    """Takes a turn before the first round, for which `round_work` is 0, and after some others."""
    cdef Mark start = mark(&node.context.memory)
    cdef int64_t work = FIRST_WORK
    cdef Stock stock
    stock.node = node
    if round_work:
        work = min(capped_product(node.unlimited_work, EARLY_GROWTH), EARLY_WORK)
        work = min(work, capped_product(round_work, EARLY_SHARE))
        work = max(work, capped_product(round_work, SHARE), FIRST_WORK)
        if work // LEAST_GROWTH < node.unlimited_work:
            return
    if not node.budgets.descent and not node.budgets.step_off:
        return
    if node.unlimited_work or is_unlimited(break_item, node.knapsack.capacity):
        if find_best(&stock) and list_others(&stock):
            node.unlimited_work = max(node.unlimited_work, work)
            if search(&stock, work, round_work):
                close(node)
    release(&node.context.memory, start)


cdef bint find_best(Stock* stock) noexcept nogil:
    cdef Knapsack knapsack = stock.node.knapsack
    cdef Item best = item_at(&knapsack, 0)
    cdef Wide lead
    cdef Index i
    for i in range(1, knapsack.n):
        if pause_at(stock.node.context, i):
            return False
        lead = cross(best.value, best.weight, knapsack.values[i], knapsack.weights[i])
        if wide_less(lead, widen(knapsack.weights[i] < best.weight)):
            best = item_at(&knapsack, i)
    stock.best = best
    if not stock.node.unlimited_work and not is_unlimited(&best, knapsack.capacity):
        return False
    return capped_product(knapsack.capacity // best.weight, best.value) >> VALUE_BITS == 0


cdef bint list_others(Stock* stock) noexcept nogil:
    """False on a halt, or if a solution of interest could use more copies than some item has.

    That is not asked again of a part, whose limits come from reductions and seldom bind.
    """
    cdef Node* node = stock.node
    cdef Knapsack knapsack = node.knapsack
    cdef Wide lost, all_lose, most = most_shortfall(stock, to_beat(node))
    cdef Item* others = <Item*>need(node.context, knapsack.n * sizeof(Item))
    cdef Item item
    cdef Index i, n = 0
    cdef Weight heaviest = 0
    for i in range(knapsack.n):
        if others == NULL or pause_at(node.context, i):
            return False
        item = item_at(&knapsack, i)
        lost = shortfall(stock, item.value, item.weight)
        if wide_less(most, lost) or i == stock.best.position:
            continue
        if not node.unlimited_work and not is_unlimited(&item, knapsack.capacity):
            all_lose = shortfall(stock, item.copies * item.value, item.copies * item.weight)
            if not wide_less(most, wide_add(all_lose, lost)):
                return False
        others[n], heaviest = item, max(heaviest, item.weight)
        n += 1
    stock.others, stock.n, stock.heaviest = others, n, heaviest
    return not spend(node.context, 2 * knapsack.n)


cdef bint search(Stock* stock, int64_t work, int64_t round_work) noexcept nogil:
    """Says whether nothing of interest is left."""
    cdef Node* node = stock.node
    if node.budgets.descent and descend_on_cores(stock, FIRST_WORK + round_work):
        return True
    if finished(node) or not node.budgets.step_off or not may_step_off(stock, work):
        return False
    return step_off(stock, work)


cdef bint descend_on_cores(Stock* stock, int64_t work) noexcept nogil:
    """Small cores get work in step with their size.

    A large one must follow a success, unless the step-off cannot take over.
    """
    cdef Node* node = stock.node
    cdef Stock core = stock[0]
    cdef Index size = node.budgets.unlimited_core
    cdef bint whole = False, complete, succeeded = True
    cdef Value gap
    while not whole:
        whole = 2 * size > stock.n
        core.n = stock.n if whole else size
        if not succeeded and core.n * WORK_PER_CORE_ITEM > work and may_step_off(stock, work):
            return False
        select(node.context, stock.others, 0, core.n, stock.n)
        if spend(node.context, stock.n):
            return False
        gap = node.bound - node.incumbent.to_beat
        complete = descend(&core, work if whole else min(2 * size * WORK_PER_CORE_ITEM, work))
        if finished(node):
            return False
        if drop_others(stock, core.n) == 0 and complete:
            return True
        succeeded = complete or node.bound - node.incumbent.to_beat <= gap // 2
        size *= GROWTH
    return False


cdef Index drop_others(Stock* stock, Index core) noexcept nogil:
    """Drops the items that now lose too much, and returns how many stay beyond the first `core`."""
    cdef Wide most = most_shortfall(stock, to_beat(stock.node))
    cdef Index i, kept = 0, outside = 0
    cdef Item item
    cdef bint stays
    stock.heaviest = 0
    for i in range(stock.n):
        if pause_at(stock.node.context, i):
            return stock.n
        item = stock.others[i]
        stays = not wide_less(most, shortfall(stock, item.value, item.weight))
        stock.others[kept], stock.heaviest = item, max(stock.heaviest, item.weight * stays)
        kept, outside = kept + stays, outside + (stays & (i >= core))
    stock.n = kept
    return outside
