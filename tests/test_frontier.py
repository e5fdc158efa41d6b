"""The frontier, against enumeration and a plain table."""

import copy
import math
import pickle
import random
import signal
import time
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import knapcore
from frontier_cases import BUDGETS, check_case, check_frontier, exact, traced, true_points
from knapcore._kernel.search import Search
from knapcore._kernel.vector import AVAILABLE
from knapcore._rules.model import ruled_model
from knapcore._solve.frontier_form import frontier_form
from knapcore._types.rules import NO_RULES, Rules

VALUES, WEIGHTS = [60, 100, 120], [10, 20, 30]


def points_of(frontier):
    return list(zip(frontier.weights.tolist(), frontier.values.tolist(), strict=True))


def items(kind, n, most, seed=1):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, most + 1, n)
    values = {
        "uncorrelated": rng.integers(1, most + 1, n),
        "large values": rng.integers(1, 2**45, n),
        "strong": weights + most // 10,
        "inverse": np.maximum(1, weights - most // 10),
        "subset sum": weights,
    }
    return values[kind], weights


def plain_table(values, weights, group_size=1):
    table = np.zeros(weights.sum() + 1, np.int64)
    for item, (value, weight) in enumerate(zip(values, weights, strict=True)):
        if item % group_size == 0:
            earlier = table.copy()
        table[weight:] = np.maximum(table[weight:], earlier[:-weight] + value)
    return table


def attempt(values, weights, gap=0.0, capacity=None, rules=NO_RULES, **budgets):
    form = frontier_form(ruled_model(values, weights, capacity, 1, rules))
    search = Search(math.inf, 2**30, 0, 0, None, None)
    upkeep = {"seconds": 0, "bytes": 0}
    return form.problem.attempt(form.room, gap, gap, search, upkeep, True, **budgets)


def assert_within_its_gap(frontier, values, weights):
    for capacity in np.geomspace(1, weights.sum(), 12).astype(np.int64):
        solution = frontier.at(capacity)
        best = knapcore.solve(values, weights, capacity, gap=1e-4)
        assert (solution.counts @ values, solution.counts @ weights) == (
            solution.value,
            solution.weight,
        )
        assert solution.weight <= capacity and solution.bound >= best.value
        assert solution.value >= best.value * (1 - frontier.gap)


def test_the_points_are_where_the_optimum_improves():
    frontier = knapcore.frontier(VALUES, WEIGHTS, 55)
    assert points_of(frontier) == [(0, 0), (10, 60), (20, 100), (30, 160), (40, 180), (50, 220)]
    assert (frontier.status, frontier.gap) == ("optimal", 0)
    assert frontier.at(55) == knapcore.solve(VALUES, WEIGHTS, 55)
    assert repr(frontier) == "<Frontier: optimal, 6 points, weights 0 to 50, values 0 to 220>"
    with pytest.raises(ValueError, match="read-only"):
        frontier.values[0] = 1


@pytest.mark.parametrize(("first", "count", "most_items"), [(0, 260, 8), (130, 40, 36)])
def test_every_mixture_agrees_with_enumeration(first, count, most_items):
    for seed in range(first, first + count):
        check_case(seed, most_items)


@pytest.mark.parametrize(
    "kind", ["uncorrelated", "large values", "strong", "inverse", "subset sum"]
)
@pytest.mark.parametrize("group_size", [1, 4])
def test_both_engines_agree_with_a_plain_table(kind, group_size):
    values, weights = items(kind, 120, 150)
    table = plain_table(values, weights, group_size)
    case = {"values": values, "weights": weights, "groups": np.arange(120) // group_size}
    capacities = np.arange(len(table))
    for budgets in BUDGETS.values():
        for gap in (0, 0.01):
            frontier = traced(case, gap, **budgets)
            found = frontier.values[np.searchsorted(frontier.weights, capacities, "right") - 1]
            assert (found <= table).all() and (table - found <= frontier.gap * table).all()
            assert frontier.gap <= gap
            for capacity in capacities[:: len(table) // 40]:
                counts = frontier.at(capacity).counts
                assert counts @ values == found[capacity] and counts @ weights <= capacity
                assert counts.reshape(-1, group_size).sum(axis=1).max() <= 1


def test_small_weights_get_a_table_and_large_ones_a_list():
    assert attempt(*items("uncorrelated", 200, 100)).used_table
    assert not attempt(*items("uncorrelated", 200, 10**9)).used_table
    assert attempt(*items("uncorrelated", 9, 300), **BUDGETS["table"]).used_table
    assert not attempt(*items("uncorrelated", 200, 100), **BUDGETS["list"]).used_table


@pytest.mark.parametrize(("most", "survey"), [(1000, "table_survey"), (10**9, "list_survey")])
def test_the_hull_confines_each_item_to_a_band(most, survey):
    problem = items("uncorrelated", 700, most)
    assert attempt(*problem).work < attempt(*problem, **{survey: 2**40}).work * 0.7


def test_a_gap_leaves_most_items_to_the_hull():
    values, weights = items("uncorrelated", 20_000, 10**9)
    assert attempt(values, weights, 0.01).work < 60 * len(values)
    frontier = knapcore.frontier(values, weights, gap=0.01)
    assert len(frontier.weights) < 2000 and frontier.weights[-1] == weights.sum()
    assert frontier.status == "feasible" and 0.009 < frontier.gap <= 0.01
    assert_within_its_gap(frontier, values, weights)


@pytest.mark.parametrize("kind", ["uncorrelated", "subset sum"])
def test_a_sketch_spares_most_of_the_search(kind):
    problem = items(kind, 1000, 10**9)
    sketched, searched = attempt(*problem, 0.002), attempt(*problem, 0.002, sketch_spacing=0)
    assert sketched.gap <= 0.002 and sketched.work < searched.work * 0.7


def test_the_equals_of_an_item_that_gained_nothing_are_passed_over():
    values, weights = items("inverse", 40, 1000)
    few, many = (attempt(values.repeat(n), weights.repeat(n), capacity=20_000) for n in (50, 100))
    assert many.work < few.work * 1.3


def test_a_group_leaves_out_the_members_that_enough_others_beat():
    values, weights = items("uncorrelated", 5000, 1000)
    rules = Rules(groups=np.zeros(5000, np.int64), max_per_group=10)
    assert attempt(values, weights, rules=rules).work < 40 * len(values)


def test_a_coarse_frontier_keeps_its_detail_at_large_capacities():
    values, weights = items("inverse", 3000, 10**9)
    frontier = knapcore.frontier(values, weights, memory_limit=1e6)
    assert frontier.status == "memory_limit" and frontier.gap > 0.005
    assert frontier.at(weights.sum() // 2).gap < 0.002
    assert_within_its_gap(frontier, values, weights)


@pytest.mark.parametrize("kind", ["subset sum", "inverse"])
def test_a_gap_tames_frontiers_of_exponential_size(kind):
    values, weights = items(kind, 200, 10**9)
    frontier = knapcore.frontier(values, weights, gap=0.03, memory_limit=2e7)
    assert frontier.status == "feasible" and frontier.gap <= 0.03


def test_every_vector_path_gives_the_same_counts(in_a_child):
    code = """
        import knapcore, test_frontier, zlib
        for kind in "strong", "large values":
            frontier = knapcore.frontier(*test_frontier.items(kind, 150, 200))
            print([zlib.crc32(frontier.at(each).counts) for each in frontier.weights[::97]])
    """
    assert len({in_a_child(code, KNAPCORE_SIMD=path) for path in {AVAILABLE[0], "portable"}}) == 1


def test_unlimited_copies_fill_the_capacity():
    frontier = knapcore.frontier([7, 10, -1], [3, 4, 5], 40, math.inf)
    case = {"values": [7, 10, -1], "weights": [3, 4, 5], "capacity": 40, "copies": [14, 11, 1]}
    check_frontier(case, frontier, true_points(case))
    coarse = knapcore.frontier([7, 10], [3, 4], 10**17, math.inf, gap=0.01)
    assert coarse.at(10**17).value >= 0.99 * 25 * 10**16


def test_a_group_limits_unlimited_copies():
    frontier = knapcore.frontier(
        [5, 1], [2, -1], None, math.inf, groups=["a", "a"], max_per_group=2
    )
    assert points_of(frontier) == [(-2, 2), (1, 6), (4, 10)]


@pytest.mark.parametrize(
    ("numbers", "total", "dtype"),
    [
        ([0.1, 0.2], 0.3, np.float64),
        (np.array([0.1, 0.2], np.float32), 0.3, np.float64),
        ([1e200, 3e200], 4e200, np.float64),
        ([1e-200, 3e-200], 4e-200, np.float64),
        ([2**62 - 1, 2**62], 2**63 - 1, np.int64),
        ([2**62 + 1, 2**62], 2**63 + 1, object),
        ([10**50, 2 * 10**50], 3 * 10**50, object),
        ([Decimal("0.10"), Decimal("0.25")], Decimal("0.35"), object),
        ([Fraction(1, 3), Fraction(1, 7)], Fraction(10, 21), object),
    ],
)
def test_totals_come_back_in_the_users_kind(numbers, total, dtype):
    frontier = knapcore.frontier(numbers, numbers)
    solution = frontier.at(math.inf)
    assert frontier.weights.dtype == frontier.values.dtype == dtype
    for found in (*points_of(frontier)[-1], solution.weight, solution.value):
        assert found == total and type(found) is type(total)


@pytest.mark.parametrize("scale", [1e-12, 1e-7, 1, 1e9, 1e20])
def test_long_floats_give_the_nearest_value_and_the_least_capacity(scale):
    rng = random.Random(2)
    numbers = [rng.uniform(-1, 1) * scale for _ in range(9)]
    frontier = knapcore.frontier(numbers, numbers)
    totals = [total for total, _ in true_points({"values": numbers, "weights": numbers})]
    assert frontier.values.tolist() == [float(total) for total in totals]
    for capacity, total in zip(frontier.weights.tolist(), totals, strict=True):
        assert exact(math.nextafter(capacity, -math.inf)) < total <= exact(capacity)


def test_weights_that_differ_in_the_last_digit_stay_apart():
    frontier = knapcore.frontier([2, 1, 9], [0.1 + 0.2, 0.3, 10_000.0])
    assert points_of(frontier)[:3] == [(0, 0), (0.3, 1), (0.30000000000000004, 2)]


def test_a_point_that_is_missed_by_noise_gets_a_warning():
    curve = knapcore.frontier([1, 1], [0.1, 0.7])
    with pytest.warns(knapcore.RoundingWarning, match="of value 2, misses the capacity by only"):
        assert curve.at(0.1 + 0.7).value == 1
    with pytest.warns(knapcore.RoundingWarning, match="of value 2"):
        assert points_of(knapcore.frontier([1, 1], [0.1, 0.7], 0.1 + 0.7)) == [(0, 0), (0.1, 1)]
    with pytest.warns(knapcore.RoundingWarning, match="of value 10"):
        assert knapcore.frontier([5, 5], [2.7, 0.1 + 0.2]).at(3).value == 5
    with warnings.catch_warnings(action="error"):
        assert [curve.at(each).value for each in (0.8, 0.79999999999999, 2 / 3)] == [2, 1, 1]


def test_an_item_that_cannot_fit_may_have_any_size():
    assert points_of(knapcore.frontier([1, 1e300], [0.5, 1e300], 7)) == [(0, 0), (0.5, 1)]


def test_a_problem_brings_its_capacity_rules_and_names():
    problem = knapcore.Problem(VALUES, WEIGHTS, 45, names=["a", "b", "c"], groups=[0, 1, 1])
    assert points_of(knapcore.frontier(problem))[-1] == (40, 180)
    assert knapcore.frontier(problem).at(30).names == ["a", "b"]
    assert points_of(knapcore.frontier(problem, capacity=20))[-1] == (20, 100)


@pytest.mark.parametrize("gap", [0, 0.01])
@pytest.mark.parametrize("weights", [[3, 5, 4] * 9, np.random.default_rng(0).random(27)])
def test_a_stored_frontier_still_answers(weights, gap):
    frontier = knapcore.frontier(range(27), weights, min_copies=[1] + [0] * 26, gap=gap)
    stored = [pickle.loads(pickle.dumps(frontier, protocol)) for protocol in (2, 5)]
    for twin in (*stored, copy.deepcopy(frontier)):
        assert twin == frontier != knapcore.frontier(VALUES, WEIGHTS)
        assert all(twin.at(each) == frontier.at(each) for each in frontier.weights)


def test_later_changes_to_the_input_do_not_reach_the_frontier():
    values, weights, least = np.array(VALUES), np.array([11, 20, 30]), np.array([1, 0, 0])
    frontier = knapcore.frontier(values, weights, min_copies=least)
    values[:] = weights[:] = least[:] = frontier.at(31).counts[:] = 7
    assert frontier.at(31).counts.tolist() == [1, 1, 0]


ONE = knapcore.Problem([1], [1], 1)


@pytest.mark.parametrize(
    ("arguments", "options", "error", "message"),
    [
        (([1, 2],), {}, TypeError, "weights is missing"),
        (([1, 2], [1]), {}, ValueError, "weights has length 1"),
        (([1], [math.nan]), {}, ValueError, r"weights\[0\] is NaN"),
        (([1], [1]), {"gap": -1}, ValueError, "gap is negative"),
        (([1], [1]), {"time_limit": "1"}, TypeError, "time_limit"),
        (([1], [1]), {"max_per_group": 2}, ValueError, "needs groups"),
        (([1], [[1], [2]], [1, 2]), {}, ValueError, "one row of weights"),
        (([1], [1], None, math.inf), {}, ValueError, "item 0 .* needs a capacity"),
        (([-1], [-1], 5, math.inf), {}, ValueError, "no first point"),
        (([1], [0], 5, math.inf), {}, knapcore.UnboundedError, "item 0"),
        (([1], [1], None, 2**63), {}, OverflowError, "too many copies"),
        (([1.0, 1e-40], [1, 1]), {}, OverflowError, "36 digits .* round the values"),
        (([1], [2], -1), {}, knapcore.InfeasibleError, "capacity=-1"),
        (([1], [2], 1), {"min_copies": 1}, knapcore.InfeasibleError, "min_copies"),
        (([1], [2]), {"groups": ["a"], "min_per_group": 2}, knapcore.InfeasibleError, "'a'"),
        ((ONE, [1]), {}, TypeError, "its own weights"),
        ((ONE,), {"min_copies": 1}, TypeError, "its own weights"),
        ((ONE.replace(max_count=1),), {}, ValueError, "not the rule max_count"),
        ((ONE.replace(demand=1),), {}, ValueError, "not the rule demand"),
        ((knapcore.Problem([1], [[1], [1]], [1, 1]),), {"capacity": 1}, ValueError, "one row"),
    ],
)
def test_bad_input_gets_a_clear_error(arguments, options, error, message):
    with pytest.raises(error, match=message):
        knapcore.frontier(*arguments, **options)


def test_at_refuses_capacities_that_the_frontier_does_not_cover():
    frontier = knapcore.frontier(VALUES, WEIGHTS, 45, min_copies=[1, 0, 0])
    with pytest.raises(ValueError, match="only up to 45"):
        frontier.at(50)
    with pytest.raises(knapcore.InfeasibleError, match="the lightest weighs 10"):
        frontier.at(9.99)
    with pytest.raises(ValueError, match="capacity is NaN"):
        frontier.at(math.nan)


@pytest.mark.parametrize(("kind", "most"), [("subset sum", 10**12), ("strong", 10**4)])
def test_a_memory_limit_gives_a_coarser_frontier(kind, most):
    values, weights = items(kind, 150, most)
    frontier = knapcore.frontier(values, weights, memory_limit=3e6)
    assert frontier.status == "memory_limit" and 0 < frontier.gap < 0.05
    assert_within_its_gap(frontier, values, weights)


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"memory_limit": 0}])
def test_the_tightest_limit_still_gives_a_true_frontier(limit):
    values, weights = items("subset sum", 3000, 10**6)
    frontier = knapcore.frontier(values, weights, **limit)
    assert frontier.status in limit and 0 < frontier.gap <= 1
    assert_within_its_gap(frontier, values, weights)
    assert knapcore.frontier(VALUES, WEIGHTS, **limit).status == "optimal"


@pytest.mark.resources
def test_a_time_limit_gives_a_coarser_frontier_in_time():
    values, weights = items("subset sum", 100, 10**12)
    began = time.perf_counter()
    frontier = knapcore.frontier(values, weights, time_limit=0.6)
    assert time.perf_counter() - began < 0.7
    assert frontier.status == "time_limit" and frontier.gap < 0.05


@pytest.mark.resources
@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer that sends a signal")
@pytest.mark.parametrize(
    ("kind", "n", "most"), [("subset sum", 99, 10**12), ("inverse", 9999, 999)]
)
def test_ctrl_c_ends_the_search_at_once(kind, n, most):
    problem = items(kind, n, most)
    handler = signal.signal(signal.SIGALRM, signal.default_int_handler)
    began = time.perf_counter()
    signal.setitimer(signal.ITIMER_REAL, 0.15)
    try:
        with pytest.raises(KeyboardInterrupt):
            knapcore.frontier(*problem)
    finally:
        signal.signal(signal.SIGALRM, handler)
    assert time.perf_counter() - began < 0.35
