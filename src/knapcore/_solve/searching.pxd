from knapcore._model.model cimport Model
from knapcore._solve.found cimport Found
from knapcore._solve.limits cimport Limits
from knapcore._solve.methods cimport Method


cdef Found search_model(Method method, Model model, start, Limits limits)
