"""Rounded numbers give true optima, and the noise of arithmetic gets a warning."""

import math
import multiprocessing
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import campaign
import campaign_numbers
import knapcore
from campaign_numbers import meant, total
from knapcore._model.floats import has_many_digits
from knapcore._model.reading import read_column
from knapcore._solve import closing

no_warning = pytest.mark.filterwarnings("error::knapcore.RoundingWarning")
noise_expected = pytest.mark.filterwarnings("ignore::knapcore.RoundingWarning")

HOURS = [4, 13], [10 / 60, 1 / 60], 11 / 60


@pytest.mark.parametrize(
    ("family", "count", "expected"),
    [
        ("signs", 150, {"proved", "infeasible"}),
        ("decimals", 150, {"proved", "proved with a warning"}),
        ("computed", 400, {"proved after rounding", "proved after rounding with a warning"}),
        ("ties", 60, {"proved after rounding", "proved after rounding with a warning"}),
        ("callbacks", 300, {"proved after rounding", "cut short"}),
    ],
)
def test_a_slice_of_each_family_finds_nothing_wrong(family, count, expected):
    endings, notes = campaign.run_seeds(range(count), family)
    assert notes == []
    assert expected <= set(endings)


@pytest.mark.parametrize("family", ["computed", "ties"])
def test_the_listing_alone_closes_every_gap(family, monkeypatch):
    listed = []
    monkeypatch.setattr(closing, "MANY", 0)  # No remainder has a form.
    monkeypatch.setattr(closing, "shorter_weighing", lambda remainder, _: listed.append(remainder))
    _, notes = campaign.run_seeds(range(1000, 1200 if family == "computed" else 1120), family)
    assert notes == []
    assert len(listed) >= 3


def test_the_families_notice_a_solver_that_drops_an_item(monkeypatch):
    solve = campaign_numbers.Case.solve
    monkeypatch.setattr(
        campaign_numbers.Case,
        "solve",
        lambda case, **_: solve(case._replace(copies=[0, *case.copies[1:]])),
    )
    assert campaign.run_seeds(range(30), "computed")[0]["wrong"] >= 5


def test_exact_values_get_no_tolerance_from_rounded_weights():
    best = knapcore.solve([10**10, 10**10 + 3, 10**10 + 1], [1000 / 7, 2000 / 3, 1 / 7], 667)
    assert (best.value, best.bound, best.optimal, best.rounded) == (*[20000000004] * 2, True, True)


@pytest.mark.parametrize("call", [knapcore.greedy, knapcore.improve])
def test_a_heuristic_claims_no_tolerance_for_exact_values(call):
    result = call([10**12 + 1, 10**12, 10**12 + 3], [1 / 3, 1e-7 / 3, 1 / 3 + 1e-13], 0.3333333667)
    assert result.optimal == (result.value == result.bound)
    assert result.value <= 2 * 10**12 + 3 <= result.bound


@pytest.mark.parametrize("call", [knapcore.greedy, knapcore.improve])
def test_a_heuristic_that_claims_a_proof_warns_of_noise_too(call):
    with pytest.warns(knapcore.RoundingWarning, match="of value 2, misses the capacity"):
        result = call([1, 1], [0.1, 0.7], 0.1 + 0.7)
    assert (result.value, result.optimal) == (1, True)


def test_a_huge_credit_that_is_not_used_hides_no_near_miss():
    with pytest.warns(knapcore.RoundingWarning, match="by only 1e-10"):
        best = knapcore.subset_sum([315167.3905060114, 0.0005, 4e24, -5e17], 315167.3905060113)
    assert best.value == 0.0005


@pytest.mark.parametrize("kind", [float, Decimal])
def test_a_bound_from_rounded_steps_is_of_the_users_kind(kind):
    weights = [kind(each) for each in ("2.72155422", "0.136077711000000018", "4.5e17", "6", "5")]
    best = knapcore.subset_sum(weights, 3, min_count=1, max_count=2, time_limit=0)
    assert type(best.bound) is kind
    assert best.bound >= weights[0] + weights[1]


