"""Finds a number that the weights are nearly multiples of: a common divisor with a tolerance.

Their ratios show it where the noise is small beside the unit over the largest multiple. Their gaps
show it under more noise and under an offset, if some weights lie only a few units apart. Both take
the weights in rising order, and give a tally whose `per_unit` is 0 if they find none.
"""

from libc.math cimport fabs, floor, remainder

from knapcore._kernel.context cimport spend
from knapcore._kernel.ordering cimport Keyed, sort

cdef enum:
    RATIO_SAMPLE = 32  # weights: so many are never near the multiples of a large unit by chance
    GAP_SAMPLE = 256  # more of them, since the least gaps shrink with the square of their number
    MOST_IN_GAP = 4  # units, in the least gap that is more than noise
    FEWEST_GAPS = 8  # that hold whole units: fewer could do so by chance
    TOLERANCES = 4
    # A unit has to leave at least this many times the tolerance to the weights' own rounding.
    LEAST_UNIT = 4

# How far from a multiple a weight may be, in units. A tolerance t finds multiples up to about 1/t.
cdef double[TOLERANCES] TOLERANCE = [0.06, 4e-3, 1e-5, 3e-8]
# Doubles tell the distance from a multiple only for multiples well below 2^53.
cdef double MOST_MULTIPLE = 1e12
cdef double GAP_TOLERANCE = 0.15  # how far from a whole number of units a gap may be


cdef Tally unit_by_ratios(const Weight* weights, Index n) noexcept nogil:
    """The largest unit that fits a sample of the weights."""
    cdef double sample[RATIO_SAMPLE]
    cdef double unit, heaviest = 0, best = 0
    cdef Index i, size = min(n, RATIO_SAMPLE)
    for i in range(size):
        sample[i] = weights[i * (n - 1) // max(size - 1, 1)]
        heaviest = max(heaviest, sample[i])
    for i in range(TOLERANCES if size else 0):
        unit = heaviest / multiple_of_heaviest(sample, size, heaviest, TOLERANCE[i])
        if unit >= LEAST_UNIT:
            best = max(best, unit)
    return Tally(1 / best if best else 0, 0)


cdef double multiple_of_heaviest(
    const double* sample, Index size, double heaviest, double tolerance
) noexcept nogil:
    """Starts with the heaviest weight as the unit, and divides it until every weight fits.

    Without a true unit, each weight divides it again, and the result is too large to be of use.
    """
    cdef double factor, multiple = 1
    cdef Index i = 0, fitting = 0
    while fitting < size and multiple < min(heaviest, MOST_MULTIPLE):
        factor = denominator(sample[i] * multiple / heaviest, tolerance)
        multiple *= factor
        fitting = fitting + 1 if factor == 1 else 0
        i = (i + 1) % size
    return multiple if fitting == size else heaviest


cdef double denominator(double number, double tolerance) noexcept nogil:
    """The least factor that brings the number near a whole one, by its continued fraction."""
    cdef double step, rest = number - floor(number), last_rest = 1, factor = 1, last_factor = 0
    while rest > tolerance:
        step = floor(last_rest / rest)
        rest, last_rest = fabs(last_rest - step * rest), rest
        factor, last_factor = last_factor + step * factor, factor
    return factor


cdef Tally unit_by_gaps(Context* context, const Weight* weights, Index n) noexcept nogil:
    """The largest unit that every gap between neighbours in a sample is nearly a multiple of."""
    cdef Keyed gaps[GAP_SAMPLE]
    cdef Index i, parts, steps = min(n - 1, GAP_SAMPLE)
    cdef double unit
    for i in range(steps):
        gaps[i] = Keyed(weights[(i + 1) * (n - 1) // steps] - weights[i * (n - 1) // steps], i)
    sort(context, gaps, 0, steps)
    spend(context, 4 * steps + 4)
    for i in range(steps - FEWEST_GAPS, -1, -1):
        for parts in range(1, min(gaps[i].key // LEAST_UNIT, MOST_IN_GAP) + 1):
            unit = <double>gaps[i].key / parts
            if i and gaps[i - 1].key > GAP_TOLERANCE * unit:
                break
            unit = fitted_unit(gaps + i, steps - i, unit)
            if unit >= LEAST_UNIT:
                return Tally(1 / unit, <Weight>remainder(weights[0], unit))
    return Tally(0, 0)


cdef double fitted_unit(const Keyed* gaps, Index n, double unit) noexcept nogil:
    """Refines a guess with each gap in rising order, which readies it for the next; or gives 0."""
    cdef double units, length = 0, total = 0
    cdef Index i
    for i in range(n):
        units = floor(gaps[i].key / unit + 0.5)
        if fabs(gaps[i].key - units * unit) > GAP_TOLERANCE * unit:
            return 0
        length, total = length + gaps[i].key, total + units
        unit = length / total
    return unit
