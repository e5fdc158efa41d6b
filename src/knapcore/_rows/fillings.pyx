"""Lists the ways to fill one block that lose little more than its best, by dynamic programming."""

from libc.stdint cimport uint32_t
from libc.string cimport memcpy, memset

from knapcore._kernel.context cimport spend
from knapcore._kernel.memory cimport take_budgeted
from knapcore._kernel.types cimport Weight
from knapcore._rows.moves cimport effects_of, loss_at
from knapcore._rows.programme cimport NOWHERE, room


cdef enum:
    MOST_WORDS = SHARED_WORDS + 256  # for as many rows as a problem can have


cdef bint open_filler(Context* context, Filler* filler) noexcept nogil:
    """Set `width` and `capacity` first. False without the memory."""
    cdef Index k, size = filler.capacity * filler.width
    cdef int64_t* words = <int64_t*>take_budgeted(&context.memory, 4 * size * sizeof(int64_t))
    filler.links = <Link*>take_budgeted(&context.memory, filler.capacity * sizeof(Link))
    if words == NULL or filler.links == NULL:
        return False
    for k in range(3):
        filler.lists[k] = Fillings(words + k * size, 0)
    filler.kept, filler.link_count = Fillings(words + 3 * size, 0), 1
    return True


cdef int64_t fill_block(
    Context* context, Filler* filler, Block block, int64_t allowance, int64_t margin
) noexcept nogil:
    """Adds to `kept` the fillings that lose at most `margin` more than the best, and `allowance`.

    Gives what the best loses, which is beyond the allowance if there is none; or -1 if it gave up.
    """
    cdef Fillings* states = &filler.lists[0]
    cdef int64_t least, limit, next_loss
    cdef Index unit = block.first_unit
    memset(states.words, 0, filler.width * sizeof(int64_t))
    states.size, least = 1, min(whole_loss(filler, block.row, states.words), allowance + 1)
    while True:
        limit, next_loss = min(least + margin, allowance), allowance + 1
        if unit != NOWHERE:
            next_loss = filler.listed.units[unit].least_loss
        drop_hopeless(filler, block.row, limit, next_loss)
        if next_loss > limit:
            break
        if not add_unit(context, filler, block.row, unit, limit, &least):
            return -1
        unit = filler.next_unit[unit]
    if filler.kept.size + states.size > filler.capacity:
        return -1
    memcpy(
        filler.kept.words + filler.kept.size * filler.width,
        states.words,
        states.size * filler.width * sizeof(int64_t),
    )
    filler.kept.size += states.size
    return least


cdef inline int64_t whole_loss(
    const Filler* filler, Index row, const int64_t* state
) noexcept nogil:
    """With what the block's row loses. Beyond any allowance where that row is broken."""
    cdef const Programme* programme = filler.programme
    cdef Weight change
    if row == NOWHERE:
        return state[LOSS_WORD]
    change = state[OWN_WORD] - programme.residual[row]
    if not -room(programme, row, False) <= change <= room(programme, row, True):
        return filler.listed.allowance + 1
    return state[LOSS_WORD] + loss_at(programme, filler.listed.shift, row, change)


cdef void drop_hopeless(Filler* filler, Index row, int64_t limit, int64_t next_loss) noexcept nogil:
    """Keeps the states that are within the limit as they are, or can afford another move."""
    cdef Fillings* states = &filler.lists[0]
    cdef Index i, k, kept = 0, width = filler.width
    cdef const int64_t* state
    for i in range(states.size):
        state = states.words + i * width
        if state[LOSS_WORD] + next_loss <= limit or whole_loss(filler, row, state) <= limit:
            for k in range(width):
                states.words[kept * width + k] = state[k]
            kept += 1
    states.size = kept


cdef bint add_unit(
    Context* context, Filler* filler, Index row, Index unit, int64_t limit, int64_t* least
) noexcept nogil:
    """Merges in the states with each of the unit's moves. False if it gave up."""
    cdef const Moves* listed = filler.listed
    cdef Fillings* lists = filler.lists
    cdef Index move, latest = 0, other
    for move in range(listed.units[unit].first_move, listed.units[unit + 1].first_move):
        if listed.moves[move].loss > limit:
            continue
        other = 2 if latest == 1 else 1
        if lists[0].size + max(lists[latest].size, filler.link_count) > filler.capacity:
            return False
        merge_move(filler, row, move, limit, &lists[latest], &lists[other], least)
        latest = other
        if spend(context, 10 + lists[latest].size * filler.width) or context.work > filler.until:
            return False
    lists[0], lists[latest] = lists[latest], lists[0]
    return True


cdef inline int compare(const int64_t* a, const int64_t* b, Index width) noexcept nogil:
    cdef Index k
    for k in range(OWN_WORD, width):
        if a[k] != b[k]:
            return -1 if a[k] < b[k] else 1
    return 0


cdef inline int64_t* append(Fillings* states, const int64_t* state, Index width) noexcept nogil:
    cdef int64_t* place = states.words + states.size * width
    cdef Index k
    for k in range(width):
        place[k] = state[k]
    states.size += 1
    return place


cdef void merge_move(
    Filler* filler, Index row, Index move, int64_t limit, const Fillings* others, Fillings* merged,
    int64_t* least,
) noexcept nogil:
    """Of two states with the same effects on the rows it keeps the better value and lesser loss."""
    cdef const Weight* effects = effects_of(filler.listed, move)
    cdef Index i, k, at = 0, width = filler.width
    cdef int64_t change[MOST_WORDS]
    cdef int64_t state[MOST_WORDS]
    cdef const int64_t* before
    cdef int64_t* twin
    change[LINK_WORD], change[LOSS_WORD] = 0, filler.listed.moves[move].loss
    change[VALUE_WORD] = effects[filler.programme.rows]
    change[OWN_WORD] = 0 if row == NOWHERE else effects[row]
    for k in range(SHARED_WORDS, width):
        change[k] = effects[filler.shared_rows[k - SHARED_WORDS]]
    merged.size = 0
    for i in range(filler.lists[0].size):
        before = filler.lists[0].words + i * width
        if before[LOSS_WORD] + change[LOSS_WORD] > limit:
            continue
        for k in range(width):
            state[k] = before[k] + change[k]
        twin = NULL
        while at < others.size and compare(others.words + at * width, state, width) <= 0:
            twin = append(merged, others.words + at * width, width)
            at += 1
        if twin != NULL and compare(twin, state, width) == 0:
            twin[LOSS_WORD] = state[LOSS_WORD] = min(twin[LOSS_WORD], state[LOSS_WORD])
            merged.size -= state[VALUE_WORD] > twin[VALUE_WORD]
        else:
            twin = NULL
        least[0] = min(least[0], whole_loss(filler, row, state))
        if twin == NULL or state[VALUE_WORD] > twin[VALUE_WORD]:
            filler.links[filler.link_count] = Link(<uint32_t>state[LINK_WORD], <uint32_t>move)
            state[LINK_WORD], filler.link_count = filler.link_count, filler.link_count + 1
            append(merged, state, width)
    for i in range(at, others.size):
        append(merged, others.words + i * width, width)
