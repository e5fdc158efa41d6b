"""Chooses the column to branch on. The choice decides how long a search takes, never its answer."""

from libc.math cimport fabs, sqrt

from knapcore._kernel.context cimport spend
from knapcore._kernel.types cimport Weight
from knapcore._rows.pricing cimport approximately, is_negative
from knapcore._rows.programme cimport NOWHERE, column_of, room, span, value_at_point
from knapcore._rows.step cimport find_slopes


cdef enum:
    MOST_CANDIDATES = 6  # each costs a pass over the matrix
    SUMS = 4  # that run side by side, so that the compiler can use vectors

cdef double WHOLE = 1e-6  # a count of items that is this near a whole number is not branched on
# Every change is taken to lose this share of the allowance more than it does. The few columns that
# lose next to nothing would otherwise decide alone, though they soon reach their other bound.
cdef double SOFTENING = 0.25
cdef double TINY = 1e-30


ctypedef struct Candidate:
    Index position
    double merit


cdef Index fractional_position(Goal* goal, Programme* programme) noexcept nogil:
    """The position in the basis of the item, or the count, whose branches should lose most."""
    cdef Candidate candidates[MOST_CANDIDATES + 1]
    cdef Index k, count = list_candidates(programme, candidates), chosen = 0
    cdef double merit, most = 0
    if count < 2:
        return candidates[0].position if count else NOWHERE
    weigh_columns(goal, programme)
    for k in range(count):
        merit = expected_drops(programme, candidates[k].position)
        if merit > most:
            chosen, most = k, merit
    spend(goal.context, count * (programme.rows + programme.columns * (programme.rows + 6) // 12))
    return candidates[chosen].position


cdef Index list_candidates(const Programme* programme, Candidate* candidates) noexcept nogil:
    """Those fractional columns whose rounding shifts the rows furthest, and their number."""
    cdef Index i, k, r, j, count = 0, m = programme.rows
    cdef double distance, term, norm, merit
    for r in range(m):
        j, distance = programme.basic[r], fabs(programme.offset[r])
        if not distance > 0 or room(programme, j, programme.offset[r] > 0) == 0:
            continue
        if j < m and (j != programme.count_row or distance < WHOLE):
            continue
        norm = TINY
        for i in range(m):
            term = programme.inverse[r * m + i] * programme.largest[i]
            norm += term * term
        merit, k = min(distance, 0.5) / norm, count
        while k and candidates[k - 1].merit < merit:
            candidates[k] = candidates[k - 1]
            k -= 1
        candidates[k], count = Candidate(r, merit), min(count + 1, MOST_CANDIDATES)
    return count


cdef inline double* ease_of(Programme* programme) noexcept nogil:
    """A number for each column, in room that only a step of the simplex method needs."""
    return <double*>programme.crossings


cdef void weigh_columns(const Goal* goal, Programme* programme) noexcept nogil:
    """Notes how far each column moves for one unit of loss, with the sign of its direction."""
    cdef double* ease = ease_of(programme)
    cdef const double* gain = programme.gain
    cdef const double* side = programme.side
    cdef double softening = 1 + fabs(programme.lead + (value_at_point(programme) - goal.wanted))
    cdef Index j
    softening *= SOFTENING
    for j in range(programme.columns):
        ease[j] = side[j] / (fabs(gain[j]) + softening)


cdef double expected_drops(Programme* programme, Index position) noexcept nogil:
    """About the product of what the bound loses in the two branches.

    The open columns can push a basic one up or down, each by slope / loss for one unit of loss. A
    branch loses its distance over the root of the sum of the squares of those that push its way.
    """
    cdef const double* ease = ease_of(programme)
    cdef const double* slope = programme.slope
    cdef double push, distance = min(fabs(programme.offset[position]), 0.5)
    cdef double both[SUMS]
    cdef double lean[SUMS]
    cdef Index j, k, n = programme.columns
    find_slopes(programme, programme.inverse + position * programme.rows)
    for k in range(SUMS):
        both[k] = lean[k] = 0
    for j in range(n // SUMS):
        for k in range(SUMS):
            push = slope[j * SUMS + k] * ease[j * SUMS + k]
            both[k] += push * push
            lean[k] += push * fabs(push)
    for j in range(n - n % SUMS, n):
        push = slope[j] * ease[j]
        both[0] += push * push
        lean[0] += push * fabs(push)
    for k in range(1, SUMS):
        both[0] += both[k]
        lean[0] += lean[k]
    # The near branch counts less than in full: a nearly whole column's far branch closes at once.
    return (1 - distance) * sqrt(
        distance / (both[0] + lean[0] + TINY) / (both[0] - lean[0] + TINY)
    )


cdef Index most_doubtful_item(const Programme* programme) noexcept nogil:
    """The open item with most sway in a row that the point breaks, or else in the bound."""
    cdef Index i, j, broken = NOWHERE, chosen = NOWHERE
    cdef double sway, most = -1
    cdef Weight total
    for i in range(programme.rows):
        total = programme.point[i] - programme.residual[i]
        if not programme.lower[i] <= total <= programme.upper[i]:
            broken = i
    for j in range(programme.rows, programme.columns):
        if broken != NOWHERE:
            sway = fabs(column_of(programme, j)[broken]) * span(programme, j)
        else:
            sway = fabs(approximately(programme.reduced[j]))
            sway *= room(programme, j, not is_negative(programme.reduced[j]))
        if span(programme, j) != 0 and sway > most:
            chosen, most = j, sway
    return chosen
