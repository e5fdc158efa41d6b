cimport numpy as cnp

from knapcore._model.column cimport Column


cpdef Column float_column(cnp.ndarray floats)
