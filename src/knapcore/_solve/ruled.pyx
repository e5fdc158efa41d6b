"""The two routes from a problem with rules, or one that asks for alternatives, to its solution.

One row of short integers goes straight to the solvers. All else goes by way of a `RuledModel`.
"""

cimport numpy as cnp
from libc.stdint cimport int64_t

from knapcore._groups.budgets cimport GroupBudgets
from knapcore._groups.driver cimport usual_group_budgets
from knapcore._groups.scanning cimport magnitude_bits
from knapcore._kernel.arrays cimport integers, length
from knapcore._kernel.ruled cimport TOTAL_BITS
from knapcore._kernel.ruled_problem cimport RuledProblem
from knapcore._kernel.search cimport Answer
from knapcore._kernel.types cimport dot, highest_bit
from knapcore._model.model cimport Model
from knapcore._rules.idle cimport plain_model
from knapcore._rules.model cimport ExactRow, ruled_model
from knapcore._solve.choice cimport find_best_within
from knapcore._solve.findings cimport Findings
from knapcore._solve.routes cimport relax_model, solve_model
from knapcore._solve.ruled_search cimport search_ruled
from knapcore._solve.wording cimport new_solution, status_of
from knapcore._types.grouping cimport Grouping

import math

from knapcore._rules.blame import refuse_infeasible
from knapcore._rules.start import check_start
from knapcore._solve.ruled_noise import refuse_near_miss, warn_of_noise, with_leeway
from knapcore._solve.ruled_relaxation import relax_ruled
from knapcore._types.errors import InfeasibleError, NoSolutionError
from knapcore._types.rows import shaped
from knapcore._types.solution import Solution

cnp.import_array()

# With more copies of each item, it pays to find out how many of them a solution can have.
cdef object MOST_COPIES = 16
cdef object MOST_LIMIT = (<int64_t>1 << TOTAL_BITS) - 1


cdef object solve_ruled_as_given(
    values, weights, capacity, copies, tuple rules, Limits limits, names
):
    """Return the solution, or None unless the arguments are as a solver takes them."""
    _, min_count, max_count, demand, groups, min_per_group, max_per_group = rules
    if limits.callback is not None or not _are_short_rules(rules, capacity):
        return None
    cdef GroupBudgets budgets = usual_group_budgets()
    budgets.value_bits = _short_bits(values, copies)
    budgets.weight_bits = _short_bits(weights, copies) if budgets.value_bits >= 0 else -1
    if budgets.weight_bits < 0:
        return None
    cdef Py_ssize_t n = length(values)
    if length(weights) != n or (max_count is not None and max_count >= copies * n):
        return None

    cdef Grouping grouping
    if groups is not None:
        grouping = Grouping.__new__(Grouping, groups, n, min_per_group, max_per_group)
        groups = grouping.group_of, grouping.min_per_group, grouping.max_per_group
    rows = [(weights, demand, capacity)]
    cdef RuledProblem problem = RuledProblem.__new__(
        RuledProblem, values, rows, copies, min_count or 0, max_count, groups
    )
    cdef Answer answer = find_best_within(problem, limits.search(0, 0, None, 0), &budgets)
    value, bound = answer.value, answer.bound
    if bound is None:
        refuse_infeasible(ruled_model(values, weights, capacity, copies, rules))
    if value is None:
        _refuse_unfinished(answer.result.halt, bound)
    weight = answer.result.weight or dot(integers(weights), integers(answer.counts), n)
    status = status_of(value == bound, answer.result.halt)
    return new_solution(Solution, answer.counts, value, weight, bound, status, False, names)


cdef bint _are_short_rules(tuple rules, capacity) except -1:
    """Whether there are groups or a least count, and every limit is one small int."""
    min_copies, min_count, max_count, demand, groups, min_per_group, max_per_group = rules
    if type(min_copies) is not int or min_copies != 0 or max_per_group is None:
        return False
    if not (
        _are_sides(demand, capacity, -MOST_LIMIT)
        and _are_sides(min_count, max_count, 0)
        and _are_sides(min_per_group, max_per_group, 0)
    ):
        return False
    if groups is None:
        return min_count and not min_per_group and max_per_group == 1
    return cnp.PyArray_CheckExact(groups) or type(groups) is list


cdef bint _are_sides(least, most, floor) except -1:
    """Whether each is None or an int from the floor to what a solver takes, and they agree."""
    if least is not None:
        if type(least) is not int or not floor <= least <= MOST_LIMIT:
            return False
        floor = least
    return most is None or (type(most) is int and floor <= most <= MOST_LIMIT)


