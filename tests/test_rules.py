"""Rules through the public calls: their forms, their errors, and the limits on a search."""

import json
import math
import pickle
import time
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal

import numpy as np
import pytest

import knapcore
from knapcore import InfeasibleError, NoSolutionError, Problem

VALUES, WEIGHTS, LITRES = [60, 100, 120, 70], [10, 20, 30, 15], [5, 9, 2, 4]


def hard_capacities():
    """Far beyond a second's search, with solutions at once."""
    rng = np.random.default_rng(1)
    rows = rng.integers(1, 1000, (12, 400))
    return Problem(rows.sum(0) // 12 + rng.integers(0, 500, 400), rows, list(rows.sum(1) // 2))


def hard_fills():
    """Five exact fills at once, of which no search finds one soon."""
    rows = np.random.default_rng(2).integers(1, 10**6, (5, 70))
    totals = list(rows.sum(1) // 2)
    return Problem(np.arange(70) + 1, rows, totals, demand=totals)


@pytest.mark.parametrize(
    ("rules", "counts"),
    [
        ({}, [1, 1, 0, 1]),
        ({"max_count": 2}, [0, 1, 1, 0]),
        ({"min_count": 3, "min_copies": [0, 1, 0, 0]}, [1, 1, 0, 1]),
        ({"demand": 50}, [0, 1, 1, 0]),
        ({"min_copies": [0, 0, 1, 0]}, [0, 1, 1, 0]),
        ({"groups": ["a", "a", "a", None]}, [0, 0, 1, 1]),
        ({"groups": [7, 7, -1, -1], "min_per_group": 1}, [0, 1, 1, 0]),
        ({"groups": list("aabb"), "max_per_group": {"a": 2, "b": 0}}, [1, 1, 0, 0]),
        ({"groups": list("aaab"), "max_per_group": math.inf}, [1, 1, 0, 1]),
    ],
)
def test_each_rule_gives_its_optimum_in_a_call_and_in_a_problem(rules, counts):
    best = knapcore.solve(VALUES, WEIGHTS, 50, **rules)
    assert (best.counts.tolist(), best.optimal) == (counts, True)
    problem = Problem(VALUES, WEIGHTS, 50, **rules)
    assert knapcore.solve(problem) == best
    assert pickle.loads(pickle.dumps(problem)) == problem == problem.replace()
    assert (problem == Problem(VALUES, WEIGHTS, 50)) == (not rules)
    assert knapcore.solve_many([problem] * 3) == [best] * 3


def test_several_capacities_come_back_in_the_shape_they_were_given():
    rows = [WEIGHTS, [litres / 10 for litres in LITRES]]
    assert knapcore.solve(VALUES, rows, [50, 1.1]).weight == (50, 1.1)
    assert knapcore.solve(VALUES, np.array([WEIGHTS, LITRES]), np.array([50, 11])).weight == (
        50,
        11,
    )
    named = knapcore.solve(VALUES, {"kg": WEIGHTS, "l": LITRES}, {"l": 10, "kg": math.inf})
    assert named.weight == {"kg": 45, "l": 6}
    assert json.loads(json.dumps(named.to_dict()))["weight"] == {"kg": 45, "l": 6}
    assert knapcore.cover(VALUES, [WEIGHTS, LITRES], [20, 9]).weight == (20, 9)
    assert knapcore.solve(VALUES, [WEIGHTS], [50]).weight == (45,)


def test_a_problem_shows_its_rules_and_cannot_be_changed_through_them():
    labels, most = ["a", None, "b", "b"], {"b": 2}
    problem = Problem(VALUES, [WEIGHTS, LITRES], [50, 11], groups=labels, max_per_group=most)
    labels[0], most["b"], problem.max_per_group["b"] = "b", 0, 0
    assert problem.groups.tolist() == ["a", None, "b", "b"] and problem.max_per_group == {"b": 2}
    assert problem.weights.tolist() == [WEIGHTS, LITRES] and problem.capacity == (50, 11)
    assert (problem.min_count, problem.demand, problem.min_copies.tolist()) == (None, None, [0] * 4)
    copy = pickle.loads(pickle.dumps(problem))
    assert not (copy.groups.flags.writeable or copy.weights.flags.writeable)
    assert hash(copy) == hash(problem)
    assert problem.replace(groups=None) == Problem(VALUES, [WEIGHTS, LITRES], [50, 11])
    with pytest.raises(TypeError, match=r"replace\(max_count="):
        knapcore.solve(problem, max_count=1)


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_frames_give_named_weights_and_groups(library):
    module = pytest.importorskip(library)
    columns = {"value": VALUES, "kg": WEIGHTS, "l": LITRES, "group": ["a", "a", None, "a"]}
    frame = (getattr(module, "DataFrame", None) or module.table)(columns)
    limits = {"kg": 50, "l": 10}
    problem = Problem.from_frame(frame, limits, weight=["kg", "l"], group="group")
    best = knapcore.solve(problem)
    assert (best.counts.tolist(), best.weight) == ([0, 0, 1, 1], {"kg": 45, "l": 6})
    weights = frame.select(["kg", "l"]) if library != "pandas" else frame[["kg", "l"]]
    assert knapcore.solve(frame["value"], weights, limits, groups=frame["group"]) == best
    assert Problem.from_frame(frame, 50, weight="kg").groups is None


def test_every_kind_of_label_column_makes_the_same_groups():
    pandas, polars = pytest.importorskip("pandas"), pytest.importorskip("polars")
    texts, numbers = ["x", "x", None, None], [3, 3, None, None]
    columns = [
        pandas.Series(texts),
        pandas.Series(numbers),
        pandas.Series(numbers, dtype="Int64"),
        pandas.Series(pandas.Categorical(texts, categories=["unused", "x"])),
        polars.Series(texts, dtype=polars.Categorical),
        polars.Series(numbers),
        np.ma.masked_array([3, 3, 3, 3], [0, 0, 1, 1]),
        np.array([1.5, 1.5, np.nan, np.nan]),
        (label for label in texts),
    ]
    for labels in columns:
        best = knapcore.solve(VALUES, WEIGHTS, 100, groups=labels, min_per_group=1)
        assert best.counts.tolist() == [0, 1, 1, 1]
    with pytest.raises(ValueError, match="another order"):
        knapcore.solve(pandas.Series(VALUES), WEIGHTS, 50, groups=pandas.Series(texts)[::-1])


def test_numbers_between_integer_labels_are_no_groups():
    best = knapcore.solve(VALUES, WEIGHTS, 50, groups=np.array([2, 2, 6, 6]), min_per_group=1)
    assert best.counts.tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"min_count": -1}, ValueError, "min_count is negative"),
        ({"max_count": 1.5}, ValueError, "max_count must be a whole number"),
        ({"min_count": math.inf}, ValueError, "min_count is infinite"),
        ({"min_copies": [0, 0, -1, 0]}, ValueError, r"min_copies\[2\] is negative"),
        ({"min_copies": [0]}, ValueError, "min_copies has length 1"),
        ({"demand": math.nan}, ValueError, "demand is NaN"),
        ({"demand": math.inf}, ValueError, "demand is inf"),
        ({"groups": [1, 2]}, ValueError, "groups has length 2"),
        ({"groups": "kind"}, TypeError, "groups must be a sequence"),
        ({"groups": [1, [2], 3, 4]}, TypeError, r"groups\[1\] must be a label"),
        ({"groups": list("aabb"), "max_per_group": {"c": 1}}, ValueError, "max_per_group.*'c'"),
        ({"groups": np.array([0, 0, 2, 2]), "min_per_group": {1: 1}}, ValueError, "label 1"),
        ({"groups": list("aabb"), "min_per_group": {"a": -1}}, ValueError, r"\['a'\] is negative"),
        ({"groups": list("aabb"), "max_per_group": [1, 1]}, TypeError, "mapping from label"),
        ({"max_per_group": 2}, ValueError, "max_per_group needs groups"),
        ({"capacity": [50, 11]}, TypeError, "weights is one row"),
        ({"weights": [WEIGHTS, LITRES], "capacity": [50]}, ValueError, "capacity has length 1"),
        ({"weights": [WEIGHTS, [1]], "capacity": [5, 5]}, ValueError, r"weights\[1\] has length"),
        ({"weights": np.ones((4, 2)), "capacity": [5, 5]}, ValueError, "transpose"),
        ({"weights": [WEIGHTS] * 65, "capacity": [5] * 65}, ValueError, "the limit is 64"),
        ({"weights": {"kg": WEIGHTS}, "capacity": {"lb": 5}}, ValueError, "key 'lb'"),
        ({"weights": {"kg": WEIGHTS, "l": LITRES}, "capacity": {"kg": 5}}, ValueError, "key 'l'"),
        ({"weights": [WEIGHTS, LITRES], "capacity": [5, 5], "demand": 1}, TypeError, "demand"),
        (
            {"weights": {"kg": [1, 2, math.nan, 4]}, "capacity": {"kg": 5}},
            ValueError,
            r"weights\['kg'\]\[2\] is NaN",
        ),
    ],
)
def test_a_bad_rule_is_named(changes, error, message):
    arguments = {"values": VALUES, "weights": WEIGHTS, "capacity": 50} | changes
    for call in knapcore.solve, Problem:
        with pytest.raises(error, match=message) as raised:
            call(**arguments)
        assert not isinstance(raised.value, InfeasibleError)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"min_count": 5}, "min_count=5 is more than all 4 copies"),
        ({"min_count": 3, "max_count": 2}, "min_count=3 is more than max_count=2"),
        ({"min_count": 4, "demand": 10}, "both min_count=4 and capacity=50$"),
        ({"max_count": 1, "demand": 40}, "both max_count=1 and demand=40$"),
        ({"min_copies": 2}, "min_copies asks for 2 of item 0"),
        ({"min_copies": 1}, "capacity=50: the lightest with min_copies weighs 75"),
        ({"demand": 51}, "demand=51 is more than capacity=50"),
        ({"groups": list("aaab"), "min_per_group": 2}, "min_per_group=2 for the group 'a'"),
        ({"groups": list("abcd"), "min_per_group": 1}, "both min_per_group and capacity=50$"),
        ({"groups": list("aaaa"), "min_count": 2}, "max_per_group allows fewer"),
        ({"demand": 46, "min_count": 3}, "capacity=50, demand=46 and min_count=3 together"),
    ],
)
def test_an_infeasible_problem_names_the_rule_at_fault(rules, message):
    with pytest.raises(InfeasibleError, match=message):
        knapcore.solve(VALUES, WEIGHTS, 50, **rules)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ([1, 1, 1, 0], "weighs 60, which is more than capacity=50"),
        ([1, 1, 0, 1], "3 copies, more than max_count=2"),
        ([1, 1, 0, 0], "more copies than max_per_group=1 for the group 'a'"),
        ([0, 0, 2, 0], r"start\[2\] is more than the 1 copies"),
    ],
)
def test_a_start_that_breaks_a_rule_is_refused(start, message):
    with pytest.raises(ValueError, match=message):
        knapcore.solve(VALUES, WEIGHTS, 50, max_count=2, groups=list("aabc"), start=start)


