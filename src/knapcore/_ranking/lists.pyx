"""Ranks the solutions of a problem with one limit, from lists of undominated totals.

List k holds the best totals that the first k choices can add to the base. It tells exactly how
well a partial solution, with the later choices made, can end. So a walk from the last choice to
the first meets the solutions best first, and never enters a dead end. The lists leave out what
loses more than a gap, which grows until enough solutions lie within it.
"""

from libc.stdint cimport INT64_MIN
from libc.string cimport memcmp, memcpy, memmove

from knapcore._kernel.context cimport RUNNING, need, record, spend
from knapcore._kernel.incumbent cimport NO_VALUE
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ruled cimport TOTAL_BITS
from knapcore._kernel.types cimport (
    Count, Index, Value, Weight, Wide, wide_high, wide_less, wide_product, wide_subtract
)
from knapcore._ranking.choices cimport NO_ITEM, Choices, Move, find_base, gather_choices
from knapcore._ranking.costs cimport unscaled
from knapcore._ranking.shortlist cimport Growing, Tagged, make_room, no_entries, pop, push, top

cdef enum:
    NOWHERE = -1
    NEAR_THE_GOAL = 4  # times the solutions so far would fill the shortlist

cdef Value LEAST_VALUE = -(<Value>1 << TOTAL_BITS)


ctypedef struct Totals:
    Weight weight
    Value value


ctypedef struct Run:
    const Totals* states
    Index size


# A list in the making. It takes a state that loses at most `most_loss`, or that is a solution:
# within the room and worth the least. It is `complete` while it turned away only the dominated.
ctypedef struct Sieve:
    Totals* states
    Index size
    Totals last
    Wide most_loss
    int64_t price, scale
    Weight room
    Value least
    bint complete


# A partial solution: this move and those of its parents, with the first `left` choices still open.
ctypedef struct Path:
    Index parent
    Index move
    Index left
    Totals totals


ctypedef struct Lister:
    Context* context
    Shortlist* shortlist
    Choices choices
    int64_t most_states
    # This round lists the solutions worth from `least` up to, but not including, `listed_from`.
    Value least
    Value listed_from
    Wide most_loss
    bint complete  # nothing at all was left out for being worth too little
    Growing states  # of all lists, each by rising weight and value
    Index* starts  # list k is states[starts[k]:starts[k + 1]]
    Growing paths
    Growing heap  # of the paths, by the value of their best endings


cdef bint rank_by_lists(
    Context* context,
    const RuledKnapsack* problem,
    const Costs* costs,
    int64_t most_states,
    Shortlist* shortlist,
) noexcept nogil:
    """For a problem that `has_choices`, and a shortlist that holds the incumbent.

    Returns False, short of a halt, if the lists need more states or memory than they may have.
    """
    cdef Lister lister
    cdef Mark start
    cdef Value bound, gap
    cdef bint listed = True
    lister.context, lister.shortlist, lister.most_states = context, shortlist, most_states
    if not find_base(context, problem, costs, &lister.choices):
        return True
    bound = min(unscaled(costs, lister.choices.bound), -LEAST_VALUE)
    gap = bound - shortlist.values[0] + 1
    lister.listed_from = -LEAST_VALUE
    while listed and shortlist.size < shortlist.wanted and shortlist.rest_bound != NO_VALUE:
        lister.least = max(shortlist.values[0] - gap, LEAST_VALUE)
        start = mark(&context.memory)
        listed = list_round(&lister)
        release(&context.memory, start)
        lister.listed_from = lister.least
        gap = wider_gap(gap, bound - shortlist.values[0], shortlist)
    return listed or context.halt != RUNNING


