cimport numpy as cnp

from knapcore._model.column cimport Column


cdef class Model:
    cdef readonly Column values
    cdef readonly Column weights
    cdef readonly object copies
    cdef readonly tuple capacity
    cdef readonly int sense
    cdef object fixed_value

    cpdef object room(self, object weight)
    cdef object shown_value(self, object value)
    cdef object shown_bound(self, object bound, object value)
    cdef int detach(self) except -1
    cdef cnp.ndarray check_start(self, object start)


cdef Model packing_model(values, weights, capacity, copies)
cdef Model cover_model(costs, weights, demand, copies)
cdef Model subset_sum_model(weights, target, copies)
