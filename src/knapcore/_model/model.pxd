cimport numpy as cnp

from knapcore._model.column cimport Column


cdef class Model:
    cdef readonly Column values
    cdef readonly Column weights
    cdef readonly object copies
    cdef readonly tuple capacity
    cdef readonly object limit
    cdef readonly int sense, side
    cdef readonly cnp.ndarray fixed
    cdef readonly object fixed_value, fixed_weight
    cdef readonly bint noisy
    cdef dict labelled

    cpdef object room(self, object weight)
    cdef bint holds(self, object weight) except -1
    cdef Model with_leeway(self)
    cpdef Model part(self, cnp.ndarray fixed, object copies)
    cpdef cnp.ndarray whole_counts(self, cnp.ndarray counts)
    cdef Model twin(self)
    cdef object shown_value(self, object value)
    cdef object shown_bound(self, object bound, object value)
    cpdef object shown_weight(self, object weight)
    cdef int detach(self) except -1
    cdef cnp.ndarray check_start(self, object start)


cdef Model packing_model(values, weights, capacity, copies)
cdef Model cover_model(costs, weights, demand, copies)
cdef Model subset_sum_model(weights, target, copies)
cpdef Model column_model(
    Column values, Column weights, limit, int side, copies, int sense, cnp.ndarray min_copies
)
