"""The fast path for cells that hold a bare number. Whatever it declines goes to affixes.pyx."""

import numpy as np

from libc.math cimport NAN
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy


cdef enum:
    MOST_PLACES = 22  # for which a power of ten is an exact double
    LONGEST_CELL = 40

cdef int64_t[19] TENS = [10**power for power in range(19)]
cdef int64_t[23] FIVES = [5**power for power in range(23)]
cdef double[23] SCALES = [float(10**power) for power in range(23)]
cdef int64_t HIDDEN_BIT = 2**52


def bare_numbers(bytes data, const int32_t[:, ::1] spans):
    """Each cell as mantissa / 10**places, with the fewest places, and its Mark.

    A lone point or comma is taken for the decimal mark.
    """
    cdef const char* text = data
    cdef Py_ssize_t row, start, end, rows = spans.shape[0]
    cdef bint brief
    arrays = np.zeros(rows, np.int64), np.zeros(rows, np.int8), np.empty(rows, np.uint8)
    cdef int64_t[::1] mantissas = arrays[0]
    cdef int8_t[::1] places = arrays[1]
    cdef uint8_t[::1] marks = arrays[2]
    with nogil:
        for row in range(rows):
            start, end = spans[row, 0], spans[row, 1]
            brief = end >= 8 and 0 < end - start <= 8
            if brief and append_digits(text + end, end - start, &mantissas[row]):
                marks[row] = NONE
            else:
                marks[row] = parse(text + start, text + end, &mantissas[row], &places[row])
    return arrays


cdef inline Mark parse(
    const char* at, const char* end, int64_t* mantissa, int8_t* places
) noexcept nogil:
    cdef const char* mark = NULL
    cdef int64_t number = 0
    cdef int power = 0, exponent = 0
    if end - at >= 2 and at[0] == c'"' and (end - 1)[0] == c'"':
        at, end = at + 1, end - 1
    if not 0 < end - at <= LONGEST_CELL:
        return DECLINED
    cdef bint negative = at[0] == c"-"
    at += negative
    cdef const char* first = at
    while at < end:
        if c"0" <= at[0] <= c"9":
            if number < TENS[MOST_DIGITS - 1]:
                number = 10 * number + (at[0] - c"0")
            elif at[0] == c"0":
                power += 1
            else:
                return DECLINED
        elif (at[0] == c"." or at[0] == c",") and mark == NULL:
            mark = at
            # Full-precision floats have two such runs, which the loop would take digit by digit.
            while end - at > 8 and number < 1000000000 and append_digits(at + 9, 8, &number):
                at += 8
        else:
            break
        at += 1
    if at == first or mark == at - 1 or (at < end and not parse_exponent(at, end, &exponent)):
        return DECLINED
    power += exponent - (0 if mark == NULL else <int>(at - mark - 1))
    while power < 0 and number % 10 == 0:
        number, power = number // 10, power + 1
    if not -MOST_PLACES <= power <= MOST_DIGITS or number >= TENS[MOST_DIGITS - max(power, 0)]:
        return DECLINED
    number *= TENS[max(power, 0)]
    mantissa[0] = -number if negative else number
    places[0] = <int8_t>max(-power, 0)
    if mark == NULL:
        return NONE
    if at == end and end - mark == 4 and 1 <= mark - first <= 3 and first[0] != c"0":
        return DOUBTFUL_POINT if mark[0] == c"." else DOUBTFUL_COMMA
    return POINT if mark[0] == c"." else COMMA


cdef inline bint append_digits(const char* end, Py_ssize_t length, int64_t* number) noexcept nogil:
    """Appends eight digits: zeros, and the `length` bytes before `end` if all those are digits.

    It reads all eight bytes as a little-endian word, in which neighbours join in three steps.
    """
    cdef uint64_t word = 0
    memcpy(&word, end - 8, 8)
    word = (word ^ 0x3030303030303030ULL) >> (64 - 8 * length) << (64 - 8 * length)
    if (word | (word + 0x0606060606060606ULL)) & 0xF0F0F0F0F0F0F0F0ULL:
        return False
    word = (10 * word + (word >> 8)) & 0x00FF00FF00FF00FFULL
    word = (100 * word + (word >> 16)) & 0x0000FFFF0000FFFFULL
    word = (10000 * word + (word >> 32)) & 0xFFFFFFFFULL
    number[0] = 100000000 * number[0] + <int64_t>word
    return True


cdef inline bint parse_exponent(const char* at, const char* end, int* exponent) noexcept nogil:
    if end - at < 2 or not (at[0] == c"e" or at[0] == c"E"):
        return False
    cdef int sign = -1 if at[1] == c"-" else 1
    at += 2 if at[1] == c"-" or at[1] == c"+" else 1
    if not 1 <= end - at <= 2:
        return False
    while at < end:
        if not c"0" <= at[0] <= c"9":
            return False
        exponent[0] = 10 * exponent[0] + sign * (at[0] - c"0")
        at += 1
    return True


def faithful_floats(const int64_t[::1] mantissas, const int8_t[::1] places):
    """For each decimal, the float that prints as it; NaN where none is proved to."""
    cdef Py_ssize_t row
    cdef double size
    array = np.empty(mantissas.shape[0])
    cdef double[::1] floats = array
    with nogil:
        for row in range(mantissas.shape[0]):
            size = faithful(max(mantissas[row], -mantissas[row]), places[row])
            floats[row] = -size if mantissas[row] < 0 else size
    return array


cdef inline double faithful(int64_t mantissa, int places) noexcept nogil:
    cdef int64_t ulp = FIVES[places]
    cdef double guess = <double>mantissa / SCALES[places]
    if mantissa < TENS[15]:  # One rounding of exact operands, and 15 digits survive a double.
        return guess
    # Longer decimals are what programs write for full-precision floats. Measure, in units that
    # make all three whole: the spacing of floats (ulp), that of such decimals (step), and how far
    # the decimal lies above the float (error). The error is a few ulps, so it is exact modulo 2^64.
    cdef int64_t encoding = 0
    memcpy(&encoding, &guess, 8)
    cdef int64_t significand = (encoding & (HIDDEN_BIT - 1)) + HIDDEN_BIT
    cdef int shift = 1075 - <int>(encoding >> 52) - places  # guess = significand / 2^(shift+places)
    if shift < 0 or places == 0:
        return NAN
    cdef int64_t step = <int64_t>1 << shift, last_digit = mantissa % 10
    cdef int64_t error = <int64_t>(
        (<uint64_t>mantissa << shift) - <uint64_t>significand * <uint64_t>ulp
    )
    cdef int64_t move = (2 * error > ulp) - (2 * error < -ulp)
    significand, encoding, error = significand + move, encoding + move, error - move * ulp
    memcpy(&guess, &encoding, 8)
    cdef bint evenly_spaced = HIDDEN_BIT < significand < 2 * HIDDEN_BIT
    cdef bint nearest = -min(step, ulp) < 2 * error < min(step, ulp)
    cdef bint shortest = (
        2 * (error - last_digit * step) < -ulp and 2 * (error + (10 - last_digit) * step) > ulp
    )
    return guess if evenly_spaced and nearest and shortest else NAN
