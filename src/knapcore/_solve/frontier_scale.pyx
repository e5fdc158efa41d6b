"""Carries a frontier's numbers to the kernel's steps, and its totals back, without rounding."""

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, ldexp, nextafter
from libc.stdint cimport int16_t, int64_t

from knapcore._frontier.limbs cimport as_int, limbs_of, read_wide
from knapcore._frontier.points cimport (
    Limbs, less, limbs_at, plus, set_limbs, sign_of
)
from knapcore._kernel.arrays cimport admit_signals, integers, length, new_array
from knapcore._kernel.types cimport (
    highest_bit, wide_length, wide_product, wide_quotient, wide_shift_right, wide_times, widen
)
from knapcore._model.column cimport exact_ratio
from knapcore._model.shortest cimport Decimal64, find_shortest

import numpy as np

from knapcore._model.noise import LEEWAY_PARTS

cnp.import_array()

cdef enum:
    WORD_PLACES = 18  # 10^18 is the greatest power of ten in int64
    WORD_SHIFT = 62
    OBJECTS_PER_PAUSE = 1 << 12

# A float holds this power of ten exactly, and any decimal below SHORT prints as itself.
cdef object MOST_FLOAT_POWER = 10**22
cdef object SHORT = 10**15
# `nearest_float` takes totals below this, over powers of ten whose odd part fits in int64.
cdef object MOST_WIDE = 1 << <object>122
cdef object MOST_WIDE_POWER = 10 ** <object>27


