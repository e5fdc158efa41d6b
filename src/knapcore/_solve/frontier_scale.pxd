cimport cython
cimport numpy as cnp

from knapcore._kernel.types cimport Wide
from knapcore._model.column cimport Column


@cython.final
cdef class Scale:
    cdef readonly object offset, unit, denominator, kind
    cdef Column column
    cdef bint is_plain

    cdef object numerator(self, Wide steps)
    cdef object total(self, Wide steps, int outwards)
    cpdef object leeway(self, object steps)
    cpdef object steps_within(self, object number)
    cdef object float_at(self, Wide steps, bint upwards)
    cdef cnp.ndarray long_floats(self, cnp.ndarray steps, bint upwards)
