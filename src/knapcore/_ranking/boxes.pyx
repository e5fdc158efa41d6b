"""Ranks the solutions of any problem by Lawler's method (1972): solve a box, then split the rest.

A box is a range of counts for each item, with a least count in all. Take the best solution x of a
box, and its items in a fixed order. Every other solution of the box either has fewer copies than x
of some first item, or has all that x has and more. Each of those cases is a smaller box. A box is
solved only when its bound is the highest left, and most never are.
"""

from libc.string cimport memcpy

from knapcore._kernel.context cimport MEMORY_LIMIT, RUNNING, need, record, spend
from knapcore._kernel.incumbent cimport NO_VALUE, Incumbent, gap_tolerance, new_incumbent
from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.ruled cimport (
    NO_CAPACITY, NO_DEMAND, NO_GROUP, NO_MAX_COUNT, TOTAL_BITS, Row, copies_allowed
)
from knapcore._kernel.types cimport (
    Count,
    Index,
    Value,
    Weight,
    Wide,
    dot,
    wide_add,
    wide_less,
    wide_times,
    widen,
)
from knapcore._ranking.costs cimport by_falling_cost, unscaled
from knapcore._ranking.shortlist cimport Growing, Tagged, make_room, no_entries, pop, push, top

cdef enum:
    NOWHERE = -1

cdef Weight MOST_TOTAL = (<Weight>1 << TOTAL_BITS) - 1


cdef enum BoxState:
    UNSOLVED
    SOLVED  # its best solution is on the shortlist
    SPLIT  # that too, and the rest of it is in other boxes
    DROPPED


ctypedef struct Box:
    Index parent  # the box that this one was split from, or NOWHERE
    Index rank  # of the item that has fewer copies than in the parent's solution; n for "more"
    Index slot  # of its solution on the shortlist
    Value bound
    BoxState state


ctypedef struct Ranker:
    Context* context
    const RuledKnapsack* problem
    const Costs* costs
    RuledSolver solver
    Shortlist* shortlist
    const Keyed* order
    Index solves
    Growing boxes
    Growing unsolved  # a heap by bound
    Growing solved  # a heap by bound, of the boxes that wait to be split
    Growing worst_first  # the same boxes, as a heap by their solutions' negated values
    # The box in hand, and the problem of what may be added to its least counts.
    Count* least
    Count* most
    Count min_count
    Count* found
    Count* group_limits
    Row* rows


cdef bint rank_by_boxes(
    Context* context,
    const RuledKnapsack* problem,
    const Costs* costs,
    RuledSolver solver,
    Index most_solves,
    Shortlist* shortlist,
) noexcept nogil:
    """The shortlist holds one solution on entry, and its `rest_bound` is that of the problem.

    Returns False, short of a halt, if it has solved `most_solves` boxes and is not done.
    """
    cdef Ranker ranker
    ranker.context, ranker.problem, ranker.costs = context, problem, costs
    ranker.solver, ranker.shortlist, ranker.solves = solver, shortlist, 0
    ranker.boxes = ranker.unsolved = ranker.solved = ranker.worst_first = no_entries()
    if not (take_buffers(&ranker) and add_box(&ranker, NOWHERE, 0, shortlist.rest_bound)):
        stop_for_memory(context)
        return True
    pop(&ranker.unsolved)
    box_at(&ranker, 0).slot = 0
    if split(&ranker, 0):
        shortlist.rest_bound = NO_VALUE
        while take_step(&ranker):
            if ranker.solves > most_solves and context.halt == RUNNING:
                return False
        leave_out(&ranker, highest_bound(&ranker))
    return True


cdef bint take_buffers(Ranker* ranker) noexcept nogil:
    cdef Context* context = ranker.context
    cdef Index n = ranker.problem.n, groups = ranker.problem.group_count
    ranker.order = by_falling_cost(context, ranker.problem, ranker.costs)
    ranker.least = <Count*>need(context, (3 * n + 2 * groups + 1) * sizeof(Count))
    ranker.rows = <Row*>need(context, (ranker.problem.row_count + 1) * sizeof(Row))
    if context.halt != RUNNING:
        return False
    ranker.most, ranker.found = ranker.least + n, ranker.least + 2 * n
    ranker.group_limits = ranker.least + 3 * n
    return True


cdef bint take_step(Ranker* ranker) noexcept nogil:
    """Solves or splits the box with the highest bound. Returns whether to go on."""
    cdef Value bound = highest_bound(ranker)
    cdef Tagged chosen
    if bound <= cutoff(ranker) or ranker.context.halt != RUNNING:
        return False
    # Among ties, solving comes first: it may fill the shortlist with no more boxes made.
    if ranker.unsolved.size and top(&ranker.unsolved).key == bound:
        chosen = pop(&ranker.unsolved)
        if solve_box(ranker, chosen.tag):
            return True
    elif split(ranker, pop(&ranker.solved).tag):
        return True
    leave_out(ranker, bound)
    return False