def test_the_heuristics_take_min_copies_and_refuse_the_other_rules():
    for call in knapcore.greedy, knapcore.improve:
        solution = call(VALUES, WEIGHTS, 50, min_copies=[0, 0, 1, 0])
        assert solution.counts[2] == 1 and solution.value == solution.counts @ VALUES >= 180
        with pytest.raises(ValueError, match="use solve for max_count"):
            call(VALUES, WEIGHTS, 50, max_count=2)
        with pytest.raises(ValueError, match="use solve for groups"):
            call(Problem(VALUES, WEIGHTS, 50, groups=list("aabb")))
        with pytest.raises(ValueError, match="several capacities"):
            call(VALUES, [WEIGHTS, LITRES], [50, 11])
        with pytest.raises(TypeError, match="unexpected keyword argument 'gap'"):
            call(VALUES, WEIGHTS, 50, gap=0.1)
    relaxed = knapcore.relax(VALUES, WEIGHTS, 50, min_copies=[0, 0, 1, 0])
    assert (relaxed.value, relaxed.price, relaxed.break_item) == (230, 5, 1)


def test_subset_sum_has_one_row_and_keeps_decimals():
    amounts = [Decimal(text) for text in ("19.99", "5.01", "12.50", "-2.50", "7.49")]
    best = knapcore.subset_sum(amounts, Decimal("10.00"), demand=Decimal("9.95"), max_count=2)
    assert (best.selected.tolist(), best.value) == ([2, 3], Decimal("10.00"))
    with pytest.raises(TypeError, match="target must be a real number"):
        knapcore.subset_sum([WEIGHTS, LITRES], [50, 11], max_count=2)


