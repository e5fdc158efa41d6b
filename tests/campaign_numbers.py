"""The campaign's families for signs, decimals, computed floats, ties and callbacks.

Every answer is checked in fractions, against all choices or, for ties, all that no other beats.
"""

import math
import random
import warnings
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import knapcore

TOLERANCE = Fraction(1, 10**9)
LEEWAY = Fraction(1, 10**12)


class Case(NamedTuple):
    call: str
    values: list
    weights: list
    limit: object
    copies: list

    @property
    def sign(self):
        return -1 if self.call == "cover" else 1

    def solve(self, **options):
        arguments = self[2:] if self.call == "subset_sum" else self[1:]
        return getattr(knapcore, self.call)(*arguments, **options)


def meant(number):
    return Fraction(repr(number)) if isinstance(number, float) else Fraction(number)


def total(numbers, counts):
    return sum(meant(number) * int(count) for number, count in zip(numbers, counts, strict=True))


def is_noisy(*numbers):
    floats = (Decimal(repr(number)) for number in numbers if isinstance(number, float))
    return any(len(number.normalize().as_tuple().digits) > 15 for number in floats)


def all_totals(case, every_choice):
    """(weight, value) of the choices, both turned for a cover; or only of those none beats."""
    columns = [[case.sign * meant(n) for n in numbers] for numbers in (case.weights, case.values)]
    scales = [math.lcm(*(number.denominator for number in column)) for column in columns]
    totals = {(0, 0)}
    for weight, value, copies in zip(*columns, case.copies, strict=True):
        weight, value = int(weight * scales[0]), int(value * scales[1])
        totals = {(w + k * weight, v + k * value) for w, v in totals for k in range(copies + 1)}
        if not every_choice:
            unbeaten = []
            for w, v in sorted(totals, key=lambda pair: (pair[0], -pair[1])):
                if not unbeaten or v > unbeaten[-1][1]:
                    unbeaten.append((w, v))
            totals = unbeaten

    def values_within(room):
        most = math.floor(room * scales[0])
        return {v for w, v in totals if w <= most}, scales[1]

    return values_within


def best_of(values, scale):
    return Fraction(max(values), scale) if values else None


def gains(value, better):
    return better - value > TOLERANCE * max(abs(value), abs(better))


def shown(exact, like):
    return float(exact) if isinstance(like, float) else exact


def is_bound(case, bound, optimum):
    return case.sign * Fraction(bound) >= shown(optimum, bound)


def must_be_exact(case):
    """Whether the values are short, and their totals fit in 62 bits once scaled to integers."""
    scale = math.lcm(*(meant(value).denominator for value in case.values))
    gross = sum(abs(meant(v)) * c for v, c in zip(case.values, case.copies, strict=True))
    return not is_noisy(*case.values) and gross * scale < 2**62


def check_solution(case, solution, optimum, gap, stopped):
    value, weight = total(case.values, solution.counts), total(case.weights, solution.counts)
    assert all(0 <= n <= most for n, most in zip(solution.counts, case.copies, strict=True))
    assert case.sign * weight <= case.sign * meant(case.limit), "overweight"
    assert solution.value == shown(value, solution.value)
    assert solution.weight == shown(weight, solution.weight)
    assert is_bound(case, solution.bound, optimum), "the bound is no bound"
    if solution.optimal and (must_be_exact(case) or not solution.rounded):
        assert case.sign * value == optimum, "not the optimum"
    elif solution.optimal:
        assert not gains(case.sign * value, optimum), "not within the tolerance"
    elif not stopped:
        assert solution.status == "feasible"
        assert gap > 0, "no proof, though no limit was set"
        assert solution.gap <= gap + 1e-15


def check_warning(case, warned, optimum, values_within, complete):
    """A warning is due where leeway gains, and only there; signs that cancel widen the leeway."""
    limit = case.sign * meant(case.limit)
    gross = total([abs(meant(weight)) for weight in case.weights], case.copies)
    one_sign = min(case.weights, default=0) >= 0 or max(case.weights) <= 0
    noisy = is_noisy(*case.weights, case.limit)
    if warned:
        scale = abs(limit) if one_sign else max(abs(limit), gross)
        assert noisy, "a warning on short numbers"
        assert gains(optimum, best_of(*values_within(limit + LEEWAY * scale))), "a false warning"
    elif noisy and complete:
        better = best_of(*values_within(limit + LEEWAY * abs(limit) * Fraction(99, 100)))
        assert not gains(optimum + 2 * TOLERANCE * abs(optimum), better), "no warning"


