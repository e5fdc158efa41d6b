"""Dynamic programming over undominated states, one lot at a time."""

from libc.stdint cimport INT64_MIN, UINT32_MAX, int64_t, intptr_t
from libc.string cimport memmove

from knapcore._kernel.context cimport RUNNING, pause_at, spend
from knapcore._kernel.invariants cimport CHECKED, invariant
from knapcore._kernel.memory cimport give_back, take_budgeted
from knapcore._kernel.types cimport highest_bit, lowest_bit, wide_clamp, wide_subtract, widen
from knapcore._single.core.lots cimport Cheapest

cdef enum:
    STRETCH = 32  # the lots that the low half of a path has bits for
    LEAST_SPACE = 64  # for states: most lists stay shorter, and never need another buffer
    TOLL_BITS = 61  # of a distance times a rate: that passes every allowance, and cannot overflow
    WORK_PER_SIFT = 4
    STATES_PER_POLL = 1 << 16
    BYTES_PER_POLL = 1 << 22


# The least that a state must still lose to even out its excess or its room, one way.
ctypedef struct Toll:
    Loss least
    Loss rate
    Weight farthest  # at this distance the rate rules any state out, and has not yet overflowed


cdef bint open_states(
    Memory* memory, StateList* states, Weight room, Index first_lot
) noexcept nogil:
    """Starts from the base alone. Here and below, false means that the memory budget is spent."""
    states.space = LEAST_SPACE
    states.entries = <State*>take_budgeted(memory, states.space * sizeof(State))
    states.spare, states.trail = NULL, NULL
    states.spare_space = states.trail_space = 0
    states.n = states.trail_size = 1
    states.first_lot = states.next_lot = first_lot
    if states.entries == NULL:
        return False
    states.entries.excess = -room
    states.entries.value = states.entries.loss = states.entries.path = 0
    return True


cdef bint prepare_step(Context* context, StateList* states) noexcept nogil:
    """Makes room for twice the states, and for one more bit in their paths."""
    cdef Memory* memory = &context.memory
    if states.spare_space <= 2 * states.n:
        give_back(memory, states.spare)
        states.spare_space = 3 * states.n + LEAST_SPACE
        states.spare = <State*>take_budgeted(memory, states.spare_space * sizeof(State))
        if states.spare == NULL:
            states.spare_space = 0
            return False
    return states.next_lot - states.first_lot < STRETCH or end_stretch(context, states)


cdef bint step(
    Context* context, StateList* states, const Lot* lot, const Outlook* outlook, Loss allowed
) noexcept nogil:
    """Decides on one lot, and keeps the states that the lots after it could make of interest.

    The caller has already looked at those that fit as they are. False on a halt.
    """
    cdef State* old = states.entries
    cdef State* taking = states.spare + states.n  # the merge never catches up with these
    cdef State change = State(lot.weight, lot.value, lot.loss, 1)
    cdef Index taken = 0
    if context.halt != RUNNING:
        return False
    change.path <<= states.next_lot - states.first_lot
    if lot.loss + min(outlook.adding.loss, outlook.removing.loss) <= allowed:
        taken = sift(context, old, states.n, change, outlook, allowed, taking)
    # Few states lose hope in one step, so they are looked at in every other.
    if not taken or states.next_lot & 1 or old[states.n - 1].excess > outlook.removable:
        states.n = sift(context, old, states.n, State(0, 0, 0, 0), outlook, allowed, old)
    if taken:
        states.n = merge(context, old, states.n, taking, taken, states.spare)
        states.entries, states.spare = states.spare, states.entries
        states.space, states.spare_space = states.spare_space, states.space
    states.next_lot += 1
    if CHECKED and context.halt == RUNNING:
        check_order(states)
    return context.halt == RUNNING


cdef void retrace(
    const StateList* states, Stretch last, const Lot* lots, Count* counts
) noexcept nogil:
    """Applies the lots on a state's path to the counts."""
    cdef const Lot* lot
    cdef Path bits
    while True:
        bits = last.path & UINT32_MAX
        while bits:
            lot = &lots[last.first_lot + lowest_bit(bits)]
            counts[lot.position] += lot.size
            bits &= bits - 1
        if last.path >> STRETCH == 0:
            return
        last = states.trail[last.path >> STRETCH]


cdef inline void check_order(const StateList* states) noexcept nogil:
    cdef const State* entries = states.entries
    cdef Index i
    invariant(states.n < states.space, "a list has a spare place after its end")
    for i in range(1, states.n):
        invariant(
            entries[i - 1].excess < entries[i].excess and entries[i - 1].value < entries[i].value,
            "no state dominates another",
        )


cdef inline Toll toll_of(Cheapest cheapest) noexcept nogil:
    cdef Weight farthest = <Weight>1 << (TOLL_BITS - highest_bit(cheapest.rate | 1))
    return Toll(cheapest.loss, cheapest.rate, farthest)


