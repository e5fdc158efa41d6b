"""Growing buffers, and a pile that merges sorted runs of states into one."""

from libc.stdint cimport INT64_MIN
from libc.string cimport memcpy

from knapcore._kernel.context cimport ITEMS_PER_PAUSE, MEMORY_LIMIT, RUNNING, spend
from knapcore._kernel.memory cimport give_back, take_budgeted

cdef enum:
    LEAST_BUFFER = 2048  # bytes; most small problems then need no second buffer
    BYTES_PER_PAUSE = 1 << 21
    BYTES_PER_WORK = 64


cdef bint enlarge(Context* context, Buffer* buffer, int64_t size, int64_t kept) noexcept nogil:
    cdef void* start
    if not kept:
        give_back(&context.memory, buffer.start)
        buffer[0] = Buffer(NULL, 0)
    size = max(size + size // 2, LEAST_BUFFER)
    start = take_budgeted(&context.memory, size)
    if start == NULL:
        if context.halt == RUNNING:
            context.halt = MEMORY_LIMIT
        return False
    if not copy_bytes(context, start, buffer.start, kept):
        return False
    give_back(&context.memory, buffer.start)
    buffer[0] = Buffer(start, size)
    return True


cdef inline bint copy_bytes(
    Context* context, void* to, const void* source, int64_t size
) noexcept nogil:
    cdef int64_t piece, done = 0
    while done < size:
        piece = min(size - done, BYTES_PER_PAUSE)
        memcpy(<char*>to + done, <const char*>source + done, piece)
        done += piece
        if spend(context, piece // BYTES_PER_WORK):
            return False
    return True


cdef bint push_run(Pile* pile, Index size) noexcept nogil:
    """Adds the run written at `next_run`. False if the search must halt.

    Only runs of like length are merged, so a state is merged a logarithmic number of times.
    """
    cdef Index* ends = pile.ends
    if size == 0:
        return True
    ends[pile.runs + 1] = ends[pile.runs] + size
    pile.runs += 1
    while pile.runs > 1 and (
        ends[pile.runs - 1] - ends[pile.runs - 2] <= 2 * (ends[pile.runs] - ends[pile.runs - 1])
    ):
        if not merge_last_two(pile):
            return False
    return True


cdef bint merge_runs(Pile* pile) noexcept nogil:
    """Leaves at most one run. False if the search must halt."""
    while pile.runs > 1:
        if not merge_last_two(pile):
            return False
    return True


cdef bint merge_last_two(Pile* pile) noexcept nogil:
    cdef State* states = <State*>pile.states.start
    cdef Index first = pile.ends[pile.runs - 2], middle = pile.ends[pile.runs - 1]
    cdef Index size, last = pile.ends[pile.runs]
    if not reserve(pile.context, &pile.spare, (last - first) * sizeof(State), 0):
        return False
    size = merge(pile, states + first, states + middle, states + last, <State*>pile.spare.start)
    pile.runs -= 1
    pile.ends[pile.runs] = first + size
    if first == 0:
        pile.states, pile.spare = pile.spare, pile.states
    else:
        copy_bytes(pile.context, states + first, pile.spare.start, size * sizeof(State))
    return pile.context.halt == RUNNING


cdef inline Index merge(
    Pile* pile, const State* left, const State* middle, const State* end, State* out
) noexcept nogil:
    """Merges the runs on either side of `middle`. Of equal states, the lesser loss stays."""
    cdef const State* right = middle
    cdef const State* state
    cdef Value highest = INT64_MIN
    cdef Weight heaviest = INT64_MIN
    cdef Index steps, size = 0
    cdef bint is_better, from_right, two_sided = pile.two_sided
    while left < middle and right < end:
        steps = min(middle - left, end - right, ITEMS_PER_PAUSE)
        for _ in range(steps):
            is_better = right.value + (right.loss < left.loss) > left.value
            from_right = right.weight < left.weight + is_better
            state = right if from_right else left
            right += from_right
            left += not from_right
            out[size] = state[0]
            size += state.weight > heaviest if two_sided else state.value > highest
            heaviest, highest = state.weight, max(highest, state.value)
        if spend(pile.context, steps):
            return 0
    if left < middle:
        right, end = left, middle
    while right < end and (right.weight == heaviest if two_sided else right.value <= highest):
        right += 1
    copy_bytes(pile.context, out + size, right, (end - right) * sizeof(State))
    return size + (end - right)
