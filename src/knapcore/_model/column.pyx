"""The exact numbers of one argument, and the passes over them."""

cimport numpy as cnp
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from cpython.pystate cimport PyThreadState
from libc.math cimport INFINITY, fabs, log10, nextafter
from libc.stdint cimport INT64_MAX, int16_t, int64_t, uint8_t, uint64_t

from knapcore._kernel.arrays cimport (
    PIECE,
    admit_signals,
    begin_pass,
    capped_magnitude,
    end_pass,
    integers,
    length,
    magnitude,
    new_scratch,
)
from knapcore._kernel.types cimport (
    Wide, wide_add, wide_high, wide_low, wide_product, wide_times, widen
)
from knapcore._model.shortest cimport Decimal64, find_shortest

from decimal import Decimal
from fractions import Fraction

import numpy as np

from knapcore._types.checks import EXACT, shortest_decimal

cnp.import_array()

cdef enum:
    WORD_DIGITS = 19  # Powers of ten below 10^19 fit in int64.
    SHIFTS = 650  # More than the decimal exponents that float64 spans.
    WIDE_SHIFTS = 10  # A `Sum` is under 2^96, so this many shifts of it add up within 2^127.

cdef tuple POWERS = tuple([10 ** <object>exponent for exponent in range(64)])
cdef uint64_t[WORD_DIGITS] WORD_POWERS = POWERS[:WORD_DIGITS]
cdef uint64_t[WORD_DIGITS] HEADROOM = [INT64_MAX // power for power in POWERS[:WORD_DIGITS]]


# A sum of int64 terms, kept as two sums of 32-bit halves, which have room for the carries.
cdef struct Sum:
    int64_t high
    uint64_t low


cdef class Column:
    """Numbers as numerators over one denominator: numerator i is digits[i] * 10^shifts[i].

    `shifts` is None for ints and short decimals. Totals and steps are all numerators, as Python
    ints. `kind` is the type in which the user gets them back. `noisy` says that some number
    was a float of more than 15 digits.
    """

    def __init__(self, cnp.ndarray digits not None, denominator, kind, bint noisy=False):
        self.digits, self.denominator, self.kind, self.noisy = digits, denominator, kind, noisy

    cdef bint is_plain(self) noexcept:
        """Whether `digits` are the numerators themselves."""
        return type(self) is Column and self.shifts is None

    def numerator(self, Py_ssize_t position):
        shift = 0 if self.shifts is None else self.shifts[position]
        return int(self.digits[position]) * power_of_ten(shift)

    def logarithms(self, positions):
        """Return log10 of the size of the numerators at `positions`, none of which is zero."""
        logarithms = np.log10(np.abs(self.digits[positions].astype(np.float64)))
        return logarithms if self.shifts is None else logarithms + self.shifts[positions]

    def negated(self):
        """Return the column with every sign turned, or None if that passes int64."""
        cdef cnp.ndarray turned = new_scratch(length(self.digits))
        cdef const int64_t *digits = integers(self.digits)
        cdef int64_t *target = integers(turned)
        cdef int64_t unturned = 0
        cdef Py_ssize_t i
        for i in range(length(turned)):
            target[i] = <int64_t>-<uint64_t>digits[i]
            unturned |= target[i] & digits[i]
        if unturned < 0:
            return None
        cdef Column column = new_column(turned, self.shifts, self.denominator, self.kind)
        column.noisy = self.noisy
        return column

    cpdef object total(self, cnp.ndarray counts):
        """Return the exact sum of numerators times contiguous int64 `counts`."""
        cdef const int16_t *shifts = _shifts(self)
        cdef Py_ssize_t i, span = 1
        for i in range(0 if shifts == NULL else length(counts)):
            span = max(span, shifts[i] + 1)
        cdef Sum *sums = <Sum *>PyMem_Calloc(span, sizeof(Sum))
        if sums == NULL:
            raise MemoryError
        try:
            large = _add_up(integers(self.digits), shifts, counts, sums)
            return large + _combine(sums, span) if large else _combine(sums, span)
        finally:
            PyMem_Free(sums)

    cpdef object ceiling(self):
        """Return a number that no numerator passes in size, and that is not far above them."""
        cdef const int64_t *digits = integers(self.digits)
        cdef const int16_t *shifts = _shifts(self)
        cdef uint64_t bits = 0
        cdef int most = 0, size
        cdef Py_ssize_t i
        if shifts == NULL:
            for i in range(length(self.digits)):
                bits |= magnitude(digits[i])
            return bits
        for i in range(length(self.digits)):
            size = max(most - shifts[i], 0)
            while size < WORD_DIGITS and magnitude(digits[i]) >= WORD_POWERS[size]:
                size += 1
                most = size + shifts[i]
        return power_of_ten(most)

    cpdef object divisor(self):
        """Return a common divisor of the numerators; a power of ten where there are shifts."""
        cdef const int64_t *digits = integers(self.digits)
        cdef const int16_t *shifts = _shifts(self)
        cdef int least = SHIFTS
        cdef Py_ssize_t i
        if shifts == NULL:
            return abs(int(np.gcd.reduce(self.digits))) or 1
        for i in range(length(self.digits)):
            if digits[i]:
                least = min(least, shifts[i])
        return power_of_ten(least % SHIFTS)

    cpdef Column magnitudes(self, cnp.ndarray kept, Py_ssize_t size):
        """Return the sizes of the `size` numbers that the mask keeps."""
        shifts = self.shifts
        if shifts is not None and size < length(kept):
            shifts = shifts[kept]
        return new_column(gather(self.digits, kept, size), shifts, self.denominator, self.kind)

    cpdef cnp.ndarray in_steps(self, object step, bint upwards):
        """Return how many steps each numerator is from zero, rounded, and at most 2^63 - 1.

        Where there are shifts, `step` must be a power of ten. Signs may be kept or dropped.
        """
        cdef const int64_t *digits = integers(self.digits)
        cdef const int16_t *shifts = _shifts(self)
        if shifts == NULL and step == 1:
            return self.digits
        cdef Py_ssize_t i, first, last = 0, n = length(self.digits)
        cdef cnp.ndarray steps = new_scratch(n)
        cdef int64_t *result = integers(steps)
        cdef uint64_t divisor = min(step, 2**63 + 1)
        cdef int exponent = _exponent(step)
        cdef PyThreadState *state
        while last < n:
            first, last = last, min(last + PIECE, n)
            state = begin_pass(last - first)
            for i in range(first, last):
                if shifts == NULL:
                    result[i] = _divide(magnitude(digits[i]), divisor, upwards)
                else:
                    result[i] = _shift(magnitude(digits[i]), shifts[i] - exponent, upwards)
            end_pass(state)
        return steps

    cdef object express(self, object numerator, int outwards):
        """Return a total in the user's kind. A float goes up for `outwards` 1, down for -1."""
        if type(numerator) is not int and self.kind is not Fraction:  # a bound between two totals
            numerator = -(-numerator // 1) if outwards > 0 else numerator // 1
        if self.kind is int:
            return numerator
        if self.kind is float:
            return _to_float(numerator, self.denominator, outwards)
        if self.kind is Fraction:
            return Fraction(numerator, self.denominator)
        return Decimal(numerator).scaleb(-_exponent(self.denominator), EXACT)


cdef Column new_column(cnp.ndarray digits, cnp.ndarray shifts, object denominator, object kind):
    cdef Column column = Column.__new__(Column)
    column.digits, column.shifts, column.denominator, column.kind = (
        digits, shifts, denominator, kind
    )
    return column


cdef cnp.ndarray gather(cnp.ndarray numbers, cnp.ndarray kept, Py_ssize_t size):
    """Return the sizes, at most 2^63 - 1, of the `size` numbers that the mask keeps."""
    cdef const int64_t *source = integers(numbers)
    cdef const uint8_t *mask = <uint8_t *>cnp.PyArray_DATA(kept)
    cdef Py_ssize_t i = 0, filled = 0
    cdef int64_t signs = 0
    if size == length(numbers):
        for i in range(size):
            signs |= source[i]
        if signs >= 0:
            return numbers
    cdef cnp.ndarray gathered = new_scratch(size)
    cdef int64_t *target = integers(gathered)
    cdef PyThreadState *state = begin_pass(size)
    i = 0
    while filled < size:
        target[filled] = capped_magnitude(source[i])
        filled += mask[i]
        i += 1
    end_pass(state)
    return gathered


cdef object power_of_ten(Py_ssize_t exponent):
    return POWERS[exponent] if exponent < len(POWERS) else 10 ** <object>exponent


cdef object decimal_step(object amount):
    """Return the least power of ten in which `amount` is under 2^62 steps."""
    least = amount >> 62
    step = power_of_ten(_exponent(least))
    while step <= least:
        step *= 10
    return step


cpdef tuple exact_ratio(object number):
    """Return the numerator and denominator that a checked number means."""
    cdef Decimal64 found
    if type(number) is float and find_shortest(<double>number, &found):
        if found.exponent < 0:
            return found.digits, power_of_ten(-found.exponent)
        return found.digits * power_of_ten(found.exponent), 1
    if isinstance(number, (float, np.floating)):
        number = shortest_decimal(number)
    return number.as_integer_ratio()


cdef inline const int16_t *_shifts(Column column) noexcept:
    return NULL if column.shifts is None else <int16_t *>cnp.PyArray_DATA(column.shifts)


cdef int _exponent(object power) except -1:
    """Return log10 of a power of ten. For other numbers, return at most one more than its floor."""
    cdef Py_ssize_t bits = power.bit_length()
    return <int>((bits - 1) * log10(2.0) + 0.5)


cdef object _add_up(const int64_t *digits, const int16_t *shifts, cnp.ndarray counts, Sum *sums):
    """Add each product to the sum for its shift, and return the total of those too large for it."""
    cdef const int64_t *factors = integers(counts)
    cdef Py_ssize_t i, shift
    cdef int64_t product
    large = 0
    for i in range(length(counts)):
        admit_signals(i)
        shift = 0 if shifts == NULL else shifts[i]
        if fabs(<double>digits[i] * <double>factors[i]) < 9e18:
            product = digits[i] * factors[i]
            sums[shift].high += product >> 32
            sums[shift].low += <uint64_t>product & 0xFFFFFFFFU
        else:
            large += <object>digits[i] * factors[i] * power_of_ten(shift)
    return large


cdef object _combine(const Sum *sums, Py_ssize_t span):
    """Return the total of sums[i] * 10^i. The low shifts go by Horner's rule in 128 bits."""
    cdef Wide low = widen(0)
    cdef Py_ssize_t i
    for i in reversed(range(min(span, WIDE_SHIFTS))):
        low = wide_add(wide_times(low, 10), wide_product(sums[i].high, <int64_t>1 << 32))
        low = wide_add(low, wide_product(sums[i].low >> 1, 2))
        low = wide_add(low, widen(sums[i].low & 1))
    cdef object total = <int64_t>wide_low(low)
    if wide_high(low) != <int64_t>wide_low(low) >> 63:
        total = (<object>wide_high(low) << 64) + wide_low(low)
    for i in range(WIDE_SHIFTS, span):
        if sums[i].high or sums[i].low:
            total += ((<object>sums[i].high << 32) + sums[i].low) * power_of_ten(i)
    return total


cdef inline int64_t _divide(uint64_t size, uint64_t divisor, bint upwards) noexcept nogil:
    cdef uint64_t quotient = size // divisor
    return quotient + (upwards and quotient * divisor != size)


cdef inline int64_t _shift(uint64_t size, int places, bint upwards) noexcept nogil:
    if size == 0:
        return 0
    if places <= -WORD_DIGITS:
        return upwards
    if places < 0:
        return _divide(size, WORD_POWERS[-places], upwards)
    if places >= WORD_DIGITS or size > HEADROOM[places]:
        return INT64_MAX
    return size * WORD_POWERS[places]


cdef object _to_float(object numerator, object denominator, int outwards):
    """Round to the nearest, or outwards whether the float is read in binary or as it prints."""
    try:
        nearest = numerator / denominator
    except OverflowError:
        raise OverflowError("a total is too large for a float") from None
    if outwards:
        for top, bottom in (nearest.as_integer_ratio(), exact_ratio(nearest)):
            if (top * denominator - numerator * bottom) * outwards < 0:
                return nextafter(nearest, outwards * INFINITY)
    return nearest
