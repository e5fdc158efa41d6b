"""Finds incumbents for the refinement: real packings, of which it keeps the most promising."""

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from knapcore._kernel.context cimport spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport Keyed, select
from knapcore._kernel.types cimport Count, Value, Weight
from knapcore._single.core.lots cimport Outlook
from knapcore._single.core.states cimport (
    Frontier,
    State,
    Stretch,
    open_frontier,
    prepare_step,
    retrace,
    step,
    stretch_of,
)
from knapcore._single.node cimport Node, accept, to_beat
from knapcore._single.refine.course cimport goal_of
from knapcore._single.refine.ramps cimport Layer, Ramp

cdef enum:
    # Between two kept layers the states multiply. Past this factor an earlier layer rates them.
    MOST_SPREAD = 16
    LOTTERY_BITS = 12


cdef bint run_beam(const Course* course, Index width) noexcept nogil:
    """False if the memory budget was too small for it."""
    cdef Node* node = course.node
    cdef Mark start = mark(&node.context.memory)
    cdef const Layer* guide = &course.rests[0]
    cdef Outlook unlimited
    cdef Frontier frontier
    cdef Stretch best_path
    cdef Value best = to_beat(node)
    cdef Index i
    cdef bint enough = open_frontier(&node.context.memory, &frontier, node.knapsack.capacity, 0)
    memset(&unlimited, 0, sizeof(Outlook))
    for i in range(course.n):
        enough = enough and prepare_step(node.context, &frontier)
        if not enough or not step(node.context, &frontier, &course.lots[i], &unlimited, 0):
            break
        if frontier.states[frontier.n - 1].value > best:
            best = frontier.states[frontier.n - 1].value
            best_path = stretch_of(&frontier, &frontier.states[frontier.n - 1])
        if course.rests[i + 1].ramps != NULL:
            guide = &course.rests[i + 1]
        if guide == &course.rests[i + 1] or frontier.n > MOST_SPREAD * width:
            thin(course, &frontier, guide, width)
        if frontier.n == 0:
            break
    if best > to_beat(node):
        memset(node.counts, 0, node.knapsack.n * sizeof(Count))
        retrace(&frontier, best_path, course.lots, node.counts)
        accept(node, best)
    release(&node.context.memory, start)
    return enough


cdef void thin(
    const Course* course, Frontier* frontier, const Layer* guide, Index width
) noexcept nogil:
    """Keeps the `width` states that the guide completes best, if that is to a value of interest."""
    cdef Node* node = course.node
    cdef int64_t room, total, goal = goal_of(course)
    cdef Index i, n = 0, heaviest = guide.n - 1
    cdef const Ramp* ramp
    cdef const State* state
    # The spare buffer is free between steps, and has space for at least half as many states.
    cdef Keyed* ranks = <Keyed*>frontier.spare
    for i in range(frontier.n):
        state = &frontier.states[i]
        room = -state.excess * course.weight_scale
        heaviest = last_within(guide, heaviest, room)
        if heaviest < 0:
            break
        ramp = &guide.ramps[heaviest]
        total = state.value * course.value_scale + min(ramp.value, ramp.excess + room)
        ranks[n] = Keyed(-total, lottery(state.excess) | i)
        n += total >= goal
    spend(node.context, 2 * frontier.n)
    select(node.context, ranks, 0, width, n)
    keep(frontier, ranks, min(n, width))


cdef inline Index lottery(Weight excess) noexcept nogil:
    """High bits that spread the choice among equally promising states over all weights."""
    return <Index>((<uint64_t>excess * 0x9E3779B97F4A7C15ULL) >> (64 - LOTTERY_BITS)) << 48


cdef void keep(Frontier* frontier, const Keyed* ranks, Index n) noexcept nogil:
    """Marks the chosen states in their losses, for which the beam has no other use."""
    cdef Index i, kept = 0
    for i in range(n):
        frontier.states[ranks[i].position & ((<Index>1 << 48) - 1)].loss = 1
    for i in range(frontier.n):
        if frontier.states[i].loss:
            frontier.states[kept] = frontier.states[i]
            frontier.states[kept].loss = 0
            kept += 1
    frontier.n = kept


cdef inline Index last_within(const Layer* layer, Index at, int64_t room) noexcept nogil:
    """The last ramp up to `at` that starts within the room, or -1; it gallops back, then halves."""
    cdef Index stride = 1
    if layer.ramps[at].weight <= room:
        return at
    while at >= stride and layer.ramps[at - stride].weight > room:
        at -= stride
        stride *= 2
    while stride > 1:
        stride >>= 1
        if at >= stride and layer.ramps[at - stride].weight > room:
            at -= stride
    return at - 1
