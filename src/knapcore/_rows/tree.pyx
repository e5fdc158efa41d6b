"""Depth-first branch and bound. It can stop after any node, and go on later.

Nodes share one programme, whose bounds a trail restores. Where half the items have been fixed, the
search moves to a copy without them, one level down.
"""

from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX

from knapcore._kernel.context cimport RUNNING, Context, need, spend
from knapcore._kernel.types cimport Count
from knapcore._rows.branching cimport fractional_position, most_doubtful_item
from knapcore._rows.node cimport CLOSED, HALTED, SOLVED, Verdict, examine, offer_point
from knapcore._rows.pricing cimport bound_above, whole_bound
from knapcore._rows.programme cimport (
    NOWHERE, copy_marked, mark_unfixed, new_programme, set_bounds, span
)
from knapcore._rows.tightening cimport grow, restrict, tighten_by_loss, tighten_by_rules


cdef enum:
    # Branching next to the linear solution can creep along a wide range one copy at a time. So
    # from this depth on, some of the branches halve the range instead.
    CREEPING_DEPTH = 24
    BRANCHES_PER_HALVING = 4


cdef void plant(Goal* goal, Tree* tree, Programme* programme, Index least_to_copy) noexcept nogil:
    """Starts a search that has the programme to itself."""
    cdef Index level
    for level in range(MOST_LEVELS):
        tree.levels[level] = NULL
    tree.levels[0], tree.least_to_copy = programme, least_to_copy
    tree.kept = <uint8_t*>need(goal.context, programme.columns)
    tree.trail, tree.waiting, tree.bound = Trail(NULL, 0, 0), NULL, INT64_MAX
    tree.level = tree.depth = tree.capacity = 0
    tree.share, tree.done, tree.work = 1, 0, 0


cdef bint search_tree(Goal* goal, Tree* tree, int64_t work) noexcept nogil:
    """Searches for about this much work. True once nothing that is wanted is left."""
    cdef Context* context = goal.context
    cdef int64_t began = context.work, until = began + work
    cdef Verdict verdict
    while not spend(context, 10) and context.work < until:
        verdict = examine(goal, tree.levels[tree.level], tree.depth == 0)
        if verdict == HALTED:
            break
        if verdict != CLOSED and split(goal, tree, verdict == SOLVED):
            continue
        if context.halt == RUNNING and not backtrack(goal, tree):
            return context.halt == RUNNING
    tree.work += context.work - began
    return False


cdef double tree_work_left(const Tree* tree) noexcept nogil:
    """A rough estimate, as if the two halves of every box took the same work."""
    return tree.work * (1 - tree.done) / tree.done if tree.done > 0 else INFINITY


cdef Value tree_bound(const Tree* tree) noexcept nogil:
    """Bounds what an unfinished search has left. Each box lies within those that wait before it."""
    return tree.waiting[0].bound if tree.depth else tree.bound


cdef bint backtrack(Goal* goal, Tree* tree) noexcept nogil:
    """Moves to the latest waiting box that can still hold a wanted solution, if there is one."""
    cdef const Branch* branch
    cdef const Range* old
    cdef Programme* programme
    tree.done += tree.share
    while tree.depth and tree.waiting[tree.depth - 1].bound < goal.wanted:
        tree.depth -= 1
        tree.done += tree.waiting[tree.depth].share
    if tree.depth == 0:
        return False
    tree.depth -= 1
    branch = &tree.waiting[tree.depth]
    if tree.level > branch.level:
        tree.trail.size, tree.level = tree.trail_starts[branch.level + 1], branch.level
    programme, tree.bound, tree.share = tree.levels[tree.level], branch.bound, branch.share
    while tree.trail.size > branch.trail_size:
        tree.trail.size -= 1
        old = &tree.trail.ranges[tree.trail.size]
        set_bounds(programme, old.column, old.lower, old.upper)
    enter(goal.context, tree, branch.range)
    return True


cdef inline Trail* trail_of(Tree* tree) noexcept nogil:
    """While no box waits, nothing will be undone."""
    return &tree.trail if tree.depth else NULL