cdef int _short_bits(numbers, copies) except -2:
    """The `magnitude_bits` of an int64 array whose totals suit a solver; otherwise -1."""
    if type(copies) is not int or not 0 < copies <= MOST_COPIES:
        return -1
    if not cnp.PyArray_CheckExact(numbers):
        return -1
    cdef cnp.ndarray array = <cnp.ndarray>numbers
    if cnp.PyArray_NDIM(array) != 1 or not cnp.PyArray_ISCARRAY_RO(array):
        return -1
    if not cnp.PyArray_ISSIGNED(array) or cnp.PyArray_ITEMSIZE(array) != 8 or not length(array):
        return -1
    cdef int count_bits = highest_bit(length(array)) + highest_bit(<int64_t>copies) + 2
    cdef int bits = magnitude_bits(integers(array), length(array))
    return bits if bits + count_bits <= TOTAL_BITS else -1


cdef object solve_ruled_model(
    Method method, RuledModel model, start, Limits limits, names, Py_ssize_t alternatives
):
    """Only the exact method takes rules other than `min_copies`."""
    if limits.callback is not None:  # It could write to the arrays that the search is reading.
        model.detach()
    if start is not None:
        start = check_start(model, start)
    cdef Model plain = None if alternatives else plain_model(model)
    if plain is not None:
        return _solve_plainly(method, model, plain, start, limits, names)
    wider = with_leeway(model) if _may_be_noisy(model) else None
    cdef Findings findings = search_ruled(model, wider, start, limits, 1 + alternatives)
    if not findings.solutions:
        _refuse(model, findings)
    if findings.near_miss is not None:
        warn_of_noise(model, findings.near_miss, findings.bound_at(0), limits.warnings)
    best = _solution(findings, 0, names)
    if alternatives:
        best.counts = best.counts.copy()  # The others share one array, which it need not keep.
        best._alternatives = [
            _solution(findings, rank, names) for rank in range(1, len(findings.solutions))
        ]
    return best


cdef object relax_ruled_model(RuledModel model):
    cdef ExactRow row = model.rows[0] if model.shape is None else None
    has_more = model.min_count or model.max_count is not None or model.grouping is not None
    if has_more or row is None or row.demand is not None or row.capacity is None:
        return relax_ruled(model)
    try:
        return relax_model(plain_model(model))
    except InfeasibleError:
        pass
    refuse_infeasible(model)


cdef object _solve_plainly(
    Method method, RuledModel model, Model plain, start, Limits limits, names
):
    cdef ExactRow row
    if start is not None and model.base is not None:
        start = start + model.base
    try:
        solution = solve_model(method, plain, start, limits, names)
    except InfeasibleError:
        if plain.noisy:  # Its message says by how little the limit is missed.
            raise
    else:
        if model.shape is not None:
            counts = solution.counts
            totals = [row.weights.express(row.weights.total(counts), 0) for row in model.rows]
            solution.weight = _by_row(model, totals)
        return solution
    refuse_infeasible(model)


cdef inline bint _may_be_noisy(RuledModel model) except -1:
    """Whole limits on short weights, the usual case, need no closer look."""
    cdef ExactRow row
    for row in model.rows:
        if row.weights.noisy:
            return True
        _, _, _, capacity, demand = row.given
        for limit in (capacity, demand):
            if limit is not None and type(limit) is not int:
                return True
    return False


cdef int _refuse(RuledModel model, Findings findings) except -1:
    if findings.rest_bound is None:
        if findings.near_miss is not None:
            refuse_near_miss(model, findings.near_miss)
        refuse_infeasible(model)
    bound = model.sense * math.inf
    if not findings.may_be_endless:
        bound = model.show_value(findings.rest_bound, 1)
    return _refuse_unfinished(findings.halt, bound)


cdef int _refuse_unfinished(int halt, bound) except -1:
    status = status_of(False, halt)
    cause = "the callback" if status == "stopped" else status.value
    message = f"{cause} ended the search before any choice met the rules; the bound is {bound}"
    raise NoSolutionError(message, status, bound)


cdef object _solution(Findings findings, Py_ssize_t rank, names):
    cdef RuledModel model = findings.model
    value, counts = findings.solutions[rank]
    bound = findings.bound_at(rank)
    shown = model.show_value(value)
    cdef ExactRow row
    cdef list weights = [model.show_weight(row, row.total(counts)) for row in model.rows]
    # The last of a list that was cut short must not suggest that there are no more.
    cdef bint cut_short = findings.rest_bound is not None and (
        rank + 1 == len(findings.solutions) < findings.wanted
    )
    return new_solution(
        Solution,
        counts if model.base is None else counts + model.base,
        shown,
        weights[0] if model.shape is None else _by_row(model, weights),
        shown if bound == value else model.show_value(bound, 1),
        status_of(findings.is_proved(rank) and not cut_short, findings.halt),
        findings.values_rounded or findings.weights_rounded,
        names,
    )


cdef object _by_row(RuledModel model, list entries):
    return shaped(model.shape, [row.given.key for row in model.rows], entries)
