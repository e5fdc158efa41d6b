"""What the C functions answer, through ctypes."""

import math
import random
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import instances
import oracles
from knapcore import lowlevel

UNLIMITED = 2**63 - 1
UNTOUCHED = -7
TOLERANCE = Fraction(1, 10**9)
EITHER = pytest.mark.parametrize("real", [False, True], ids=["whole", "real"])


def call(values, weights, capacity, copies=None, *, real=False, time_limit=math.inf, **changes):
    """The status, counts and totals. `changes` replace the raw arguments, by name."""
    kind = np.float64 if real else np.int64
    arrays = {
        "values": np.array(values, dtype=kind),
        "weights": np.array(weights, dtype=np.int64),
        "copies": None if copies is None else np.array(copies, dtype=np.int64),
        "counts": np.full(len(values), UNTOUCHED, dtype=np.int64),
        "totals": np.full(3, UNTOUCHED, dtype=kind),
    }
    raw = {name: None if array is None else array.ctypes.data for name, array in arrays.items()}
    raw["n"] = len(values)
    raw |= changes.get("raw", lambda _: {})(raw)
    inputs = raw["n"], raw["values"], raw["weights"], raw["copies"], capacity, time_limit
    function = lowlevel.solve_real if real else lowlevel.solve
    status = function(*inputs, raw["counts"], raw["totals"])
    counts, totals = arrays["counts"].tolist(), arrays["totals"].tolist()
    if status < 0:
        assert set(counts + totals) == {UNTOUCHED}
    else:
        allowed = oracles.each(1 if copies is None else copies, len(values))
        assert all(0 <= count <= most for count, most in zip(counts, allowed, strict=True))
        weight = oracles.total(weights, counts)
        assert weight <= capacity
        assert totals[1] == (float(weight) if real else weight)
    return status, counts, totals


def check_real(values, weights, capacity, copies, optimum):
    """Gives the status, after checking all that it promises against the exact optimum."""
    status, counts, (value, _, bound) = call(values, weights, capacity, copies, real=True)
    exact = oracles.total(map(Fraction, values), counts)
    assert abs(Fraction(value) - exact) <= exact / 10**15
    assert Fraction(bound) >= optimum * (1 - Fraction(1, 10**15))
    assert status in (lowlevel.OPTIMAL, lowlevel.PRECISION_LIMIT)
    if status == lowlevel.OPTIMAL:
        assert max(optimum, Fraction(bound)) - exact <= TOLERANCE * exact
    return status


def few_items(rng):
    n = rng.randint(0, 5)
    weights = [rng.choice([0, 1, rng.randint(1, 30)]) for _ in range(n)]
    copies = rng.choice([None, [rng.randint(0, 3) for _ in range(n)]])
    return weights, rng.randint(0, 50), copies


