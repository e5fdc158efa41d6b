"""Lists what each half of the lots can do to the base, and joins the two lists.

A list holds one run of states for each imbalance, by rising weight. Of two states in a run with
the same weight only the more valuable is kept. Where the demand cannot bind, a state must also be
worth more than every lighter one.
"""

from libc.stdint cimport INT32_MAX, INT64_MIN, int32_t
from libc.string cimport memcpy

from knapcore._counts.lots cimport Halves, Imbalance, Lot, deal_lots
from knapcore._counts.pool cimport NO_ITEM
from knapcore._counts.pricing cimport Loss
from knapcore._counts.relaxation cimport Relaxed
from knapcore._counts.task cimport Span, holds
from knapcore._kernel.context cimport Context, copy_counts, record, spend
from knapcore._kernel.memory cimport Mark, give_back, mark, release, take_budgeted
from knapcore._kernel.types cimport Index, Value, Weight


cdef enum:
    NO_STEP = -1
    LEAST_BYTES = 1 << 12  # of a buffer, so that short lists never move
    WORK_PER_RUN = 8


# All three numbers are changes from the base.
ctypedef struct State:
    Weight weight
    Value value
    Loss loss
    Index step  # the last on its way, or NO_STEP


ctypedef struct Step:
    int32_t lot
    int32_t before


ctypedef struct Run:
    Imbalance imbalance
    const State* first
    const State* end


ctypedef struct Buffer:
    void* data
    int64_t size


ctypedef struct StateList:
    Buffer states
    Buffer runs  # by rising imbalance
    Index state_count
    Index run_count


ctypedef struct Lister:
    Context* context
    const Core* core
    Index most_states
    int64_t deadline  # on the context's count of work
    StateList spare
    Buffer steps
    Index step_count


ctypedef struct Match:
    Value value
    const State* states[2]


cdef bint search_core(
    const Task* task, const Priced* priced, const Core* core, int64_t most_work
) noexcept nogil:
    """Records the core's best solution if it is of interest. False if the lists are unfinished."""
    cdef Mark start = mark(&task.context.memory)
    cdef Halves halves
    cdef bint finished = deal_lots(task, priced, core, &halves) and search_halves(
        task, &priced.relaxed, core, &halves, most_work
    )
    release(&task.context.memory, start)
    return finished


cdef bint search_halves(
    const Task* task,
    const Relaxed* relaxed,
    const Core* core,
    const Halves* halves,
    int64_t most_work,
) noexcept nogil:
    cdef StateList empty = StateList(Buffer(NULL, 0), Buffer(NULL, 0), 0, 0)
    cdef Lister lister = Lister(
        task.context,
        core,
        task.budgets.most_states,
        task.context.work + most_work,
        empty,
        Buffer(NULL, 0),
        0,
    )
    cdef StateList lists[2]
    cdef Match best
    cdef Index side
    for side in range(2):
        lists[side] = empty
        if not build_list(&lister, halves.lots[side], halves.sizes[side], &lists[side]):
            return False
    best.value = INT64_MIN
    if not join(&lister, &lists[0], &lists[1], &best):
        return False
    if best.value > INT64_MIN and relaxed.value + best.value > task.incumbent.to_beat:
        write_match(task, relaxed, halves, <const Step*>lister.steps.data, &best)
    return True


cdef bint reserve(Context* context, Buffer* buffer, int64_t size, int64_t kept) noexcept nogil:
    """Makes room for `size` bytes, of which the first `kept` stay as they are."""
    cdef void* data
    if size <= buffer.size:
        return True
    if kept == 0:
        give_back(&context.memory, buffer.data)
        buffer.data = NULL
    size = max(2 * size, LEAST_BYTES)
    data = take_budgeted(&context.memory, size)
    if data != NULL and kept:
        memcpy(data, buffer.data, kept)
    give_back(&context.memory, buffer.data)
    buffer.data, buffer.size = data, size
    return data != NULL


