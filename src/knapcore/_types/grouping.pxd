cimport cython
cimport numpy as cnp


@cython.final
cdef class Grouping:
    cdef readonly cnp.ndarray group_of
    cdef readonly cnp.ndarray min_per_group
    cdef readonly cnp.ndarray max_per_group
    cdef dict numbers
    cdef object first_label
    cdef cnp.ndarray present

    cdef bint number_by_offset(self, cnp.ndarray labels) except -1
    cdef int number_by_hash(self, list labels) except -1
    cdef int number_categories(self, object column) except -1
    cdef cnp.ndarray limits(self, object limit, str name, object default, object for_absent)
    cdef Py_ssize_t number_of(self, object label, str name) except -1
