cimport cython
cimport numpy as cnp

from knapcore._kernel.ruled_problem cimport RuledProblem
from knapcore._rules.model cimport ExactRow, RuledModel


@cython.final
cdef class RuledForm:
    cdef readonly RuledModel model
    cdef readonly object copies
    cdef readonly object total_copies
    cdef readonly cnp.ndarray values
    cdef readonly object value_step, value_above, value_below
    cdef readonly bint values_rounded
    cdef public list rows
    cdef readonly list loosened

    cdef int set_values(self, bint finest) except -1
    cdef int add_row(self, ExactRow row, bint cautious) except -1
    cdef int add_limits(self, weights, reach, demand, capacity) except -1
    cpdef RuledProblem problem(self, carries=*)


cpdef RuledForm ruled_form(RuledModel model, object copies, bint cautious=*, bint finest=*)
cpdef object finite_copies(RuledModel model, Py_ssize_t alternatives, bint fractional, watch)
cpdef object total_copies(copies, Py_ssize_t n)