def test_layers_as_shares_of_their_total_are_proved():
    sizes = np.array(([4096] * 4 + [11008] * 2 + [4096, 32]) * 80)
    values = ([2.0 * 4096**3] * 4 + [2.0 * 4096**2 * 11008] * 3 + [4.0 * 4096**3]) * 80
    case = campaign_numbers.Case("solve", values, (sizes / sizes.sum()).tolist(), 0.9, [1] * 640)
    merged = Counter(zip(case.values, case.weights, strict=True))
    with pytest.warns(knapcore.RoundingWarning):
        best = case.solve()
    assert (best.optimal, best.bound) == (True, best.value)
    assert total(case.weights, best.counts) <= Fraction("0.9")
    # Each way to take the three rarer kinds leaves room for so many of the commonest.
    kinds = [(int(v), int(meant(w) * 10**25), n) for (v, w), n in merged.most_common()]
    (value, weight, copies), choices = kinds[0], [(0, 9 * 10**24)]
    for v, w, n in kinds[1:]:
        choices = [(worth + k * v, room - k * w) for worth, room in choices for k in range(n + 1)]
    fitting = (worth + min(copies, room // weight) * value for worth, room in choices if room >= 0)
    assert best.value == max(fitting)


@noise_expected
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("bonus", [None, 0, 10**4])
def test_many_tied_shares_end_within_one_unit_of_the_whole_numbers(seed, bonus):
    sizes = np.random.default_rng(seed).integers(1, 10**5, 1000)
    sizes[0] += -sizes.sum() % 10
    shares, values, room = sizes / sizes.sum(), sizes + (bonus or 0), sizes.sum() // 10 * 7
    if bonus is None:
        best = knapcore.subset_sum(shares, 0.7, time_limit=20)
    else:
        best = knapcore.solve(values, shares, 0.7, time_limit=20)
    assert best.optimal
    assert total(shares.tolist(), best.counts) <= Fraction("0.7")
    least, most = (knapcore.solve(values, sizes, each).value for each in (room - 1, room))
    assert least <= values @ best.counts <= most


@noise_expected
@pytest.mark.parametrize(("n", "seed"), [(40, 4), (50, 7), (70, 4), (100, 1), (100, 4)])
def test_a_taxed_target_that_only_noise_keeps_out_of_reach_is_proved(n, seed):
    cents = np.random.default_rng(seed).integers(100, 10 ** (4 + seed % 2), n)
    target = int(cents.sum() * 0.4)
    prices, room = cents / 100 * 1.19, target / 100 * 1.19
    best = knapcore.subset_sum(prices, room, memory_limit=2**22)
    assert best.optimal
    assert total(prices.tolist(), best.counts) <= meant(room)
    assert target - cents @ best.counts in (0, 1)


@pytest.mark.parametrize("penalty", [-1e9, -1e18, -1e300, Decimal("-1e400")])
def test_an_unused_penalty_blurs_nothing(penalty):
    best = knapcore.solve([0.6, 0.3, 0.2, penalty], [2, 3, 2, -1], 9, [2, 3, 3, 3])
    assert (float(best.value), best.bound, best.optimal) == (1.7, best.value, True)


def test_unused_penalties_of_several_sizes_leave_a_hard_problem_exact():
    weights = np.random.default_rng(0).integers(1, 10**4, 3000)
    values, capacity = (weights + 1000) / 100, int(weights.sum()) // 2
    best = knapcore.solve([*values, -1e15, -1e40, -1e200], [*weights, -5, -7, -9], capacity)
    assert (best.value, best.optimal) == (knapcore.solve(values, weights, capacity).value, True)


def test_small_values_beside_a_huge_one_are_chosen_well():
    best = knapcore.solve([1e18, 0.001, 0.003, 0.002], [1, 1, 1, 1], 2)
    assert best.counts.tolist() == [1, 0, 1, 0]


def test_full_precision_values_get_the_tolerance_only_after_a_try_at_a_proof():
    results = {}
    for n in (15, 50):
        weights = np.random.default_rng(0).random(n)
        results[n] = knapcore.subset_sum(weights, weights.sum() / 3, time_limit=20)
    assert (results[15].optimal, results[15].rounded, results[15].gap) == (True, False, 0)
    assert (results[50].optimal, results[50].rounded) == (True, True)
    assert results[50].gap <= 1e-9


@pytest.mark.parametrize(
    ("call", "arguments", "value", "message"),
    [
        (knapcore.subset_sum, ([0.1, 0.7], 0.1 + 0.7), 0.7, "0.8, misses the target by only 1e-16"),
        (knapcore.solve, HOURS, 13, "value 17, misses the capacity"),
        (knapcore.solve, ([1, 2], [9, 20], 0.29 * 100), 2, "value 3, misses the capacity"),
        (knapcore.solve, ([5, -1], [0.1 + 0.2, -0.3], 0), 0, "value 4, misses the capacity"),
        (knapcore.cover, ([1, 1, 5], [0.1, 0.2, 1], 0.1 + 0.2), 5, "value 2, misses the demand"),
        (knapcore.solve, ([1, 1], [Decimal("0.7"), 0.1 + 0.2], 1), 1, "value 2, misses"),
    ],
)
def test_a_miss_by_noise_gets_a_warning_at_the_users_line(call, arguments, value, message):
    with pytest.warns(knapcore.RoundingWarning, match=message) as caught:
        best = call(*arguments)
    assert (best.value, best.optimal) == (value, True)
    assert [warning.filename for warning in caught] == [__file__]


@no_warning
def test_the_advice_of_the_warning_works():
    assert knapcore.solve(*HOURS[:2], HOURS[2] * (1 + 1e-12)).value == 17
    assert knapcore.subset_sum([0.1, 0.7], round(0.1 + 0.7, 2)).value == 0.8


@pytest.mark.parametrize(
    ("weights", "capacity"),
    [
        ([0.5, 0.500000000000001], 1.0),
        ([10**17, 10**17 + 1], 2 * 10**17),
        ([Decimal("0.5"), Decimal("0.50000000000000000001")], 1),
        ([Fraction(1, 2), Fraction(10**20 + 1, 2 * 10**20)], 1),
        ([1 / 3, 2 / 3 + 1e-11], 1),
    ],
)
@no_warning
def test_short_or_exact_numbers_and_real_misses_get_no_warning(weights, capacity):
    assert knapcore.solve([1, 1], weights, capacity).value == 1


@no_warning
def test_a_miss_that_would_gain_nothing_gets_no_warning():
    assert knapcore.solve([1, 1, 2], [0.1, 0.7, 0.75], 0.1 + 0.7).value == 2
    assert knapcore.solve([10**12, 1], [0.7, 0.1], 0.1 + 0.7).value == 10**12


@pytest.mark.parametrize(
    ("number", "expected"),
    [
        (0.1 + 0.2, True),
        (0.1000000000000001, True),
        (1000000000000001.0, True),
        (1e-200 / 3, True),
        (0.999999999999999, False),
        (999999999999999.0, False),
        (1e15, False),
        (1.5e300, False),
        (10**30 + 1, False),
        (Decimal(1) / 3, False),
    ],
)
def test_only_a_float_of_more_than_fifteen_digits_is_noisy(number, expected):
    assert has_many_digits(number) == expected
    for others in ([], [0.5], [Fraction(1, 3)], [10**40]):
        assert read_column([number, *others], "weights").noisy == expected


def test_a_batch_warns_in_its_caller_and_names_the_problem():
    batch = [([1], [1], 1)] * 7 + [HOURS]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for options in ({"workers": 1}, {"workers": 2}, {"executor": pool}):
            with pytest.warns(knapcore.RoundingWarning, match="^problem 7: a better") as caught:
                assert knapcore.solve_many(batch, **options)[7].value == 13
            assert [warning.filename for warning in caught] == [__file__]


def test_a_demand_that_is_missed_by_noise_says_so():
    with pytest.raises(knapcore.InfeasibleError, match=r"short by only 4e-17.*round the weights"):
        knapcore.cover([1, 1], [0.1, 0.2], 0.1 + 0.2)
    for call in (knapcore.solve, knapcore.greedy, knapcore.relax):
        with pytest.raises(knapcore.InfeasibleError, match="too much by only 4e-17"):
            call([1, 1], [-0.1, -0.2], -0.1 - 0.2)
    with pytest.raises(knapcore.InfeasibleError, match=r"as much as the demand$"):
        knapcore.cover([1, 1], [0.1, 0.2], 1 / 3)


def test_a_start_that_is_overweight_by_noise_says_so():
    with pytest.raises(ValueError, match="more than is allowed by only 1e-16"):
        knapcore.solve([1, 1], [0.1, 0.7], 0.1 + 0.7, start=[1, 1])


@no_warning
def test_long_floats_of_both_signs_do_no_worse_than_the_empty_choice():
    weights = np.random.default_rng(0).random(500) - 0.5
    best = knapcore.subset_sum(weights, 0, time_limit=20)
    assert (best.value, best.optimal) == (0, True)
    assert knapcore.solve(weights.copy(), weights, 0, time_limit=0).value == 0


def test_a_callback_never_sees_a_choice_that_is_overweight():
    seen = []
    with pytest.warns(knapcore.RoundingWarning):
        best = knapcore.solve([5, 5], [99.7, 0.1 + 0.2], 100, callback=seen.append)
    assert {each.value for each in seen} == {best.value} == {5}


def test_a_callback_on_rounded_numbers_sees_improvements_that_it_can_stop_at():
    seen = []

    def stop_at_the_second_value(progress):
        seen.append(progress)
        return len({each.value for each in seen}) == 2

    best = knapcore.subset_sum(
        np.random.default_rng(1).random(44), 7, callback=stop_at_the_second_value
    )
    assert best.status == "stopped"
    assert best.value == seen[-1].value > seen[0].value
    assert all(each.bound >= best.value for each in seen)


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"time_limit": 0.2}, "time_limit"),
        ({"memory_limit": 10**6}, "memory_limit"),
        ({"callback": lambda progress: progress.elapsed > 0.2}, "stopped"),
    ],
)
def test_the_listing_ends_at_each_limit_with_a_valid_answer(limit, status, monkeypatch):
    wholes = np.random.default_rng(0).integers(2**60, 2**61, 80).tolist()
    weights = [Fraction(whole * 10**20 + 1, 7) for whole in wholes]
    values = [*map(Fraction, wholes), -Fraction(10**60)]
    monkeypatch.setattr(closing, "MANY", 0)  # No remainder has a form.
    best = knapcore.solve(values, [*weights, -1], sum(weights) / 2, **limit)
    assert best.status == status
    assert best.weight <= sum(weights) / 2
    assert 0 < best.value < best.bound


def test_unlimited_copies_of_tied_weights_are_proved():
    best = knapcore.solve([7, 11, 13], [7 / 60, 11 / 60, 13 / 60], 10**7, math.inf)
    assert (best.value, best.bound) == (6 * 10**8, 6 * 10**8)
    assert total([7 / 60, 11 / 60, 13 / 60], best.counts) <= 10**7


def test_a_huge_weight_does_not_hide_a_miss_by_noise():
    weights = [6.4e-16, 0.23419850000791786, 3.0669814644100224e18, 0.037709217524247614]
    with pytest.warns(knapcore.RoundingWarning, match="demand"):
        best = knapcore.cover([8275, 1, 50, 2], weights, 0.27190771753216614)
    assert best.counts.tolist() == [0, 0, 1, 0]
