"""Finds solutions early, by searching only the items whose change loses least."""

from libc.math cimport sqrt
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memset

from knapcore._kernel.context cimport RUNNING, Context, need, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport Keyed, select
from knapcore._rows.basis cimport jitter
from knapcore._rows.pricing cimport absolute, approximately, bound_above
from knapcore._rows.programme cimport AT_BOUND, marked_part, span
from knapcore._rows.rounding cimport round_to_solution
from knapcore._rows.tree cimport Tree, plant, search_tree


cdef enum:
    ROUNDING_CORE = 40
    ROUNDING_ITEMS_PER_ROW = 2
    ROUNDING_THRIFT = 4  # the work then allows some sixteen trades for each added item

# Losses that differ by this share of the allowance count as equal: the very least are often alike.
cdef double BLUR = 1 / 64.0


cdef Index search_cores(
    Goal* goal, const Programme* programme, Index size, int64_t work, Index least_to_copy
) noexcept nogil:
    """Searches ever larger cores of a priced programme. Gives the size to go on with next time.

    It stops short of half the open items, as the whole tree then serves as well.
    """
    cdef Context* context = goal.context
    cdef Mark start = mark(&context.memory)
    cdef Keyed* ranked = <Keyed*>need(context, programme.columns * sizeof(Keyed))
    cdef Index items = 0 if ranked == NULL else list_losses(goal, programme, ranked)
    cdef Mark listed = mark(&context.memory)
    cdef bint finished = True
    cdef Programme* core
    cdef Tree tree
    while finished and 2 * size <= items and work > 0:
        core = core_of(context, programme, ranked, size, items)
        if core == NULL:
            break
        plant(goal, &tree, core, least_to_copy)
        work += context.work
        finished = search_tree(goal, &tree, work - context.work)
        work -= context.work
        size += (size + 1) // 2 if finished else size // 8
        release(&context.memory, listed)
    release(&context.memory, start)
    return size


cdef Index list_losses(Goal* goal, const Programme* programme, Keyed* ranked) noexcept nogil:
    """Lists the open items that are at a bound, keyed by loss. Ties are in no regular order."""
    cdef Index j, items = 0
    cdef double loss, blur = 1
    if goal.found:
        blur += BLUR * approximately(bound_above(programme, goal.wanted))
    for j in range(programme.rows, programme.columns):
        if programme.role[j] == AT_BOUND and span(programme, j) != 0:
            loss = approximately(absolute(programme.reduced[j])) + blur * jitter(j)
            # Positive doubles are in the order of their bits.
            memcpy(&ranked[items].key, &loss, sizeof(double))
            ranked[items].position = j
            items += 1
    spend(goal.context, programme.columns)
    return items


cdef void round_in_core(Goal* goal, const Programme* programme, int64_t work) noexcept nogil:
    """Looks for a first solution near the linear one. With more work it looks further off."""
    cdef Context* context = goal.context
    cdef Mark start = mark(&context.memory)
    cdef Keyed* ranked = <Keyed*>need(context, programme.columns * sizeof(Keyed))
    cdef Index items = 0 if ranked == NULL else list_losses(goal, programme, ranked)
    cdef Index size = ROUNDING_CORE + ROUNDING_ITEMS_PER_ROW * programme.rows
    size += <Index>sqrt(<double>work / (programme.rows + 1)) // ROUNDING_THRIFT
    cdef Programme* core = core_of(context, programme, ranked, min(items, size), items)
    if core != NULL:
        round_to_solution(goal, core, work)
    release(&context.memory, start)


cdef Programme* core_of(
    Context* context, const Programme* programme, Keyed* ranked, Index size, Index items
) noexcept nogil:
    """The basis and the `size` cheapest of the listed items. NULL after a halt."""
    cdef uint8_t* kept = <uint8_t*>need(context, programme.columns)
    cdef Index k
    if size < items:
        select(context, ranked, 0, size, items)
    if context.halt != RUNNING:
        return NULL
    memset(kept, 0, programme.columns)
    for k in range(size):
        kept[ranked[k].position] = True
    return marked_part(context, programme, kept)
