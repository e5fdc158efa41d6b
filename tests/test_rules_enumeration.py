"""Every mixture of rules, with every kind of number, against enumeration and a general solver."""

import collections
import itertools
import math
import random
import warnings
from fractions import Fraction

import numpy as np
import pytest

import campaign_twins
import knapcore
import rules_cases


@pytest.mark.parametrize("block", range(4))
def test_mixtures_of_rules_agree_with_enumeration(block):
    endings = collections.Counter()
    for seed in range(400 * block, 400 * (block + 1)):
        endings[rules_cases.check_seed(seed)] += 1
    assert endings["proved"] > 200 and endings["infeasible"] > 50
    assert endings["ranks blurred by rounding"] <= 2


def test_equivalent_problems_agree_where_they_are_too_large_to_enumerate():
    endings = collections.Counter(map(campaign_twins.check_seed, range(300)))
    assert endings["proved"] > 100 and endings["infeasible"] > 3


def signed_problem(rng):
    n, m = rng.randint(1, 3), rng.randint(1, 2)
    rows = [[rng.randint(-3, 3) for _ in range(n)] for _ in range(m)]
    capacities = [rng.choice([rng.randint(-3, 8), math.inf]) for _ in rows]
    demands = [rng.choice([-math.inf, min(most, 8) - rng.randint(0, 4)]) for most in capacities]
    copies = [rng.choice([math.inf, math.inf, 2]) for _ in range(n)]
    values = [rng.randint(-4, 3) for _ in range(n)]
    rules = {"demand": demands, "min_count": rng.choice([0, 0, 3])}
    return knapcore.Problem(values, rows, capacities, copies, **rules)


def best_within(problem, reach):
    """The values of all choices of at most `reach` copies an item, best first."""
    ranges = [range(int(min(count, reach)) + 1) for count in problem.copies]
    counts = np.array(list(itertools.product(*ranges)))
    totals = counts @ problem.weights.T
    fits = (totals <= problem.capacity).all(1) & (totals >= problem.demand).all(1)
    fits &= counts.sum(1) >= problem.min_count
    return np.sort(counts[fits] @ problem.values)[::-1].tolist()


def test_unlimited_copies_of_both_signs_are_solved_or_shown_endless():
    endings = collections.Counter()
    for seed in range(250):
        problem = signed_problem(random.Random(seed))
        near, far = best_within(problem, 20), best_within(problem, 32)
        try:
            best = knapcore.solve(problem, alternatives=2)
        except knapcore.InfeasibleError:
            assert not far, seed
            endings["infeasible"] += 1
        except knapcore.UnboundedError:
            assert far and far[:1] != near[:1], seed
            endings["unbounded"] += 1
        else:
            listed = [best, *best.alternatives]
            assert all(each.optimal for each in listed), seed
            if near[:3] == far[:3]:
                assert [each.value for each in listed] == far[:3], seed
                endings["solved"] += 1
    assert min(endings.values()) > 20 and len(endings) == 3


def test_the_relaxation_agrees_with_a_linear_programme():
    optimize = pytest.importorskip("scipy.optimize")
    solved = 0
    for seed in range(200):
        rng = random.Random(seed)
        problem = signed_problem(rng)
        if rng.random() < 0.5:
            problem = problem.replace(capacity=[most + 0.25 for most in problem.capacity])
        rows = np.vstack([problem.weights, -problem.weights, -np.ones(len(problem.values))])
        limits = np.array([*problem.capacity, *np.negative(problem.demand), -problem.min_count])
        finite = np.isfinite(limits)
        bounds = [(0, count) for count in problem.copies]
        other = optimize.linprog(
            -problem.values,
            rows[finite],
            limits[finite],
            bounds=bounds,
            options={"presolve": False},
        )
        if other.status != 0:
            with pytest.raises(
                (knapcore.InfeasibleError, knapcore.UnboundedError)[other.status == 3]
            ):
                knapcore.relax(problem)
            continue
        relaxed = knapcore.relax(problem)
        assert relaxed.value == pytest.approx(-other.fun, abs=1e-9), seed
        assert (rows @ relaxed.counts <= limits + 1e-9).all() and relaxed.break_item is None
        solved += 1
    assert solved > 50


