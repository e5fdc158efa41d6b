"""Random frontiers of every kind, and an oracle that shares nothing with the solver."""

import bisect
import itertools
import math
import random
import time
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np

import knapcore
from knapcore._rules.model import ruled_model
from knapcore._solve.frontier import trace_frontier
from knapcore._solve.frontier_attempts import Allowance
from knapcore._types.rules import Rules

# Each engine alone, with bands and rows so short that small problems meet all their edges.
BUDGETS = {
    "usual": {},
    "list": {"cells_per_point": 0, "zone_width": 1, "list_survey": 1, "sketch_spacing": 0},
    "a rough sketch": {
        "zone_width": 1,
        "list_survey": 1,
        "sketch_spacing": 2,
        "sketch_patience": 0,
    },
    "table": {
        "cells_per_point": 2**40,
        "cells_per_work": 2**17,
        "zone_width": 1,
        "table_survey": 1,
        "words_per_row": 2,
    },
}

KINDS = {
    "tiny": lambda rng: rng.randint(0, 6),
    "small": lambda rng: rng.randint(1, 300),
    "even": lambda rng: 6 * rng.randint(1, 40),
    "large": lambda rng: rng.randint(1, 10**12),
    "huge": lambda rng: rng.randint(1, 2 ** rng.choice([3, 59, 62, 90])),
    "cents": lambda rng: rng.randint(1, 3000) / 100,
    "floats": lambda rng: rng.random() * 10 ** rng.randint(-3, 3),
    "sums": lambda rng: 0.1 * rng.randint(1, 9) + rng.choice([0, 0.2, 1000]),
    "decimals": lambda rng: Decimal(rng.randint(1, 999)).scaleb(-rng.randint(0, 3)),
    "fractions": lambda rng: Fraction(rng.randint(1, 40), rng.randint(1, 12)),
}


def exact(number):
    if isinstance(number, np.generic):
        number = number.item()
    if isinstance(number, int):
        return number
    return Fraction(repr(number)) if isinstance(number, float) else Fraction(number)


