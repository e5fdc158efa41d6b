"""Reads each float of an array as the shortest decimal that prints as it."""

cimport numpy as cnp
from cpython.pystate cimport PyThreadState
from libc.math cimport isfinite
from libc.stdint cimport int16_t, int64_t, uint64_t
from libc.string cimport memcpy

from knapcore._kernel.arrays cimport (
    admit_signals, begin_pass, end_pass, integers, length, magnitude, new_array, new_scratch
)
from knapcore._model.column cimport Column, new_column, power_of_ten
from knapcore._model.shortest cimport Decimal64, Real, find_shortest

from knapcore._types.checks import shortest_decimal

cnp.import_array()

cdef enum:
    BLOCK = 512

# Any decimal of up to 15 digits survives the way through a float64. One with more digits was not
# typed in: it came out of arithmetic.
cdef int64_t LONGEST_TYPED = 10**15 - 1


cpdef bint has_many_digits(number) except -1:
    """Whether a checked number is a float that prints with more than 15 significant digits."""
    cdef Decimal64 found
    if type(number) is float and find_shortest(<double>number, &found):
        return magnitude(found.digits) > <uint64_t>LONGEST_TYPED
    if not isinstance(number, (float, cnp.floating)) or not shortest_decimal(number).is_finite():
        return False
    digits = "".join(map(str, shortest_decimal(number).as_tuple().digits))
    return int(digits.rstrip("0") or 0) > LONGEST_TYPED


cpdef Column float_column(cnp.ndarray floats):
    """Return the column of a contiguous float32 or float64 array, or None if any is not finite."""
    if cnp.PyArray_TYPE(floats) == cnp.NPY_FLOAT32:
        return _column(<const float *>cnp.PyArray_DATA(floats), floats)
    return _column(<const double *>cnp.PyArray_DATA(floats), floats)


cdef Column _column(const Real *numbers, cnp.ndarray floats):
    cdef Py_ssize_t n = length(floats)
    cdef cnp.ndarray digits = new_scratch(n)
    cdef int64_t *scaled = integers(digits)
    cdef PyThreadState *state = begin_pass(n)
    cdef int places = _scale_to_common_places(numbers, scaled, n)
    end_pass(state)
    if places >= 0:
        return new_column(digits, None, power_of_ten(places), float)
    return _shorten_each(numbers, floats, digits)


cdef int _scale_to_common_places(const Real *numbers, int64_t *scaled, Py_ssize_t n) noexcept nogil:
    """Return the fewest decimal places that serve all, or -1 if some number needs many digits."""
    cdef int places = 0
    cdef int most_places = 22 if Real is double else 10  # Powers of ten are exact up to here.
    cdef double scale = 1
    cdef Py_ssize_t first = 0, size, i
    while first < n:
        size = min(BLOCK, n - first)
        if _scale(numbers + first, scaled + first, size, scale):
            first += size
            continue
        for i in range(first, first + size):
            while not _scale(numbers + i, scaled + i, 1, scale):
                if places == most_places:
                    return -1
                places += 1
                scale *= 10
        first = 0
    return places


cdef inline bint _scale(
    const Real *numbers, int64_t *scaled, Py_ssize_t n, double scale
) noexcept nogil:
    """Multiply and round; return whether each quotient scaled / scale is the shortest decimal.

    It is, if it reads back as the float and is too short for a neighbour to do so as well. The
    loop has no branch and no conversion, so that it vectorises on a baseline processor.
    """
    # Adding 1.5 * 2^52 rounds to a whole number, and leaves that in the low bits.
    cdef double rounder = 6755399441055744.0
    cdef uint64_t most = LONGEST_TYPED if Real is double else (1 << 23) - 1
    cdef uint64_t wrong = 0, whole
    cdef double shifted
    cdef Py_ssize_t i
    for i in range(n):
        shifted = numbers[i] * scale + rounder
        whole = _bits(shifted) - _bits(rounder)
        scaled[i] = <int64_t>whole
        wrong |= ((most - whole) | (most + whole)) >> 63
        wrong |= _bits(<Real>((shifted - rounder) / scale) - numbers[i]) << 1
    return wrong == 0


cdef inline uint64_t _bits(double number) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &number, 8)
    return bits


cdef Column _shorten_each(const Real *numbers, cnp.ndarray floats, cnp.ndarray digits):
    cdef Py_ssize_t i, n = length(floats)
    cdef cnp.ndarray shifts = new_array(n, cnp.NPY_INT16)
    cdef int16_t *exponents = <int16_t *>cnp.PyArray_DATA(shifts)
    cdef int64_t *scaled = integers(digits)
    cdef int least = 0
    cdef bint noisy = False
    cdef Decimal64 found
    for i in range(n):
        if not find_shortest(numbers[i], &found):
            if not isfinite(numbers[i]):
                return None
            found = _shorten_by_text(floats[i])
        scaled[i], exponents[i] = found.digits, found.exponent
        least = min(least, found.exponent)
        noisy |= magnitude(found.digits) > <uint64_t>LONGEST_TYPED
        admit_signals(i)
    for i in range(n):
        exponents[i] -= least
    cdef Column column = new_column(digits, shifts, power_of_ten(-least), float)
    column.noisy = noisy
    return column


cdef Decimal64 _shorten_by_text(number) except *:
    mantissa, _, exponent = f"{shortest_decimal(number):e}".partition("e")
    whole, _, fraction = mantissa.partition(".")
    return Decimal64(int(whole + fraction), int(exponent) - len(fraction))
