"""Chooses the tally to branch on, by solving both sides of each one that is fractional."""

from libc.math cimport floor
from libc.stdint cimport int64_t

from knapcore._kernel.context cimport RUNNING, spend
from knapcore._kernel.types cimport Index, Knapsack, Weight
from knapcore._single.node cimport to_beat
from knapcore._single.tallies.dual cimport optimise
from knapcore._single.tallies.tally cimport MOST_LIMITS, Limit, Limits, Tally, tally_of
from knapcore._single.tallies.unit cimport unit_by_gaps, unit_by_ratios

cdef enum:
    # A gap in the weights parts two clusters if it is so many times as wide as the span of so many
    # neighbours on each side.
    WIDE = 4
    NEIGHBOURS = 4

cdef double WHOLE = 1e-6  # a total this near to a whole number is taken for one
# A side's gain counts as at least this share of the gap, so that the other's still matters.
cdef double LEAST_GAIN = 1e-4
cdef double WORTHWHILE = 0.02  # a split is useful if one side closes this share of the gap
cdef double GOOD_SCORE = 0.01  # the product of the two gains at which no other tally is tried
cdef double PATTERN_FAVOUR = 2  # on the score of a tally that follows a pattern


ctypedef struct Choice:
    Box* box
    Vertex* children
    double score
    Split split


cdef double cutoff_of(const Box* box) noexcept nogil:
    """A value so low that rounding errors will not lift its exact bound to one of interest."""
    return to_beat(&box.part.node) * (1 - 1e-13) + 0.5


cdef Split choose_children(Box* box, Vertex* children) noexcept nogil:
    """Writes two vertices whose limits cover the box's.

    A unit, the count and the border of a cluster are *patterns*. There are few of them, and the
    bound may fall only once all are settled, so a split on one is useful whatever it gains.
    """
    cdef const Knapsack* knapsack = &box.part.node.knapsack
    cdef Choice choice = Choice(box, children, 0, NO_SPLIT)
    cdef Tally unit = unit_by_gaps(box.part.node.context, knapsack.weights, knapsack.n)
    cdef Index lighter = -1, heavier = next_fractional(&box.vertex, -1)
    cdef Index first
    if unit.per_unit == 0:
        unit = unit_by_ratios(knapsack.weights, knapsack.n)
    if unit.per_unit:
        try_tally(&choice, unit, True)
    try_tally(&choice, Tally(0, 0), True)
    while heavier >= 0:
        first = split_between(box, lighter, heavier)
        if first:
            try_tally(&choice, Tally(0, knapsack.weights[first]), begins_cluster(knapsack, first))
        lighter, heavier = heavier, next_fractional(&box.vertex, heavier)
    return choice.split if box.part.node.context.halt == RUNNING else NO_SPLIT


cdef Index next_fractional(const Vertex* vertex, Index after) noexcept nogil:
    """The first item after this one whose count is not whole, or -1."""
    cdef Index i, first = -1
    cdef int at
    for at in range(vertex.limits.n):
        i = vertex.limits.basis[at]
        if i > after and (first < 0 or i < first) and not is_whole(vertex.levels[at]):
            first = i
    return first


cdef inline bint is_whole(double number) noexcept nogil:
    return number + WHOLE - floor(number + WHOLE) < 2 * WHOLE


cdef Index split_between(const Box* box, Index lighter, Index heavier) noexcept nogil:
    """The first item after a gap between two items: a wide one, or one near the middle. Or 0.

    A gap scores its width times its distance from the nearer item. `lighter` is -1 for no item.
    """
    cdef const Weight* weights = box.part.weights
    cdef Weight below, low = weights[lighter] if lighter >= 0 else 0
    cdef double score, best = 0
    cdef Index i, split = 0
    for i in range(lighter + 1, heavier + 1):
        below = weights[i - 1] if i else 0
        score = <double>(weights[i] - below) * min(weights[i] - low, weights[heavier] - below)
        if score > best:
            best, split = score, i
    spend(box.part.node.context, heavier - lighter)
    return split


cdef inline bint begins_cluster(const Knapsack* knapsack, Index i) noexcept nogil:
    cdef const Weight* weights = knapsack.weights
    cdef Weight below = weights[i - 1] - weights[max(i - 1 - NEIGHBOURS, 0)]
    cdef Weight above = weights[min(i + NEIGHBOURS, knapsack.n - 1)] - weights[i]
    return (weights[i] - weights[i - 1]) // WIDE >= below + above


cdef void try_tally(Choice* choice, Tally tally, bint is_pattern) noexcept nogil:
    cdef Box* box = choice.box
    cdef Vertex sides[2]
    cdef double cutoff = cutoff_of(box), gap = max(box.vertex.value - cutoff, 1e-9)
    cdef double gain, score = PATTERN_FAVOUR if is_pattern else 1, most_gain = 0
    cdef int64_t below, reach
    cdef Limit* limit
    cdef int side
    if choice.score >= GOOD_SCORE or not total_below(box, &tally, &below, &reach):
        return
    for side in range(2):
        sides[side].limits = box.vertex.limits
        limit = limit_on(&sides[side].limits, tally, reach)
        if limit == NULL or not limit.least <= below < limit.most:
            return
        if side:
            limit.least = below + 1
        else:
            limit.most = below
        optimise(&box.simplex, &sides[side], cutoff)
        gain = min((box.vertex.value - sides[side].value) / gap, 1)
        score, most_gain = score * max(gain, LEAST_GAIN), max(most_gain, gain)
    if score > choice.score:
        choice.score = score
        choice.split = USEFUL if is_pattern or most_gain >= WORTHWHILE else IDLE
        choice.children[0], choice.children[1] = sides[0], sides[1]


cdef bint total_below(
    const Box* box, const Tally* tally, int64_t* below, int64_t* reach
) noexcept nogil:
    """Rounds down the tally's total at the box's vertex, and gives that of all the copies too.

    False if the total is whole.
    """
    cdef const Knapsack* knapsack = &box.part.node.knapsack
    cdef const Vertex* vertex = &box.vertex
    cdef double fraction = 0
    cdef int64_t each
    cdef Index i
    cdef int at
    for at in range(vertex.limits.n):
        i = vertex.limits.basis[at]
        if i >= 0:
            each = tally_of(tally, knapsack.weights[i])
            fraction += (vertex.levels[at] - box.pricing.base[i]) * each
    if is_whole(fraction):
        return False
    below[0], reach[0] = <int64_t>floor(fraction), 0
    for i in range(knapsack.n):
        each = tally_of(tally, knapsack.weights[i])
        below[0] += each * box.pricing.base[i]
        reach[0] += each * knapsack.copies[i]
    return not spend(box.part.node.context, knapsack.n)


cdef Limit* limit_on(Limits* limits, Tally tally, int64_t reach) noexcept nogil:
    """The tally's row, which may be new. NULL where there is no place for one."""
    cdef int row
    for row in range(1, limits.n):
        if limits.rows[row].tally.per_unit == tally.per_unit:
            if limits.rows[row].tally.origin == tally.origin:
                return &limits.rows[row]
    row = limits.n
    if row < MOST_LIMITS:
        limits.basis[row] = -1 - row
        limits.n += 1
    else:
        row = loose_row(limits)
    if row == 0:
        return NULL
    limits.rows[row] = Limit(tally, 0, reach, reach)
    return &limits.rows[row]


cdef int loose_row(const Limits* limits) noexcept nogil:
    """A tally's row that does not bind, or 0. Forgetting it only makes the branch larger."""
    cdef int at
    for at in range(limits.n):
        if limits.basis[at] < -1:
            return -1 - limits.basis[at]
    return 0
