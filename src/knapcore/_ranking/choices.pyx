"""Writes a problem with one limit as a base solution, and the moves away from it that lose little.

A solution's value * 2^shift is the bound, less its moves' losses, less the price of its spare room.
"""

from libc.stdint cimport int64_t

from knapcore._kernel.context cimport RUNNING, need, spend
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.ruled cimport (
    NO_CAPACITY, NO_DEMAND, NO_GROUP, copies_allowed, limits_the_count
)
from knapcore._kernel.types cimport (
    dot,
    wide_add,
    wide_clamp,
    wide_length,
    wide_less,
    wide_product,
    wide_shift_right,
    wide_subtract,
    widen,
)
from knapcore._ranking.shortlist cimport Growing, make_room, no_entries

cdef enum:
    KEY_BITS = 62


ctypedef struct Gathering:
    Context* context
    Choices* choices
    Wide most_loss
    Index most_moves
    Growing moves
    bint full


cdef bint has_choices(const RuledKnapsack* problem) noexcept nogil:
    """Whether the only rules are one side of one row, and groups that allow at most one copy."""
    cdef Index group
    if problem.row_count > 1 or limits_the_count(problem):
        return False
    if problem.row_count and problem.rows.demand != NO_DEMAND:
        if problem.rows.capacity != NO_CAPACITY:
            return False
    for group in range(problem.group_count):
        if problem.max_per_group[group] > 1:
            return False
    return True


cdef bint find_base(
    Context* context, const RuledKnapsack* problem, const Costs* costs, Choices* choices
) noexcept nogil:
    """The problem must be feasible. False at a halt."""
    cdef Index i, group
    choices.problem, choices.costs = problem, costs
    choices.base = <Count*>need(context, (problem.n + 1) * sizeof(Count))
    choices.chosen = <Index*>need(context, (problem.group_count + 1) * sizeof(Index))
    if context.halt != RUNNING:
        return False
    for group in range(problem.group_count):
        choices.chosen[group] = NO_ITEM
    for i in range(problem.n):
        group, choices.base[i] = group_at(problem, i), 0
        if group == NO_GROUP:
            choices.base[i] = copies_allowed(problem, i) * wide_less(widen(0), costs.reduced[i])
        elif is_option(problem, i) and beats_chosen(choices, i, group):
            choices.chosen[group] = i
    for group in range(problem.group_count):
        if choices.chosen[group] != NO_ITEM:
            choices.base[choices.chosen[group]] = 1
    measure_base(choices)
    return not spend(context, 4 * problem.n)


cdef inline Index group_at(const RuledKnapsack* problem, Index i) noexcept nogil:
    return problem.group_of[i] if problem.group_count else NO_GROUP


cdef inline bint is_option(const RuledKnapsack* problem, Index i) noexcept nogil:
    return copies_allowed(problem, i) > 0 and problem.max_per_group[problem.group_of[i]] > 0


cdef inline bint beats_chosen(const Choices* choices, Index i, Index group) noexcept nogil:
    cdef const Wide* reduced = choices.costs.reduced
    if choices.chosen[group] != NO_ITEM:
        return wide_less(reduced[choices.chosen[group]], reduced[i])
    return choices.problem.min_per_group[group] > 0 or wide_less(widen(0), reduced[i])


cdef void measure_base(Choices* choices) noexcept nogil:
    cdef const RuledKnapsack* problem = choices.problem
    cdef Weight limit
    choices.side = choices.room = 0
    if problem.row_count and problem.rows.capacity != NO_CAPACITY:
        choices.side, limit = 1, problem.rows.capacity
    elif problem.row_count and problem.rows.demand != NO_DEMAND:
        choices.side, limit = -1, problem.rows.demand
    if choices.side:
        choices.room = choices.side * (limit - dot(problem.rows.weights, choices.base, problem.n))
    choices.price = choices.side * choices.costs.first_price
    choices.base_value = dot(problem.values, choices.base, problem.n)
    choices.bound = wide_add(
        wide_product(choices.base_value, <int64_t>1 << choices.costs.shift),
        wide_product(choices.price, choices.room),
    )


cdef bint gather_choices(
    Context* context, Choices* choices, Wide most_loss, Index most_moves
) noexcept nogil:
    """Finds every move that loses at most so much. False if they are too many, or at a halt."""
    cdef const RuledKnapsack* problem = choices.problem
    cdef Gathering gathering
    cdef Index i, group
    gathering.context, gathering.choices, gathering.full = context, choices, False
    gathering.most_loss, gathering.most_moves = most_loss, most_moves
    gathering.moves = no_entries()
    choices.complete = True
    for i in range(problem.n):
        group = group_at(problem, i)
        if group == NO_GROUP:
            offer_counts(&gathering, i)
        elif choices.chosen[group] != i and is_option(problem, i):
            offer(&gathering, i, 1, choices.chosen[group])
        elif choices.chosen[group] == i and problem.min_per_group[group] == 0:
            offer(&gathering, NO_ITEM, 0, i)
        if gathering.full or spend(context, 2):
            return False
    return arrange(&gathering)


