"""Patterns in a histogram of the weights, which tell the proof where to put its work."""

from libc.stdint cimport uint64_t

from knapcore._kernel.types cimport Index, Knapsack, Weight, highest_bit


cdef enum:
    PATTERN_SAMPLE = 1024  # enough to hit every bin that holds a hundredth of the items
    BIN_BITS = 6  # the bins are the bits of one word
    FEWEST_IN_TIERS = 64  # a smaller sample leaves bins empty by chance
    LIGHT_BINS = 16  # some tier lies in these, below half the heaviest weight
    CROWDED_BINS = 12  # tiers that fall by a ratio run together in these, so they are passed over
    RAREST_HEAVY = 8  # with fewer than one item in so many above the first bin, it is a long tail


ctypedef struct WeightPattern:
    # The weights gather in a few narrow ranges, whose sums leave wide holes.
    bint in_tiers
    # Most weights are tiny beside the largest. Such items lose little, yet settle nothing.
    bint mostly_light


cdef inline WeightPattern weight_pattern_of(const Knapsack* knapsack) noexcept nogil:
    """Sorts a sample into bins of equal width, so that the heaviest falls in the upper half.

    A tier is narrower than a bin, so it touches two at most. Three occupied bins in a row show
    that the weights do not lie in tiers.
    """
    cdef Index i, light = 0, n = min(knapsack.n, PATTERN_SAMPLE), stride = knapsack.n // max(n, 1)
    cdef Weight heaviest = 1
    cdef uint64_t place, three_in_a_row, occupied = 0
    cdef WeightPattern pattern
    for i in range(n):
        heaviest = max(heaviest, knapsack.weights[i * stride])
    for i in range(n):
        place = knapsack.weights[i * stride] >> max(highest_bit(heaviest) + 1 - BIN_BITS, 0)
        occupied |= <uint64_t>1 << place
        light += place == 0
    three_in_a_row = occupied & occupied >> 1 & occupied >> 2
    pattern.in_tiers = (
        n >= FEWEST_IN_TIERS
        and occupied & ((1 << LIGHT_BINS) - 1) != 0
        and three_in_a_row >> CROWDED_BINS == 0
        and (n - light) * RAREST_HEAVY > n
    )
    pattern.mostly_light = 2 * light > n and not pattern.in_tiers
    return pattern
