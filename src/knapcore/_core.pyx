"""Mamedov and Niyazova's method: the relaxation, the greedy start, the window and the trials.

It gives the literal method's value, but skips each trial that provably cannot beat the incumbent.
docs/method.md has the arguments.
"""

from libc.stdint cimport INT64_MAX, uint64_t

from knapcore._kernel cimport relaxation as fractional
from knapcore._kernel.context cimport (
    RAISED,
    RUNNING,
    interrupted,
    need,
    record,
    reserve_passes,
    spend,
)
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport before, partition, sort
from knapcore._kernel.relaxation cimport Band, gather_by_cost, write_break_solution
from knapcore._kernel.types cimport (
    Knapsack,
    Wide,
    capped_sum,
    copies_within,
    cross,
    item_at,
    wide_less,
    widen,
)
from knapcore._method.ladder cimport (
    build_ladder,
    complete,
    may_beat,
    rung_within,
    spare,
    write_trial,
)
from knapcore._method.ranks cimport first_with_rank, longest_prefix, rank_of

cdef enum:
    NEIGHBOURS = 12  # of the break item; they use up most of the room that it leaves
    WORK_PER_TRIAL = 8
    WORK_PER_FITTING_ITEM = 4


cdef Value improve_sorted(
    Context* context, const Item* items, Index n, Weight capacity, int64_t trials, Count* counts
) noexcept nogil:
    """The method on items in ratio order, all in the window, for at most `trials` trials.

    It writes the counts by rank and gives their value, or -1 if memory is short.
    """
    cdef Mark since = mark(&context.memory)
    cdef Loop loop
    loop.best = -1
    if open_loop(&loop, context, items, n, capacity):
        loop.best = complete(context, &loop.ladder, loop.greedy, -1, NULL)
        loop.trials_left = trials
        run_trials(&loop)
        write_trial(context, &loop.ladder, loop.winner, counts)
    release(&context.memory, since)
    return loop.best


cdef bint take_steps(
    Context* context, const Knapsack* knapsack, LastStep until, const Count* start, MethodRun* run
) noexcept nogil:
    """Runs the method as far as `until`, into `run.counts`. Returns False if memory is short.

    A time limit cuts only the trials: the rest takes linear time. `start` may be NULL.
    """
    cdef Mark since = mark(&context.memory)
    cdef Relaxation* relaxation = &run.relaxation
    cdef Band near
    if not fractional.relax(
        context, knapsack, relaxation, NEIGHBOURS, NULL if until == RELAX_STEP else &near
    ):
        return False
    if relaxation.overflows or not write_break_solution(
        context, knapsack, relaxation, run.counts
    ):
        return True
    run.initial_value = run.value = relaxation.value
    run.room = relaxation.room
    if until == RELAX_STEP or relaxation.break_item.position < 0:
        return True
    if not finish_greedy(context, knapsack, &near, run):
        return False
    if until == GREEDY_STEP or interrupted(context, knapsack.n):
        return True
    release(&context.memory, since)
    if not find_window(context, knapsack, run):
        return False
    if context.halt == RAISED:
        return True
    if start != NULL:
        prefer_start(knapsack, start, run)
    run.initial_value = run.value
    context.incumbent.bound = relaxation.bound
    record(context, &context.incumbent, run.value)
    if run.value < relaxation.bound and context.halt == RUNNING:
        improve_in_band(context, knapsack, run)
    if run.value == relaxation.bound and context.halt != RAISED:
        context.halt = RUNNING  # no limit has cost anything
    return True


cdef bint finish_greedy(
    Context* context, const Knapsack* knapsack, const Band* near, MethodRun* run
) noexcept nogil:
    """Goes on from the break item: through its neighbours, then all others that still fit."""
    cdef Index i, n = 0
    cdef Item item
    cdef Item* fitting
    for i in range(near.n):
        if before(&run.relaxation.break_item, &near.items[i]):
            take_greedily(&near.items[i], run)
    cdef Weight room = run.room
    for i in range(knapsack.n if room > 0 else 0):
        n += knapsack.weights[i] <= room
    if n == 0 or interrupted(context, 2 * knapsack.n):
        return True
    fitting = <Item*>need(context, n * sizeof(Item))
    if fitting == NULL:
        return False
    n = 0
    for i in range(knapsack.n):
        if knapsack.weights[i] <= room:
            item = item_at(knapsack, i)
            fitting[n] = item
            n += before(&near.items[near.n - 1], &item)
            if interrupted(context, WORK_PER_FITTING_ITEM):
                return True
    take_in_order(context, fitting, n, run)
    return True