cdef inline Value wider_gap(Value gap, Value above, const Shortlist* shortlist) noexcept nogil:
    """Takes smaller steps once the goal is near, since a round costs about the cube of its gap.

    `gap` is measured down from the first solution, and `above` up from it to the bound.
    """
    cdef Value whole = min(gap, -LEAST_VALUE) + min(above, gap)
    cdef Value step = whole // 2
    if shortlist.size * NEAR_THE_GOAL >= shortlist.wanted:
        step = whole // 4
    return min(gap, -2 * LEAST_VALUE) + min(step, -LEAST_VALUE // 2) + 1


cdef bint list_round(Lister* lister) noexcept nogil:
    cdef Choices* choices = &lister.choices
    cdef Index k
    lister.most_loss = wide_subtract(
        choices.bound, wide_product(lister.least, <int64_t>1 << choices.costs.shift)
    )
    if not gather_choices(lister.context, choices, lister.most_loss, lister.most_states // 8):
        return False
    lister.complete = choices.complete
    lister.states = lister.paths = lister.heap = no_entries()
    lister.starts = <Index*>need(lister.context, (choices.size + 2) * sizeof(Index))
    if lister.starts == NULL or not make_room(lister.context, &lister.states, 1, sizeof(Totals)):
        return False
    (<Totals*>lister.states.entries)[0] = totals_of(0, 0)
    lister.starts[0], lister.starts[1], lister.states.size = 0, 1, 1
    for k in range(choices.size - 1):
        if not add_list(lister, k):
            return False
    return walk(lister)


cdef bint add_list(Lister* lister, Index k) noexcept nogil:
    """Makes list k + 1, by merging into list k that same list after each move of choice k."""
    cdef Index first = lister.starts[k], start = lister.starts[k + 1]
    cdef Index move, size = start - first, merged = size, kept = first
    cdef Totals* states
    for move in range(lister.choices.choices[k].first, lister.choices.choices[k].last):
        if not make_room(lister.context, &lister.states, merged + size, sizeof(Totals)):
            return False
        states = <Totals*>lister.states.entries
        merged = merge(
            lister,
            Run(states + kept, merged),
            Run(states + first, size),
            &lister.choices.moves[move],
            wide_subtract(lister.most_loss, lister.choices.choices[k + 1].least_loss),
        )
        if kept == start:
            memmove(states + start, states + lister.states.size, merged * sizeof(Totals))
        kept, lister.states.size = start, start + merged
        lister.most_states -= merged
        if spend(lister.context, merged + size) or lister.most_states < 0:
            return False
    lister.starts[k + 2] = lister.states.size
    return True


cdef Index merge(
    Lister* lister, Run kept, Run moving, const Move* move, Wide most_loss
) noexcept nogil:
    """Writes the undominated ones of the kept and the moved states after the end of all states.

    Returns their number. A state that loses more than `most_loss` can afford no later move, so it
    stays only if it is a good enough solution as it stands.
    """
    cdef Sieve sieve
    cdef Index i = 0, j = 0
    cdef Totals state, moved, by = totals_of(move.weight, move.value)
    cdef int64_t from_kept  # all ones or none, since a jump here could not be foreseen
    sieve.states, sieve.size = <Totals*>lister.states.entries + lister.states.size, 0
    sieve.last, sieve.complete = totals_of(INT64_MIN, INT64_MIN), True
    sieve.most_loss, sieve.price = most_loss, lister.choices.price
    sieve.scale = <int64_t>1 << lister.choices.costs.shift
    sieve.room, sieve.least = lister.choices.room, lister.least - lister.choices.base_value
    while i < kept.size and j < moving.size:
        state, moved = kept.states[i], sum_of(moving.states[j], by)
        from_kept = -<int64_t>(state.weight <= moved.weight)
        moved.weight ^= (moved.weight ^ state.weight) & from_kept
        moved.value ^= (moved.value ^ state.value) & from_kept
        i, j = i - from_kept, j + 1 + from_kept
        sift(&sieve, moved)
    for i in range(i, kept.size):
        sift(&sieve, kept.states[i])
    for j in range(j, moving.size):
        sift(&sieve, sum_of(moving.states[j], by))
    lister.complete &= sieve.complete
    return sieve.size


cdef inline void sift(Sieve* sieve, Totals state) noexcept nogil:
    """Appends a state that is no lighter than those before it, if it is of use. It has no jump."""
    cdef Wide loss = wide_subtract(
        wide_product(state.weight, sieve.price), wide_product(state.value, sieve.scale)
    )
    cdef bint is_solution = (state.weight <= sieve.room) & (state.value >= sieve.least)
    cdef bint is_near = is_solution | (wide_high(wide_subtract(sieve.most_loss, loss)) >= 0)
    cdef int64_t stays = -<int64_t>(is_near & (state.value > sieve.last.value))
    sieve.complete &= is_near
    sieve.size += stays & -<int64_t>(state.weight == sieve.last.weight)
    sieve.states[sieve.size] = state
    sieve.size -= stays
    sieve.last.weight ^= (sieve.last.weight ^ state.weight) & stays
    sieve.last.value ^= (sieve.last.value ^ state.value) & stays


cdef inline Totals totals_of(Weight weight, Value value) noexcept nogil:
    cdef Totals totals
    totals.weight, totals.value = weight, value
    return totals


cdef inline Totals sum_of(Totals one, Totals other) noexcept nogil:
    return totals_of(one.weight + other.weight, one.value + other.value)


cdef inline Wide loss_of(const Lister* lister, Totals totals) noexcept nogil:
    return wide_subtract(
        wide_product(totals.weight, lister.choices.price),
        wide_product(totals.value, <int64_t>1 << lister.choices.costs.shift),
    )


cdef inline Value best_ending(const Lister* lister, Index left, Totals totals) noexcept nogil:
    """The value of the best solution that adds only the first `left` choices, or NO_VALUE."""
    cdef const Totals* state = <Totals*>lister.states.entries + lister.starts[left]
    cdef Index half, size = lister.starts[left + 1] - lister.starts[left]
    cdef Weight room = lister.choices.room - totals.weight
    if size == 0 or state.weight > room:
        return NO_VALUE
    while size > 1:
        half = size // 2
        state += half if state[half].weight <= room else 0
        size -= half
    return lister.choices.base_value + totals.value + state.value


cdef bint walk(Lister* lister) noexcept nogil:
    """Lists this round's solutions, best first, until the shortlist is full."""
    cdef Shortlist* shortlist = lister.shortlist
    cdef Index size = lister.choices.size
    cdef Tagged best
    # The last choice needs no list, since no later one looks it up.
    if not offer_path(lister, Path(NOWHERE, NOWHERE, max(size - 1, 0), totals_of(0, 0))):
        return False
    if size and not branch(lister, NOWHERE, size - 1, totals_of(0, 0), lister.most_loss):
        return False
    while lister.heap.size and shortlist.size < shortlist.wanted:
        best = pop(&lister.heap)
        best.tag = -best.tag
        if best.key < lister.listed_from:
            shortlist.rest_bound = min(shortlist.rest_bound, best.key)
        if not follow(lister, best):
            return False
    if lister.heap.size:
        shortlist.rest_bound = min(shortlist.rest_bound, top(&lister.heap).key)
    elif lister.complete or lister.least == LEAST_VALUE:
        shortlist.rest_bound = NO_VALUE
    else:
        shortlist.rest_bound = min(shortlist.rest_bound, lister.least - 1)
    return True


cdef bint follow(Lister* lister, Tagged best) noexcept nogil:
    """Leaves the choices of a path unmoved for as long as its best ending stays in reach.

    Every move that it passes starts another path. One that reaches the end is a solution.
    """
    cdef Path path = (<Path*>lister.paths.entries)[best.tag]
    cdef Wide spare = wide_subtract(lister.most_loss, loss_of(lister, path.totals))
    while path.left:
        path.left -= 1
        if wide_less(spare, lister.choices.choices[path.left].least_loss):
            lister.complete = False
            continue
        if not branch(lister, best.tag, path.left, path.totals, spare):
            return False
        if best_ending(lister, path.left, path.totals) < best.key:
            return offer_path(lister, path)
    if best.key < lister.listed_from:
        write_solution(lister, best.tag, best.key)
    return not spend(lister.context, lister.choices.problem.n // 4)


cdef inline bint branch(
    Lister* lister, Index parent, Index k, Totals totals, Wide spare
) noexcept nogil:
    """Starts a path for each move of choice k that loses no more than `spare`."""
    cdef Index move
    cdef Totals moved
    for move in range(lister.choices.choices[k].first, lister.choices.choices[k].last):
        if wide_less(spare, lister.choices.moves[move].loss):
            lister.complete = False
            continue
        moved.weight = totals.weight + lister.choices.moves[move].weight
        moved.value = totals.value + lister.choices.moves[move].value
        if not offer_path(lister, Path(parent, move, k, moved)) or spend(lister.context, 8):
            return False
    return True


cdef inline bint offer_path(Lister* lister, Path path) noexcept nogil:
    """Keeps a path if it can end well enough. False if the memory limit leaves no room."""
    cdef Value value = best_ending(lister, path.left, path.totals)
    cdef Index number = lister.paths.size
    if value < lister.least:
        lister.complete &= value == NO_VALUE
        return True
    if not make_room(lister.context, &lister.paths, 1, sizeof(Path)):
        return False
    (<Path*>lister.paths.entries)[number] = path
    lister.paths.size += 1
    # Of equal paths the newest goes first, so that a solution is finished before another begins.
    return push(lister.context, &lister.heap, value, -number)


cdef void write_solution(Lister* lister, Index number, Value value) noexcept nogil:
    """Lists the solution at the end of a path, unless it is the one that was listed first."""
    cdef Shortlist* shortlist = lister.shortlist
    cdef Index n = lister.choices.problem.n
    cdef Count* counts = shortlist.counts + shortlist.size * n
    cdef const Path* path
    cdef const Move* move
    memcpy(counts, lister.choices.base, n * sizeof(Count))
    while number != NOWHERE:
        path = <Path*>lister.paths.entries + number
        if path.move != NOWHERE:
            move = &lister.choices.moves[path.move]
            if move.item != NO_ITEM:
                counts[move.item] = move.count
            if move.replaced != NO_ITEM:
                counts[move.replaced] = 0
        number = path.parent
    if value != shortlist.values[0] or memcmp(counts, shortlist.counts, n * sizeof(Count)):
        shortlist.values[shortlist.size] = value
        shortlist.size += 1
    if value > lister.context.incumbent.value:  # The first solution was only within the gap.
        record(lister.context, &lister.context.incumbent, value)