cdef Value highest_bound(Ranker* ranker) noexcept nogil:
    """Of all the boxes that may still hold solutions that are not listed."""
    cdef Value bound = top(&ranker.unsolved).key if ranker.unsolved.size else NO_VALUE
    if skip_to_solved(ranker, &ranker.solved):
        bound = max(bound, top(&ranker.solved).key)
    return bound


cdef Value cutoff(Ranker* ranker) noexcept nogil:
    """What a solution must beat to be listed. Those of split boxes are never displaced."""
    cdef const Incumbent* incumbent = &ranker.context.incumbent
    cdef Value worst
    if ranker.shortlist.size < ranker.shortlist.wanted:
        return NO_VALUE
    if not skip_to_solved(ranker, &ranker.worst_first):
        return MOST_TOTAL + 1
    worst = -top(&ranker.worst_first).key
    return worst + min(gap_tolerance(incumbent, worst), 2 * MOST_TOTAL)


cdef inline bint skip_to_solved(Ranker* ranker, Growing* heap) noexcept nogil:
    """Takes off the boxes that were split or dropped since. Returns whether any box is left."""
    while heap.size and box_at(ranker, top(heap).tag).state != SOLVED:
        pop(heap)
    return heap.size > 0


cdef inline Box* box_at(const Ranker* ranker, Index number) noexcept nogil:
    return <Box*>ranker.boxes.entries + number


cdef inline Count* solution_of(const Ranker* ranker, Index number) noexcept nogil:
    return ranker.shortlist.counts + box_at(ranker, number).slot * ranker.problem.n


cdef inline void leave_out(Ranker* ranker, Value bound) noexcept nogil:
    ranker.shortlist.rest_bound = max(ranker.shortlist.rest_bound, bound)


cdef inline bint stop_for_memory(Context* context) noexcept nogil:
    if context.halt == RUNNING:
        context.halt = MEMORY_LIMIT
    return False


cdef bint add_box(Ranker* ranker, Index parent, Index rank, Value bound) noexcept nogil:
    cdef Index number = ranker.boxes.size
    if not make_room(ranker.context, &ranker.boxes, 1, sizeof(Box)):
        return False
    ranker.boxes.size += 1
    box_at(ranker, number)[0] = Box(parent, rank, NOWHERE, bound, UNSOLVED)
    return push(ranker.context, &ranker.unsolved, bound, number)


cdef void take_in_hand(Ranker* ranker, Index number) noexcept nogil:
    """Works a box's ranges out from the solutions of its ancestors."""
    cdef Index k, i, n = ranker.problem.n
    cdef const Box* box = box_at(ranker, number)
    cdef const Count* solution
    cdef Count count
    ranker.min_count = ranker.problem.min_count
    for i in range(n):
        ranker.least[i], ranker.most[i] = 0, copies_allowed(ranker.problem, i)
    while box.parent != NOWHERE:
        solution, count = solution_of(ranker, box.parent), 0
        for k in range(box.rank):
            i = ranker.order[k].position
            ranker.least[i] = max(ranker.least[i], solution[i])
            count += solution[i]
        if box.rank == n:
            ranker.min_count = max(ranker.min_count, count + 1)
        else:
            i = ranker.order[box.rank].position
            ranker.most[i] = min(ranker.most[i], solution[i] - 1)
        spend(ranker.context, box.rank)
        box = box_at(ranker, box.parent)


cdef bint split(Ranker* ranker, Index number) noexcept nogil:
    """Makes the boxes that hold the rest of a solved one. False at a halt."""
    cdef const Count* solution = solution_of(ranker, number)
    cdef Value bound = box_at(ranker, number).bound
    cdef Index k, i, n = ranker.problem.n
    cdef Wide reduced, gain, best = ranker.costs.constant
    cdef Value to_beat = cutoff(ranker)
    box_at(ranker, number).state = SPLIT
    take_in_hand(ranker, number)
    # `best` is the bound from the reduced costs on what is left of the box.
    for i in range(n):
        reduced = ranker.costs.reduced[i]
        gain = wide_times(reduced, ranker.most[i] if is_gain(reduced) else ranker.least[i])
        best = wide_add(best, gain)
    for k in range(n):
        i = ranker.order[k].position
        if solution[i] > ranker.least[i]:
            reduced, gain = ranker.costs.reduced[i], widen(0)
            if is_gain(reduced):
                gain = wide_times(reduced, solution[i] - 1 - ranker.most[i])
            if not offer_box(ranker, number, k, bound, wide_add(best, gain), to_beat):
                return False
            if not is_gain(reduced):
                best = wide_add(best, wide_times(reduced, solution[i] - ranker.least[i]))
    return offer_box(ranker, number, n, bound, best, to_beat) and not spend(ranker.context, 4 * n)


cdef inline bint is_gain(Wide reduced) noexcept nogil:
    return wide_less(widen(0), reduced)