cdef void take_in_order(Context* context, Item* items, Index n, MethodRun* run) noexcept nogil:
    """A quicksort that drops what no longer fits, and stops where all that is left fits."""
    cdef Index i, kept, place
    cdef uint64_t weight
    while n > 0 and not interrupted(context, n):
        kept = weight = 0
        for i in range(n):
            if items[i].weight <= run.room:
                weight = capped_sum(weight, items[i].weight * items[i].copies)
                items[kept] = items[i]
                kept += 1
        if weight <= <uint64_t>run.room:
            for i in range(kept):
                take_greedily(&items[i], run)
            return
        place = partition(context, items, 0, kept)
        take_in_order(context, items, place, run)
        take_greedily(&items[place], run)
        items += place + 1
        n = kept - place - 1


cdef inline void take_greedily(const Item* item, MethodRun* run) noexcept nogil:
    cdef Count count = copies_within(item.copies, item.weight, run.room)
    run.counts[item.position] = count
    run.value += count * item.value
    run.room -= count * item.weight


cdef bint find_window(Context* context, const Knapsack* knapsack, MethodRun* run) noexcept nogil:
    cdef Index fewest = longest_prefix(context, knapsack, knapsack.values, True, run.value)
    if context.halt == RAISED:
        return True
    cdef Index most = longest_prefix(context, knapsack, knapsack.weights, False, knapsack.capacity)
    run.break_rank = rank_of(context, knapsack, &run.relaxation.break_item)
    run.first = min(max(fewest - 1, 0), run.break_rank)
    run.last = max(most, run.break_rank + 1)
    return min(fewest, most, run.break_rank) >= 0


cdef void prefer_start(
    const Knapsack* knapsack, const Count* start, MethodRun* run
) noexcept nogil:
    cdef Index i
    cdef Value value = 0
    for i in range(knapsack.n):
        value += start[i] * knapsack.values[i]
    if value > run.value:
        run.value = value
        run.room = knapsack.capacity
        for i in range(knapsack.n):
            run.counts[i] = start[i]
            run.room -= start[i] * knapsack.weights[i]


cdef void improve_in_band(
    Context* context, const Knapsack* knapsack, MethodRun* run
) noexcept nogil:
    """Runs the trials on the band of items whose reduced cost leaves a chance to gain."""
    cdef const Relaxation* relaxation = &run.relaxation
    cdef Wide slack = spare(
        &relaxation.break_item, relaxation.room, run.value - relaxation.value
    )
    cdef Band band
    cdef Loop loop
    reserve_passes(context, 2 * knapsack.n)  # to place the winner in the window
    context.must_finish = False
    if not gather_by_cost(context, knapsack, &relaxation.break_item, slack, &band):
        return
    sort(context, band.items, 0, band.n)
    context.must_finish = True
    if context.halt != RUNNING:
        return
    if not open_loop(&loop, context, band.items, band.n, knapsack.capacity - band.above.weight):
        return
    loop.best = run.value - band.above.value
    run_window(&loop, knapsack, run)
    if loop.winner.item >= 0 and not interrupted(context, band.n):
        run.value = band.above.value + loop.best
        write_winner(&loop, knapsack, run)
        record(context, &context.incumbent, run.value)


cdef void write_winner(Loop* loop, const Knapsack* knapsack, MethodRun* run) noexcept nogil:
    cdef const Item* item
    cdef Count* counts = <Count*>loop.ladder.rungs  # they have served, and are long enough
    cdef Index rank, centre = loop.greedy.rank
    write_trial(loop.context, &loop.ladder, loop.winner, counts)
    write_break_solution(loop.context, knapsack, &run.relaxation, run.counts)
    run.room = loop.capacity
    for rank in range(loop.ladder.n):
        item = &loop.ladder.items[rank]
        run.room -= counts[rank] * item.weight
        if rank == centre or counts[rank] != (item.copies if rank < centre else 0):
            run.counts[item.position] = counts[rank]


cdef void run_window(Loop* loop, const Knapsack* knapsack, const MethodRun* run) noexcept nogil:
    """Runs the window's trials on a band, which lacks some items and so has ranks of its own.

    Placing the window in the band costs passes over all the items. So a wider one is tried first,
    for about as long as they would take, and its winner stands if the literal method has it too.
    """
    cdef Context* context = loop.context
    cdef const Item* items = loop.ladder.items
    cdef Index centre = loop.greedy.rank
    cdef Index lacking_left = run.break_rank - centre, lacking = knapsack.n - loop.ladder.n
    loop.first = max(run.first - lacking_left, 0)
    loop.last = min(run.last - lacking_left, loop.ladder.n)
    cdef Loop wider = loop[0]
    if lacking > 0:
        wider.trials_left = knapsack.n
    run_trials(&wider)
    if wider.trials_left > 0 and is_literal(&wider, knapsack, run):
        loop[0] = wider
        return
    loop.first = first_with_rank(context, knapsack, items, loop.first, centre, run.first, 0)
    loop.last = first_with_rank(context, knapsack, items, centre + 1, loop.last, run.last, 0)
    loop.floor = first_with_rank(context, knapsack, items, 0, centre, lacking_left, 1)
    run_trials(loop)


