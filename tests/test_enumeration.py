"""Every kind of number and sign, against enumeration in Fractions."""

import itertools
import math
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import knapcore

pytestmark = pytest.mark.filterwarnings("ignore::knapcore.RoundingWarning")

TOLERANCE = Fraction(1, 10**9)
# Each draws a number of about the size of its whole argument.
EXACT_KINDS = {
    "int": lambda rng, whole: whole,
    "whole float": lambda rng, whole: float(whole),
    "two decimals": lambda rng, whole: whole * rng.randint(80, 120) / 100,
    "float32": lambda rng, whole: np.float32(whole * rng.randint(8, 12) / 10),
    "Decimal": lambda rng, whole: Decimal(whole * rng.randint(800, 1200)) / 1000,
    "Fraction": lambda rng, whole: Fraction(whole * rng.randint(5, 9), rng.randint(5, 9)),
    "huge float": lambda rng, whole: float(f"{whole}e200"),
    "tiny float": lambda rng, whole: float(f"{whole}e-200"),
    "huge int": lambda rng, whole: whole * 10**30,
}
LONG_KINDS = {
    "long float": lambda rng, whole: whole * rng.random(),
    "scattered float": lambda rng, whole: whole * rng.random() * 10.0 ** rng.randint(-25, 25),
    "long Decimal": lambda rng, whole: Decimal(whole) / rng.randint(1, 9),
    "long Fraction": lambda rng, whole: whole * Fraction(*(rng.getrandbits(900) for _ in "ab")),
}
KINDS = EXACT_KINDS | LONG_KINDS


def meant(number):
    return Fraction(str(number)) if isinstance(number, float | np.floating) else Fraction(number)


def total(numbers, counts):
    return sum(meant(number) * int(count) for number, count in zip(numbers, counts, strict=True))


def choices(values, weights, capacity, copies):
    """Every feasible choice, as (value, counts)."""
    items = [(meant(value), meant(weight)) for value, weight in zip(values, weights, strict=True)]
    partial = [(0, meant(capacity), ())]
    for (value, weight), most in zip(items, copies, strict=True):
        partial = [
            (gained + count * value, room - count * weight, (*counts, count))
            for gained, room, counts in partial
            for count in range(most + 1)
        ]
    return [(gained, counts) for gained, room, counts in partial if room >= 0]


def draw(rng, value_kind, weight_kind):
    n = rng.randint(0, 5)
    least = rng.choice([1, 0, -9])
    values = [KINDS[value_kind](rng, rng.randint(least, 12)) for _ in range(n)]
    weights = [KINDS[weight_kind](rng, rng.randint(least, 12)) for _ in range(n)]
    capacity = KINDS[weight_kind](rng, rng.randint(least, 30))
    if n > 1 and rng.random() < 0.2:
        capacity = meant(weights[0]) + meant(weights[1])
    copies = [1] * n if rng.random() < 0.4 else [rng.randint(0, 3) for _ in range(n)]
    return values, weights, capacity, copies


def problems(value_kind, weight_kind, count):
    rng = random.Random(value_kind + weight_kind)
    for _ in range(count):
        problem = draw(rng, value_kind, weight_kind)
        yield problem, choices(*problem), rng


def assert_total(shown, exact):
    assert shown == (float(exact) if isinstance(shown, float) else exact)


def assert_sound(result, values, weights, capacity, copies, optimum, sense=1):
    """Check a result against the optimum; `sense` is -1 for a cover."""
    value, weight = total(values, result.counts), total(weights, result.counts)
    assert all(0 <= count <= most for count, most in zip(result.counts, copies, strict=True))
    assert sense * weight <= sense * meant(capacity)
    assert_total(result.value, value)
    assert_total(result.weight, weight)
    if result.bound != result.value:
        assert sense * meant(result.bound) >= sense * optimum
        assert sense * Fraction(result.bound) >= sense * optimum
    elif isinstance(result.value, float):
        assert float(optimum) == result.value
    else:
        assert value == optimum
    if result.optimal:
        assert abs(optimum - value) <= result.rounded * TOLERANCE * max(abs(optimum), abs(value))
    return value


PAIRS = [(kind, kind) for kind in KINDS] + [
    pair for kind in LONG_KINDS for pair in ((kind, "int"), ("int", kind))
]


@pytest.mark.parametrize(("value_kind", "weight_kind"), PAIRS)
def test_every_method_is_feasible_bounded_and_no_worse_than_its_start(value_kind, weight_kind):
    for problem, feasible, rng in problems(value_kind, weight_kind, 60):
        if not feasible:
            for call in (knapcore.solve, knapcore.improve, knapcore.greedy, knapcore.relax):
                with pytest.raises(knapcore.InfeasibleError):
                    call(*problem)
            continue
        optimum = max(feasible)[0]
        start_value, start = rng.choice(feasible)
        greedy, improved = knapcore.greedy(*problem), knapcore.improve(*problem)
        for result in (greedy, improved, best := knapcore.solve(*problem)):
            assert_sound(result, *problem, optimum)
        for call in (knapcore.solve, knapcore.improve):
            assert assert_sound(call(*problem, start=start), *problem, optimum) >= start_value
        assert improved.initial_value == greedy.value <= improved.value
        assert best == knapcore.solve(knapcore.Problem(*problem))
        assert best.optimal
        if value_kind in EXACT_KINDS and weight_kind in EXACT_KINDS:
            assert not best.rounded


