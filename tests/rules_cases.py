"""Small random problems with every mixture of rules, judged by enumeration in fractions."""

import itertools
import math
import random
import warnings
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

import knapcore

MOST_CHOICES = 400
TOLERANCE = Fraction(1, 10**9)


def exact(number):
    """A float means what it prints."""
    if isinstance(number, float):
        return number if math.isinf(number) else Fraction(repr(number))
    return Fraction(number)


def law_of_numbers(rng):
    """A function that draws one number, of a kind that is chosen once."""
    least = rng.choice([1, 1, 0, -9])
    huge = 10 ** rng.choice([15, 16, 17, 18])
    laws = [
        lambda: rng.randint(least, 9),
        lambda: rng.randint(least, 9),
        lambda: rng.randint(least, 2),
        lambda: rng.randint(least * 100, 1000),
        lambda: rng.randint(least, 4) * huge + rng.randint(-2, 2),
        lambda: rng.randint(least * 10, 99) / 10,
        lambda: Decimal(rng.randint(least * 100, 999)) / 100,
        lambda: Fraction(rng.randint(least, 9), rng.choice([1, 3, 7, 10**20 + 39])),
        lambda: rng.randint(least, 9) / rng.choice([3, 7, 60, 7000]),
        lambda: rng.randint(least, 30) / 100 * 1.19,
        lambda: rng.uniform(least, 9) * rng.choice([1, 1, 1, 1, 1e-7, 1e18]),
    ]
    return rng.choice(laws)


class Case(NamedTuple):
    call: str
    values: list
    rows: list
    capacities: list
    demands: list
    copies: list
    reach: list  # no feasible choice has more copies than these
    rules: dict
    shape: type | None

    def shaped(self, entries):
        if self.shape is dict:
            return {f"row {k}": entry for k, entry in enumerate(entries)}
        return list(entries) if self.shape else entries[0]

    def solve(self, **options):
        weights, capacity, demand = map(self.shaped, (self.rows, self.capacities, self.demands))
        options |= self.rules | {"copies": self.copies}
        if self.call == "cover":
            return knapcore.cover(self.values, weights, demand, capacity=capacity, **options)
        if self.call == "subset_sum":
            return knapcore.subset_sum(weights, capacity, demand=demand, **options)
        return knapcore.solve(self.values, weights, capacity, demand=demand, **options)

    @property
    def sense(self):
        return -1 if self.call == "cover" else 1


def some_case(rng):
    n = rng.randint(0, 7)
    copies = [rng.choice([1, 1, 1, 0, 2, 4]) for _ in range(n)]
    while math.prod(count + 1 for count in copies) > MOST_CHOICES:
        copies[rng.randrange(n)] = 1
    planted = [rng.randint(0, count) for count in copies]
    call = rng.choice(["solve", "solve", "solve", "cover", "subset_sum"])
    m = 1 if call == "subset_sum" else rng.choice([1, 1, 1, 2, 3])
    rows = [[draw() for _ in range(n)] for draw in [law_of_numbers(rng) for _ in range(m)]]
    if n > 1 and rng.random() < 0.2:
        for row in rows:
            row[0] = row[1]
    draw = law_of_numbers(rng)
    values = rows[0] if call == "subset_sum" or rng.random() < 0.1 else [draw() for _ in range(n)]
    sides = [_sides(rng, row, planted, call) for row in rows]
    rules = _rules(rng, planted)
    reach = list(copies)
    if rules.get("max_count", math.inf) <= 3 and n and math.prod(c + 1 for c in copies) < 100:
        at = rng.randrange(n)
        copies[at], reach[at] = rng.choice([math.inf, 10**30]), 3
    shape = (
        rng.choice([tuple, dict])
        if m > 1 or (call != "subset_sum" and rng.random() < 0.2)
        else None
    )
    return Case(
        call, values, rows, *map(list, zip(*sides, strict=True)), copies, reach, rules, shape
    )


def _sides(rng, row, planted, call):
    """Limits at or near a total that some choice has, summed as a program would sum it."""
    total = sum(weight * count for weight, count in zip(row, planted, strict=True))

    def margin():
        return rng.choice([0, 0, 1, -1, abs(rng.choice(row or [0]))])

    kind = rng.choice(
        ["demand" if call == "cover" else "capacity"] * 3 + ["both", "both", "demand"]
    )
    capacity = math.inf if kind == "demand" else total + margin()
    return capacity, -math.inf if kind == "capacity" else total - margin()


def _rules(rng, planted):
    rules = {}
    if rng.random() < 0.25:
        rules["min_copies"] = [rng.randint(0, count) for count in planted]
    if rng.random() < 0.3:
        rules["min_count"] = max(0, sum(planted) - rng.choice([0, 0, 1, -1]))
    if rng.random() < 0.35:
        rules["max_count"] = max(0, sum(planted) + rng.choice([0, 0, 1, -1, 9]))
    if rng.random() < 0.5:
        labels = rng.choice([[0, 1, 2], [-1, 7, 10**12], ["a", "b", None], [5, 5, 9, None]])
        rules["groups"] = groups = [rng.choice(labels) for _ in planted]
        if None not in groups and rng.random() < 0.5:
            rules["groups"] = np.array(groups) if groups else groups
        present = [label for label in dict.fromkeys(groups) if label is not None]
        for name, limits in ("min_per_group", [0, 0, 1]), ("max_per_group", [1, 1, 2, 3, math.inf]):
            by_label = {label: rng.choice(limits) for label in present if rng.random() < 0.7}
            rules[name] = rng.choice([rng.choice(limits), by_label])
    return rules


