"""The two routes from a problem without rules to its solution.

Positive integers go straight to the method. All else goes by way of a `Model` and its `Form`.
"""

cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX

from knapcore._kernel.positive cimport PositiveProblem, borrow
from knapcore._kernel.search cimport Answer, Search
from knapcore._model.form cimport borrow_as_given
from knapcore._solve.found cimport Found
from knapcore._solve.methods cimport (
    GREEDY_METHOD, IMPROVE_METHOD, Trace, apply_method, find_break_solution
)
from knapcore._solve.searching cimport search_model
from knapcore._solve.wording cimport (
    model_improvement, model_relaxation, model_solution, positive_improvement, positive_solution
)

from knapcore._model.fractional import break_solution
from knapcore._types.solution import Progress

cnp.import_array()

cdef extern from "Python.h":
    """
    static inline int has_other_threads(void) {
        PyThreadState *own = PyThreadState_Get();
        return PyInterpreterState_ThreadHead(own->interp) != own || PyThreadState_Next(own) != NULL;
    }
    """
    bint has_other_threads()

# Copying this many items takes a microsecond or two. Far more would cost as much as solving them.
cdef Py_ssize_t ITEMS_CHEAP_TO_COPY = 2048
cdef Limits NO_LIMITS = Limits(None, None, None, None, None)


cdef object solve_as_given(Method method, values, weights, capacity, copies, Limits limits, names):
    """Return the solution, or None unless the arguments are in positive form as they stand."""
    if _needs_own_arrays(limits, cnp.PyArray_SIZE(values) if cnp.PyArray_Check(values) else 0):
        values, weights, copies = _private(values), _private(weights), _private(copies)
    cdef PositiveProblem problem = borrow(values, weights, capacity, copies)
    if problem is None:
        return None
    cdef Trace trace
    report = None if limits.callback is None else _reporter(limits)
    cdef Search search = limits.search(0, 0, report, 0)
    cdef Answer answer = apply_method(method, problem, None, search, &trace, INT64_MAX)
    if method == IMPROVE_METHOD:
        return positive_improvement(answer.counts, &answer.result, &trace, names)
    return positive_solution(answer.counts, &answer.result, names)


cdef object solve_model(Method method, Model model, start, Limits limits, names):
    if _needs_own_arrays(limits, cnp.PyArray_SIZE(model.values.digits)):
        model.detach()
    if start is not None:
        start = _private(model.check_start(start))
    cdef Found found = search_model(method, model, start, limits)
    if method == IMPROVE_METHOD:
        return model_improvement(model, found, _initial_value(model, found, start), names)
    return model_solution(model, found, names)


cdef object relax_model(Model model):
    cdef PositiveProblem problem = borrow_as_given(model)
    if problem is None:
        return model_relaxation(model, break_solution(model))
    return model_relaxation(model, find_break_solution(problem, NO_LIMITS.search_from_now()))


cdef inline bint _needs_own_arrays(Limits limits, Py_ssize_t n) noexcept:
    """Whether to copy the caller's arrays: a search that they change under may never end."""
    if limits.callback is not None:
        return True
    return (n <= ITEMS_CHEAP_TO_COPY or limits.seconds != INFINITY) and has_other_threads()


cdef object _reporter(Limits limits):
    return lambda value, bound, _: limits.callback(Progress(value, bound, limits.elapsed()))


cdef object _private(numbers):
    return cnp.PyArray_Copy(numbers) if cnp.PyArray_CheckExact(numbers) else numbers


cdef object _initial_value(Model model, Found found, start):
    """Return the numerator of the value from which `improve` set out."""
    if not found.rounded and start is None:
        return found.form.model_value(found.trace.initial_value)
    return min(search_model(GREEDY_METHOD, model, start, NO_LIMITS).value, found.value)
