cimport cython

from knapcore._rules.form cimport RuledForm
from knapcore._rules.model cimport RuledModel
from knapcore._solve.limits cimport Limits


@cython.final
cdef class RuledReporter:
    cdef Limits limits
    cdef RuledForm form
    cdef object value, bound
    cdef bint values_hold, bounds_hold


cdef bint report(Limits limits, RuledModel model, value, bound) except -1
