"""A bound for values that lie on a few parallel lines over the weights.

For any slope, a solution is worth at most slope * capacity plus the optimum for the values less
slope * weight. At the lines' own slope those values are few, which makes that an easy problem.
"""

from libc.stdint cimport INT64_MAX

from knapcore._kernel.context cimport pause_at
from knapcore._kernel.types cimport (
    Index,
    Knapsack,
    Wide,
    capped_product,
    copies_of,
    cross,
    wide_add,
    wide_clamp,
    wide_product,
    wide_quotient,
    widen,
)
from knapcore._single.reduce.parts cimport add_to_part, begin_part, end_part, gcd

cdef enum:
    PAIRS = 48  # neighbours in the input, each of which votes for the slope between its two items
    # With four lines or fewer, a quarter of the pairs lie on one. Two may agree by chance.
    MOST_LINES = 4
    FEWEST_VOTES = 3


cdef bint find_slope(const Node* node, const Relaxation* relaxation, Slope* slope) noexcept nogil:
    """The slope that many pairs of items share, if it is between 0 and the break ratio."""
    cdef const Knapsack* knapsack = &node.knapsack
    cdef Slope pairs[PAIRS]
    cdef Index a, b, i, j, votes, most_votes = 0, n = min(knapsack.n - 1, PAIRS)
    cdef int64_t common
    for i in range(n):
        a = i * (knapsack.n - 1) // n
        a, b = (a, a + 1) if knapsack.weights[a] > knapsack.weights[a + 1] else (a + 1, a)
        pairs[i].rise = knapsack.values[a] - knapsack.values[b]
        pairs[i].run = knapsack.weights[a] - knapsack.weights[b]
    for i in range(n):
        votes = 0
        for j in range(i, n if pairs[i].rise > 0 and pairs[i].run > 0 else 0):
            votes += pairs[j].run > 0 and steeper(pairs[i], pairs[j].rise, pairs[j].run) == 0
        if votes > most_votes:
            most_votes, slope[0] = votes, pairs[i]
    if most_votes < max(n // MOST_LINES, FEWEST_VOTES):
        return False
    common = gcd(slope.rise, slope.run)
    slope.rise, slope.run = slope.rise // common, slope.run // common
    return (
        steeper(slope[0], relaxation.break_item.value, relaxation.break_item.weight) < 0
        and capped_product(relaxation.bound, slope.run) < INT64_MAX // 2
    )


cdef bint flattened_part(const Node* node, Slope slope, Part* part) noexcept nogil:
    """The items above the slope, with their values less the slope's, all times its run."""
    cdef const Knapsack* knapsack = &node.knapsack
    cdef Value value
    cdef Index i
    if not begin_part(node, part, knapsack.n, 0, knapsack.capacity):
        return False
    for i in range(knapsack.n):
        if pause_at(node.context, i):
            return False
        value = wide_clamp(cross(knapsack.values[i], knapsack.weights[i], slope.rise, slope.run))
        if value > 0:
            add_to_part(part, value, knapsack.weights[i], copies_of(knapsack, i), i)
    part.node.offset, part.node.unit, part.node.bound, part.node.elsewhere = 0, 1, INT64_MAX, -1
    end_part(part)
    return True


cdef Value bound_from(const Node* node, Slope slope, Value flattened_bound) noexcept nogil:
    """The local bound (rise * capacity + the flattened part's bound) // run."""
    cdef Wide along_slope = wide_product(slope.rise, node.knapsack.capacity)
    return wide_quotient(wide_add(along_slope, widen(flattened_bound)), slope.run)


cdef inline int64_t steeper(Slope slope, int64_t rise, int64_t run) noexcept nogil:
    """Positive if the slope is above rise / run, negative if below."""
    return wide_clamp(cross(slope.rise, slope.run, rise, run))
