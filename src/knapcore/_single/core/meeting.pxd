"""Meets in the middle: the best pair of states, one from each of two lists, that fit together.

As the first state gets heavier, its best partner gets lighter. So one walk finds them all: it steps
up the first list while the pair fits, and down the second while it does not. Each step waits for
the last one's comparison. The walk is therefore cut into legs, which advance side by side.
"""

from libc.stdint cimport uint64_t

from knapcore._kernel.context cimport spend
from knapcore._kernel.types cimport Index, Value, Weight, wide_add, wide_less, widen
from knapcore._single.core.lots cimport Lot
from knapcore._single.core.states cimport State, StateList
from knapcore._single.node cimport Node


cdef enum:
    LEGS = 4  # as many as fit in the registers
    STEPS_PER_POLL = 1 << 12
    ROOMY_BITS = 59  # with a capacity below 2^59, a few excesses and weights add up within int64


ctypedef struct Pair:
    const State* first
    const State* second
    Value gain  # over the base, with the lot


ctypedef struct Meeting:
    Weight room  # of the base, which each state's excess has counted once
    Weight lot_weight
    Value lot_value
    bint roomy
    Pair best


cdef inline Pair best_pair(
    const Node* node,
    const StateList* first,
    const StateList* second,
    Weight room,
    const Lot* lot,
    Value to_gain,
) noexcept nogil:
    """Its states are NULL unless it gains more than `to_gain`. A halt may cut the search short."""
    cdef bint roomy = node.knapsack.capacity >> ROOMY_BITS == 0
    cdef Meeting meeting = Meeting(room, lot.weight, lot.value, roomy, Pair(NULL, NULL, to_gain))
    cdef Index steps = count_steps(&meeting, first, second), each = (steps + LEGS - 1) // LEGS
    cdef Index leg, size, _step
    cdef Pair legs[LEGS]
    for leg in range(LEGS):
        legs[leg] = pair_after(&meeting, first, second, min(leg * each, steps - each))
    while each:
        size = min(each, STEPS_PER_POLL)
        if spend(node.context, 2 * size):
            break
        for _step in range(size):
            advance(&meeting, &legs[0])
            advance(&meeting, &legs[1])
            advance(&meeting, &legs[2])
            advance(&meeting, &legs[3])
        each -= size
    return meeting.best


cdef inline bint fit(const Meeting* meeting, const State* a, const State* b) noexcept nogil:
    if meeting.roomy:
        return a.excess + b.excess <= -meeting.room - meeting.lot_weight
    return not wide_less(
        widen(-a.excess - meeting.room), wide_add(widen(b.excess), widen(meeting.lot_weight))
    )


cdef inline void advance(Meeting* meeting, Pair* leg) noexcept nogil:
    cdef Index fits = fit(meeting, leg.first, leg.second)
    # Only for states that do not fit together can this sum wrap around.
    cdef Value gain = <Value>(
        <uint64_t>leg.first.value + <uint64_t>leg.second.value + <uint64_t>meeting.lot_value
    )
    if fits & (gain > meeting.best.gain):
        meeting.best = Pair(leg.first, leg.second, gain)
    leg.first += fits
    leg.second += fits - 1


cdef inline Index count_steps(
    const Meeting* meeting, const StateList* first, const StateList* second
) noexcept nogil:
    """The length of the walk, which ends at the heaviest first state that has any partner."""
    cdef Index firsts = count_fitting(meeting, first, second.entries, True) if second.n else 0
    if firsts == 0:
        return 0
    return firsts + second.n - count_fitting(meeting, second, &first.entries[firsts - 1], False)


cdef inline Index count_fitting(
    const Meeting* meeting, const StateList* states, const State* other, bint are_first
) noexcept nogil:
    cdef Index middle, low = 0, high = states.n
    cdef const State* state
    while low < high:
        middle = (low + high) >> 1
        state = &states.entries[middle]
        if fit(meeting, state, other) if are_first else fit(meeting, other, state):
            low = middle + 1
        else:
            high = middle
    return low


cdef inline Pair pair_after(
    const Meeting* meeting, const StateList* first, const StateList* second, Index steps
) noexcept nogil:
    """Where the walk stands after so many steps, of which i are up and the others down.

    It has passed first state i if that fits with the partner that it would then have reached.
    """
    cdef Index i, last = second.n - 1
    cdef Index low = max(steps - last, 0), high = min(steps, first.n)
    if steps == 0:
        return Pair(first.entries, second.entries + max(last, 0), 0)
    while low < high:
        i = (low + high) >> 1
        if fit(meeting, &first.entries[i], &second.entries[last - (steps - i - 1)]):
            low = i + 1
        else:
            high = i
    return Pair(first.entries + low, second.entries + last - (steps - low), 0)
