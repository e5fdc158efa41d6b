"""General solvers on a `knapcore.Problem` with rules: HiGHS and CP-SAT, one thread, zero gap.

`highs(problem, cap)` and `cp_sat(problem, cap)` time the bare solve, without building the model.
`fastest(problem, cap)` gives the better of the two. Every choice is rechecked in exact arithmetic.
The numbers must be whole: give prices in cents.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from timing import timed


class Verdict(NamedTuple):
    """A time-out counts at the cap. A choice that breaks a rule has no time: it is infinite."""

    solver: str
    seconds: float
    proved: bool
    value: int | None  # of the best choice; None where there is none, or none was found

    def contradicts(self, optimum: int | None) -> bool:
        """Whether this cannot be right if `optimum` is. None stands for an infeasible problem."""
        if self.proved:
            return self.value != optimum
        return self.value is not None and (optimum is None or self.value > optimum)


class Constraint(NamedTuple):
    items: list[int]
    weights: list[int]
    least: float
    most: float

    def holds(self, counts: list[int]) -> bool:
        total = sum(w * counts[i] for i, w in zip(self.items, self.weights, strict=True))
        return self.least <= total <= self.most


class Model(NamedTuple):
    values: list[int]
    lower: list[int]
    upper: list[float]
    constraints: list[Constraint]

    def verdict(self, solver: str, seconds: float, proved: bool, counts: Any) -> Verdict:
        if counts is None:
            return Verdict(solver, seconds, proved, None)
        counts = [round(count) for count in counts]
        ranges = zip(self.lower, counts, self.upper, strict=True)
        if all(a <= x <= b for a, x, b in ranges) and all(
            c.holds(counts) for c in self.constraints
        ):
            return Verdict(solver, seconds, proved, sum(map(int.__mul__, self.values, counts)))
        return Verdict(solver, math.inf, False, None)


def _whole(numbers: Any, n: int) -> list[Any]:
    """Python integers, but for infinities."""
    listed = np.broadcast_to(numbers, n).tolist()
    if any(math.isfinite(x) and x != int(x) for x in listed):
        raise ValueError("the general solvers are given whole numbers only")
    return [int(x) if math.isfinite(x) else x for x in listed]


def _limit(limits: Any, key: Any, default: float) -> float:
    if isinstance(limits, Mapping):
        limits = limits.get(key)
    elif np.ndim(limits):
        limits = limits[key]
    return default if limits is None else _whole(limits, 1)[0]


def model_of(problem: Any) -> Model:
    """Reads a problem's public attributes, and shares no code with knapcore's own translation."""
    n = len(problem.values)
    everything, rows = list(range(n)), problem.weights
    if not isinstance(rows, Mapping):
        rows = dict(enumerate(np.atleast_2d(rows)))
    constraints = [
        Constraint(
            everything,
            _whole(weights, n),
            _limit(problem.demand, key, -math.inf),
            _limit(problem.capacity, key, math.inf),
        )
        for key, weights in rows.items()
    ]
    least, most = _limit(problem.min_count, 0, 0), _limit(problem.max_count, 0, math.inf)
    if least > 0 or most < math.inf:
        constraints.append(Constraint(everything, [1] * n, least, most))
    members = defaultdict(list)
    if problem.groups is not None:
        for item, label in enumerate(np.asarray(problem.groups, dtype=object).tolist()):
            if label is not None:
                members[label].append(item)
    for label, items in members.items():
        limits = _limit(problem.min_per_group, label, 0), _limit(problem.max_per_group, label, 1)
        constraints.append(Constraint(items, [1] * len(items), *limits))
    bounds = _whole(problem.min_copies, n), _whole(problem.copies, n)
    return Model(_whole(problem.values, n), *bounds, constraints)


def highs(problem: Any, cap: float) -> Verdict:
    """HiGHS through SciPy, whose search for whole solutions runs on one thread."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    model = model_of(problem)
    items, weights, least, most = zip(*model.constraints, strict=True)
    starts = np.cumsum([0, *map(len, items)], dtype=np.int32)
    matrix = csr_array(
        (np.concatenate(weights).astype(float), np.concatenate(items).astype(np.int32), starts),
        shape=(len(items), len(model.values)),
    )
    arguments = {
        "c": -np.array(model.values, dtype=float),
        "constraints": LinearConstraint(matrix, least, most),
        "integrality": np.ones(len(model.values)),
        "bounds": Bounds(model.lower, model.upper),
        "options": {"mip_rel_gap": 0, "time_limit": cap},
    }
    seconds, found = timed(lambda: milp(**arguments))
    optimal, infeasible = 0, 2
    proved = found.status in (optimal, infeasible) and seconds <= cap
    return model.verdict("HiGHS", seconds if proved else cap, proved, found.x)


def cp_sat(problem: Any, cap: float) -> Verdict:
    """CP-SAT with one worker. It needs finite copies."""
    from ortools.sat.python import cp_model

    model, built = model_of(problem), cp_model.CpModel()
    counts = [built.NewIntVar(a, b, "") for a, b in zip(model.lower, model.upper, strict=True)]
    for items, weights, least, most in model.constraints:
        total = cp_model.LinearExpr.WeightedSum([counts[i] for i in items], weights)
        built.AddLinearConstraint(total, max(least, cp_model.INT_MIN), min(most, cp_model.INT_MAX))
    built.Maximize(cp_model.LinearExpr.WeightedSum(counts, model.values))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = cap
    seconds, status = timed(solver.Solve, built)
    proved = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE) and seconds <= cap
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    chosen = [solver.Value(count) for count in counts] if found else None
    return model.verdict("CP-SAT", seconds if proved else cap, proved, chosen)


def fastest(problem: Any, cap: float, optimum: int | None) -> Verdict:
    """The faster of the two, given our proved optimum, or None for an infeasible problem.

    The second solver gets only the time that the first took. A solver that claims a worse optimum
    than ours is wrong, since our choice can be checked, and has no time. A better choice than ours
    raises an AssertionError.
    """
    verdicts = []
    for solver in highs, cp_sat:
        verdict = solver(problem, min([cap, *(earlier.seconds for earlier in verdicts)]))
        if verdict.value is not None and (optimum is None or verdict.value > optimum):
            raise AssertionError(f"{verdict.solver} found {verdict.value}, above our {optimum}")
        if verdict.contradicts(optimum):
            verdict = verdict._replace(seconds=math.inf, proved=False)
        verdicts.append(verdict)
    return min(verdicts, key=lambda verdict: (not verdict.proved, verdict.seconds))
