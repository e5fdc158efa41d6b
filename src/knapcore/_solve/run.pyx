"""Runs a kernel on a call's arguments, and words its result.

Positive integers go straight to the kernel. All else goes by way of a `Model` and its `Form`.
"""

cimport numpy as cnp
from cpython.object cimport PyObject_TypeCheck, PyTypeObject

from knapcore._kernel.context cimport RUNNING
from knapcore._kernel.positive cimport borrow
from knapcore._model.form cimport Form, borrow_as_given
from knapcore._model.model cimport Model, cover_model, packing_model, subset_sum_model
from knapcore._solve.limits cimport Limits
from knapcore._solve.searching cimport Found, Reporter, search_model, value_and_bound

from knapcore import _core
from knapcore._model import fractional
from knapcore._solve import kernels
from knapcore._types.problem import Problem
from knapcore._types.solution import Improvement, Solution, Status

cnp.import_array()

cdef object EXACT = kernels.solve
cdef object IMPROVE = _core.improve
cdef object OPTIMAL = Status.OPTIMAL
cdef tuple UNPROVED = (Status.FEASIBLE, Status.TIME_LIMIT, Status.MEMORY_LIMIT, Status.STOPPED)


def solve(values, weights, capacity, copies, start, Limits limits not None):
    return _pack(EXACT, values, weights, capacity, copies, start, limits)


def improve(values, weights, capacity, copies, start, Limits limits not None):
    return _pack(IMPROVE, values, weights, capacity, copies, start, limits)


def greedy(values, weights, capacity, copies, start, Limits limits not None):
    return _pack(_greedy_kernel, values, weights, capacity, copies, start, limits)


def cover(costs, weights, demand, copies, start, Limits limits not None):
    model = cover_model(costs, weights, demand, copies)
    return _solve_model(EXACT, model, start, limits, None)


def subset_sum(weights, target, copies, start, Limits limits not None):
    target, copies = plain(target), plain(copies)
    problem = borrow(weights, weights, target, copies) if start is None else None
    if problem is not None:
        return _solve_positive(EXACT, problem, limits, None)
    model = subset_sum_model(weights, target, copies)
    return _solve_model(EXACT, model, start, limits, None)


def relax(values, weights, capacity, copies):
    values, weights, capacity, copies = _arguments(values, weights, capacity, copies)
    cdef Model model = packing_model(values, weights, capacity, copies)
    problem = borrow_as_given(model)
    if problem is not None:
        counts, _, _, break_item = _core.relax(problem)
    else:
        counts, break_item = fractional.whole_part(model)
    return fractional.relaxation(model, counts, break_item)


def _greedy_kernel(problem, _start, _search):
    return _core.greedy(problem) + (<int>RUNNING,)


cdef inline tuple _arguments(values, weights, capacity, copies):
    if PyObject_TypeCheck(values, <PyTypeObject *>Problem):
        if weights is not None or capacity is not None or type(copies) is not int or copies != 1:
            raise TypeError("a Problem has its own weights, capacity and copies: use its replace()")
        return values._arguments
    if weights is None or capacity is None:
        missing = "weights" if weights is None else "capacity"
        raise TypeError(f"{missing} is missing: give values, weights and capacity, or a Problem")
    return values, weights, plain(capacity), plain(copies)


cdef object plain(number):
    """Turn a NumPy integer, such as a sum of weights, into the int that `borrow` takes."""
    if type(number) is not int and isinstance(number, cnp.integer) and hasattr(number, "__index__"):
        return number.__index__()
    return number


cdef object _pack(kernel, values, weights, capacity, copies, start, Limits limits):
    arguments = _arguments(values, weights, capacity, copies)
    names = values._names if weights is None else None
    values, weights, capacity, copies = arguments
    problem = borrow(values, weights, capacity, copies) if start is None else None
    if problem is not None:
        return _solve_positive(kernel, problem, limits, names)
    model = packing_model(values, weights, capacity, copies)
    return _solve_model(kernel, model, start, limits, names)


cdef object _solve_positive(kernel, problem, Limits limits, names):
    report = None if limits.callback is None else Reporter(limits, None, None)
    cdef tuple result = kernel(problem, None, limits.search(0, 0, report, 0))
    return positive_solution(result, names)


cdef object positive_solution(tuple result, names):
    """Word a kernel's result on a problem that was in positive form as given."""
    counts, value, weight, bound = result[0], result[1], result[2], result[3]
    status = OPTIMAL if value == bound else UNPROVED[result[4]]
    if len(result) > 5:
        return Improvement(counts, value, weight, bound, status, False, names, *result[5:])
    # Its __init__ runs in the interpreter, which a call of some microseconds would notice.
    solution = object.__new__(Solution)
    solution.counts, solution.value, solution.weight, solution.bound = counts, value, weight, bound
    solution.status, solution.rounded, solution._item_names = status, False, names
    return solution


cdef object _solve_model(kernel, Model model, start, Limits limits, names):
    if start is not None:
        start = model.check_start(start)
    cdef Found found = search_model(kernel, model, start, limits)
    status = OPTIMAL if found.is_proved() else UNPROVED[found.halt]
    value, bound = value_and_bound(model, found.value, found.bound)
    weight = model.weights.express(model.sense * found.weight, 0)
    if kernel is IMPROVE:
        steps = _method_steps(found, start)
        return Improvement(found.counts, value, weight, bound, status, found.rounded, names, *steps)
    return Solution(found.counts, value, weight, bound, status, found.rounded, names)


cdef tuple _method_steps(Found found, start):
    """Return the initial value, the break item and the window of `improve`."""
    cdef Form form = found.form
    initial, break_item, window = found.result[5:]
    if found.rounded or start is not None:
        unlimited = Limits(None, None, None, None, None)
        initial = min(search_model(_greedy_kernel, form.model, start, unlimited).value, found.value)
    else:
        initial = form.model_value(initial)
    if break_item is not None:
        break_item = form.model_position(break_item)
    return form.model.values.express(initial, 0), break_item, window
