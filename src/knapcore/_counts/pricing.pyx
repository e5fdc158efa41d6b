"""The bound and the losses, in exact integers.

Let profit(i) = run * value(i) - rise * weight(i), let t be the count's threshold and t(g) that of
group g. For any counts x, with total weight W, total count k and counts k(g) in the groups,

    run * value(x) = sum of (profit(i) - t(g of i)) * x(i)
                     + sum of (t(g) - t) * k(g)  +  t * k  +  rise * W.

Each term is greatest at one end of its variable's range, and the sum of those maxima is the bound.
A solution falls short of it by the sum of its terms' losses. This holds for any prices at all.
"""

from knapcore._counts.pool cimport NO_ITEM
from knapcore._counts.relaxation cimport relax_counts
from knapcore._counts.task cimport (
    ABANDONED,
    BEYOND,
    SETTLED,
    UNSETTLED,
    floor_quotient,
    group_at,
    largest_size,
    least_of_interest,
    round_down,
)
from knapcore._kernel.context cimport need, pause_at, spend
from knapcore._kernel.ruled cimport NO_GROUP, RuledKnapsack, copies_allowed
from knapcore._kernel.types cimport (
    Count,
    cross,
    wide_add,
    wide_clamp,
    wide_high,
    wide_length,
    wide_low,
    wide_product,
    wide_quotient,
    wide_shift_right,
    wide_subtract,
    wide_times,
    widen,
)


cdef enum:
    LOSS_BITS = 58  # of one copy's loss, so that a few of the largest add up to less than BEYOND
    SURPLUS_BITS = 124  # so that a few such numbers add up within a Wide


cdef Progress price_counts(const Task* task, Span count, Priced* priced) noexcept nogil:
    """Relaxes and prices the task under these limits on the count."""
    cdef Relaxed* relaxed = &priced.relaxed
    cdef Progress progress = relax_counts(task, count, relaxed)
    cdef Wide* thresholds
    if progress != UNSETTLED:
        return progress
    thresholds = <Wide*>need(task.context, task.group_count * sizeof(Wide))
    priced.groups = <Leeway*>need(task.context, task.group_count * sizeof(Leeway))
    priced.moves = <Keyed*>need(task.context, (task.size + 1) * sizeof(Keyed))
    if thresholds == NULL or priced.groups == NULL or priced.moves == NULL:
        return ABANDONED
    priced.shift = max(profit_bits(task, relaxed) + 1 - LOSS_BITS, 0)
    priced.surplus = wide_product(relaxed.rise, relaxed.row.capacity - relaxed.weight)
    if not price_limits(task, priced, thresholds) or not price_items(task, priced, thresholds):
        return ABANDONED
    if relaxed.run == 0:
        return SETTLED if wide_high(priced.surplus) < 0 else ABANDONED
    priced.bound = value_at(task, priced, priced.surplus)
    return UNSETTLED if priced.bound >= least_of_interest(task) else SETTLED


cdef inline int profit_bits(const Task* task, const Relaxed* relaxed) noexcept nogil:
    return wide_length(
        wide_add(
            wide_product(largest_size(task.values), relaxed.run),
            wide_product(largest_size(task.weights), relaxed.rise),
        )
    )


cdef inline Wide profit_of(const Task* task, const Relaxed* relaxed, Index item) noexcept nogil:
    if item == NO_ITEM:
        return widen(0)
    return cross(task.problem.values[item], relaxed.row.weights[item], relaxed.rise, relaxed.run)


cdef bint price_limits(const Task* task, Priced* priced, Wide* thresholds) noexcept nogil:
    """Prices the counts of the groups and of all items. False if the numbers grow too large."""
    cdef const Relaxed* relaxed = &priced.relaxed
    cdef Wide overall = profit_of(task, relaxed, relaxed.marginal)
    cdef Leeway* groups = priced.groups
    cdef Index i, group
    for group in range(task.group_count):
        thresholds[group] = profit_of(task, relaxed, relaxed.group_marginals[group])
        groups[group].change = task.groups[group].limits
    if task.group_count == 1:
        measure_from(&groups.change, relaxed.taken)
    else:
        for i in range(task.problem.n):
            if relaxed.base[i]:
                measure_from(&groups[group_at(task, i)].change, relaxed.base[i])
    for group in range(task.group_count):
        groups[group].loss = price_term(
            priced, wide_subtract(thresholds[group], overall), groups[group].change
        )
        if groups[group].loss < 0:
            return False
    priced.count.change = relaxed.count
    measure_from(&priced.count.change, relaxed.taken)
    priced.count.loss = price_term(priced, overall, priced.count.change)
    return priced.count.loss >= 0


cdef inline void measure_from(Span* span, Count origin) noexcept nogil:
    span.least -= origin
    span.most -= origin


