cimport numpy as cnp
from libc.stdint cimport int64_t

from knapcore._kernel.positive cimport PositiveProblem
from knapcore._kernel.relaxation cimport Relaxation
from knapcore._kernel.types cimport Knapsack
from knapcore._model.model cimport Model


cdef class Form:
    cdef Model model
    cdef PositiveProblem problem
    cdef cnp.ndarray base
    cdef cnp.ndarray kept
    cdef Py_ssize_t size
    cdef cnp.ndarray weights
    cdef object copies
    cdef int64_t capacity
    cdef object base_value, base_weight
    cdef object value_step, weight_step
    cdef bint values_rounded, weights_rounded

    cdef cnp.ndarray model_counts(self, cnp.ndarray counts)
    cdef cnp.ndarray kernel_counts(self, cnp.ndarray counts)
    cdef object model_position(self, Py_ssize_t position)
    cdef object model_value(self, object value)
    cdef object model_weight(self, object weight)
    cdef double origin(self) except? -1


cpdef Form positive_form(Model model)
cdef Form sharper_form(Form first, cnp.ndarray counts)
cdef Form cautious_form(Form first)
cdef PositiveProblem borrow_as_given(Model model)
cdef Relaxation relax_knapsack(const Knapsack *knapsack) except *
