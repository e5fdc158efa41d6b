"""Takes a call's arguments, and sends them on their route to a solution."""

cimport numpy as cnp
from cpython.object cimport PyObject_TypeCheck, PyTypeObject

from knapcore._model.model cimport cover_model, packing_model, subset_sum_model
from knapcore._solve.limits cimport Limits
from knapcore._solve.methods cimport EXACT_METHOD, GREEDY_METHOD, IMPROVE_METHOD, Method
from knapcore._solve.routes cimport relax_model, solve_as_given, solve_model

from knapcore._types.checks import refuse_missing_arguments
from knapcore._types.problem import Problem

cnp.import_array()


def solve(values, weights, capacity, copies, start, Limits limits not None):
    return _pack(EXACT_METHOD, values, weights, capacity, copies, start, limits)


def improve(values, weights, capacity, copies, start, Limits limits not None):
    return _pack(IMPROVE_METHOD, values, weights, capacity, copies, start, limits)


def greedy(values, weights, capacity, copies, start, Limits limits not None):
    return _pack(GREEDY_METHOD, values, weights, capacity, copies, start, limits)


def cover(costs, weights, demand, copies, start, Limits limits not None):
    model = cover_model(costs, weights, demand, copies)
    return solve_model(EXACT_METHOD, model, start, limits, None)


def subset_sum(weights, target, copies, start, Limits limits not None):
    target, copies = plain(target), plain(copies)
    if start is None:
        solution = solve_as_given(EXACT_METHOD, weights, weights, target, copies, limits, None)
        if solution is not None:
            return solution
    model = subset_sum_model(weights, target, copies)
    return solve_model(EXACT_METHOD, model, start, limits, None)


def relax(values, weights, capacity, copies):
    values, weights, capacity, copies = _arguments(values, weights, capacity, copies)
    return relax_model(packing_model(values, weights, capacity, copies))


cdef inline tuple _arguments(values, weights, capacity, copies):
    if PyObject_TypeCheck(values, <PyTypeObject *>Problem):
        if weights is not None or capacity is not None or type(copies) is not int or copies != 1:
            raise TypeError("a Problem has its own weights, capacity and copies: use its replace()")
        return values._arguments
    if weights is None or capacity is None:
        refuse_missing_arguments(values, weights)
    return values, weights, plain(capacity), plain(copies)


cdef object plain(number):
    """Turn a NumPy integer, such as a sum of weights, into the int that `borrow` takes."""
    if type(number) is not int and isinstance(number, cnp.integer) and hasattr(number, "__index__"):
        return number.__index__()
    return number


cdef object _pack(Method method, values, weights, capacity, copies, start, Limits limits):
    arguments = _arguments(values, weights, capacity, copies)
    names = values._names if weights is None else None
    values, weights, capacity, copies = arguments
    if start is None:
        solution = solve_as_given(method, values, weights, capacity, copies, limits, names)
        if solution is not None:
            return solution
    model = packing_model(values, weights, capacity, copies)
    return solve_model(method, model, start, limits, names)
