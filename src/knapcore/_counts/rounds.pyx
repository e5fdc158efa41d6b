"""Searches ever larger cores round the base, until one holds every affordable change.

A round finds the best of the solutions that lose no more than it allows, and so bounds the rest.
Each is meant to cost a few times the one before, so that the last is most of the work.
"""

from knapcore._counts.core cimport Core, gather_core
from knapcore._counts.few cimport search_few
from knapcore._counts.filling cimport fill_with_ties
from knapcore._counts.lists cimport search_core
from knapcore._counts.moves cimport extend_order, open_order
from knapcore._counts.pricing cimport affordable_loss, bound_beyond, price_counts
from knapcore._counts.residues cimport bound_by_residues
from knapcore._counts.task cimport (
    ABANDONED,
    BEYOND,
    SETTLED,
    UNSETTLED,
    is_open,
    report_bound,
)
from knapcore._kernel.context cimport RUNNING, copy_counts, record, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.types cimport Count


cdef enum:
    USUAL_STRIDE = 6
    STRIDE_TO_DOUBLE_THE_LOSS = 8  # where the allowed loss, and not the core's size, sets the pace
    # A round's work over that of the one before: the stride is changed outside the first two,
    # and beyond the third the round is given up for a smaller one.
    SLOW_GROWTH = 2
    FAST_GROWTH = 8
    RUNAWAY_GROWTH = 32
    RESIDUES_SHARE = 4  # the residues may take so many times the last round's work
    SMALL_WORK = 1 << 14  # a round may always take this much


ctypedef struct Plan:
    Index size
    Loss allowed
    Loss covered  # the core holds every move that loses no more than this
    Count most_change


cdef Progress open_rounds(const Task* task, Span count, Rounds* rounds) noexcept nogil:
    rounds.begun = rounds.has_residues = False
    rounds.fill_work = 0
    rounds.paces[0] = rounds.paces[1] = Pace(0, 0, 0, 0, task.budgets.first_core)
    return price_counts(task, count, &rounds.priced)


cdef Progress run_rounds(
    const Task* task, Rounds* rounds, Way way, int64_t most_work
) noexcept nogil:
    """Goes on until the part is settled, or the next round would not end within `most_work`."""
    cdef Priced* priced = &rounds.priced
    cdef const Pace* pace = &rounds.paces[<int>way]
    cdef int64_t deadline = task.context.work + most_work
    report_bound(task, priced.bound)
    if not rounds.begun:
        rounds.begun = True
        offer_base(task, priced)
        rounds.first_value = task.incumbent.value
        if is_open(task, priced.bound) and not open_order(task, priced, &rounds.order):
            return ABANDONED
    while is_open(task, priced.bound):
        if task.context.work + SLOW_GROWTH * pace.work >= deadline:
            return UNSETTLED
        if not run_round(task, rounds, way, deadline):
            return ABANDONED
        if way == BY_LISTS and pace.work > task.budgets.ties_after and is_open(task, priced.bound):
            use_ties(task, rounds, most_work)
        report_bound(task, priced.bound)
    return SETTLED


cdef void use_ties(const Task* task, Rounds* rounds, int64_t turn) noexcept nogil:
    """Runs the stages for problems whose rounds cannot get past the ties, each to its end once."""
    cdef Priced* priced = &rounds.priced
    cdef Index ties = rounds.order.ties
    cdef const Count* start
    cdef int64_t most_work = SMALL_WORK + RESIDUES_SHARE * rounds.paces[<int>BY_LISTS].work
    if not rounds.has_residues:
        rounds.has_residues = bound_by_residues(task, priced, ties, most_work)
    if turn > rounds.fill_work and ties >= task.budgets.least_ties and is_open(task, priced.bound):
        start = task.counts if task.incumbent.value > rounds.first_value else priced.relaxed.base
        rounds.fill_work = BEYOND if fill_with_ties(task, priced, ties, start, turn) else turn


cdef void offer_base(const Task* task, const Priced* priced) noexcept nogil:
    if (
        priced.relaxed.weight >= priced.relaxed.row.demand
        and priced.relaxed.value > task.incumbent.to_beat
        and copy_counts(task.context, task.counts, priced.relaxed.base, task.problem.n)
    ):
        record(task.context, task.incumbent, priced.relaxed.value)