def test_whole_values_of_any_sign_agree_with_enumeration():
    rng = random.Random(0)
    for _ in range(600):
        weights, capacity, copies = few_items(rng)
        size = rng.choice([3, 100, 2**58])
        values = [rng.randint(-size // 3, size) for _ in weights]
        optimum = oracles.optimum_by_enumeration(values, weights, capacity, copies or 1)
        status, counts, totals = call(values, weights, capacity, copies)
        assert (status, totals[0], totals[2]) == (lowlevel.OPTIMAL, optimum, optimum)
        assert oracles.total(values, counts) == optimum


def test_real_values_of_any_size_agree_with_enumeration():
    rng = random.Random(1)
    for _ in range(600):
        weights, capacity, copies = few_items(rng)
        unit, spread = 10.0 ** rng.choice([-320, -300, -9, 0, 0, 15, 280]), rng.choice([0, 1, 20])
        values = [rng.uniform(-0.3, 1) * unit * 10 ** rng.uniform(0, spread) for _ in weights]
        if rng.random() < 0.3:
            values = [unit * weight * (1 + rng.uniform(-3e-9, 3e-9)) for weight in weights]
        exact = list(map(Fraction, values))
        optimum = oracles.optimum_by_enumeration(exact, weights, capacity, copies or 1)
        assert check_real(values, weights, capacity, copies, optimum) == lowlevel.OPTIMAL


def test_the_solvers_own_instances_agree_with_their_oracles():
    statuses = []
    for seed in range(60):
        for (values, weights, capacity, copies), optimum in instances.solved(seed):
            status, _, totals = call(values, weights, capacity, copies)
            assert (status, totals[0], totals[2]) == (lowlevel.OPTIMAL, optimum, optimum)
            if max(values) < 2**53:
                prices = [value / 2**70 for value in values]
                best = Fraction(optimum, 2**70)
                statuses.append(check_real(prices, weights, capacity, copies, best))
    assert statuses.count(lowlevel.OPTIMAL) > 0.9 * len(statuses)


def test_real_values_that_are_whole_numbers_get_no_tolerance():
    values = [10**12, 10**12 + 3, 10**12 + 1]
    assert call(values, [2, 5, 1], 6, real=True)[::2] == (0, [2 * 10**12 + 4, 6, 2 * 10**12 + 4])


def test_very_many_copies_are_proved_where_the_ratios_differ():
    optimum = Fraction(0.1) * 10**15
    assert check_real([0.1, 0.19], [1, 2], 10**15, [UNLIMITED] * 2, optimum) == lowlevel.OPTIMAL


def test_ratios_that_rounding_cannot_tell_apart_are_not_called_optimal():
    values, capacity = [0.1, 0.1 * (1 + 1e-6)], 10**17
    optimum = Fraction(values[1]) * capacity
    status = check_real(values, [1, 1], capacity, [UNLIMITED] * 2, optimum)
    assert status == lowlevel.PRECISION_LIMIT


@EITHER
def test_unlimited_copies_fill_the_capacity(real):
    answer = call([7, 3, -1, 0], [5, 3, 0, 0], 13, [UNLIMITED] * 4, real=real)
    assert answer == (lowlevel.OPTIMAL, [2, 1, 0, 0], [17, 13, 17])


@EITHER
def test_no_items_need_no_arrays(real):
    nothing = dict.fromkeys(["values", "weights", "counts"])
    assert call([], [], 5, real=real, raw=lambda _: nothing) == (lowlevel.OPTIMAL, [], [0, 0, 0])


BAD = {
    "a negative n": {"raw": lambda _: {"n": -1}},
    "an n that no memory holds": {"raw": lambda _: {"n": 2**62}},
    "no values": {"raw": lambda _: {"values": None}},
    "no weights": {"raw": lambda _: {"weights": None}},
    "no counts": {"raw": lambda _: {"counts": None}},
    "no totals": {"raw": lambda _: {"totals": None}},
    "an odd address": {"raw": lambda raw: {"n": 2, "weights": raw["weights"] + 1}},
    "counts over the weights": {"raw": lambda raw: {"n": 2, "counts": raw["weights"] + 8}},
    "totals over the counts": {"raw": lambda raw: {"totals": raw["counts"]}},
    "a negative weight": {"weights": [1, -1, 1]},
    "the least weight": {"weights": [1, -(2**63), 1]},
    "a negative capacity": {"capacity": -1},
    "negative copies": {"copies": [1, 1, -1]},
    "negative copies beside unbounded ones": {"weights": [0, 1, 1], "copies": [UNLIMITED, 1, -1]},
    "a negative time limit": {"time_limit": -1.0},
    "a time limit that is no number": {"time_limit": math.nan},
}


@EITHER
@pytest.mark.parametrize("case", BAD)
def test_bad_input_gets_a_status_and_nothing_is_written(case, real):
    good = {"values": [3, 4, 5], "weights": [2, 3, 4], "capacity": 5}
    assert call(**good | BAD[case], real=real)[0] == lowlevel.BAD_INPUT


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
def test_a_real_value_must_be_finite(value):
    assert call([1.0, value], [1, 9], 5, real=True)[0] == lowlevel.BAD_INPUT


@EITHER
def test_unlimited_weightless_value_is_unbounded(real):
    assert call([1, 1], [2, 0], 5, [1, UNLIMITED], real=real)[0] == lowlevel.UNBOUNDED


@pytest.mark.parametrize("weights", [[1, 1], [0, 1], [0, 0]])
def test_a_value_that_overflows_gets_a_status(weights):
    assert call([2**62, 2**62], weights, 2)[0] == lowlevel.TOO_LARGE
    assert call([2**62, 1], weights, 9, [4, 1])[0] == lowlevel.TOO_LARGE
    assert call([1e308, 1e308], weights, 2, real=True)[0] == lowlevel.TOO_LARGE
    assert call([2**62, 2**62 - 1], weights, 2)[2][0] == 2**63 - 1


def test_numbers_at_the_ends_of_int64_never_get_a_wrong_answer():
    rng = random.Random(2)
    sizes = [0, 1, 2, 2**31, 2**62 - 1, 2**62, 2**63 - 2, 2**63 - 1]
    for _ in range(1500):
        values = [rng.choice([*sizes, -1, -(2**63)]) for _ in range(3)]
        weights, capacity = rng.choices(sizes, k=3), rng.choice(sizes)
        copies = rng.choices([0, 1, 2], k=3)
        optimum = oracles.optimum_by_enumeration(values, weights, capacity, copies)
        status, _, totals = call(values, weights, capacity, copies)
        if status == lowlevel.TOO_LARGE:
            assert 2 * optimum >= 2**63  # the fractional optimum is at most twice the whole one
        else:
            assert (status, totals[0]) == (lowlevel.OPTIMAL, optimum)
        prices = list(map(float, values))
        best = oracles.optimum_by_enumeration(list(map(int, prices)), weights, capacity, copies)
        check_real(prices, weights, capacity, copies, best)


@pytest.mark.resources
def test_a_time_limit_gives_a_solution_and_a_bound():
    values, weights, capacity, _ = instances.intractable()
    began = time.perf_counter()
    status, counts, totals = call(values, weights, capacity, time_limit=0.05)
    assert time.perf_counter() - began < 1
    assert status == lowlevel.TIME_LIMIT
    assert oracles.total(values, counts) == totals[0] < totals[2]


@EITHER
def test_no_time_at_all_still_gives_a_solution(real):
    values, weights, capacity, _ = instances.intractable(100_000)
    status, _, totals = call(values, weights, capacity, real=real, time_limit=0.0)
    assert status == lowlevel.TIME_LIMIT
    assert 0 < totals[0] < totals[2]


def test_threads_share_nothing():
    pairs = [pair for seed in range(30) for pair in instances.solved(seed, instances.small)]
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda pair: call(*pair[0])[2][0], pairs))
    assert values == [optimum for _, optimum in pairs]