@cython.final
cdef class Scale:
    """A total of s steps is (offset + unit * s) / denominator, as a number of the given kind."""

    def __init__(self, offset, unit, denominator, kind):
        self.offset, self.unit, self.denominator, self.kind = offset, unit, denominator, kind
        self.column = Column(new_array(0), denominator, kind)
        self.is_plain = offset == 0 and unit == 1

    def __reduce__(self):
        return Scale, (self.offset, self.unit, self.denominator, self.kind)

    cdef object numerator(self, Wide steps):
        return as_int(steps) if self.is_plain else self.offset + self.unit * as_int(steps)

    cdef object total(self, Wide steps, int outwards):
        return self.column.express(self.numerator(steps), outwards)

    cpdef object steps_within(self, object number):
        """Return the most steps whose total is no more than a checked, finite number."""
        if type(number) is int and self.is_plain and self.kind is int:
            return number
        top, bottom = (number, 1) if type(number) is int else exact_ratio(number)
        return (top * self.denominator - self.offset * bottom) // (bottom * self.unit)

    cpdef object leeway(self, object steps):
        """Return no fewer steps than the noise of arithmetic can be in a total of this many."""
        return abs(self.offset // self.unit + steps) // LEEWAY_PARTS + 2

    def totals(self, cnp.ndarray steps not None, bint upwards):
        """Return rising totals, given as limbs, in an array of the user's kind.

        A float is the nearest or, `upwards`, the least one that means no less than the total.
        """
        cdef Limbs limbs = limbs_of(steps)
        cdef Py_ssize_t i, n = cnp.PyArray_DIM(steps, 1)
        ends = [as_int(limbs_at(limbs, i)) * self.unit for i in (0, n - 1)]
        size = max(abs(ends[0]), abs(ends[1]), self.unit) + abs(self.offset)
        if self.kind is int and size < 2**63 and length(steps) == 1:
            return steps[0] if self.is_plain else steps[0] * self.unit + self.offset
        if self.kind is float and size < SHORT and self.denominator <= MOST_FLOAT_POWER:
            if length(steps) == 1:
                return (steps[0] * self.unit + self.offset) / float(self.denominator)
        if self.kind is float and size < MOST_WIDE and self.denominator <= MOST_WIDE_POWER:
            if self.unit < 2**63:
                return self.long_floats(steps, upwards)
        cdef cnp.ndarray totals = np.empty(n, np.float64 if self.kind is float else object)
        for i in range(n):
            if self.kind is float:
                totals[i] = self.float_at(limbs_at(limbs, i), upwards)
            else:
                totals[i] = self.total(limbs_at(limbs, i), 0)
            if i % OBJECTS_PER_PAUSE == 0:
                PyErr_CheckSignals()
        fits = self.kind is int and -2**63 <= totals[0] and totals[n - 1] < 2**63
        return totals.astype(np.int64) if fits else totals

    cdef object float_at(self, Wide steps, bint upwards):
        nearest = self.total(steps, 0)
        if upwards:
            top, bottom = exact_ratio(nearest)
            if top * self.denominator < self.numerator(steps) * bottom:
                return nextafter(nearest, INFINITY)
        return nearest

    cdef cnp.ndarray long_floats(self, cnp.ndarray steps, bint upwards):
        cdef Limbs limbs = limbs_of(steps)
        cdef cnp.ndarray floats = new_array(cnp.PyArray_DIM(steps, 1), cnp.NPY_FLOAT64)
        cdef double* totals = <double*>cnp.PyArray_DATA(floats)
        cdef int places = len(str(self.denominator)) - 1
        cdef int64_t fives = self.denominator >> places, unit = self.unit
        cdef Wide numerator, offset
        cdef Decimal64 printed
        cdef Py_ssize_t i
        read_wide(self.offset, &offset)
        for i in range(length(floats)):
            numerator = plus(offset, wide_times(limbs_at(limbs, i), unit))
            totals[i] = nearest_float(numerator, fives, places)
            if upwards and not find_shortest(totals[i], &printed):
                totals[i] = self.float_at(limbs_at(limbs, i), True)
            elif upwards and falls_short(printed, numerator, places):
                totals[i] = nextafter(totals[i], INFINITY)
            admit_signals(i)
        return floats


def limbs_of_digits(cnp.ndarray digits not None, cnp.ndarray shifts, bint wide):
    """Return digits * 10^shifts as limbs, which the caller knows to hold them."""
    cdef cnp.ndarray rows = np.empty((1 + wide, length(digits)), np.int64)
    cdef Limbs limbs = limbs_of(rows)
    cdef const int16_t* places = NULL if shifts is None else <int16_t*>cnp.PyArray_DATA(shifts)
    cdef Py_ssize_t i
    for i in range(length(digits)):
        set_limbs(limbs, i, tenfold(widen(integers(digits)[i]), places[i] if places else 0))
        admit_signals(i)
    return rows


cdef inline Wide tenfold(Wide x, int times) noexcept:
    cdef int64_t power
    while times > 0:
        power = 1
        for _ in range(min(times, WORD_PLACES)):
            power *= 10
        x, times = wide_times(x, power), times - WORD_PLACES
    return x


cdef inline Wide doubled(Wide x, int times) noexcept:
    while times > 0:
        x, times = wide_times(x, <int64_t>1 << min(times, WORD_SHIFT)), times - WORD_SHIFT
    return x


cdef double nearest_float(Wide numerator, int64_t fives, int places) noexcept:
    """numerator / 10^places, where `fives` is 5^places.

    The quotient is taken to over 60 bits, with the last one set if anything was cut off. The
    processor's own rounding to 53 bits is then the right one.
    """
    cdef int sign = sign_of(numerator)
    cdef Wide size = wide_times(numerator, sign)
    cdef int shift = WORD_SHIFT + highest_bit(fives) + 1 - wide_length(size)
    cdef Wide scaled = doubled(size, shift) if shift >= 0 else wide_shift_right(size, -shift)
    cdef int64_t quotient = wide_quotient(scaled, fives)
    quotient |= less(doubled(wide_product(quotient, fives), -shift), doubled(size, shift))
    return ldexp(<double>(sign * quotient), -shift - places)


cdef inline bint falls_short(Decimal64 printed, Wide numerator, int places) noexcept:
    cdef int shift = printed.exponent + places
    return less(tenfold(widen(printed.digits), shift), tenfold(numerator, -shift))