def total_of(numbers, counts):
    return sum(number * count for number, count in zip(numbers, counts, strict=True) if count)


def obeys_counts(rules, counts):
    if any(
        count < least for count, least in zip(counts, rules.get("min_copies", ()), strict=False)
    ):
        return False
    if not rules.get("min_count", 0) <= sum(counts) <= rules.get("max_count", math.inf):
        return False
    totals = {}
    for label, count in zip(rules.get("groups", ()), counts, strict=False):
        totals[label] = totals.get(label, 0) + count
    totals.pop(None, None)

    def limit(name, default, label):
        given = rules.get(name, default)
        return given.get(label, default) if isinstance(given, dict) else given

    return all(
        limit("min_per_group", 0, label) <= total <= limit("max_per_group", 1, label)
        for label, total in totals.items()
    )


def feasible_choices(case):
    """The value of each feasible choice, negated for a cover."""
    values = [case.sense * exact(value) for value in case.values]
    rows = [
        ([exact(weight) for weight in row], exact(least), exact(most))
        for row, least, most in zip(case.rows, case.demands, case.capacities, strict=True)
    ]
    return {
        counts: total_of(values, counts)
        for counts in itertools.product(*(range(count + 1) for count in case.reach))
        if obeys_counts(case.rules, counts)
        and all(least <= total_of(row, counts) <= most for row, least, most in rows)
    }


def same_total(shown, total):
    return shown == float(total) if isinstance(shown, float) else shown == total


def check_solution(case, solution, choices, best, gap=0):
    """`best` is the most that the solution could be worth."""
    counts = tuple(solution.counts.tolist())
    assert counts in choices, "not feasible"
    value = choices[counts]
    assert same_total(solution.value, case.sense * value)
    weights = solution.weight.values() if case.shape is dict else solution.weight
    for shown, row in zip(weights if case.shape else [weights], case.rows, strict=True):
        assert same_total(shown, total_of(map(exact, row), counts))
    bound = case.sense * exact(solution.bound)
    assert bound >= best or (solution.bound == solution.value and value == best), "a false bound"
    if solution.optimal:
        has_tolerance = solution.rounded and not isinstance(solution.value, int)
        assert best - value <= has_tolerance * TOLERANCE * max(abs(best), abs(value)), "no optimum"
    if gap and not solution.rounded:
        assert solution.gap <= gap + 1e-9


def check_case(case, rng):
    """Solves one case with some mix of options, and asserts all that must hold of the answer."""
    choices = feasible_choices(case)
    ranked = sorted(choices.values(), reverse=True)
    seen = []
    options = {}
    if rng.random() < 0.4:
        options["alternatives"] = rng.choice([1, 2, 5, 30, 1000])
    if choices and rng.random() < 0.2:
        options["start"] = rng.choice(list(choices))
    if rng.random() < 0.1:
        options["gap"] = rng.choice([0.01, 0.3])
    if rng.random() < 0.2:
        options["callback"] = seen.append
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", knapcore.RoundingWarning)
            best = case.solve(**options)
    except knapcore.InfeasibleError:
        assert not choices, "called infeasible"
        return "infeasible"
    except OverflowError:
        integers = [row for row in (case.values, *case.rows) if {*map(type, row)} == {int}]
        assert any(total_of(map(abs, row), case.reach) >= 2**61 for row in integers)
        return "overflow"
    listed = [best, *best.alternatives]
    assert len(listed) == min(len(choices), 1 + options.get("alternatives", 0))
    left = dict(choices)
    for solution in listed:
        check_solution(case, solution, left, max(left.values()), options.get("gap"))
        del left[tuple(solution.counts.tolist())]
    values = [choices[tuple(solution.counts.tolist())] for solution in listed]
    assert values == sorted(values, reverse=True)
    assert "start" not in options or values[0] >= choices[options["start"]]
    for progress in seen:
        assert case.sense * exact(progress.bound) >= ranked[0] - abs(ranked[0]) / 10**15
        if progress.value is not None:
            value = case.sense * exact(progress.value)
            assert any(abs(value - real) <= abs(real) / 10**11 for real in ranked), "no real value"
    proved = "gap" in options or all(solution.optimal for solution in listed)
    assert proved or (best.rounded and "alternatives" in options), "left unproved"
    return "proved" if proved else "ranks blurred by rounding"


def check_seed(seed):
    rng = random.Random(seed)
    return check_case(some_case(rng), rng)


def run_seed(seed):
    """A family of the campaign."""
    try:
        yield check_seed(seed), check_seed, (seed,)
    except AssertionError as error:
        yield f"wrong: {error!r}", check_seed, (seed,)
