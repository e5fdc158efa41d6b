from knapcore._model.model cimport Model
from knapcore._solve.limits cimport Limits
from knapcore._solve.methods cimport Method


cdef object solve_as_given(Method method, values, weights, capacity, copies, Limits limits, names)
cdef object solve_model(Method method, Model model, start, Limits limits, names)
cdef object relax_model(Model model)
