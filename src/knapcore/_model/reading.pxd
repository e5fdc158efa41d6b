cimport numpy as cnp

from knapcore._model.column cimport Column


cpdef Column read_column(source, str label)
cpdef object read_copies_argument(copies, Py_ssize_t n)
cpdef cnp.ndarray read_counts(source, str label, Py_ssize_t n, bint allow_infinite)
