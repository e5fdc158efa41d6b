"""How the weights are spread, which tells the proof where to put its work."""

from libc.stdint cimport uint64_t

from knapcore._kernel.types cimport Index, Knapsack, Weight, highest_bit


ctypedef struct Spread:
    # The weights gather in a few narrow ranges, whose sums leave wide holes.
    bint in_tiers
    # Most weights are tiny beside the largest. Such items lose little, yet settle nothing.
    bint mostly_light


cdef inline Spread spread_of(const Knapsack* knapsack) noexcept nogil:
    """Sorts a sample into 32 to 64 equal ranges."""
    cdef Index i, light = 0, n = min(knapsack.n, 1024), stride = knapsack.n // max(n, 1)
    cdef Weight heaviest = 1
    cdef uint64_t place, ranges = 0
    cdef Spread spread
    for i in range(n):
        heaviest = max(heaviest, knapsack.weights[i * stride])
    for i in range(n):
        place = knapsack.weights[i * stride] >> max(highest_bit(heaviest) - 5, 0)
        ranges |= <uint64_t>1 << place
        light += place == 0
    # Tiers that fall by a ratio run together at the light end.
    spread.in_tiers = (
        n >= 64 and ranges & 0xFFFF != 0 and (ranges & ranges >> 1 & ranges >> 2) >> 12 == 0
    )
    spread.mostly_light = 2 * light > n and not spread.in_tiers
    return spread