def check_reports(case, reports, solution, optimum, feasible):
    values, scale = feasible
    real = {shown(Fraction(case.sign * value, scale), solution.value) for value in values}
    assert reports or solution.optimal, "no report"
    assert all(report.value in real for report in reports), "a report of no real solution"
    seen = [case.sign * Fraction(each.value) for each in [*reports, solution]]
    assert seen == sorted(seen), "a reported value was lost"
    assert all(is_bound(case, each.bound, optimum) for each in reports)


def run_case(case, options, stop_after=None, every_choice=False):
    """`stop_after` is None for no callback, and 0 for one that never stops the search."""
    values_within = all_totals(case, every_choice)
    feasible = values_within(case.sign * meant(case.limit))
    optimum, reports = best_of(*feasible), []
    if stop_after is not None:
        options = options | {"callback": lambda p: reports.append(p) or len(reports) == stop_after}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            solution = case.solve(**options)
        except knapcore.InfeasibleError:
            assert optimum is None, "called infeasible"
            return "infeasible"
    assert optimum is not None, "not called infeasible"
    assert [each.category for each in caught] in ([], [knapcore.RoundingWarning])
    stopped = len(reports) == stop_after or "time_limit" in options or "memory_limit" in options
    check_solution(case, solution, optimum, options.get("gap", 0), stopped)
    check_warning(case, caught, optimum, values_within, not stopped and "gap" not in options)
    if "start" in options:
        gain = total(case.values, solution.counts) - total(case.values, options["start"])
        assert case.sign * gain >= 0, "worse than the start"
    if stop_after is not None:
        check_reports(case, reports, solution, optimum, feasible)
    if not solution.optimal:
        return "cut short"
    return "proved" + " after rounding" * solution.rounded + " with a warning" * bool(caught)


def whole_numbers(rng, wholes):
    return wholes


def short_floats(rng, wholes):
    places = rng.choice([1, 2, 6])
    return [round(whole * rng.uniform(0.8, 1.2), places) for whole in wholes]


def exact_objects(rng, wholes):
    number = rng.choice([lambda n: Decimal(n) / 8, lambda n: Fraction(n, rng.randint(1, 12))])
    return [number(whole) for whole in wholes]


def long_objects(rng, wholes):
    big = rng.choice([7, 10**25, 2**700])
    number = rng.choice([lambda n: Decimal(n) / 7, lambda n: n + Fraction(n, rng.randint(1, big))])
    return [number(whole) for whole in wholes]


def close_giants(rng, wholes):
    """Exact values that differ by less than the tolerance."""
    giant = rng.choice([10**10, 10**13])
    scale = rng.choice([lambda n: n, float, lambda n: n / 100])
    return [scale((whole > 0) * giant + whole) for whole in wholes]


def with_penalties(rng, wholes):
    numbers = rng.choice([short_floats, random_floats])(rng, wholes)
    penalty = 10.0 ** rng.choice([9, 15, 18, 30, 300])
    return [rng.choice([-penalty, penalty]) if rng.random() < 0.2 else n for n in numbers]


def random_floats(rng, wholes):
    spread = rng.choice([0, 0, 3, 25])
    return [whole * rng.random() * 10.0 ** rng.randint(-spread, spread) for whole in wholes]


def quotients(rng, wholes):
    """Minutes as hours, shares of a total, or prices with tax; some a thousand times as large."""
    wholes = (
        [whole * rng.choice([1, 1, 1000]) for whole in wholes] if rng.random() < 0.3 else wholes
    )
    divisor = rng.choice([3, 7, 60, 1 / 1.19, sum(map(abs, wholes)) or 1])
    return [whole / divisor for whole in wholes]


def two_units(rng, wholes):
    """Near ties that no one unit explains."""
    other = rng.choice([math.sqrt(2), math.pi * 1e-5, 1e-25])
    return [whole * rng.choice([1 / 7, other]) for whole in wholes]


