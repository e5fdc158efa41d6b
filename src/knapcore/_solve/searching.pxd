from knapcore._kernel.search cimport Answer
from knapcore._model.form cimport Form
from knapcore._model.model cimport Model
from knapcore._solve.limits cimport Limits
from knapcore._solve.methods cimport Method, Trace


cdef class Reporter:
    cdef Limits limits
    cdef Form form
    cdef object known_bound


cdef class Found:
    cdef Form form
    cdef Answer answer
    cdef Trace trace
    cdef object counts, value, weight, bound
    cdef int halt
    cdef bint rounded

    cdef bint is_proved(self) except -1


cdef Found search_model(Method method, Model model, start, Limits limits)
