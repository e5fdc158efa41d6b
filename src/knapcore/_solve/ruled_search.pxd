from knapcore._rules.model cimport RuledModel
from knapcore._solve.findings cimport Findings
from knapcore._solve.limits cimport Limits


cdef Findings search_ruled(
    RuledModel model, RuledModel wider, object start, Limits limits, Py_ssize_t wanted
)
