"""A first solution from the rounded linear one: mend the rows greedily, then fill what is left.

Where no trade mends anything, the broken rows count for more from then on, and swaps are tried too.
"""

from libc.math cimport fabs

from knapcore._kernel.context cimport need, spend
from knapcore._kernel.types cimport Index, Weight
from knapcore._rows.basis cimport jitter
from knapcore._rows.moves cimport meet_group_sums
from knapcore._rows.node cimport offer_point
from knapcore._rows.programme cimport NOWHERE, column_of, move_to, room


cdef enum:
    LEAST_TRADES = 16
    TRADES_PER_ROW = 3  # rounding has changed about one item for each row

cdef double LEAST_MENDING = 1e-9  # of the excess, so that rounding errors mend nothing
# A trade that the multipliers call free still leaves room unused, worth some of its value.
cdef double SLACK_SHARE = 0.125


# One more copy of an item and one fewer of another. Either may be NOWHERE.
ctypedef struct Trade:
    Index added
    Index dropped
    double merit


ctypedef struct Walk:
    Programme* programme
    double* urgency  # of one unit of excess in each row
    Weight* above  # by how much each row's total is above its upper limit, without the added item
    Weight* below
    double excess  # at the point
    Index draws  # of random numbers; none until the walk has first been stuck
    Trade best


cdef void round_to_solution(Goal* goal, Programme* programme, int64_t work) noexcept nogil:
    """Makes a few trades for each row, and more until `work` is spent while a row is broken.

    It leaves the programme of no use to the simplex method.
    """
    cdef Index i, m = programme.rows, trades = LEAST_TRADES + TRADES_PER_ROW * m
    cdef double* urgency = <double*>need(goal.context, m * sizeof(double))
    cdef Weight* limits = <Weight*>need(goal.context, 2 * m * sizeof(Weight))
    cdef Walk walk = Walk(programme, urgency, limits, NULL, 0, 0, Trade(NOWHERE, NOWHERE, 0))
    cdef int64_t until = goal.context.work + work
    if urgency == NULL or limits == NULL or not meet_group_sums(programme):
        return
    walk.below = limits + m
    for i in range(m):
        urgency[i] = 1 / programme.largest[i]
    while trades and not spend(goal.context, programme.columns * (m + 4)):
        find_best_trade(&walk)
        trades -= walk.excess == 0 or goal.context.work > until
        if walk.best.added != NOWHERE:
            move_to(programme, walk.best.added, programme.point[walk.best.added] + 1)
        if walk.best.dropped != NOWHERE:
            move_to(programme, walk.best.dropped, programme.point[walk.best.dropped] - 1)
        if walk.best.merit == 0:
            if walk.excess == 0:
                break
            urge_broken_rows(&walk)
            walk.draws += goal.context.work % 1024 + 1
    offer_point(goal, programme)


cdef void urge_broken_rows(Walk* walk) noexcept nogil:
    cdef Index i
    drop(walk, NOWHERE)
    for i in range(walk.programme.rows):
        if max(walk.above[i], walk.below[i]) > 0:
            walk.urgency[i] += 1 / walk.programme.largest[i]


cdef void drop(Walk* walk, Index j) noexcept nogil:
    """Sets `above` and `below` for the point less one copy of j, which may be NOWHERE."""
    cdef const Programme* programme = walk.programme
    cdef Weight total
    cdef Index i
    for i in range(programme.rows):
        total = programme.point[i] - programme.residual[i]
        total -= 0 if j == NOWHERE else column_of(programme, j)[i]
        walk.above[i], walk.below[i] = total - programme.upper[i], programme.lower[i] - total


cdef inline double excess_with(const Walk* walk, Index j, Weight sign) noexcept nogil:
    """The weighted sum of what the totals lie beyond their limits, after `sign` copies of j."""
    cdef const Weight* weights = column_of(walk.programme, j)
    cdef double excess = 0
    cdef Weight beyond
    cdef Index i
    for i in range(walk.programme.rows):
        beyond = max(walk.above[i] + sign * weights[i], walk.below[i] - sign * weights[i])
        excess += (beyond & -<Weight>(beyond > 0)) * walk.urgency[i]
    return excess


cdef void find_best_trade(Walk* walk) noexcept nogil:
    cdef const Programme* programme = walk.programme
    cdef Index g, j
    drop(walk, NOWHERE)
    walk.best, walk.excess = Trade(NOWHERE, NOWHERE, 0), excess_with(walk, 0, 0)
    for j in range(programme.rows, programme.first[0]):
        if room(programme, j, True):
            weigh(walk, Trade(j, NOWHERE, 0), excess_with(walk, j, 1))
        if room(programme, j, False):
            weigh(walk, Trade(NOWHERE, j, 0), excess_with(walk, j, -1))
    if walk.draws:
        weigh_swaps(walk, programme.rows, programme.first[0])
    for g in range(programme.groups):
        weigh_swaps(walk, programme.first[g], programme.first[g + 1])


cdef void weigh_swaps(Walk* walk, Index first, Index last) noexcept nogil:
    """Of these columns with one of them: the cheapest to drop, or a random one once stuck."""
    cdef const Programme* programme = walk.programme
    cdef Index j, dropped = NOWHERE
    cdef double cost, least = 0
    for j in range(first, last):
        if room(programme, j, False):
            walk.draws += walk.draws != 0
            cost = jitter(walk.draws) if walk.draws else programme.gain[j]
            if dropped == NOWHERE or cost < least:
                dropped, least = j, cost
    if dropped == NOWHERE:
        return
    drop(walk, dropped)
    for j in range(first, last):
        if j != dropped and room(programme, j, True):
            weigh(walk, Trade(j, dropped, 0), excess_with(walk, j, 1))


cdef inline void weigh(Walk* walk, Trade trade, double after) noexcept nogil:
    """While a row is broken, merit is what is mended for each unit of loss. Then it is value."""
    cdef const Programme* programme = walk.programme
    cdef double loss = 0, value = 0
    if trade.added != NOWHERE:
        loss -= programme.gain[trade.added]
        value += column_of(programme, trade.added)[programme.rows]
    if trade.dropped != NOWHERE:
        loss += programme.gain[trade.dropped]
        value -= column_of(programme, trade.dropped)[programme.rows]
    if walk.excess == 0:
        trade.merit = value if after == 0 else 0
    elif after < walk.excess * (1 - LEAST_MENDING):
        trade.merit = (walk.excess - after) / (1 + max(loss, 0.0) + SLACK_SHARE * fabs(value))
    if trade.merit > walk.best.merit:
        walk.best = trade