cdef bint is_literal(
    const Loop* loop, const Knapsack* knapsack, const MethodRun* run
) noexcept nogil:
    """Whether the winner lies in the window, and displaces no item that the band lacks."""
    cdef const Item* items = loop.ladder.items
    cdef Index rank = loop.winner.rank, displaced = loop.greedy.rank - rank
    if loop.winner.item < 0 or loop.ladder.n == knapsack.n:
        return True
    if displaced > 0:
        if rank_of(loop.context, knapsack, &items[rank]) != run.break_rank - displaced:
            return False
    return run.first <= rank_of(loop.context, knapsack, &items[loop.winner.item]) < run.last


cdef bint open_loop(
    Loop* loop, Context* context, const Item* items, Index n, Weight capacity
) noexcept nogil:
    if not build_ladder(context, &loop.ladder, items, n):
        return False
    cdef Index rank = rung_within(&loop.ladder, capacity, n // 2)
    loop.context = context
    loop.capacity = capacity
    loop.greedy = Trial(
        -1, 0, rank, loop.ladder.rungs[rank].value, capacity - loop.ladder.rungs[rank].weight
    )
    loop.winner = loop.greedy
    loop.first = loop.floor = 0
    loop.last = n
    loop.trials_left = INT64_MAX
    return True


cdef void run_trials(Loop* loop) noexcept nogil:
    """Tries the items of the window, from the break item outwards."""
    cdef Index distance, centre = loop.greedy.rank
    cdef const Item* items = loop.ladder.items
    cdef const Item* pivot = &items[centre]
    cdef const Item* item
    cdef Wide slack
    if centre == loop.ladder.n:
        return
    cdef Count whole = loop.greedy.room // pivot.weight
    try_counts(loop, centre, whole + 1, 1)
    try_counts(loop, centre, whole - 1, -1)
    for distance in range(1, max(centre - loop.first + 1, loop.last - centre)):
        slack = spare(pivot, loop.greedy.room, loop.best - loop.greedy.value)
        if wide_less(slack, widen(0)) or loop.trials_left <= 0 or spend(loop.context, 2):
            return
        if centre - distance >= loop.first:
            item = &items[centre - distance]
            if not wide_less(slack, cross(item.value, item.weight, pivot.value, pivot.weight)):
                try_counts(loop, centre - distance, item.copies - 1, -1)
        if centre + distance < loop.last:
            item = &items[centre + distance]
            if not wide_less(slack, cross(pivot.value, pivot.weight, item.value, item.weight)):
                try_counts(loop, centre + distance, 1, 1)


cdef inline void try_counts(Loop* loop, Index tried, Count count, int step) noexcept nogil:
    """Steps one item's count away from the relaxation, until its concave bound rules out a gain."""
    cdef const Ladder* ladder = &loop.ladder
    cdef const Item* item = &ladder.items[tried]
    # Stepping down, the rungs hold all the item's copies; stepping up, they hold none.
    cdef Count held = item.copies if step < 0 else 0
    cdef Count end = 0 if step < 0 else copies_within(
        item.copies, item.weight, loop.capacity - ladder.rungs[loop.floor].weight
    )
    cdef Count repeats = 0, stride = 1, left = (end - count) * step + 1
    cdef Index rank
    cdef Value value
    cdef Weight span
    cdef uint64_t limit
    cdef Trial trial = Trial(tried, count, loop.greedy.rank, 0, 0)
    while left > 0 and loop.trials_left > 0 and not spend(loop.context, WORK_PER_TRIAL):
        loop.trials_left -= 1
        limit = <uint64_t>loop.capacity + <uint64_t>((held - trial.count) * item.weight)
        rank = rung_within(ladder, limit, trial.rank)
        repeats = repeats + 1 if rank == trial.rank else 1
        trial.rank = rank
        trial.room = limit - ladder.rungs[rank].weight
        trial.value = ladder.rungs[rank].value + <uint64_t>((trial.count - held) * item.value)
        if not may_beat(ladder, rank, trial.value, trial.room, loop.best):
            return
        value = complete(loop.context, ladder, trial, loop.best, NULL)
        if value > loop.best:
            loop.best = value
            loop.winner = trial
        if rank == ladder.n:
            return
        stride = 1
        if repeats >= ladder.items[rank].weight:
            # Every remainder by that weight has been met, and would come back with no more value.
            span = ladder.items[rank].weight * ladder.items[rank].copies
            stride += (trial.room if step > 0 else span - 1 - trial.room) // item.weight
        if stride >= left:
            return
        left -= stride
        trial.count += stride * step
