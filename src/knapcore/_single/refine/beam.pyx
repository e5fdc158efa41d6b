"""Finds incumbents for the refinement: real packings, of which it keeps the most promising."""

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from knapcore._kernel.context cimport spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport Keyed, select
from knapcore._kernel.types cimport Count, Value, Weight
from knapcore._single.core.lots cimport Outlook
from knapcore._single.core.states cimport (
    StateList,
    State,
    Stretch,
    open_states,
    prepare_step,
    retrace,
    step,
    stretch_of,
)
from knapcore._single.node cimport Node, accept, to_beat
from knapcore._single.refine.scaled cimport goal_of
from knapcore._single.refine.ramps cimport Layer, Ramp

cdef enum:
    # Between two kept layers the states multiply. Past this factor an earlier layer rates them.
    MOST_OVERGROWTH = 16
    # A rank's position has the state's place in its low bits, and a lottery number above them.
    PLACE_BITS = 48
    LOTTERY_BITS = 12


cdef bint run_beam(const ScaledLots* scaled, Index width, int64_t cluster) noexcept nogil:
    """False if the memory budget was too small for it."""
    cdef Node* node = scaled.node
    cdef Mark start = mark(&node.context.memory)
    cdef const Layer* guide = &scaled.rests[0]
    cdef Outlook unlimited
    cdef StateList states
    cdef Stretch best_path
    cdef Value best = to_beat(node)
    cdef Index i
    cdef bint enough = open_states(&node.context.memory, &states, node.knapsack.capacity, 0)
    memset(&unlimited, 0, sizeof(Outlook))
    for i in range(scaled.n):
        enough = enough and prepare_step(node.context, &states)
        if not enough or not step(node.context, &states, &scaled.lots[i], &unlimited, 0):
            break
        if states.entries[states.n - 1].value > best:
            best = states.entries[states.n - 1].value
            best_path = stretch_of(&states, &states.entries[states.n - 1])
        if scaled.rests[i + 1].ramps != NULL:
            guide = &scaled.rests[i + 1]
        if guide == &scaled.rests[i + 1] or states.n > MOST_OVERGROWTH * width:
            thin(scaled, &states, guide, width, cluster)
        if states.n == 0:
            break
    if best > to_beat(node):
        memset(node.counts, 0, node.knapsack.n * sizeof(Count))
        retrace(&states, best_path, scaled.lots, node.counts)
        accept(node, best)
    release(&node.context.memory, start)
    return enough


cdef void thin(
    const ScaledLots* scaled, StateList* states, const Layer* guide, Index width, int64_t cluster
) noexcept nogil:
    """Keeps the `width` states that the guide completes best, if that is to a value of interest.

    States whose scaled weights lie within `cluster` of each other have nearly the same future, and
    would crowd out all others. Only the best of them competes.
    """
    cdef Node* node = scaled.node
    cdef int64_t room, total, cluster_room = 0, goal = goal_of(scaled)
    cdef Index i, n = 0, heaviest = guide.n - 1
    cdef const Ramp* ramp
    cdef const State* state
    # The spare buffer is free between steps, and has space for at least half as many states.
    cdef Keyed* ranks = <Keyed*>states.spare
    for i in range(states.n):
        state = &states.entries[i]
        room = -state.excess * scaled.weight_scale
        heaviest = last_within(guide, heaviest, room)
        if heaviest < 0:
            break
        ramp = &guide.ramps[heaviest]
        total = state.value * scaled.value_scale + min(ramp.value, ramp.intercept + room)
        if total < goal:
            continue
        if n == 0 or cluster_room - room > cluster:
            n, cluster_room = n + 1, room
        elif -total >= ranks[n - 1].key:
            continue
        ranks[n - 1] = Keyed(-total, lottery(state.excess) | i)
    spend(node.context, 2 * states.n)
    select(node.context, ranks, 0, width, n)
    keep(states, ranks, min(n, width))


cdef inline Index lottery(Weight excess) noexcept nogil:
    """High bits that spread the choice among equally promising states over all weights."""
    cdef uint64_t mixed = <uint64_t>excess * 0x9E3779B97F4A7C15ULL  # 2^64 over the golden ratio
    return <Index>(mixed >> (64 - LOTTERY_BITS)) << PLACE_BITS


cdef void keep(StateList* states, const Keyed* ranks, Index n) noexcept nogil:
    """Marks the chosen states in their losses, for which the beam has no other use."""
    cdef Index i, kept = 0
    for i in range(n):
        states.entries[ranks[i].position & ((<Index>1 << PLACE_BITS) - 1)].loss = 1
    for i in range(states.n):
        if states.entries[i].loss:
            states.entries[kept] = states.entries[i]
            states.entries[kept].loss = 0
            kept += 1
    states.n = kept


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