cdef inline void enter(Context* context, Tree* tree, Range box) noexcept nogil:
    restrict(context, tree.levels[tree.level], trail_of(tree), box.column, box.lower, box.upper)


cdef bint split(Goal* goal, Tree* tree, bint solved) noexcept nogil:
    """Narrows a priced box, and moves to a part of it. False if it turns out to be done with."""
    cdef Context* context = goal.context
    cdef Programme* programme = tree.levels[tree.level]
    cdef Index j, unfixed, position = fractional_position(goal, programme) if solved else NOWHERE
    cdef bint downward
    cdef Count last_below
    tree.bound = min(tree.bound, whole_bound(programme))
    if position == NOWHERE:
        return split_blindly(goal, tree)
    downward = programme.offset[position] > 0
    last_below = programme.point[programme.basic[position]] - (not downward)
    unfixed = tighten_by_loss(
        context, programme, trail_of(tree), bound_above(programme, goal.wanted)
    )
    programme = descend(context, tree, unfixed)
    if context.halt != RUNNING:
        return True
    j = programme.basic[position]
    if tree.depth >= CREEPING_DEPTH and tree.depth % BRANCHES_PER_HALVING == 0:
        if span(programme, j) > BRANCHES_PER_HALVING:
            halve(context, tree, j)
            return True
    if programme.lower[j] <= last_below < programme.upper[j]:
        fork(context, tree, j, last_below, downward)
    return True


cdef Programme* descend(Context* context, Tree* tree, Index unfixed) noexcept nogil:
    """Moves down a level if that halves the items. Gives the programme to go on with."""
    cdef Programme* programme = tree.levels[tree.level]
    cdef Index most, items = programme.columns - programme.rows, below = tree.level + 1
    if items < tree.least_to_copy or 2 * unfixed > items or below == MOST_LEVELS:
        return programme
    if 2 * mark_unfixed(programme, tree.kept) > items:
        return programme
    if tree.levels[below] == NULL:
        most = (tree.levels[0].columns - programme.rows) >> below
        tree.levels[below] = new_programme(
            context, programme.rows, most, min(most, tree.levels[0].groups)
        )
        if tree.levels[below] == NULL:
            return programme
    copy_marked(context, programme, tree.kept, tree.levels[below])
    tree.level, tree.trail_starts[below] = below, tree.trail.size
    return tree.levels[below]


cdef void fork(
    Context* context, Tree* tree, Index j, Count last_below, bint lower_first
) noexcept nogil:
    cdef const Programme* programme = tree.levels[tree.level]
    cdef Range below = Range(j, programme.lower[j], last_below)
    cdef Range above = Range(j, last_below + 1, programme.upper[j])
    cdef void* waiting = tree.waiting
    if tree.depth == tree.capacity:
        if not grow(context, &waiting, &tree.capacity, sizeof(Branch)):
            return
        tree.waiting = <Branch*>waiting
    tree.share /= 2
    tree.waiting[tree.depth] = Branch(
        above if lower_first else below, tree.level, tree.trail.size, tree.bound, tree.share
    )
    tree.depth += 1
    enter(context, tree, below if lower_first else above)


cdef void halve(Context* context, Tree* tree, Index j) noexcept nogil:
    cdef const Programme* programme = tree.levels[tree.level]
    cdef Count middle = programme.lower[j] + (span(programme, j) - 1) // 2
    fork(context, tree, j, middle, programme.point[j] <= middle)


cdef bint split_blindly(Goal* goal, Tree* tree) noexcept nogil:
    """Like `split`, where the simplex method names no column. The search ends by this alone."""
    cdef Programme* programme = tree.levels[tree.level]
    cdef Index j
    tighten_by_loss(goal.context, programme, trail_of(tree), bound_above(programme, goal.wanted))
    if not tighten_by_rules(goal.context, programme, trail_of(tree)):
        return False
    offer_point(goal, programme)
    j = most_doubtful_item(programme)
    if j != NOWHERE:
        halve(goal.context, tree, j)
    return j != NOWHERE