cdef inline Index sift(
    Context* context,
    const State* states,
    Index n,
    State change,
    const Outlook* outlook,
    Loss allowed,
    State* out,
) noexcept nogil:
    """Writes the changed states that have hope: one that fits must add a lot to gain anything, and
    one that does not must remove its excess."""
    cdef Toll adding = toll_of(outlook.adding), removing = toll_of(outlook.removing)
    cdef Weight most = wide_clamp(wide_subtract(widen(outlook.removable), widen(change.excess)))
    cdef const State* end = states + n
    cdef const State* pause
    cdef State* kept = out
    while states < end and states.excess <= most:
        pause = states + min(end - states, STATES_PER_POLL)
        if spend(context, (pause - states) // 2 + WORK_PER_SIFT):
            break
        while states < pause and states.excess <= -change.excess:
            kept += write_changed(states, &change, kept, -1, &adding) <= allowed
            states += 1
        while states < pause and states.excess <= most:
            kept += write_changed(states, &change, kept, 1, &removing) <= allowed
            states += 1
    return kept - out


cdef inline Loss write_changed(
    const State* state, const State* change, State* out, int side, const Toll* toll
) noexcept nogil:
    """Gives the least that any better solution from the changed state can lose."""
    cdef Weight excess = state.excess + change.excess
    cdef Loss loss = state.loss + change.loss
    out.excess, out.value, out.loss = excess, state.value + change.value, loss
    out.path = state.path + change.path  # its bit is still clear, and four sums make vector code
    return loss + max(toll.least, min(side * excess, toll.farthest) * toll.rate)


cdef Index merge(
    Context* context, const State* a, Index a_size, const State* b, Index b_size, State* out
) noexcept nogil:
    """Writes the states of both lists that no other dominates.

    Which list comes next is random, so masks choose and no branch does. Each turn also reads the
    excess after each head, which the next turn would otherwise wait for. So both lists need a spare
    place after their ends.
    """
    cdef const State* a_end = a + a_size
    cdef const State* b_end = b + b_size
    cdef const State* source
    cdef State* kept = out
    cdef Weight a_excess = a.excess, b_excess = b.excess
    cdef Value value, top = INT64_MIN
    cdef Index from_b, left = 0
    while a < a_end and b < b_end:
        if left == 0:
            left = min(a_size + b_size, STATES_PER_POLL)
            if spend(context, left // 2):
                return 0
        left -= 1
        from_b = -<Index>(b_excess < a_excess)
        if b_excess == a_excess:
            # Between equals the lesser loss stays: under a branch on the count they can differ.
            from_b = -<Index>(b.value > a.value or (b.value == a.value and b.loss < a.loss))
        source = <const State*>choose(from_b, <intptr_t>b, <intptr_t>a)
        a_excess = choose(from_b, a_excess, a[1].excess)
        b_excess = choose(from_b, b[1].excess, b_excess)
        value = source.value
        kept[0] = source[0]
        kept += value > top
        top = max(top, value)
        b -= from_b
        a += 1 + from_b
    if a == a_end:
        a, a_end = b, b_end
    while a < a_end and a.value <= top:
        a += 1
    copy(context, kept, a, (a_end - a) * sizeof(State))
    return kept - out + (a_end - a)


cdef inline int64_t choose(int64_t mask, int64_t if_set, int64_t if_clear) noexcept nogil:
    return if_clear ^ ((if_set ^ if_clear) & mask)


cdef inline bint copy(Context* context, void* to, const void* source, Index size) noexcept nogil:
    """Forwards, in pieces between which the limits are seen to. False on a halt."""
    cdef Index done = 0
    while size - done > BYTES_PER_POLL:
        memmove(<char*>to + done, <const char*>source + done, BYTES_PER_POLL)
        done += BYTES_PER_POLL
        if spend(context, STATES_PER_POLL):
            return False
    memmove(<char*>to + done, <const char*>source + done, size - done)
    return True


cdef bint end_stretch(Context* context, StateList* states) noexcept nogil:
    """Moves the bits of every path to the trail. After a halt only the old trail is sound."""
    cdef Memory* memory = &context.memory
    cdef Index i, size = states.trail_size
    cdef Stretch* trail = states.trail
    cdef State* state
    if size + states.n > states.trail_space:
        if size + states.n > UINT32_MAX:
            return False
        trail = <Stretch*>take_budgeted(memory, (2 * size + states.n) * sizeof(Stretch))
        if trail == NULL:
            return False
        if states.trail != NULL:
            if not copy(context, trail, states.trail, size * sizeof(Stretch)):
                return True
            give_back(memory, states.trail)
        states.trail, states.trail_space = trail, 2 * size + states.n
    for i in range(states.n):
        if pause_at(context, i):
            return True
        state = &states.entries[i]
        if state.path & UINT32_MAX:
            trail[size] = stretch_of(states, state)
            state.path = <Path>size << STRETCH
            size += 1
    states.trail_size = size
    states.first_lot = states.next_lot
    return True
