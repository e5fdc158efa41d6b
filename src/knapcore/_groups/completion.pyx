"""A bound on what a state must still lose, from the relaxation of the stages that it lacks.

A state that is too heavy must shed weight, and one that is too light must gain some or leave room
unused. Taking the hulls' edges in order, the last in part, does that at the least possible loss.
"""

from libc.stdint cimport INT64_MAX, int64_t

from knapcore._groups.core cimport Move, Stage, moves_of, stages_of
from knapcore._groups.pile cimport reserve
from knapcore._groups.proof cimport exact_allowance, shifted_loss
from knapcore._kernel.context cimport RUNNING, pause_at, spend
from knapcore._kernel.ordering cimport sort
from knapcore._kernel.types cimport Item, Weight, wide_less, wide_product, wide_quotient

cdef enum:
    UNUSED_ROOM = -1  # the stage of the edge that leaves room unused


cdef bint list_edges(Proof* proof, const Core* core, Completion* completion) noexcept nogil:
    """False if the search must halt."""
    cdef Edges* edges
    cdef Index direction, stage, most = core.move_count + 2
    for direction in range(2):
        edges = &completion.directions[direction]
        if not (
            reserve(proof.context, &edges.items, most * sizeof(Item), 0)
            and reserve(proof.context, &edges.chain, most * sizeof(Index), 0)
        ):
            return False
        edges.size = 0
        if direction == GAINING:
            add_unused_room(proof, edges)
        for stage in range(core.stage_count):
            add_hull(edges, core, stage, direction)
            if spend(proof.context, stages_of(core)[stage].move_count):
                return False
        sort(proof.context, <Item*>edges.items.start, 0, edges.size)
    return proof.context.halt == RUNNING


cdef void add_unused_room(const Proof* proof, Edges* edges) noexcept nogil:
    """The edge ends at the demand, or just past the allowance."""
    cdef Weight width = proof.room - proof.shortfall
    if proof.base.slope.rise > 0:
        width = min(width - 1, wide_quotient(exact_allowance(proof), proof.base.slope.rise)) + 1
    if width > 0:
        (<Item*>edges.items.start)[0] = Item(-shifted_loss(proof, 0, width), width, 0, UNUSED_ROOM)
        edges.size = 1


cdef void add_hull(Edges* edges, const Core* core, Index stage, Index direction) noexcept nogil:
    """Adds the lower hull of loss against distance, from the base to the stage's farthest move."""
    cdef const Stage* own = &stages_of(core)[stage]
    cdef Item* items = <Item*>edges.items.start
    cdef const Move* move
    cdef Index i, first = edges.size, size = first
    cdef Weight distance, reached = 0
    cdef int64_t lost = 0
    cdef Item edge
    for i in range(own.move_count):
        move = &moves_of(core)[own.first_move + (i if direction else own.move_count - 1 - i)]
        distance = move.weight if direction == GAINING else -move.weight
        if distance <= 0:
            continue
        edge = Item(lost - move.loss, distance - reached, 0, stage)
        reached, lost = distance, move.loss
        while size > first and not wide_less(
            wide_product(edge.value, items[size - 1].weight),
            wide_product(items[size - 1].value, edge.weight),
        ):
            size -= 1
            edge.value += items[size].value
            edge.weight += items[size].weight
        items[size] = edge
        size += 1
    edges.size = size


cdef void restore_edges(Completion* completion) noexcept nogil:
    """Puts every edge back in its chain."""
    cdef Index direction, i
    for direction in range(2):
        for i in range(completion.directions[direction].size + 1):
            (<Index*>completion.directions[direction].chain.start)[i] = i


cdef void mark_hopeless(
    Proof* proof, Completion* completion, State* states, Index n, Keyed* prospects
) noexcept nogil:
    """Sets the loss to INT64_MAX in each state that the other stages cannot make of interest.

    Unless `prospects` is NULL, entry i gets the position i and a key that rises with the least
    that state i can lose in the end.
    """
    cdef Index middle, fitting = 0, end = n
    while fitting < end:
        middle = (fitting + end) // 2
        if states[middle].weight <= proof.room:
            fitting = middle + 1
        else:
            end = middle
    walk(proof, completion, SHEDDING, states, fitting, n, prospects)
    walk(proof, completion, GAINING, states, fitting - 1, -1, prospects)


cdef inline void walk(
    Proof* proof,
    Completion* completion,
    Index direction,
    State* states,
    Index start,
    Index stop,
    Keyed* prospects,
) noexcept nogil:
    """Goes along the edges and the states together, away from the capacity."""
    cdef const Edges* edges = &completion.directions[direction]
    cdef Index step = 1 if direction == SHEDDING else -1
    cdef const Item* items = <Item*>edges.items.start
    cdef Index* chain = <Index*>edges.chain.start
    cdef Index at, entry = 0, walked = 0, i = start
    cdef Item edge = Item(0, 0, 0, 0)
    cdef Weight distance, reached = 0  # the distance at the end of `edge`
    # What is left of the allowance there. The loss of unused room is no whole number after a
    # shift, so it may use the fraction that the shift took from the allowance.
    cdef int64_t spare = proof.allowance + (proof.shift > 0)
    cdef bint hopeless
    while i != stop and not pause_at(proof.context, i):
        distance = (states[i].weight - proof.room) * step
        while distance > reached and spare >= 0 and chain[entry] < edges.size:
            at = chain[entry]
            walked += 1
            if completion.first_stage <= items[at].position < completion.end_stage:
                chain[entry] = chain[at + 1]
            else:
                edge, entry = items[at], at + 1
                reached += edge.weight
                spare += edge.value
        # Hopeless if loss > spare + (reached - distance) * (the edge's loss / its weight).
        hopeless = (distance > reached) | wide_less(
            wide_product(distance - reached, edge.value),
            wide_product(states[i].loss - spare, edge.weight),
        )
        if prospects != NULL:
            prospects[i] = Keyed(INT64_MAX, i)
            if not hopeless:
                prospects[i].key = states[i].loss - spare + <int64_t>(
                    <double>(reached - distance) * edge.value / max(edge.weight, 1)
                )
        states[i].loss = INT64_MAX if hopeless else states[i].loss
        i += step
    spend(proof.context, walked + (stop - start) * step)
