"""A call's arguments as exact numbers: maximise the value within the capacity, with any signs.

Plain arrays and lists are read here directly. All else, and all that is wrong, goes through
`checks`, which words the errors.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, isfinite
from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.arrays cimport Copies, copies_at, integers, length, new_array, read_copies
from knapcore._model.column cimport Column, exact_ratio, new_column
from knapcore._model.floats cimport float_column
from knapcore._types.packing cimport pack

import numpy as np

from knapcore._model.wide import negated, object_column
from knapcore._types.checks import (
    check_copies, check_counts, check_length, check_number, check_numbers
)

cnp.import_array()

# Copies are held in int64. These stand for infinity, and for any finite number from there up.
UNLIMITED = INT64_MAX
MANY = INT64_MAX - 1


@cython.final
cdef class Model:
    """Columns of values and weights, copies as one int or an int64 array, and the capacity.

    `capacity` is a ratio, in numerators of the weights. `sense` is -1 for a cover, whose costs,
    weights and demand are held negated. `fixed_value` is 0 except in a `part`.
    """

    cpdef object room(self, object weight):
        """Return the floor of what a total weight leaves of the capacity."""
        top, bottom = self.capacity
        return (top - weight * bottom) // bottom

    def part(self, cnp.ndarray fixed not None, cnp.ndarray copies not None):
        """Return the model of what may be added, out of `copies`, to the `fixed` counts."""
        cdef Model part = Model.__new__(Model)
        part.values, part.weights, part.sense = self.values, self.weights, self.sense
        part.fixed_value = self.fixed_value + self.values.total(fixed)
        top, bottom = self.capacity
        part.capacity = (top - self.weights.total(fixed) * bottom, bottom)
        part.copies = copies.copy()
        return part

    cdef cnp.ndarray check_start(self, object start):
        """Return `start` as contiguous int64 counts, or raise if it is not feasible."""
        cdef Py_ssize_t i, n = length(self.values.digits)
        cdef cnp.ndarray counts = _read_counts(start, "start", n, False)
        cdef const int64_t *chosen = integers(counts)
        cdef Copies copies = read_copies(self.copies)
        for i in range(n):
            allowed = copies_at(copies, i)
            if chosen[i] > allowed:
                raise ValueError(f"start[{i}] is more than the {allowed} copies allowed")
            if chosen[i] == INT64_MAX - 1:
                raise OverflowError(f"start[{i}] is too large for a 64-bit count")
        weight = self.weights.total(counts)
        if self.room(weight) < 0:
            shown = self.weights.express(self.sense * weight, 0)
            fault = "more than is allowed" if self.sense > 0 else "less than the demand"
            raise ValueError(f"start is not feasible: it weighs {shown}, which is {fault}")
        return counts


cdef Model packing_model(values, weights, capacity, copies):
    cdef Column column = _read_column(values, "values")
    return _model(column, _read_column(weights, "weights"), capacity, "capacity", copies, 1)


cdef Model cover_model(costs, weights, demand, copies):
    cdef Column column = negated(_read_column(costs, "costs"))
    return _model(column, negated(_read_column(weights, "weights")), demand, "demand", copies, -1)


cdef Model subset_sum_model(weights, target, copies):
    cdef Column column = _read_column(weights, "weights")
    return _model(column, column, target, "target", copies, 1)


cdef Model _model(Column values, Column weights, capacity, str label, copies, int sense):
    cdef Py_ssize_t n = length(values.digits)
    if length(weights.digits) != n:
        check_length(length(weights.digits), "weights", n)
    if isinstance(capacity, float) and isfinite(<double>capacity):
        capacity = <double>capacity
    elif type(capacity) is not int:
        capacity = check_number(capacity, label)
    top, bottom = (capacity, 1) if type(capacity) is int else exact_ratio(capacity)
    cdef Model model = Model.__new__(Model)
    model.values, model.weights, model.sense = values, weights, sense
    model.capacity = (sense * top * weights.denominator, bottom)
    model.copies = _check_copies(copies, n)
    model.fixed_value = 0
    return model


cdef Column _read_column(source, str label):
    cdef cnp.ndarray array = _plain_array(source)
    cdef Column column = None if array is None else _array_column(array)
    if column is not None:
        return column
    array = check_numbers(source, label)
    if cnp.PyArray_TYPE(array) == cnp.NPY_OBJECT:
        return object_column(array.tolist())
    return _array_column(np.require(array, requirements="CA"))


cdef Column _array_column(cnp.ndarray array):
    return float_column(array) if cnp.PyArray_ISFLOAT(array) else new_column(array, None, 1, int)


cdef cnp.ndarray _plain_array(source):
    """Return contiguous int64, float32 or float64 numbers where that is quick, or else None."""
    if type(source) is list or type(source) is tuple:
        return pack(source if type(source) is list else list(source))
    if not cnp.PyArray_CheckExact(source) or cnp.PyArray_NDIM(source) != 1:
        return None
    cdef int dtype = cnp.PyArray_TYPE(source)
    if dtype in (cnp.NPY_FLOAT32, cnp.NPY_FLOAT64):
        return cnp.PyArray_FROM_OTF(source, dtype, cnp.NPY_ARRAY_IN_ARRAY)
    if cnp.PyArray_CanCastSafely(dtype, cnp.NPY_INT64):
        return cnp.PyArray_FROM_OTF(source, cnp.NPY_INT64, cnp.NPY_ARRAY_IN_ARRAY)
    return None


cdef object _check_copies(copies, Py_ssize_t n):
    if type(copies) is float and <double>copies == INFINITY:
        return UNLIMITED
    if type(copies) is int and copies >= 0:
        return min(copies, MANY)
    if not isinstance(copies, (list, tuple, cnp.ndarray)) or getattr(copies, "ndim", 1) == 0:
        copies = check_copies(copies, n)
        if not isinstance(copies, cnp.ndarray):
            return _check_copies(copies, n)
    return _read_counts(copies, "copies", n, True)


cdef cnp.ndarray _read_counts(source, str label, Py_ssize_t n, bint allow_infinite):
    cdef cnp.ndarray array = _plain_array(source)
    if array is not None and length(array) == n:
        if cnp.PyArray_TYPE(array) == cnp.NPY_FLOAT64:
            array = _whole_floats(array, allow_infinite)
        elif cnp.PyArray_ISFLOAT(array) or not _are_counts(array):
            array = None
        if array is not None:
            return array
    array = check_counts(source, label, n, allow_infinite=allow_infinite)
    if cnp.PyArray_TYPE(array) == cnp.NPY_OBJECT:
        return pack([_check_copies(count, n) for count in array])
    if cnp.PyArray_ISFLOAT(array):
        return _whole_floats(np.require(array, requirements="CA"), allow_infinite)
    return np.minimum(array, MANY)


cdef bint _are_counts(cnp.ndarray array) noexcept:
    """Whether all lie in 0 ... 2^62 - 1."""
    cdef const int64_t *numbers = integers(array)
    cdef int64_t bits = 0
    cdef Py_ssize_t i
    for i in range(length(array)):
        bits |= numbers[i]
    return bits >> 62 == 0


cdef cnp.ndarray _whole_floats(cnp.ndarray array, bint allow_infinite):
    """Return float64 counts as int64, or None unless all are whole and in 0 ... 2^53."""
    cdef const double *numbers = <double *>cnp.PyArray_DATA(array)
    cdef cnp.ndarray counts = new_array(length(array))
    cdef int64_t *wholes = integers(counts)
    cdef Py_ssize_t i
    for i in range(length(array)):
        if allow_infinite and numbers[i] == INFINITY:
            wholes[i] = INT64_MAX
        elif 0 <= numbers[i] <= 9007199254740992.0 and <int64_t>numbers[i] == numbers[i]:
            wholes[i] = <int64_t>numbers[i]
        else:
            return None
    return counts