cdef inline bint make_room(
    Context* context, StateList* states, Index state_count, Index run_count
) noexcept nogil:
    return (
        reserve(context, &states.states, (state_count + 1) * sizeof(State), 0)
        and reserve(context, &states.runs, (run_count + 1) * sizeof(Run), 0)
    )


cdef bint build_list(Lister* lister, const Lot* lots, Index n, StateList* states) noexcept nogil:
    cdef Context* context = lister.context
    cdef State* start
    cdef Index i, steps
    if not make_room(context, states, 1, 1):
        return False
    start = <State*>states.states.data
    start[0] = State(0, 0, 0, NO_STEP)
    (<Run*>states.runs.data)[0] = Run(Imbalance(0, 0), start, start + 1)
    states.state_count = states.run_count = 1
    for i in range(n):
        steps = lister.step_count + states.state_count + 1
        if (
            states.state_count > lister.most_states
            or steps > INT32_MAX
            or context.work > lister.deadline
            or not make_room(context, &lister.spare, 2 * states.state_count, 2 * states.run_count)
            or not reserve(
                context, &lister.steps, steps * sizeof(Step), lister.step_count * sizeof(Step)
            )
            or not add_lot(lister, states, &lots[i], i)
        ):
            return False
        states[0], lister.spare = lister.spare, states[0]
    return True


cdef inline int compare(Imbalance a, Imbalance b) noexcept nogil:
    if a.total != b.total:
        return -1 if a.total < b.total else 1
    return (a.group > b.group) - (a.group < b.group)


cdef inline Imbalance plus(Imbalance a, Imbalance b) noexcept nogil:
    return Imbalance(a.total + b.total, a.group + b.group)


cdef bint add_lot(
    Lister* lister, const StateList* states, const Lot* lot, Index number
) noexcept nogil:
    """Writes to the spare list the states with and without the lot. False if it must halt."""
    cdef const Run* runs = <const Run*>states.runs.data
    cdef Run* merged = <Run*>lister.spare.runs.data
    cdef State* out = <State*>lister.spare.states.data
    cdef Index i = 0, j = 0, n = states.run_count
    cdef Run without, taking, none = Run(Imbalance(0, 0), out, out)
    cdef int order
    while i < n or j < n:
        if i < n and j < n:
            order = compare(runs[i].imbalance, plus(runs[j].imbalance, lot.imbalance))
        else:
            order = -1 if i < n else 1
        without = runs[i] if order <= 0 else none
        taking = runs[j] if order >= 0 else none
        i, j = i + (order <= 0), j + (order >= 0)
        merged.imbalance = plus(taking.imbalance, lot.imbalance) if order > 0 else without.imbalance
        if holds(lot.totals, merged.imbalance.total) & holds(lot.groups, merged.imbalance.group):
            merged.first = out
            merged.end = out = merge_runs(lister, without, taking, lot, number, out)
            merged += merged.end > merged.first
            if spend(
                lister.context,
                WORK_PER_RUN + (without.end - without.first) + (taking.end - taking.first),
            ):
                return False
    lister.spare.run_count = merged - <Run*>lister.spare.runs.data
    lister.spare.state_count = out - <State*>lister.spare.states.data
    return True


cdef inline void trim(Run* run, Span weights, Weight added) noexcept nogil:
    while run.first < run.end and run.first.weight + added < weights.least:
        run.first += 1
    while run.first < run.end and (run.end - 1).weight + added > weights.most:
        run.end -= 1