@pytest.mark.parametrize("kind", KINDS)
def test_cover_finds_the_cheapest_choice_that_meets_the_demand(kind):
    rng = random.Random(kind)
    for _ in range(60):
        costs, weights, demand, copies = problem = draw(rng, kind, kind)
        turned = [[-meant(number) for number in numbers] for numbers in (costs, weights)]
        feasible = choices(*turned, -meant(demand), copies)
        if not feasible:
            with pytest.raises(knapcore.InfeasibleError, match="demand"):
                knapcore.cover(*problem)
            continue
        result = knapcore.cover(*problem, start=rng.choice([None, rng.choice(feasible)[1]]))
        assert_sound(result, *problem, -max(feasible)[0], sense=-1)
        assert result.optimal


@pytest.mark.parametrize("kind", KINDS)
def test_subset_sum_comes_closest_to_the_target(kind):
    rng = random.Random(kind)
    for _ in range(60):
        _, *problem = draw(rng, kind, kind)
        if feasible := choices(problem[0], *problem):
            result = knapcore.subset_sum(*problem)
            assert_sound(result, problem[0], *problem, max(feasible)[0])
            assert result.value == result.weight
            assert result.optimal


@pytest.mark.parametrize("kind", KINDS)
def test_relax_meets_the_least_dual_bound(kind):
    for (values, weights, capacity, copies), feasible, _ in problems(kind, kind, 60):
        if not feasible:
            continue
        items = list(zip(map(meant, values), map(meant, weights), copies, strict=True))
        duals = {
            price: price * meant(capacity) + sum(d * max(0, v - price * w) for v, w, d in items)
            for price in [0, *(v / w for v, w, _ in items if v * w > 0)]
        }
        result = knapcore.relax(values, weights, capacity, copies)
        at = result.break_item
        price = 0 if at is None else items[at][0] / items[at][1]
        assert duals[price] == min(duals.values())
        assert (result.value, result.price) == (float(duals[price]), float(price))
        terms = [float(v) * count for (v, _, _), count in zip(items, result.counts, strict=True)]
        assert abs(sum(terms) - result.value) <= 1e-12 * sum(map(abs, terms))


def test_unlimited_copies_of_any_sign_match_a_wide_enumeration():
    rng = random.Random(1)
    seen = set()
    for _ in range(400):
        values, weights = (np.array([rng.randint(-4, 4) for _ in range(3)]) for _ in "vw")
        copies = [rng.choice([2, math.inf, math.inf]) for _ in range(3)]
        capacity = rng.randint(-6, 6)
        optima = []
        for reach in (24, 36):
            grid = np.indices([min(most, reach) + 1 for most in copies]).reshape(3, -1)
            optima.append(max((values @ grid)[weights @ grid <= capacity].tolist(), default=None))
        try:
            best = knapcore.solve(values, weights, capacity, copies)
        except (knapcore.InfeasibleError, knapcore.UnboundedError) as error:
            seen.add(type(error))
            infeasible = isinstance(error, knapcore.InfeasibleError)
            assert optima[1] is None if infeasible else optima[0] < optima[1]
        else:
            assert assert_sound(best, values, weights, capacity, copies, optima[1]) == optima[1]
            assert knapcore.relax(values, weights, capacity, copies).value >= best.value
    assert len(seen) == 2


def test_totals_that_span_the_whole_promise_are_solved():
    rng = random.Random(3)
    edge = 2**62

    def number():
        return rng.choice([edge, edge, edge - 1, rng.randint(0, edge), 1])

    solved = 0
    while solved < 150:
        values, weights = ([-edge, *(number() for _ in range(3))] for _ in "vw")
        if rng.random() < 0.5:
            weights = [rng.randint(-9, -1), *(rng.randint(1, 9) for _ in range(3))]
        capacity = edge if weights[0] == -edge else rng.randint(-2, 9)
        problem = values, weights, capacity, [1, 1, 1, rng.randint(1, 2)]
        feasible = choices(*problem)
        if feasible and max(feasible)[0] <= edge:
            seen = []
            best = knapcore.solve(*problem, start=rng.choice(feasible)[1], callback=seen.append)
            assert assert_sound(best, *problem, max(feasible)[0]) == best.bound
            assert all(each.value <= best.value <= each.bound for each in seen)
            solved += 1


def test_integers_are_right_near_the_64_bit_edge_and_never_refused_within_the_promise():
    rng = random.Random(2)
    edge = 2**62

    def number(signs):
        size = rng.choice([edge, edge // 2, edge // 3, rng.randint(0, edge), 9, 4 * edge, 10**30])
        return rng.choice(signs) * (size - rng.choice([0, 0, 1, 2]))

    for _ in range(1500):
        signs = rng.choice([[1], [1, 1, -1]])
        n = rng.randint(1, 4)
        values, weights = ([number(signs) for _ in range(n)] for _ in "vw")
        problem = values, weights, number(signs), [rng.choice([1, 1, 2]) for _ in range(n)]
        if not (feasible := choices(*problem)):
            continue
        totals = itertools.chain(*((value, total(weights, counts)) for value, counts in feasible))
        try:
            best = knapcore.solve(*problem)
        except OverflowError:
            assert max(map(abs, [problem[2], *totals])) > edge
        else:
            assert assert_sound(best, *problem, max(feasible)[0]) == best.bound
            assert best.optimal
            assert not best.rounded
