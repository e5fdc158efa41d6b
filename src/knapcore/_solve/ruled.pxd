from knapcore._rules.model cimport RuledModel
from knapcore._solve.limits cimport Limits
from knapcore._solve.methods cimport Method


cdef object solve_ruled_as_given(
    values, weights, capacity, copies, tuple rules, Limits limits, names
)
cdef object solve_ruled_model(
    Method method, RuledModel model, start, Limits limits, names, Py_ssize_t alternatives
)
cdef object relax_ruled_model(RuledModel model)