def random_case(seed, most_items=8):
    """The keywords of `frontier`. Beyond a dozen items the optimum stays easy to list."""
    rng = random.Random(seed)
    n = rng.randint(0, most_items)
    kinds = [rng.choice([*KINDS, "small", "small", "tiny"]) for _ in range(2)]
    if n > 12:
        kinds[rng.randrange(2)] = "small" if rng.random() < 0.7 else "tiny"
    negative = rng.choice([0, 0, 0.3, 0.9])
    values, weights = (
        [KINDS[kind](rng) * (-1 if rng.random() < negative else 1) for _ in range(n)]
        for kind in kinds
    )
    if rng.random() < 0.25 and (n <= 12 or kinds[1] in ("small", "tiny")):
        values = [weight + rng.choice([0, 0, 3]) for weight in weights]
    if rng.random() < 0.2:
        picks = sorted(rng.randrange(1 + n // 3) for _ in range(n))
        values, weights = [values[i] for i in picks], [weights[i] for i in picks]
    case = {"values": values, "weights": weights}
    if rng.random() < 0.5:
        case["copies"] = [rng.choice([0, 1, 1, 2, 3, 5]) for _ in range(n)]
    if rng.random() < 0.2:
        case["min_copies"] = [
            rng.randint(0, copies) * (rng.random() < 0.3) for copies in case.get("copies", [1] * n)
        ]
    if n and rng.random() < 0.5:
        _add_groups(rng, case, n)
    if n and rng.random() < 0.5:
        case["capacity"] = sum(weight for weight in weights if rng.random() < 0.6)
    return case


def _add_groups(rng, case, n):
    labels = [None, *range(1 + n // rng.randint(2, 4))]
    groups = case["groups"] = [rng.choice(labels) for _ in range(n)]
    present = sorted(set(groups) - {None})
    case["min_per_group"] = {label: rng.choice([0, 0, 1, 1, 2]) for label in present}
    case["max_per_group"] = {
        label: least + rng.choice([0, 1, 1, 2, math.inf])
        for label, least in case["min_per_group"].items()
    }


def _undominated(points):
    kept = []
    for weight, value in sorted(points, key=lambda point: (point[0], -point[1])):
        if not kept or value > kept[-1][1]:
            kept.append((weight, value))
    return kept


def _ranges(case):
    n = len(case["values"])
    return list(zip(case.get("min_copies", [0] * n), case.get("copies", [1] * n), strict=True))


def _parts(case):
    """Each group and each free item, as its members and the least and greatest count."""
    groups = case.get("groups", [None] * len(case["values"]))
    for label in set(groups) - {None}:
        members = [item for item, group in enumerate(groups) if group == label]
        yield members, case["min_per_group"][label], case["max_per_group"][label]
    yield from (([item], 0, math.inf) for item, group in enumerate(groups) if group is None)


def true_points(case):
    """Enumerates each part, and keeps the undominated sums. Empty where nothing is feasible."""
    values, weights = ([exact(each) for each in case[name]] for name in ("values", "weights"))
    ranges, points = _ranges(case), [(0, 0)]
    for members, least, most in _parts(case):
        totals = {(0, 0, 0)}
        for item in members:
            totals = {
                (count + more, weight + more * weights[item], value + more * values[item])
                for count, weight, value in totals
                for more in range(ranges[item][0], ranges[item][1] + 1)
                if count + more <= most
            }
        options = _undominated((weight, value) for count, weight, value in totals if count >= least)
        points = _undominated(
            (w + x, v + y) for (w, v), (x, y) in itertools.product(points, options)
        )
    capacity = case.get("capacity")
    return [point for point in points if capacity is None or point[0] <= exact(capacity)]


def _ignoring_noise():
    """The probes miss points by a hair on purpose."""
    return warnings.catch_warnings(action="ignore", category=knapcore.RoundingWarning)


def traced(case, gap=0.0, **budgets):
    rules = Rules(**{name: rule for name, rule in case.items() if name in Rules._fields})
    model = ruled_model(
        case["values"], case["weights"], case.get("capacity"), case.get("copies", 1), rules
    )
    allowance = Allowance(time.perf_counter(), math.inf, 2**30, gap)
    with _ignoring_noise():
        return trace_frontier(model, None, allowance, **budgets)


def totals_of(case, solution):
    """The exact weight and value of a solution, which must meet every rule and say so."""
    counts = solution.counts.tolist()
    assert all(
        low <= count <= high for count, (low, high) in zip(counts, _ranges(case), strict=True)
    )
    for members, least, most in _parts(case):
        assert least <= sum(counts[item] for item in members) <= most
    totals = []
    for name, shown in (("weights", solution.weight), ("values", solution.value)):
        total = sum(
            exact(each) * count for each, count in zip(case[name], counts, strict=True) if count
        )
        assert shown == (float(total) if isinstance(shown, float) else total)
        totals.append(total)
    return totals


def check_frontier(case, frontier, points, gap=0.0, most_probes=60):
    """Holds a frontier against the true points, at those points and just below them."""
    assert (np.diff(frontier.weights) > 0).all() and (np.diff(frontier.values) > 0).all()
    assert frontier.gap <= gap and (frontier.status == "optimal") == (frontier.gap == 0)
    if frontier.gap == 0 and float not in (frontier.weights.dtype, frontier.values.dtype):
        assert list(zip(frontier.weights.tolist(), frontier.values.tolist(), strict=True)) == points
    stride = 1 + len(points) // most_probes
    capacities = [weight for weight, _ in points[::stride]]
    capacities += [weight - Fraction(1, 10**40) for weight, _ in points[1::stride]]
    for capacity in capacities:
        _check_at(case, frontier, points, capacity)
    shown = list(zip(frontier.weights.tolist(), frontier.values.tolist(), strict=True))
    for capacity, value in shown[:: 1 + len(shown) // most_probes]:
        if case.get("capacity") is None or exact(capacity) <= exact(case["capacity"]):
            assert _check_at(case, frontier, points, capacity).value == value


def _check_at(case, frontier, points, capacity):
    best = points[bisect.bisect_right(points, exact(capacity), key=lambda point: point[0]) - 1]
    with _ignoring_noise():
        solution = frontier.at(capacity)
    weight, value = totals_of(case, solution)
    assert weight <= exact(capacity) and value <= best[1]
    assert best[1] - value <= Fraction(frontier.gap) * max(abs(best[1]), abs(value))
    assert value == best[1] if solution.optimal else exact(solution.bound) >= best[1]
    if isinstance(capacity, float):
        position = np.searchsorted(frontier.weights, capacity, side="right") - 1
        assert frontier.values[position] == solution.value
    return solution


def check_case(seed, most_items=8):
    """One case on every engine, exactly and within a gap."""
    case = random_case(seed, most_items)
    points = true_points(case)
    gap = random.Random(seed).choice([0.001, 0.02, 0.2, 3.0])
    for budgets in BUDGETS.values():
        for allowed in (0.0, gap):
            try:
                frontier = traced(case, allowed, **budgets)
            except knapcore.InfeasibleError:
                assert not points
            else:
                check_frontier(case, frontier, points, allowed, most_probes=12)


def run_seed(seed):
    """A family for the campaign. One case in eight is large enough for the bands to matter."""
    arguments = seed, 8 if seed % 8 else 30
    try:
        check_case(*arguments)
    except Exception as error:
        yield f"wrong: {error!r}", check_case, arguments
    else:
        yield "proved", check_case, arguments
