"""A first solution from the rounded linear one: mend the rows greedily, then fill what is left."""

from libc.math cimport fabs

from knapcore._kernel.context cimport spend
from knapcore._kernel.types cimport Index, Weight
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


cdef void round_to_solution(Goal* goal, Programme* programme) noexcept nogil:
    """It leaves the programme of no use to the simplex method."""
    cdef Index _
    cdef Trade trade
    if not meet_group_sums(programme):
        return
    for _ in range(LEAST_TRADES + TRADES_PER_ROW * programme.rows):
        trade = best_trade(programme)
        if trade.merit == 0 or spend(goal.context, programme.columns * programme.rows):
            break
        if trade.added != NOWHERE:
            move_to(programme, trade.added, programme.point[trade.added] + 1)
        if trade.dropped != NOWHERE:
            move_to(programme, trade.dropped, programme.point[trade.dropped] - 1)
    offer_point(goal, programme)


cdef inline Weight effect(const Programme* programme, const Trade* trade, Index row) noexcept nogil:
    cdef Weight added = 0 if trade.added == NOWHERE else column_of(programme, trade.added)[row]
    return added - (0 if trade.dropped == NOWHERE else column_of(programme, trade.dropped)[row])


cdef double excess_after(const Programme* programme, const Trade* trade) noexcept nogil:
    """The sum of what the rows' totals would lie beyond their limits, each in its own scale."""
    cdef double excess = 0
    cdef Weight total
    cdef Index i
    for i in range(programme.rows):
        total = programme.point[i] - programme.residual[i] + effect(programme, trade, i)
        total = max(total - programme.upper[i], programme.lower[i] - total)
        if total > 0:
            excess += total / programme.largest[i]
    return excess


cdef Trade best_trade(const Programme* programme) noexcept nogil:
    """In a group, each member trades with the one that loses least by dropping a copy."""
    cdef Trade best = Trade(NOWHERE, NOWHERE, 0)
    cdef double excess = excess_after(programme, &best)
    cdef Index g, j, dropped
    for j in range(programme.rows, programme.first[0]):
        if room(programme, j, True):
            weigh(programme, Trade(j, NOWHERE, 0), excess, &best)
        if room(programme, j, False):
            weigh(programme, Trade(NOWHERE, j, 0), excess, &best)
    for g in range(programme.groups):
        dropped = NOWHERE
        for j in range(programme.first[g], programme.first[g + 1]):
            if room(programme, j, False) and (
                dropped == NOWHERE or programme.gain[j] < programme.gain[dropped]
            ):
                dropped = j
        for j in range(programme.first[g], programme.first[g + 1]):
            if dropped != NOWHERE and dropped != j and room(programme, j, True):
                weigh(programme, Trade(j, dropped, 0), excess, &best)
    return best


cdef inline void weigh(
    const Programme* programme, Trade trade, double excess, Trade* best
) noexcept nogil:
    """While a row is broken, merit is what is mended for each unit of loss. Then it is value."""
    cdef double after = excess_after(programme, &trade)
    cdef double loss = 0, value = effect(programme, &trade, programme.rows)
    if excess == 0:
        trade.merit = value if after == 0 else 0
    elif after < excess * (1 - LEAST_MENDING):
        if trade.added != NOWHERE:
            loss -= programme.gain[trade.added]
        if trade.dropped != NOWHERE:
            loss += programme.gain[trade.dropped]
        trade.merit = (excess - after) / (1 + max(loss, 0.0) + SLACK_SHARE * fabs(value))
    if trade.merit > best.merit:
        best[0] = trade
