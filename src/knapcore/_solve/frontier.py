"""The public call for the optimum at every capacity."""

import math
import time
from typing import Any

from knapcore._model.reading import UNLIMITED
from knapcore._rules.model import RuledModel, ruled_model
from knapcore._solve.frontier_attempts import Allowance, Tracer
from knapcore._solve.frontier_form import frontier_form
from knapcore._solve.frontier_points import ExactPoints
from knapcore._solve.limits import DEFAULT_MEMORY_LIMIT, Limits
from knapcore._types.aliases import Number, Numbers
from knapcore._types.frontier import Frontier
from knapcore._types.problem import Problem
from knapcore._types.rows import has_entries
from knapcore._types.rules import NO_RULES, PerGroup, Rules

_TAKEN_RULES = ("min_copies", "groups", "min_per_group", "max_per_group")


def frontier(
    values: Numbers | Problem,
    weights: Numbers | None = None,
    capacity: Number | None = None,
    copies: Number | Numbers = 1,
    *,
    min_copies: Number | Numbers = 0,
    groups: Any = None,
    min_per_group: PerGroup = 0,
    max_per_group: PerGroup = 1,
    gap: float = 0.0,
    time_limit: float | None = None,
    memory_limit: float | None = DEFAULT_MEMORY_LIMIT,
) -> Frontier:
    """Find the optimum at every capacity at once.

    Parameters
    ----------
    values, weights, copies, min_copies, groups, min_per_group, max_per_group
        As for `solve`, with one row of weights. A `Problem` may stand in place of them all.
    capacity
        The greatest capacity of interest. By default that is the weight of everything, or the
        capacity of a `Problem`.
    gap
        Leave out points, so long as every capacity is within this relative distance of its optimum.
    time_limit, memory_limit
        As for `solve`. A limit gives a coarser frontier, whose `gap` says how coarse.

    Returns
    -------
    Frontier
        The points at which the optimum improves, and the choice at any capacity.

    Raises
    ------
    InfeasibleError, UnboundedError
        If no choice fits the capacity and the rules, or if the value has no limit.
    ValueError, TypeError
        For bad input, for a rule that a frontier does not take, and for unlimited copies that leave
        it without a first or a last point.
    OverflowError
        Where an exact total of the values or of the weights needs more than 36 digits.

    Examples
    --------
    >>> curve = frontier([60, 100, 120], [10, 20, 30])
    >>> curve.weights.tolist(), curve.values.tolist()
    ([0, 10, 20, 30, 40, 50, 60], [0, 60, 100, 160, 180, 220, 280])
    >>> curve.at(45).counts
    array([1, 0, 1])
    """
    allowance = _allowance(time_limit, memory_limit, gap)
    rules = Rules(
        min_copies, groups=groups, min_per_group=min_per_group, max_per_group=max_per_group
    )
    return trace_frontier(*_read(values, weights, capacity, copies, rules), allowance)


def trace_frontier(
    model: RuledModel, names: tuple[str, ...] | None, allowance: Allowance, **budgets: int
) -> Frontier:
    """`budgets` go by the names in the kernel's `Budgets`; tests shrink them."""
    form = frontier_form(model)
    tracer = Tracer(form, allowance, **budgets)
    status, best = tracer.trace(), tracer.best
    points = ExactPoints(
        (best.weights, best.values, best.bounds, best.handles),
        best.trail,
        (form.weight_scale, form.value_scale),
        None if model.base is None else model.base.copy(),
        names,
        status,
        model.rows[0].given.capacity,
        model.rows[0].weights.noisy,
    )
    points.check_last_point()
    return Frontier(points, status, best.gap)


def _allowance(time_limit: Any, memory_limit: Any, gap: Any) -> Allowance:
    began = time.perf_counter()
    Limits(time_limit, memory_limit, gap, None, None)  # This words the errors.
    return Allowance(
        began,
        math.inf if time_limit is None else float(min(time_limit, UNLIMITED)),
        DEFAULT_MEMORY_LIMIT if memory_limit is None else int(min(memory_limit, UNLIMITED // 2)),
        0.0 if gap is None else float(min(gap, UNLIMITED)),
    )


def _read(
    values: Any, weights: Any, capacity: Any, copies: Any, rules: Rules
) -> tuple[RuledModel, tuple[str, ...] | None]:
    names = None
    if isinstance(values, Problem):
        if weights is not None or type(copies) is not int or copies != 1 or rules.given():
            raise TypeError("a Problem has its own weights, copies and rules: use its replace()")
        problem, names, rules = values, values.names, values._rules or NO_RULES
        values, weights, own_capacity, copies = problem._arguments
        if has_entries(own_capacity) or capacity is None:
            capacity = own_capacity
    elif weights is None:
        raise TypeError("weights is missing: give values and weights, or a Problem")
    for name in rules.given():
        if name not in _TAKEN_RULES:
            raise ValueError(f"a frontier takes min_copies and groups, but not the rule {name}")
    if has_entries(capacity):
        raise ValueError("a frontier takes one row of weights and one capacity, not several")
    return ruled_model(values, weights, capacity, copies, rules), names
