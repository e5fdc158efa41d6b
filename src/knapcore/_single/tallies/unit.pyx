"""Finds a number that the weights are nearly multiples of: a common divisor with a tolerance."""

from libc.math cimport fabs, floor

cdef enum:
    TOLERANCES = 4
    # A unit has to leave at least this many times the tolerance to the weights' own rounding.
    LEAST_UNIT = 4

# How far from a multiple a weight may be, in units. A tolerance t finds multiples up to about 1/t.
cdef double[TOLERANCES] TOLERANCE = [0.06, 4e-3, 1e-5, 3e-8]
# Doubles tell the distance from a multiple only for multiples well below 2^53.
cdef double MOST_MULTIPLE = 1e12


cdef double find_unit(const Weight* weights, Index n) noexcept nogil:
    """The largest unit that fits a sample of the weights, or 0."""
    cdef double sample[UNIT_SAMPLE]
    cdef double unit, heaviest = 0, best = 0
    cdef Index i, size = min(n, UNIT_SAMPLE)
    for i in range(size):
        sample[i] = weights[i * (n - 1) // max(size - 1, 1)]
        heaviest = max(heaviest, sample[i])
    for i in range(TOLERANCES if size else 0):
        unit = heaviest / multiple_of_heaviest(sample, size, heaviest, TOLERANCE[i])
        if unit >= LEAST_UNIT:
            best = max(best, unit)
    return best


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
