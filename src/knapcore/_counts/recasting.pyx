"""Searches a part as a series of plain knapsacks, with the least prices that enforce its rules.

The single solver has stages for much that stalls the lists: clusters of weights, curves of values,
repeated items and exact fills. Lower prices make an easier knapsack, and any prices give a bound.
"""

from knapcore._counts.core cimport Core, gather_core
from knapcore._counts.moves cimport drop_unaffordable, extend_order
from knapcore._counts.plain cimport (
    MEETS_ALL,
    MISSES_COUNT,
    MISSES_DEMAND,
    TOO_LARGE,
    UNFINISHED,
    Ending,
    solve_plain,
)
from knapcore._counts.pool cimport NO_ITEM
from knapcore._counts.pricing cimport Loss, affordable_loss
from knapcore._counts.scaling cimport Recast
from knapcore._counts.task cimport (
    ABANDONED,
    BEYOND,
    SETTLED,
    UNSETTLED,
    is_open,
    largest_size,
    report_bound,
)
from knapcore._kernel.context cimport RUNNING
from knapcore._kernel.incumbent cimport NO_VALUE
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ruled cimport limits_the_count
from knapcore._kernel.types cimport Value


cdef enum:
    PRICE_GROWTH = 8  # of a price that was too low to make the plain optimum obey a rule
    FILL_GROWTH = 2  # of the core that is searched for any solution at all
    FILLS_A_TURN = 2  # each such search may take this share of a turn


cdef Recasting first_recasting(const Task* task, const Priced* priced) noexcept nogil:
    """A count without a price may keep its limits by itself, and those of a split need not hold."""
    cdef bint binds = priced.count.loss > 0 or priced.count.change.least == priced.count.change.most
    binds &= limits_the_count(task.problem)
    return Recasting(binds, 1, 0, task.incumbent.gap, task.budgets.first_fill, BEYOND)


cdef Progress search_recast(
    const Task* task, Priced* priced, MoveOrder* order, Recasting* recasting, int64_t most_work
) noexcept nogil:
    """Takes one turn. ABANDONED says that further turns would be of no use."""
    cdef int64_t deadline = task.context.work + most_work
    cdef Ending ending
    if most_work == 0:
        return ABANDONED
    if priced.relaxed.row.demand > -BEYOND:
        if task.incumbent.value == NO_VALUE or recasting.filled < BEYOND:
            find_any_solution(task, priced, order, recasting, most_work // FILLS_A_TURN)
    while is_open(task, priced.bound):
        ending = solve_whole(task, priced, order, recasting, most_work)
        report_bound(task, priced.bound)
        if not is_open(task, priced.bound):
            break
        if task.context.halt != RUNNING or not raise_prices(recasting, ending):
            return ABANDONED
        if ending == UNFINISHED or task.context.work > deadline:
            return UNSETTLED
    return SETTLED


cdef bint raise_prices(Recasting* recasting, Ending ending) noexcept nogil:
    """Prepares the next knapsack after one that settled nothing. False if none can do better."""
    if ending == MISSES_DEMAND:
        recasting.fill_price = PRICE_GROWTH * recasting.fill_price + 1
    elif ending == MISSES_COUNT and recasting.holds_count:
        recasting.boost *= PRICE_GROWTH
    elif ending == MISSES_COUNT:
        recasting.holds_count = True
    elif ending == MEETS_ALL and recasting.gap:  # It took the gap a little wider than the task.
        recasting.gap = 0
    else:
        return ending == UNFINISHED
    return True


cdef Ending solve_whole(
    const Task* task,
    Priced* priced,
    const MoveOrder* order,
    const Recasting* recasting,
    int64_t most_work,
) noexcept nogil:
    cdef Mark start = mark(&task.context.memory)
    cdef Loss affordable = affordable_loss(task, priced)
    cdef Ending ending = TOO_LARGE
    cdef Recast recast = recast_for(task, priced, recasting)
    cdef Core core
    drop_unaffordable(priced, order.ordered, affordable)
    if gather_core(task, priced, priced.move_count, affordable, BEYOND, &core):
        ending = solve_plain(task, priced, &core, &recast, most_work, &priced.bound)
    release(&task.context.memory, start)
    return ending


cdef Recast recast_for(
    const Task* task, const Priced* priced, const Recasting* recasting
) noexcept nogil:
    """Keeps the relaxation's prices, but for a reward a copy that is meant to exceed the gap."""
    cdef Index marginal = priced.relaxed.marginal
    cdef double price = <double>priced.relaxed.rise / priced.relaxed.run
    cdef double bonus = 0
    if recasting.holds_count:
        bonus = min(<double>priced.bound - task.incumbent.to_beat, largest_size(task.values))
        bonus = recasting.boost * (bonus + 1)
        if marginal != NO_ITEM:
            bonus += price * priced.relaxed.row.weights[marginal] - task.problem.values[marginal]
    return Recast(recasting.holds_count, False, price, bonus, recasting.fill_price, recasting.gap)


cdef void find_any_solution(
    const Task* task, Priced* priced, MoveOrder* order, Recasting* recasting, int64_t most_work
) noexcept nogil:
    """Fills the row's window from ever more of the moves that lose least, whatever the values.

    A smaller core gives a better solution, so later turns try those again. Where all the moves
    cannot fill the window, the part is empty.
    """
    cdef Index size = recasting.fill_from
    cdef Ending ending
    cdef Value bound
    while size < recasting.filled and is_open(task, priced.bound):
        if not extend_order(task, priced, order, size, affordable_loss(task, priced)):
            return
        bound = BEYOND
        ending = fill_core(task, priced, size, recasting, most_work, &bound)
        if ending == MEETS_ALL and bound == BEYOND:
            recasting.filled = size
        elif bound < BEYOND and size < priced.move_count:
            recasting.fill_from = FILL_GROWTH * size
        if size >= priced.move_count:
            priced.bound = min(priced.bound, bound)
            return
        size *= FILL_GROWTH


cdef Ending fill_core(
    const Task* task,
    const Priced* priced,
    Index size,
    const Recasting* recasting,
    int64_t most_work,
    Value* bound,
) noexcept nogil:
    cdef Mark start = mark(&task.context.memory)
    cdef Recast recast = Recast(recasting.holds_count, True, 0, 0, 0, 0)
    cdef Ending ending = TOO_LARGE
    cdef Core core
    size = min(size, priced.move_count)
    if gather_core(task, priced, size, affordable_loss(task, priced), BEYOND, &core):
        ending = solve_plain(task, priced, &core, &recast, most_work, bound)
    release(&task.context.memory, start)
    return ending
