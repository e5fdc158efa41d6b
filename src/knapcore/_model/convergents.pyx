"""Guesses, by continued fractions, whether floats are whole multiples of one number but for noise.

Nothing is decided here: `multiples` checks each guess exactly.
"""

cimport numpy as cnp
from libc.math cimport floor
from libc.stdint cimport int16_t

from knapcore._kernel.arrays cimport integers, length, magnitude

cnp.import_array()

# Past this many times one number, every float is near a multiple of it.
MOST_MULTIPLE = 1 << 40
cdef double MOST = MOST_MULTIPLE
# The ratio of two floats that came out of a few operations is off by a few times 2^-53.
cdef double NOISE = 2.0**-48
# Unrelated floats pass MOST_MULTIPLE within some four of them.
cdef int SAMPLE = 12
# Fewer items are solved at once whatever their weights, and even the sample would show in the time.
cdef int FEWEST_ITEMS = 28


cpdef int64_t near_denominator(double ratio) noexcept:
    """Return the denominator of the first convergent of a positive ratio that is within noise."""
    cdef double before = 0, denominator = 1, divisor = 1, quotient
    cdef double rest = ratio - floor(ratio)  # How far denominator * ratio is from a whole number.
    while rest > NOISE * denominator * ratio and denominator < MOST:
        quotient = floor(divisor / rest)
        before, denominator = denominator, before + quotient * denominator
        divisor, rest = rest, divisor - quotient * rest
    return <int64_t>min(denominator, MOST)


cdef bint looks_like_multiples(Column column) noexcept:
    """Whether the first numbers of a column of many long floats have a common unit."""
    if column.shifts is None or length(column.digits) < FEWEST_ITEMS:
        return False
    cdef const int64_t *digits = integers(column.digits)
    cdef const int16_t *shifts = <int16_t *>cnp.PyArray_DATA(column.shifts)
    cdef Py_ssize_t i, first = -1, seen = 0
    cdef double ratio, parts = 1
    cdef int _
    for i in range(length(column.digits)):
        if digits[i] == 0:
            continue
        first = i if first < 0 else first
        ratio = <double>magnitude(digits[i]) / magnitude(digits[first])
        for _ in range(shifts[first], shifts[i]):
            ratio *= 10
        for _ in range(shifts[i], shifts[first]):
            ratio /= 10
        if not 1 / MOST < ratio < MOST:
            return False
        parts *= near_denominator(ratio * parts)
        seen += 1
        if parts * max(ratio, 1) >= MOST:
            return False
        if seen == SAMPLE:
            return True
    return False
