"""Finds a unit that many of the cheapest items' weights are multiples of, if not all."""

from libc.stdlib cimport llabs

from knapcore._kernel.types cimport Index, Weight, highest_bit
from knapcore._single.core.lots cimport Schedule
from knapcore._single.reduce.parts cimport gcd


cdef enum:
    UNIT_SAMPLE = 48  # distinct weights
    LEAST_UNIT = 8  # a smaller one saves too few states to pay for the stage
    FEWEST_ROUND = 4  # and so do fewer multiples of it
    # Of n random weights, m are multiples of a unit of b bits with a chance below 2^(n - m * b).
    # A unit counts where that is below 2 to the minus this.
    EVIDENCE_BITS = 12


cdef inline Weight common_unit(const Schedule* schedule) noexcept nogil:
    """Of the common divisors of two or three neighbours, the least likely by chance; or 0."""
    cdef Weight weights[UNIT_SAMPLE]
    cdef Weight unit, best = 0
    cdef Index first, i, multiples, n = sample_weights(schedule, weights)
    cdef Index best_bits = n + EVIDENCE_BITS
    for first in range(n - 1):
        unit = gcd(weights[first], weights[first + 1])
        if first & 1:
            unit = gcd(unit, weights[first - 1])
        if unit < LEAST_UNIT or unit == best:
            continue
        multiples = 0
        for i in range(n):
            multiples += weights[i] % unit == 0
        if multiples >= FEWEST_ROUND and multiples * highest_bit(unit) > best_bits:
            best, best_bits = unit, multiples * highest_bit(unit)
    return best


cdef inline Index sample_weights(const Schedule* schedule, Weight* weights) noexcept nogil:
    """Writes the distinct weights of the first single copies in the core; gives their number."""
    cdef Index i, seen, n = 0
    for i in range(schedule.core_size):
        if n < UNIT_SAMPLE and llabs(schedule.core[i].size) == 1:
            weights[n], seen = llabs(schedule.core[i].weight), 0
            while weights[seen] != weights[n]:
                seen += 1
            n += seen == n
    return n
