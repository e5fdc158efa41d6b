"""Improves the incumbent: frees some of its items at random, and searches those with the tree."""

from libc.math cimport fabs, sqrt
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from knapcore._kernel.context cimport RUNNING, Context, need, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport Keyed, select
from knapcore._kernel.types cimport Count
from knapcore._rows.basis cimport jitter
from knapcore._rows.programme cimport (
    NOWHERE, marked_part, set_bounds, span, value_at_point
)
from knapcore._rows.tree cimport Tree, plant, search_tree


cdef enum:
    LEAST_SIZE = 8
    SMALL_GROUP = 16  # members: freeing one of so few is of no use unless the chosen one is free
    LEAST_STEPS = 400  # of the simplex method, that a neighbourhood may take
    PASSES = 10  # and as much work as so many passes over all items, which choosing it takes
    MARGIN = 1  # copies beyond both the incumbent's count and the linear solution's


cdef Index search_neighbours(
    Goal* goal, const Programme* programme, Index size, int64_t work, Index least_to_copy
) noexcept nogil:
    """For a solved programme, once a solution is found. Gives the size to go on with next time.

    The number of free items settles where about half of the searches finish.
    """
    cdef Context* context = goal.context
    cdef Mark start = mark(&context.memory)
    cdef Index m = programme.rows
    cdef double least = LEAST_STEPS * (m + 8) * (m + 8) + programme.columns * PASSES
    # Longer turns go more to the number of neighbourhoods than to the work of each.
    cdef int64_t until = context.work + work, each = <int64_t>sqrt(least * sqrt(least * work))
    cdef Programme* part
    cdef Tree tree
    while context.work < until and context.halt == RUNNING:
        part = neighbourhood(goal, programme, size)
        if part != NULL:
            plant(goal, &tree, part, least_to_copy)
            if not search_tree(goal, &tree, each):
                size = max(size - size // 8, LEAST_SIZE)
            elif size < programme.columns:
                size += size // 8 + 1
            else:
                until = 0
        release(&context.memory, start)
    return size


cdef inline Count best_count(const Goal* goal, const Programme* programme, Index j) noexcept nogil:
    """The incumbent's count, or the nearest that a better solution can have."""
    return min(max(goal.best[programme.origin[j]], programme.lower[j]), programme.upper[j])


cdef Programme* neighbourhood(Goal* goal, const Programme* programme, Index size) noexcept nogil:
    """A copy in which all but about `size` items are as in the incumbent. NULL after a halt."""
    cdef Context* context = goal.context
    cdef Index j, k = programme.rows, n = programme.columns
    cdef uint8_t* free = <uint8_t*>need(context, n)
    cdef uint8_t* kept = <uint8_t*>need(context, n)
    cdef Programme* part
    cdef Count count, lower, upper
    if context.halt != RUNNING or not choose_free(goal, programme, size, free):
        return NULL
    for j in range(n):
        kept[j] = free[j] or best_count(goal, programme, j) != programme.point[j]
    part = marked_part(context, programme, kept)
    for j in range(programme.rows, 0 if part == NULL else n):
        if kept[j]:
            lower = upper = count = best_count(goal, programme, j)
            if free[j]:
                lower = max(min(count, programme.point[j]) - MARGIN, programme.lower[j])
                upper = min(max(count, programme.point[j]) + MARGIN, programme.upper[j])
            set_bounds(part, k, lower, upper)
            k += 1
    return part


cdef bint choose_free(
    Goal* goal, const Programme* programme, Index size, uint8_t* free
) noexcept nogil:
    """Marks random items, mostly those that lose little or differ from the linear solution."""
    cdef Context* context = goal.context
    cdef Keyed* ranked = <Keyed*>need(context, programme.columns * sizeof(Keyed))
    cdef Index j, k, items = 0
    cdef double loss, typical = fabs(programme.lead + (value_at_point(programme) - goal.wanted))
    if ranked == NULL:
        return False
    # About what one change of a better solution loses.
    typical = (typical + 1) / (size + programme.rows)
    for j in range(programme.columns):
        free[j] = False
        if j >= programme.rows and span(programme, j) != 0:
            loss = typical
            if best_count(goal, programme, j) == programme.point[j]:
                loss += fabs(programme.gain[j])
            # The work so far serves as a seed. Positive doubles are in the order of their bits.
            loss *= jitter(j + context.work) - 1
            memcpy(&ranked[items].key, &loss, sizeof(double))
            ranked[items].position = j
            items += 1
    if size < items:
        select(context, ranked, 0, size, items)
    for k in range(min(size, items)):
        free_item(goal, programme, ranked[k].position, free)
    return not spend(context, 4 * programme.columns)


cdef void free_item(
    const Goal* goal, const Programme* programme, Index item, uint8_t* free
) noexcept nogil:
    """Marks an item, and in a small group also the members that it could replace."""
    cdef Index j, g = programme.group_of[item]
    free[item] = True
    if g != NOWHERE and programme.first[g + 1] - programme.first[g] <= SMALL_GROUP:
        for j in range(programme.first[g], programme.first[g + 1]):
            free[j] |= best_count(goal, programme, j) > programme.lower[j]
