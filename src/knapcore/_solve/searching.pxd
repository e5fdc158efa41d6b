from knapcore._model.form cimport Form
from knapcore._model.model cimport Model
from knapcore._solve.limits cimport Limits


cdef class Reporter:
    cdef Limits limits
    cdef Form form
    cdef object known_bound


cdef class Found:
    cdef Form form
    cdef tuple result
    cdef object counts, value, weight, bound
    cdef int halt
    cdef bint rounded

    cdef bint is_proved(self) except -1


cdef Found search_model(kernel, Model model, start, Limits limits)
cdef tuple value_and_bound(Model model, value, bound)