def hairs_apart(rng, wholes):
    """Ties that break far beyond the 18th digit, where no rounded search can tell them apart."""
    units = rng.choice([[1], [1], [1, Fraction(10**12 + 39, 10**12 - 11) / 3]])
    parts = [10**25] if rng.random() < 0.8 else [rng.getrandbits(700) for _ in range(5)]
    return [w * rng.choice(units) + Fraction(rng.randint(-9, 9), rng.choice(parts)) for w in wholes]


EXACT = [whole_numbers, short_floats, exact_objects]
ANY_VALUES = [*EXACT, close_giants, close_giants, with_penalties, random_floats, long_objects]
COMPUTED = [short_floats, random_floats, quotients, quotients, two_units, hairs_apart, long_objects]
TIED = [quotients, two_units, hairs_apart]


def some_case(rng, value_kinds, weight_kinds, n, least, most=12):
    wholes = [rng.randint(least, most) for _ in range(n)]
    worths = rng.choice([wholes, [w + 3 for w in wholes], [rng.randint(least, 12) for _ in wholes]])
    weights = rng.choice(weight_kinds)(rng, wholes)
    call = rng.choice(["solve", "solve", "solve", "cover", "subset_sum"])
    values = weights if call == "subset_sum" else rng.choice(value_kinds)(rng, worths)
    copies = [1] * n if rng.random() < 0.5 else [rng.randint(0, 3) for _ in range(n)]
    counts = copies if rng.random() < 0.1 else [rng.randint(0, allowed) for allowed in copies]
    # The limit is some choice's weight as a program would add it up, or near that.
    limit = sum(weight * count for weight, count in zip(weights, counts, strict=True))
    if isinstance(limit, float):
        limit = rng.choice([limit, limit, round(limit, 9), math.nextafter(limit, 0), limit * 0.9])
    elif rng.random() < 0.5:
        hair = Fraction(rng.randint(1, 30), 10**25) if type(limit) is Fraction else 1
        limit -= rng.choice([1, hair, hair])
    return Case(call, values, weights, limit, copies), counts


def some_options(rng, case, counts):
    options = {}
    fits = case.sign * (total(case.weights, counts) - meant(case.limit)) <= 0
    if fits and rng.random() < 0.15:
        options["start"] = counts
    if rng.random() < 0.1:
        options["gap"] = 10 ** -rng.uniform(0.3, 12)
    if rng.random() < 0.03:
        options[rng.choice(["time_limit", "memory_limit"])] = 0
    return options


def run_one(rng, drawn, *settings):
    arguments = drawn[0], some_options(rng, *drawn), *settings
    try:
        yield run_case(*arguments), run_case, arguments
    except (AssertionError, OverflowError, ValueError, TypeError) as error:
        yield f"wrong: {error!r}", run_case, arguments


def signs(seed):
    rng = random.Random(f"signs {seed}")
    return run_one(rng, some_case(rng, [whole_numbers], [whole_numbers], rng.randint(0, 9), -12))


def decimals(seed):
    rng = random.Random(f"decimals {seed}")
    return run_one(rng, some_case(rng, EXACT, EXACT, rng.randint(0, 9), rng.choice([1, -5])))


def computed(seed):
    rng = random.Random(f"computed {seed}")
    least = rng.choice([1, 1, 0, -5])
    return run_one(rng, some_case(rng, ANY_VALUES, COMPUTED, rng.randint(1, 9), least))


def ties(seed):
    """More items, whose many choices of equal value differ only in the noise of their weights."""
    rng = random.Random(f"ties {seed}")
    n, least, most = rng.randint(10, 40), rng.choice([1, 1, -3]), rng.choice([4, 12, 40])
    case, counts = some_case(rng, [whole_numbers, close_giants], TIED, n, least, most)
    if case.call == "subset_sum":  # Its choices are too many for the oracle.
        case = case._replace(call="solve", values=[rng.randint(1, 3) for _ in range(n)])
    return run_one(rng, (case, counts))


def callbacks(seed):
    rng = random.Random(f"callbacks {seed}")
    drawn = some_case(rng, ANY_VALUES, COMPUTED + EXACT, rng.randint(1, 8), rng.choice([1, -5]))
    return run_one(rng, drawn, rng.choice([0, 0, 1, 2]), True)
