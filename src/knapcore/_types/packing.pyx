"""Lists of plain ints and floats as arrays."""

cimport numpy as cnp
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport int64_t

from knapcore._kernel.arrays cimport admit_signals, integers, magnitude, new_array

cnp.import_array()


cpdef cnp.ndarray pack(list entries):
    """Return an int64 or float64 array, or None where neither holds every entry as it is."""
    cdef cnp.ndarray packed = _pack_integers(entries)
    return _pack_floats(entries) if packed is None else packed


cdef cnp.ndarray _pack_integers(list entries):
    cdef Py_ssize_t i, n = len(entries)
    if n and type(entries[0]) is not int:
        return None
    cdef cnp.ndarray packed = new_array(n)
    cdef int64_t *numbers = integers(packed)
    cdef int overflow
    for i in range(n):
        entry = _entry_at(entries, i, n)
        if type(entry) is not int:
            return None
        numbers[i] = PyLong_AsLongLongAndOverflow(entry, &overflow)
        if overflow:
            return None
    return packed


cdef cnp.ndarray _pack_floats(list entries):
    cdef Py_ssize_t i, n = len(entries)
    cdef cnp.ndarray packed = new_array(n, cnp.NPY_FLOAT64)
    cdef double *numbers = <double *>cnp.PyArray_DATA(packed)
    cdef int64_t whole
    cdef int overflow
    for i in range(n):
        entry = _entry_at(entries, i, n)
        if isinstance(entry, float):
            numbers[i] = entry
        elif type(entry) is int:
            whole = PyLong_AsLongLongAndOverflow(entry, &overflow)
            # Up to 2^53, every whole number is a float64 that prints as itself.
            if overflow or magnitude(whole) >> 53:
                return None
            numbers[i] = <double>whole
        else:
            return None
    return packed


cdef inline object _entry_at(list entries, Py_ssize_t i, Py_ssize_t n):
    admit_signals(i)
    if len(entries) != n:  # A signal's handler or another thread may have run.
        raise RuntimeError("a list of numbers changed its length while it was read")
    return entries[i]
