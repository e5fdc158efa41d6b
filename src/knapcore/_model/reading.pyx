"""Reads one argument of a call as exact numbers.

Plain arrays and lists are read here directly. All else, and all that is wrong, goes through
`checks`, which words the errors.
"""

cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.arrays cimport integers, length, new_array
from knapcore._model.column cimport Column, new_column
from knapcore._model.floats cimport float_column
from knapcore._types.packing cimport pack

import numpy as np

from knapcore._model.wide import object_column
from knapcore._types.checks import check_copies, check_counts, check_numbers

cnp.import_array()

# Copies are held in int64. These stand for infinity, and for any finite number from there up.
UNLIMITED = INT64_MAX
MANY = INT64_MAX - 1


cpdef Column read_column(source, str label):
    """Return the exact numbers of the argument that errors are to call `label`."""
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


cpdef object read_copies_argument(copies, Py_ssize_t n):
    """Return one int, or `n` of them in an int64 array; UNLIMITED stands for infinity."""
    if type(copies) is float and <double>copies == INFINITY:
        return UNLIMITED
    if type(copies) is int and copies >= 0:
        return min(copies, MANY)
    if not isinstance(copies, (list, tuple, cnp.ndarray)) or getattr(copies, "ndim", 1) == 0:
        copies = check_copies(copies, n)
        if not isinstance(copies, cnp.ndarray):
            return read_copies_argument(copies, n)
    return read_counts(copies, "copies", n, True)


cpdef cnp.ndarray read_counts(source, str label, Py_ssize_t n, bint allow_infinite):
    """Return `n` whole numbers, none negative, as contiguous int64 that stop at MANY."""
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
        return pack([read_copies_argument(count, n) for count in array])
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
