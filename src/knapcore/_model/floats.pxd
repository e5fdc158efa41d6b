cimport numpy as cnp

from knapcore._model.column cimport Column


cpdef Column float_column(cnp.ndarray floats)
cpdef bint has_many_digits(number) except -1