@pytest.mark.parametrize("rules", [{"max_count": 900}, {"min_count": 5}, {"demand": 7}])
def test_a_rule_that_does_not_bind_leaves_the_plain_optimum(rules):
    plain = knapcore.generate("strongly-correlated", 1000, seed=3)
    best = knapcore.solve(plain.replace(**rules), time_limit=20)
    assert best.optimal and best.value == knapcore.solve(plain).value


def test_a_limit_before_any_solution_raises_with_the_bound():
    problem, seen = hard_fills(), []
    with pytest.raises(NoSolutionError) as raised:
        knapcore.solve(problem, time_limit=0.15, callback=seen.append)
    error = pickle.loads(pickle.dumps(raised.value))
    assert error.status == "time_limit" and 0 < error.bound <= problem.values.sum()
    assert seen and all(progress.value is None for progress in seen)
    with pytest.raises(NoSolutionError, match="callback") as raised:
        knapcore.solve(problem, callback=lambda _: True)
    assert raised.value.status == "stopped"
    (error,) = knapcore.solve_many([problem], time_limit=0, errors="return")
    assert error.status == "time_limit" and str(error).startswith("problem 0")


@pytest.mark.parametrize("scale", [1, math.pi])
def test_the_gap_the_callback_and_the_start_hold_with_rules(scale):
    whole = hard_capacities()
    problem = whole.replace(
        weights=whole.weights * scale, capacity=np.array(whole.capacity) * scale
    )
    rough = knapcore.solve(problem, gap=0.02)
    assert rough.status == "feasible" and 0 < rough.gap <= 0.02
    stopped = knapcore.solve(problem, callback=lambda progress: progress.value is not None)
    assert stopped.status == "stopped" and stopped.bound >= rough.value
    assert knapcore.solve(problem, start=rough.counts, time_limit=0).value >= rough.value
    with pytest.raises(ZeroDivisionError):
        knapcore.solve(problem, callback=lambda _: 1 / 0)