cdef inline State* merge_runs(
    Lister* lister, Run without, Run taking, const Lot* lot, Index number, State* out
) noexcept nogil:
    """Merges one run with another that takes the lot, and gives the end of what it wrote.

    Every state is written, and kept by moving on, so that no branch depends on the data.
    """
    cdef Step* steps = <Step*>lister.steps.data
    cdef Index step = lister.step_count
    cdef Weight weight = lot.weight
    cdef Value value = lot.value
    cdef Loss loss = lot.loss, allowed = lister.core.allowed
    cdef bint one_sided = lister.core.one_sided
    cdef int64_t takes, keeps, measure, highest = INT64_MIN
    cdef const State* source
    cdef State state
    trim(&without, lot.weights, 0)
    trim(&taking, lot.weights, weight)
    while True:
        if without.first < without.end and taking.first < taking.end:
            takes = (
                taking.first.weight + weight - (taking.first.value + value > without.first.value)
                < without.first.weight
            )
        elif without.first < without.end or taking.first < taking.end:
            takes = taking.first < taking.end
        else:
            break
        source = <const State*>(
            <size_t>without.first ^ ((<size_t>without.first ^ <size_t>taking.first) & -takes)
        )
        taking.first += takes
        without.first += 1 - takes
        state.weight = source.weight + (weight & -takes)
        state.value = source.value + (value & -takes)
        state.loss = source.loss + (loss & -takes)
        state.step = source.step ^ ((source.step ^ step) & -takes)
        steps[step] = Step(<int32_t>number, <int32_t>source.step)
        out[0] = state
        measure = state.value if one_sided else state.weight
        keeps = (state.loss <= allowed) & (measure > highest)
        highest ^= (highest ^ measure) & -keeps
        out += keeps
        step += keeps & takes
    lister.step_count = step
    return out


cdef bint join(
    Lister* lister, const StateList* first, const StateList* second, Match* best
) noexcept nogil:
    """Finds the best pair of states whose imbalances cancel and whose weight is within limits."""
    cdef const Run* rising = <const Run*>first.runs.data
    cdef const Run* falling = <const Run*>second.runs.data
    cdef Index i = 0, j = second.run_count - 1
    cdef int order
    cdef int64_t queue_size = (second.state_count + 1) * sizeof(void*)
    if not reserve(lister.context, &lister.spare.states, queue_size, 0):
        return False
    while i < first.run_count and j >= 0:
        order = compare(plus(rising[i].imbalance, falling[j].imbalance), Imbalance(0, 0))
        if order == 0:
            join_runs(
                rising[i],
                falling[j],
                lister.core.weight,
                <const State**>lister.spare.states.data,
                best,
            )
            if spend(
                lister.context,
                (rising[i].end - rising[i].first) + (falling[j].end - falling[j].first),
            ):
                return False
        i, j = i + (order <= 0), j - (order >= 0)
    return True


cdef void join_runs(
    Run first, Run second, Span weight, const State** queue, Match* best
) noexcept nogil:
    """Slides a window up the second run as it goes down the first.

    The queue holds the window's states that no later one matches in value, so its head is best.
    """
    cdef const State* state = first.end
    cdef Index head = 0, tail = 0
    while state > first.first:
        state -= 1
        while second.first < second.end and state.weight + second.first.weight <= weight.most:
            while tail > head and queue[tail - 1].value <= second.first.value:
                tail -= 1
            queue[tail] = second.first
            tail += 1
            second.first += 1
        while head < tail and state.weight + queue[head].weight < weight.least:
            head += 1
        if head < tail and state.value + queue[head].value > best.value:
            best.value = state.value + queue[head].value
            best.states[0], best.states[1] = state, queue[head]


cdef void write_match(
    const Task* task,
    const Relaxed* relaxed,
    const Halves* halves,
    const Step* steps,
    const Match* match,
) noexcept nogil:
    cdef const Lot* lot
    cdef Index side, step
    if not copy_counts(task.context, task.counts, relaxed.base, task.problem.n):
        return
    for side in range(2):
        step = match.states[side].step
        while step != NO_STEP:
            lot = &halves.lots[side][steps[step].lot]
            if lot.item != NO_ITEM:
                task.counts[lot.item] += lot.copies
            step = steps[step].before
    record(task.context, task.incumbent, relaxed.value + match.value)
