from knapcore._kernel.result cimport Result
from knapcore._model.model cimport Model
from knapcore._solve.found cimport Found
from knapcore._solve.methods cimport Trace


cdef object status_of(bint proved, int halt)
cdef object positive_solution(counts, const Result* result, names)
cdef object positive_improvement(counts, const Result* result, const Trace* trace, names)
cdef object model_solution(Model model, Found found, names)
cdef object model_improvement(Model model, Found found, initial_value, names)
cdef object model_relaxation(Model model, whole)
cdef object new_solution(kind, counts, value, weight, bound, status, bint rounded, names)