cdef bint run_round(const Task* task, Rounds* rounds, Way way, int64_t deadline) noexcept nogil:
    """Runs one round, or gives it up and shortens the stride. False if the search cannot go on."""
    cdef Priced* priced = &rounds.priced
    cdef Pace* pace = &rounds.paces[<int>way]
    cdef Loss affordable = affordable_loss(task, priced)
    cdef Index wanted = pace.size + 2 * pace.stride + 1
    cdef int64_t began, most_work = BEYOND
    cdef Mark start = mark(&task.context.memory)
    cdef bint finished
    cdef Plan plan
    cdef Core core
    if not extend_order(task, priced, &rounds.order, wanted, affordable):
        return False
    plan = plan_round(task, rounds, pace, affordable)
    if pace.stride > 1:
        most_work = SMALL_WORK + RUNAWAY_GROWTH * pace.work
    began = task.context.work
    finished = gather_core(task, priced, plan.size, plan.allowed, plan.most_change, &core)
    if finished and way == BY_LISTS:
        finished = search_core(task, priced, &core, min(most_work, deadline - began))
    elif finished:
        finished = search_few(task, priced, &core, min(most_work, deadline - began))
    release(&task.context.memory, start)
    if not finished:
        if task.context.halt != RUNNING:
            return False
        if task.context.work > deadline and deadline - began < most_work:
            return True
        if pace.stride == 1:
            return False
        pace.stride = max(pace.stride // 4, 1)
        return True
    if not core.cut_short and plan.covered >= affordable:
        priced.bound = -BEYOND
    elif not core.cut_short and plan.covered >= 0:
        priced.bound = min(priced.bound, bound_beyond(task, priced, plan.covered))
    advance(pace, &plan, task.context.work - began + 1)
    return not spend(task.context, plan.size + 1) or not is_open(task, priced.bound)


cdef Plan plan_round(
    const Task* task, const Rounds* rounds, const Pace* pace, Loss affordable
) noexcept nogil:
    cdef const Keyed* moves = rounds.priced.moves
    cdef Index n = rounds.priced.move_count, size = pace.size + pace.stride
    cdef Index bits = (pace.effort + pace.stride) // max(rounds.order.ties, 1)
    cdef Index further = size + pace.stride // 2
    cdef Plan plan
    # A core a little larger is worth its cost if it ends the search.
    if further >= n or moves[further].key > affordable:
        size = min(further, n)
    plan.allowed = affordable if size == n else min(moves[size].key, affordable)
    if not task.single or (size == n and pace.effort):
        plan.allowed = min(plan.allowed, paced_loss(task, rounds, pace))
    while size and moves[size - 1].key > plan.allowed:
        size -= 1
    plan.size = size
    plan.covered = plan.allowed if size == n else min(plan.allowed, moves[size].key - 1)
    plan.most_change = (<Count>1 << min(max(bits, 1), 61)) - 1
    return plan


cdef Loss paced_loss(const Task* task, const Rounds* rounds, const Pace* pace) noexcept nogil:
    """The next allowed loss, where more of it brings more copies or combinations, not items."""
    cdef const Priced* priced = &rounds.priced
    cdef double loss = pace.allowed
    if rounds.order.ties < rounds.order.ordered:
        loss = max(loss, priced.moves[rounds.order.ties].key)
    if task.single and priced.move_count:
        loss = max(loss, priced.moves[priced.move_count - 1].key)
    # One unit of value is the least step that can matter.
    if priced.shift == 0:
        loss = max(loss, priced.relaxed.run)
    loss = loss * (1 + <double>pace.stride / STRIDE_TO_DOUBLE_THE_LOSS) + 1
    return <Loss>min(loss, <double>BEYOND)


cdef void advance(Pace* pace, const Plan* plan, int64_t work) noexcept nogil:
    """Notes a finished round, and fits the stride to how fast the work grows."""
    cdef Index stride = pace.stride
    if pace.effort == 0:
        pace.stride = min(stride, USUAL_STRIDE)
    elif work < SLOW_GROWTH * pace.work:
        pace.stride = min(2 * stride, <Index>1 << 32)
    elif work > FAST_GROWTH * pace.work:
        pace.stride = (stride + 1) // 2
    pace.size, pace.allowed, pace.work = plan.size, plan.allowed, work
    pace.effort += stride