def test_prices_say_what_more_of_each_capacity_would_gain():
    weights = {"kg": [2, 1, 1], "litres": [0.1, 0.3, 0.1]}
    relaxed = knapcore.relax([3, 4, 1], weights, {"kg": 10, "litres": 1.5}, math.inf)
    assert relaxed.value == pytest.approx(25)
    assert relaxed.price == pytest.approx({"kg": 1, "litres": 10})


def test_a_prohibitive_penalty_does_not_blur_the_relaxation():
    relaxed = knapcore.relax([0.6, 0.3, 1 / 3, -1e18], [2, 3, 2, 1], 3, max_count=2)
    assert relaxed.value == pytest.approx(0.6 + 1 / 6, rel=1e-12)
    assert relaxed.price == pytest.approx(1 / 6, rel=1e-12)


def test_fractions_that_tie_in_the_first_forty_digits_are_told_apart():
    tiny = Fraction(1, 10**40)
    weights = [Fraction(1, 3) + tiny, Fraction(1, 3), Fraction(1, 3), Fraction(1, 3) - tiny]
    best = knapcore.solve([9, 5, 5, 1], weights, 1, min_count=3)
    assert (best.value, best.weight, best.optimal) == (15, 1, True)
    assert best.counts[0] == best.counts[3] == 1


def test_integer_values_whose_sum_passes_64_bits_are_still_exact():
    values = [2**60 + k for k in (3, 1, 4, 1, 5, 9, 2, 6)]
    best = knapcore.solve(values, [1] * 8, 8, max_count=2)
    assert (best.value, best.bound, best.rounded) == (2**61 + 15, 2**61 + 15, False)


@pytest.mark.parametrize(
    "rules",
    [
        {"max_count": 4},
        {"min_count": 12, "max_count": 12},
        {"demand": 2000},
        {"groups": np.arange(300) // 5},
    ],
    ids=", ".join,
)
def test_prices_times_a_rate_are_solved_as_their_cents(rules):
    cents = np.random.default_rng(1).integers(100, 10**5, 300)
    in_cents = rules | ({"demand": 168_068} if "demand" in rules else {})
    expected = knapcore.subset_sum(cents, 200_000, **in_cents)
    # No choice reaches the last 0.004, and only the common unit of 0.0119 can prove that.
    best = knapcore.subset_sum(cents / 100 * 1.19, 2380.004, time_limit=30, **rules)
    assert best.optimal and best.counts @ cents == expected.value == 200_000


def test_the_noise_of_multiples_still_decides_what_fits():
    hours = [minutes / 60 for minutes in (1, 10, 7, 13, 20, 25, 4, 8, 50)]
    exact = [Fraction(repr(each)) for each in hours]
    for minutes in range(5, 100):
        limit = Fraction(repr(minutes / 60))
        triples = itertools.combinations(range(len(hours)), 3)
        fitting = [sum(triple) for triple in triples if sum(exact[i] for i in triple) <= limit]
        if fitting:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", knapcore.RoundingWarning)
                best = knapcore.solve(range(9), hours, minutes / 60, min_count=3, max_count=3)
            assert (best.value, best.optimal) == (max(fitting), True), minutes


def test_thousands_of_unlimited_items_of_both_signs_need_no_huge_copies():
    rng = np.random.default_rng(2)
    costs, weights = rng.integers(1, 100, 5000), rng.integers(-50, 100, (3, 5000))
    rules = {"demand": [1000, -math.inf, 0], "capacity": [math.inf, 300, 50]}
    best = knapcore.cover(costs, weights, copies=math.inf, **rules)
    # Every copy costs something, so no cheaper choice has more copies than that cost.
    capped = knapcore.cover(costs, weights, copies=best.value, **rules)
    assert best.optimal and capped.optimal and best.value == capped.value