cdef inline bint offer_box(
    Ranker* ranker, Index parent, Index rank, Value bound, Wide priced_bound, Value to_beat
) noexcept nogil:
    bound = min(bound, unscaled(ranker.costs, priced_bound))
    if bound <= to_beat:
        leave_out(ranker, bound)
        return True
    return add_box(ranker, parent, rank, bound) or stop_for_memory(ranker.context)


cdef bint solve_box(Ranker* ranker, Index number) noexcept nogil:
    """Lists the box's best solution, if that is good enough. False at a halt."""
    cdef Context* context = ranker.context
    cdef RuledKnapsack rest
    cdef Value to_beat = cutoff(ranker)
    cdef Index i
    take_in_hand(ranker, number)
    if not shift_to_least(ranker, &rest):
        return not spend(context, rest.n)
    cdef Value base = dot(rest.values, ranker.least, rest.n)
    cdef Incumbent own = new_incumbent(context.incumbent.gap, context.incumbent.origin + base)
    own.bound = box_at(ranker, number).bound - base
    if to_beat != NO_VALUE:
        own.to_beat = to_beat - base
    ranker.solves += 1
    ranker.solver(context, &own, &rest, ranker.found, NULL)
    if own.value != NO_VALUE:
        for i in range(rest.n):
            ranker.found[i] += ranker.least[i]
        if not list_found(ranker, number, base + own.value, base + max(own.bound, own.value)):
            return stop_for_memory(context)
    elif own.bound != NO_VALUE:
        leave_out(ranker, base + own.bound if to_beat != NO_VALUE else NO_VALUE)
    return not spend(context, rest.n * (rest.row_count + 4))


cdef bint shift_to_least(Ranker* ranker, RuledKnapsack* rest) noexcept nogil:
    """Makes the problem of what to add to the least counts. False if it is plainly infeasible.

    The least counts lie below a solution's, so they break no greatest limit on counts.
    """
    cdef const RuledKnapsack* problem = ranker.problem
    cdef Index i, k
    cdef Count taken = 0, left = 0
    rest[0] = problem[0]
    rest.rows, rest.copies, rest.copies_mask = ranker.rows, ranker.most, -1
    for k in range(problem.row_count):
        ranker.rows[k] = shifted_row(&problem.rows[k], ranker.least, problem.n)
    for i in range(problem.n):
        ranker.most[i] -= ranker.least[i]
        taken += ranker.least[i]
    if problem.group_count:
        shift_groups(ranker, rest)
    for i in range(problem.n):
        left += ranker.most[i]
    rest.min_count = max(ranker.min_count - taken, 0)
    if problem.max_count != NO_MAX_COUNT:
        rest.max_count -= taken
    return rest.min_count <= min(rest.max_count, left)


cdef inline Row shifted_row(const Row* row, const Count* least, Index n) noexcept nogil:
    cdef Weight weight = dot(row.weights, least, n)
    cdef Row rest = Row(row.weights, NO_DEMAND, NO_CAPACITY)
    if row.demand != NO_DEMAND and row.demand - weight > -MOST_TOTAL:
        rest.demand = row.demand - weight
    if row.capacity != NO_CAPACITY and row.capacity - weight < MOST_TOTAL:
        rest.capacity = row.capacity - weight
    return rest


cdef void shift_groups(Ranker* ranker, RuledKnapsack* rest) noexcept nogil:
    cdef Index i, group, groups = rest.group_count
    cdef Count* fewest = ranker.group_limits
    cdef Count* most = ranker.group_limits + groups
    memcpy(fewest, rest.min_per_group, groups * sizeof(Count))
    memcpy(most, rest.max_per_group, groups * sizeof(Count))
    for i in range(rest.n):
        group = rest.group_of[i]
        if group != NO_GROUP and ranker.least[i]:
            fewest[group] = max(fewest[group] - ranker.least[i], 0)
            most[group] -= ranker.least[i] if most[group] != NO_MAX_COUNT else 0
    for i in range(rest.n):
        if rest.group_of[i] != NO_GROUP:
            ranker.most[i] = min(ranker.most[i], most[rest.group_of[i]])
    rest.min_per_group, rest.max_per_group = fewest, most


cdef bint list_found(Ranker* ranker, Index number, Value value, Value bound) noexcept nogil:
    """Puts the solution in hand on the shortlist, in place of the worst if that is full."""
    cdef Shortlist* shortlist = ranker.shortlist
    cdef Context* context = ranker.context
    cdef Index slot = shortlist.size
    cdef Box* box
    if slot == shortlist.wanted:
        box = box_at(ranker, pop(&ranker.worst_first).tag)
        slot, box.state = box.slot, DROPPED
        leave_out(ranker, box.bound)
    else:
        shortlist.size += 1
    box = box_at(ranker, number)
    box.slot, box.state, box.bound = slot, SOLVED, bound
    memcpy(solution_of(ranker, number), ranker.found, ranker.problem.n * sizeof(Count))
    shortlist.values[slot] = value
    if value > context.incumbent.value:  # The first solution was only within the gap.
        record(context, &context.incumbent, value)
    return push(context, &ranker.solved, bound, number) and push(
        context, &ranker.worst_first, -value, number
    )
