"""Picks units for a meeting that only looks for solutions, where very many units lose little.

The very cheapest are then a poor choice: they tend to be alike, and to pull the same way. So the
sample is of any that are cheap enough, in an order that keeps their combinations round the limits.
"""

from libc.math cimport fabs

from knapcore._kernel.context cimport spend
from knapcore._kernel.ordering cimport select, sort
from knapcore._rows.basis cimport jitter, relative_weight
from knapcore._rows.programme cimport BASIC, NOWHERE, room, span


cdef enum:
    SAMPLE_SIZE = 64  # more than any meeting combines
    POOL_SIZE = 160
    CANDIDATES = 24  # for each place in the sample
    MOVES_PER_SOLUTION = 32  # so a move that loses this share of the allowance is cheap enough


cdef Index sample_units(
    Context* context, const Programme* programme, Keyed* ranked, Index count, int64_t allowance
) noexcept nogil:
    """Brings the sample to the front of the ranked units, and gives its size."""
    cdef Index i, k, best, m = programme.rows, pool = min(count, POOL_SIZE)
    cdef double* miss = programme.scratch
    cdef double* weight = programme.scratch + m
    cdef double distance, least, blur = <double>allowance / MOVES_PER_SOLUTION + count
    for k in range(count):
        # The work so far serves as a seed, so that each round draws another sample.
        ranked[k].key += <int64_t>(blur * jitter(ranked[k].position + context.work))
    if pool < count:
        select(context, ranked, 0, pool, count)
    sort(context, ranked, 0, pool)
    for i in range(m):
        # A row whose total is basic has room to spare.
        weight[i] = (programme.role[i] != BASIC or span(programme, i) == 0) / programme.largest[i]
        miss[i] = -programme.residual[i] * weight[i]
    for k in range(min(pool, SAMPLE_SIZE)):
        best, least = k, miss_with(programme, ranked[k].position, miss, weight, False)
        for i in range(k + 1, min(k + CANDIDATES, pool)):
            distance = miss_with(programme, ranked[i].position, miss, weight, False)
            if distance < least:
                best, least = i, distance
        ranked[k], ranked[best] = ranked[best], ranked[k]
        miss_with(programme, ranked[k].position, miss, weight, True)
    for k in range(pool):
        ranked[k].key = 0
    spend(context, count + SAMPLE_SIZE * CANDIDATES * m)
    return min(pool, SAMPLE_SIZE)


cdef double miss_with(
    const Programme* programme, Index first, double* miss, const double* weight, bint adds
) noexcept nogil:
    """How far the mean of the combinations is from the limits, squared, with one more unit.

    Half of the combinations make that unit's cheapest change.
    """
    cdef Index i, j = cheapest_member(programme, first)
    cdef double after, total = 0
    cdef double share = 0.5 * ((room(programme, j, True) != 0) - (room(programme, j, False) != 0))
    for i in range(programme.rows):
        after = miss[i] + share * relative_weight(programme, j, i) * weight[i]
        total += after * after
        if adds:
            miss[i] = after
    return total


cdef Index cheapest_member(const Programme* programme, Index first) noexcept nogil:
    cdef Index j, cheapest = NOWHERE, g = programme.group_of[first]
    if g == NOWHERE:
        return first
    for j in range(first, programme.first[g + 1]):
        if j != programme.key[g] and span(programme, j) != 0:
            if cheapest == NOWHERE or fabs(programme.gain[j]) < fabs(programme.gain[cheapest]):
                cheapest = j
    return cheapest
