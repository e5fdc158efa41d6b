"""Finds the whole numbers behind long floats, such as prices times a rate or minutes as hours.

Each number is written as unit * multiple + error. Floating point guesses the multiples, and the
errors are then worked out exactly, so that a wrong guess does no harm. `_model/multiples.py` does
the same for what is left of a plain problem.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport floor
from libc.stdint cimport int16_t, int64_t

from knapcore._kernel.arrays cimport (
    Copies, admit_signals, copies_at, integers, length, magnitude, new_array, read_copies
)
from knapcore._kernel.ruled cimport TOTAL_BITS
from knapcore._kernel.types cimport (
    Wide, capped_add, capped_product, wide_clamp, wide_product, wide_subtract, wide_times, widen
)
from knapcore._model.column cimport Column
from knapcore._model.convergents cimport near_denominator

from knapcore._model.convergents import MOST_MULTIPLE

cnp.import_array()

cdef int64_t MOST_TOTAL = (<int64_t>1 << TOTAL_BITS) - 1
cdef double MOST = MOST_MULTIPLE
# With the unit below this, a multiple's product with it is far within 128 bits.
cdef double MOST_UNIT = 2.0**62


@cython.final
cdef class Multiples:
    """The errors of any choice add up to between -`below` and `above`, a span shorter than a unit.

    No choice's multiples pass `reach` in size. An item with no copies has 0 for both numbers.
    """

    cdef tuple short_row(self, object demand, object capacity):
        """Return small weights, their reach and limits, under which just the same choices fit.

        The multiples decide whether a choice fits, and the errors only break a tie. Any unit that
        is greater than their span decides alike, so where they can matter, the least one serves.
        Returns None if even that is too long.
        """
        above, below, unit = self.above, self.below, self.above + self.below + 1
        most, spare, fewest, lacking = self.reach, above, -self.reach, -below
        # Fewer units than `most` always fit, and more never do. With just as many, the errors must
        # add up to at most `spare`. The demand is the mirror image.
        if capacity is not None:
            most = (capacity + below) // self.unit
            spare = min((capacity - most * self.unit) // 1, above)
        if demand is not None:
            fewest = -((above - demand) // self.unit)
            lacking = max(-((fewest * self.unit - demand) // 1), -below)
        if spare == above and lacking == -below:
            return self.multiples, self.reach, fewest, most
        reach = self.reach * unit + max(above, below)
        if reach > MOST_TOTAL:
            return None
        weights = self.multiples * unit + self.errors
        demand = -reach if demand is None else fewest * unit + lacking
        return weights, reach, demand, reach if capacity is None else most * unit + spare


cdef Multiples find_multiples(Column column, object copies):
    """Return None unless the column is of long floats that have a common unit."""
    if not column.noisy or column.shifts is None:
        return None
    cdef Copies allowed = read_copies(copies)
    cdef Py_ssize_t largest = -1
    cdef double guess = _guess_unit(column, allowed, &largest)
    if not 1 <= guess < MOST_UNIT:
        return None
    cdef Multiples found = Multiples.__new__(Multiples)
    cdef int64_t most = <int64_t>floor(_size_at(column, largest) / guess + 0.5)
    found.unit = (2 * abs(column.numerator(largest)) + most) // (2 * most)
    _split(column, allowed, guess, found)
    if found.above + found.below >= found.unit or found.reach > MOST_TOTAL:
        return None
    return found


cdef inline double _size_at(Column column, Py_ssize_t i) noexcept:
    cdef double size = magnitude(integers(column.digits)[i])
    cdef int _
    for _ in range((<const int16_t*>cnp.PyArray_DATA(column.shifts))[i]):
        size *= 10
    return size


cdef double _guess_unit(Column column, Copies copies, Py_ssize_t* largest) except -1:
    """Return 0 if there is none, which unrelated floats show within some four of them."""
    cdef double size, first = 0, most = 0, parts = 1
    cdef Py_ssize_t i
    for i in range(length(column.digits)):
        admit_signals(i)
        if integers(column.digits)[i] == 0 or copies_at(copies, i) == 0:
            continue
        size = _size_at(column, i)
        if size > most:
            most, largest[0] = size, i
        first = first or size
        if not (size * MOST > first and most * parts < first * MOST):
            return 0
        parts *= near_denominator(size / first * parts)
    return first / parts if most * parts < first * MOST else 0


cdef int _split(Column column, Copies copies, double guess, Multiples found) except -1:
    """Fill in the multiples, the errors and their totals, which stick at 2^63 - 1."""
    cdef Py_ssize_t i, n = length(column.digits)
    cdef const int64_t* digits = integers(column.digits)
    cdef const int16_t* shifts = <const int16_t*>cnp.PyArray_DATA(column.shifts)
    cdef int64_t multiple, error, count, above = 0, below = 0, reach = 0, unit = found.unit
    cdef Wide number
    cdef int _
    found.multiples, found.errors = new_array(n), new_array(n)
    for i in range(n):
        admit_signals(i)
        multiple, error, count = 0, 0, copies_at(copies, i)
        if digits[i] and count:
            multiple = <int64_t>floor(_size_at(column, i) / guess + 0.5)
            reach = capped_add(reach, capped_product(multiple, count))
            multiple, number = -multiple if digits[i] < 0 else multiple, widen(digits[i])
            for _ in range(shifts[i]):
                number = wide_times(number, 10)
            number = wide_subtract(number, wide_product(unit, multiple))
            error = max(wide_clamp(number), -MOST_TOTAL)
            above = capped_add(above, capped_product(max(error, 0), count))
            below = capped_add(below, capped_product(max(-error, 0), count))
        integers(found.multiples)[i], integers(found.errors)[i] = multiple, error
    found.above, found.below, found.reach = above, below, reach
    return 0
