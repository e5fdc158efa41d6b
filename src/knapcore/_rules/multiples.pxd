cimport cython
cimport numpy as cnp

from knapcore._model.column cimport Column


@cython.final
cdef class Multiples:
    cdef readonly object unit
    cdef readonly cnp.ndarray multiples, errors
    cdef readonly object above, below, reach

    cdef tuple short_row(self, object demand, object capacity)


cdef Multiples find_multiples(Column column, object copies)