def test_a_callback_that_writes_the_arrays_changes_nothing():
    rows, labels = np.array([WEIGHTS, LITRES]), np.array([0, 0, 1, 1])
    best = knapcore.solve(
        VALUES,
        rows,
        [50, 11],
        groups=labels,
        callback=lambda _: rows.fill(0) or labels.fill(9),
    )
    assert (best.value, best.weight, best.optimal) == (220, (50, 11), True)


@pytest.mark.resources
def test_the_time_limit_holds_with_rules():
    problem, began = hard_capacities(), time.perf_counter()
    assert knapcore.solve(problem, time_limit=0.2).status == "time_limit"
    assert time.perf_counter() - began < 0.5


def test_rules_and_alternatives_travel_to_other_processes():
    problems = [Problem(VALUES, {"kg": WEIGHTS}, {"kg": 50}, max_count=most) for most in (1, 2)]
    with ProcessPoolExecutor(1) as pool:
        solutions = knapcore.solve_many(problems, executor=pool, alternatives=1)
    assert [(best.value, best.alternatives[0].value) for best in solutions] == [
        (120, 100),
        (220, 190),
    ]


def test_a_limit_that_is_missed_by_noise_is_reported_with_rules_too():
    weights = [0.1, 0.7, 0.9]
    with pytest.warns(knapcore.RoundingWarning, match=r"capacity\[1\] by only 1e-16") as caught:
        best = knapcore.solve([1, 2, 1], [[1, 1, 1], weights], [2, 0.1 + 0.7])
    assert (best.value, best.optimal, caught[0].filename) == (2, True, __file__)
    with pytest.raises(InfeasibleError, match="misses the target by only 1e-16"):
        knapcore.subset_sum(weights, 0.1 + 0.7, min_count=2)
    with pytest.raises(InfeasibleError, match="misses the demand by only 4e-17"):
        knapcore.cover([1, 1], [0.1, 0.2], 0.1 + 0.2, min_count=1)


@pytest.mark.filterwarnings("error")
def test_noise_that_decides_nothing_gets_no_warning():
    assert knapcore.solve([1, 2, 9], [0.1, 0.7, 1 / 3], 0.1 + 0.7, max_count=1).value == 9