cdef inline void offer_counts(Gathering* gathering, Index i) noexcept nogil:
    """The base has all the copies or none, and each step away from it loses more."""
    cdef Count count = gathering.choices.base[i], step = -1 if count else 1
    cdef Count end = 0 if count else copies_allowed(gathering.choices.problem, i)
    while count != end and offer(gathering, i, count + step, NO_ITEM):
        count += step


cdef inline bint offer(
    Gathering* gathering, Index item, Count count, Index replaced
) noexcept nogil:
    """Returns whether the move was taken."""
    cdef Choices* choices = gathering.choices
    cdef Move move
    move.weight = move.value = 0
    move.item, move.count, move.replaced = item, count, replaced
    if item != NO_ITEM:
        change(choices, &move, item, count - choices.base[item])
    if replaced != NO_ITEM:
        change(choices, &move, replaced, -1)
    move.loss = wide_subtract(
        wide_product(choices.price, move.weight),
        wide_product(move.value, <int64_t>1 << choices.costs.shift),
    )
    if wide_less(gathering.most_loss, move.loss):
        choices.complete = False
        return False
    gathering.full |= gathering.moves.size == gathering.most_moves
    if gathering.full or not make_room(gathering.context, &gathering.moves, 1, sizeof(Move)):
        gathering.full = True
        return False
    (<Move*>gathering.moves.entries)[gathering.moves.size] = move
    gathering.moves.size += 1
    return True


cdef inline void change(const Choices* choices, Move* move, Index i, Count by) noexcept nogil:
    move.value += choices.problem.values[i] * by
    if choices.side:
        move.weight += choices.side * choices.problem.rows.weights[i] * by


cdef bint arrange(Gathering* gathering) noexcept nogil:
    """Puts each choice's moves side by side, and orders the choices by their least loss."""
    cdef Context* context = gathering.context
    cdef Choices* choices = gathering.choices
    cdef const Move* found = <Move*>gathering.moves.entries
    cdef Index k, size = gathering.moves.size
    cdef int shift = max(wide_length(gathering.most_loss) - KEY_BITS, 0)
    cdef Keyed* by_owner = <Keyed*>need(context, 2 * (size + 1) * sizeof(Keyed))
    cdef Choice* runs = <Choice*>need(context, 2 * (size + 1) * sizeof(Choice))
    choices.moves = <Move*>need(context, (size + 1) * sizeof(Move))
    if context.halt != RUNNING:
        return False
    cdef Keyed* by_loss = by_owner + size
    cdef int64_t loss
    for k in range(size):
        by_owner[k] = Keyed(owner_of(choices.problem, &found[k]), k)
    sort(context, by_owner, 0, size)
    choices.size, choices.choices = 0, runs + size
    for k in range(size):
        choices.moves[k] = found[by_owner[k].position]
        loss = wide_clamp(wide_shift_right(choices.moves[k].loss, shift))
        if k == 0 or by_owner[k].key != by_owner[k - 1].key:
            runs[choices.size].first, by_loss[choices.size] = k, Keyed(loss, choices.size)
            choices.size += 1
        runs[choices.size - 1].last = k + 1
        by_loss[choices.size - 1].key = min(by_loss[choices.size - 1].key, loss)
    sort(context, by_loss, 0, choices.size)
    for k in range(choices.size):
        choices.choices[k] = runs[by_loss[k].position]
    note_least_losses(choices, gathering.most_loss)
    return not spend(context, size)


cdef void note_least_losses(Choices* choices, Wide least) noexcept nogil:
    cdef Index k, move
    for k in range(choices.size - 1, -1, -1):
        for move in range(choices.choices[k].first, choices.choices[k].last):
            if wide_less(choices.moves[move].loss, least):
                least = choices.moves[move].loss
        choices.choices[k].least_loss = least


cdef inline Index owner_of(const RuledKnapsack* problem, const Move* move) noexcept nogil:
    """A number that the moves of one item, or of one group, share."""
    cdef Index item = move.replaced if move.item == NO_ITEM else move.item
    return item if group_at(problem, item) == NO_GROUP else problem.n + problem.group_of[item]