cdef Loss price_term(Priced* priced, Wide gain, Span change) noexcept nogil:
    """The loss of a step from the base in a term that gains `gain` a unit, or -1 on overflow.

    Rounding in the relaxation can leave the base short of the term's better end. The bound then
    grows by what is to be gained there, and the term counts as losing nothing.
    """
    cdef bint falls = wide_high(gain) < 0
    cdef Wide size = wide_subtract(widen(0), gain) if falls else gain
    cdef Count short_by = -change.least if falls else change.most
    if short_by == 0:
        return <Loss>wide_low(wide_shift_right(size, priced.shift))
    if wide_length(size) + wide_length(widen(short_by)) > SURPLUS_BITS:
        return -1
    priced.surplus = wide_add(priced.surplus, wide_times(size, short_by))
    return -1 if wide_high(priced.surplus) >> (SURPLUS_BITS - 64) > 0 else 0


cdef bint price_items(const Task* task, Priced* priced, const Wide* thresholds) noexcept nogil:
    """Lists every item that has copies as a move. False on overflow, or if the search must halt."""
    cdef const Relaxed* relaxed = &priced.relaxed
    cdef Index i
    cdef Count copies
    cdef Loss loss
    if priced.shift == 0 and price_small_items(task, priced, thresholds):
        return not spend(task.context, task.problem.n)
    priced.move_count = 0
    for i in range(task.problem.n):
        copies = copies_allowed(task.problem, i)
        if copies:
            loss = price_term(
                priced,
                wide_subtract(profit_of(task, relaxed, i), thresholds[group_at(task, i)]),
                Span(-relaxed.base[i], copies - relaxed.base[i]),
            )
            if loss < 0 or pause_at(task.context, i):
                return False
            priced.moves[priced.move_count] = Keyed(loss, i)
            priced.move_count += 1
    return not spend(task.context, task.problem.n)


cdef bint price_small_items(
    const Task* task, Priced* priced, const Wide* thresholds
) noexcept nogil:
    """The same for profits that fit in 64 bits. False if some item is not at its better end."""
    cdef RuledKnapsack problem = task.problem[0]
    cdef const Weight* weights = priced.relaxed.row.weights
    cdef const Count* base = priced.relaxed.base
    cdef const Index* group_of = problem.group_of if problem.group_count else NULL
    cdef Keyed* move = priced.moves
    cdef int64_t gain, astray = 0, rise = priced.relaxed.rise, run = priced.relaxed.run
    cdef int64_t threshold = <int64_t>wide_low(thresholds[problem.group_count])
    cdef Index i, group
    cdef Count copies
    for i in range(problem.n):
        copies = copies_allowed(&problem, i)
        if copies == 0:
            continue
        if group_of != NULL:
            group = problem.group_count if group_of[i] == NO_GROUP else group_of[i]
            threshold = <int64_t>wide_low(thresholds[group])
        gain = problem.values[i] * run - weights[i] * rise - threshold
        # The sign bit is set where a gainful item has copies left, or a losing one is taken.
        astray |= (-gain & (base[i] - copies)) | (gain & -base[i])
        move[0] = Keyed(max(gain, -gain), i)
        move += 1
    priced.move_count = move - priced.moves
    return astray >= 0


cdef inline Value value_at(const Task* task, const Priced* priced, Wide surplus) noexcept nogil:
    cdef Value value = priced.relaxed.value + floor_quotient(surplus, priced.relaxed.run)
    return round_down(min(max(value, -BEYOND), BEYOND), task.value_step)


cdef Loss affordable_loss(const Task* task, const Priced* priced) noexcept nogil:
    """The most that a better solution can lose: negative if there is none, BEYOND for no limit."""
    cdef Value more = least_of_interest(task) - priced.relaxed.value
    cdef Wide gap = wide_subtract(priced.surplus, wide_product(priced.relaxed.run, more))
    return min(wide_clamp(wide_shift_right(gap, priced.shift)), BEYOND)


cdef inline Wide least_above(const Priced* priced, Loss loss) noexcept nogil:
    """The least exact loss that rounds to more than `loss`."""
    cdef int half = priced.shift // 2
    return wide_times(wide_product(loss + 1, <int64_t>1 << half), <int64_t>1 << priced.shift - half)


cdef Value bound_beyond(const Task* task, const Priced* priced, Loss loss) noexcept nogil:
    """Bounds the solutions that lose more than `loss`, which is affordable and below BEYOND."""
    return value_at(task, priced, wide_subtract(priced.surplus, least_above(priced, loss)))


cdef Weight affordable_slack(const Priced* priced, Loss loss) noexcept nogil:
    """How much of the capacity a solution can leave unused and lose no more than `loss`."""
    if priced.relaxed.rise == 0 or loss == BEYOND:
        return 2 * BEYOND
    cdef Wide most = wide_subtract(least_above(priced, loss), widen(1))
    return min(wide_quotient(most, priced.relaxed.rise), 2 * BEYOND)
