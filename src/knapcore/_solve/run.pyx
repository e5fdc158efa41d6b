"""Takes a call's arguments, and sends them on their route to a solution.

`rules` is None, or a tuple in the order of `Rules`.
"""

cimport numpy as cnp
from cpython.object cimport PyObject_TypeCheck, PyTypeObject

from knapcore._model.model cimport cover_model, packing_model, subset_sum_model
from knapcore._rules.model cimport ruled_model
from knapcore._solve.limits cimport Limits
from knapcore._solve.methods cimport EXACT_METHOD, GREEDY_METHOD, IMPROVE_METHOD, Method
from knapcore._solve.routes cimport relax_model, solve_as_given, solve_model
from knapcore._solve.ruled cimport relax_ruled_model, solve_ruled_as_given, solve_ruled_model

from knapcore._types.checks import check_number, refuse_missing_arguments
from knapcore._types.problem import Problem
from knapcore._types.rows import has_entries
from knapcore._types.rules import NO_RULES, Rules, check_alternatives

cnp.import_array()

cdef tuple DEFAULTS = tuple(NO_RULES)
cdef Py_ssize_t DEMAND = Rules._fields.index("demand")


def solve(
    values, weights, capacity, copies, start, Limits limits not None, rules=None, alternatives=0
):
    wanted = _alternatives(alternatives)
    return _pack(EXACT_METHOD, values, weights, capacity, copies, start, limits, rules, wanted)


def improve(values, weights, capacity, copies, start, Limits limits not None, rules=None):
    return _pack(IMPROVE_METHOD, values, weights, capacity, copies, start, limits, rules, 0)


def greedy(values, weights, capacity, copies, start, Limits limits not None, rules=None):
    return _pack(GREEDY_METHOD, values, weights, capacity, copies, start, limits, rules, 0)


def cover(
    costs,
    weights,
    demand,
    copies,
    start,
    Limits limits not None,
    rules=None,
    alternatives=0,
    capacity=None,
    names=None,
):
    """`demand` takes the place of that in `rules`."""
    cdef Py_ssize_t wanted = _alternatives(alternatives)
    if not (wanted or capacity is not None or _has_rules(rules) or _has_entries(demand)):
        model = cover_model(costs, weights, demand, copies)
        return solve_model(EXACT_METHOD, model, start, limits, names)
    if demand is None or costs is None:
        raise ValueError(f"{'costs' if costs is None else 'demand'} is missing")
    rules = rules or DEFAULTS
    rules = (*rules[:DEMAND], demand, *rules[DEMAND + 1:])
    ruled = ruled_model(costs, weights, capacity, copies, rules, -1)
    return solve_ruled_model(EXACT_METHOD, ruled, start, limits, names, wanted)


def subset_sum(
    weights, target, copies, start, Limits limits not None, rules=None, alternatives=0, names=None
):
    cdef Py_ssize_t wanted = _alternatives(alternatives)
    target, copies = plain(target), plain(copies)
    if wanted or _has_rules(rules):
        rules = rules or DEFAULTS
        if target is None or _has_entries(target) or _has_entries(rules[DEMAND]):
            check_number(target, "target", allow_infinite=True)
            raise TypeError("demand must be one number, as subset_sum has one row only")
        ruled = ruled_model(None, weights, target, copies, rules, 1, "target")
        return solve_ruled_model(EXACT_METHOD, ruled, start, limits, names, wanted)
    if start is None:
        solution = solve_as_given(EXACT_METHOD, weights, weights, target, copies, limits, names)
        if solution is not None:
            return solution
    model = subset_sum_model(weights, target, copies)
    return solve_model(EXACT_METHOD, model, start, limits, names)


def relax(values, weights, capacity, copies, rules=None):
    values, weights, capacity, copies, rules, _ = _arguments(
        values, weights, capacity, copies, rules
    )
    if rules is None:
        return relax_model(packing_model(values, weights, capacity, copies))
    return relax_ruled_model(ruled_model(values, weights, capacity, copies, rules))


cdef inline tuple _arguments(values, weights, capacity, copies, rules):
    """Return the five, from a Problem if that is given, and the names. No rules become None."""
    if PyObject_TypeCheck(values, <PyTypeObject *>Problem):
        if weights is not None or capacity is not None or type(copies) is not int or copies != 1:
            raise TypeError("a Problem has its own weights, capacity and copies: use its replace()")
        if _has_rules(rules):
            given = Rules._make(rules).given()[0]
            raise TypeError(f"a Problem has its own rules: use its replace({given}=...)")
        problem = values
        values, weights, capacity, copies = problem._arguments
        return values, weights, capacity, copies, problem._rules, problem._names
    if values is None or weights is None or capacity is None:
        if weights is None or capacity is None:
            refuse_missing_arguments(values, weights)
        raise TypeError("values must be a sequence of numbers, not NoneType")
    capacity = plain(capacity)
    if not _has_rules(rules):
        rules = DEFAULTS if _has_entries(capacity) else None
    return values, weights, capacity, plain(copies), rules, None


cdef object plain(number):
    """Turn a NumPy integer, such as a sum of weights, into the int that `borrow` takes."""
    if type(number) is not int and isinstance(number, cnp.integer) and hasattr(number, "__index__"):
        return number.__index__()
    return number


cdef inline bint _has_entries(limit) except -1:
    return limit is not None and type(limit) not in (int, float) and has_entries(limit)


cdef inline bint _has_rules(rules) except -1:
    """The defaults are None and small ints, of which there is only one object each."""
    cdef Py_ssize_t at
    if rules is None:
        return False
    for at in range(len(DEFAULTS)):
        if (<tuple>rules)[at] is not DEFAULTS[at]:
            return True
    return False


cdef inline Py_ssize_t _alternatives(alternatives) except -1:
    return 0 if type(alternatives) is int and not alternatives else check_alternatives(alternatives)


cdef object _pack(
    Method method, values, weights, capacity, copies, start, Limits limits, rules, Py_ssize_t wanted
):
    values, weights, capacity, copies, rules, names = _arguments(
        values, weights, capacity, copies, rules
    )
    if rules is not None or wanted:
        if method != EXACT_METHOD:
            _refuse_rules("improve" if method == IMPROVE_METHOD else "greedy", rules, capacity)
        elif start is None and not wanted:
            solution = solve_ruled_as_given(
                values, weights, capacity, copies, tuple(rules), limits, names
            )
            if solution is not None:
                return solution
        ruled = ruled_model(values, weights, capacity, copies, rules or DEFAULTS)
        return solve_ruled_model(method, ruled, start, limits, names, wanted)
    if start is None:
        solution = solve_as_given(method, values, weights, capacity, copies, limits, names)
        if solution is not None:
            return solution
    model = packing_model(values, weights, capacity, copies)
    return solve_model(method, model, start, limits, names)


cdef int _refuse_rules(str method, rules, capacity) except -1:
    others = [rule for rule in Rules._make(rules).given() if rule != "min_copies"]
    if _has_entries(capacity):
        others.insert(0, "several capacities")
    if others:
        raise ValueError(f"{method} takes no rule but min_copies: use solve for {others[0]}")
    check_number(capacity, "capacity")
    return 0
