cimport cython
cimport numpy as cnp


@cython.final
cdef class Grouping:
    cdef readonly cnp.ndarray group_of
    cdef readonly cnp.ndarray min_per_group
    cdef readonly cnp.ndarray max_per_group
    cdef Py_ssize_t size
    cdef dict numbers  # by label; None where a label is `first_label` plus its number
    cdef object first_label
    cdef cnp.ndarray present  # whether any item has each number; None where all are in use

    cdef bint number_by_offset(self, cnp.ndarray labels) except -1
    cdef int number_runs(self, cnp.ndarray labels) except -1
    cdef int number_by_hash(self, list labels) except -1
    cdef int number_categories(self, object column) except -1
    cdef cnp.ndarray limits(self, object limit, str name, object default, object for_absent)
    cdef Py_ssize_t number_of(self, object label, str name) except -1
