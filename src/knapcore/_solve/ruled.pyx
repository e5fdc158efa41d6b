"""The route from a problem with rules, or one that asks for alternatives, to its solution."""

from knapcore._model.model cimport Model
from knapcore._rules.idle cimport plain_model
from knapcore._rules.model cimport ExactRow
from knapcore._solve.findings cimport Findings
from knapcore._solve.routes cimport relax_model, solve_model
from knapcore._solve.ruled_search cimport search_ruled
from knapcore._solve.wording cimport new_solution, status_of

import math

from knapcore._rules.blame import refuse_infeasible
from knapcore._rules.start import check_start
from knapcore._solve.ruled_noise import refuse_near_miss, warn_of_noise, with_leeway
from knapcore._solve.ruled_relaxation import relax_ruled
from knapcore._types.errors import InfeasibleError, NoSolutionError
from knapcore._types.rows import shaped
from knapcore._types.solution import Solution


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
    status = status_of(False, findings.halt)
    bound = model.sense * math.inf
    if not findings.is_endless:
        bound = model.show_value(findings.rest_bound, 1)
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
