"""The solver for one row with limits on counts: its answers, each stage, and its limits."""

import itertools
import random
import time
from dataclasses import replace

import numpy as np
import pytest

import knapcore
from counts_cases import (
    LISTS_ALONE,
    NEVER,
    PLAIN_FIRST,
    Case,
    check,
    check_medium_case,
    check_small_case,
    total,
)
from knapcore._generate.counts import exact_count, invoices, line_up

TIME_LIMIT, STOPPED = 1, 3
NO_LISTS = {"most_states": 0}


@pytest.mark.parametrize("seed", range(3))
def test_small_problems_match_enumeration(seed):
    rng = random.Random(seed)
    for _ in range(300):
        check_small_case(rng)


def test_medium_problems_match_a_table():
    rng = random.Random(5)
    for _ in range(12):
        check_medium_case(rng)


def single_items(values, weights, **limits):
    return Case(list(values), list(weights), [1] * len(values), **limits)


def draw_weights(n, size, seed=0):
    rng = random.Random(seed)
    return [rng.randint(1, size) for _ in range(n)]


def best_by_array(case):
    """For single items of positive weight: the best value of every count and exact weight."""
    most = len(case.values) if case.max_count is None else case.max_count
    table = np.full((most + 1, case.capacity + 1), -(2**60))
    table[0, 0] = 0
    for value, weight in zip(case.values, case.weights, strict=True):
        table[1:, weight:] = np.maximum(table[1:, weight:], table[:-1, :-weight] + value)
    return int(table[case.min_count :, case.demand or 0 :].max())


def assert_needs_stage(case, best, plan, **stage):
    """The plan keeps the lists so short that the solver declines, unless it has the stage."""
    assert case.solve(**plan).declined
    check(case, case.solve(**plan | stage), best)


def test_the_lists_improve_on_the_base():
    values, weights = draw_weights(200, 1000, 1), draw_weights(200, 100)
    case = single_items(values, weights, capacity=900, min_count=40, max_count=40)
    assert_needs_stage(case, best_by_array(case), LISTS_ALONE | NO_LISTS, most_states=10**4)


def test_the_split_on_the_count_settles_weights_plus_a_constant():
    weights = draw_weights(150, 100)
    case = single_items([each + 50 for each in weights], weights, capacity=1500, min_count=5)
    plan = LISTS_ALONE | {"most_states": 100}
    assert_needs_stage(case, best_by_array(case), plan, split_after=-NEVER)


def test_the_residues_make_change():
    coins, amount = [97, 211, 389, 1009, 2503, 2711], 200_003
    fewest = np.full(amount + 1, amount)
    fewest[0] = 0
    for coin in coins:
        for first in range(coin, amount + 1, coin):
            stretch = fewest[first : first + coin]
            np.minimum(stretch, fewest[first - coin :][: len(stretch)] + 1, out=stretch)
    case = Case([-1] * 6, coins, [amount // coin for coin in coins], amount, amount)
    plan = LISTS_ALONE | {"most_states": 100}
    assert_needs_stage(case, -fewest[amount], plan, ties_after=0)


def test_exchanges_of_ties_find_equal_halves():
    weights = draw_weights(1000, 10**10)
    half = sum(weights) // 2
    case = single_items(weights, weights, capacity=half, min_count=500, max_count=500)
    plan = LISTS_ALONE | {"most_states": 2**15, "ties_after": 0, "least_ties": NEVER}
    assert_needs_stage(case, half, plan, least_ties=24)


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5, 6])
def test_the_sums_find_the_only_match(count):
    amounts = draw_weights(60, 10**14)
    payment = sum(amounts[:count])
    case = single_items(amounts, amounts, demand=payment, capacity=payment, max_count=count + 1)
    assert_needs_stage(case, payment, LISTS_ALONE | NO_LISTS, most_terms=8)


@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_the_search_among_few_finds_the_best_of_several_matches(count):
    amounts, ages = draw_weights(28, 10**4), draw_weights(28, 365, 1)
    payment = sum(amounts[:count])
    groups = [i % 7 for i in range(28)], [0] * 7, [1] * 7
    limits = {"demand": payment - 200, "capacity": payment, "max_count": count, "groups": groups}
    best = max(
        sum(ages[i] for i in chosen)
        for size in range(count + 1)
        for chosen in itertools.combinations(range(28), size)
        if payment - 200 <= sum(amounts[i] for i in chosen) <= payment
        and len({i % 7 for i in chosen}) == size
    )
    case = single_items(ages, amounts, **limits)
    assert_needs_stage(case, best, LISTS_ALONE | NO_LISTS, most_few=16)


def test_the_sums_prove_that_nothing_matches():
    amounts = [100 * each + 1 for each in draw_weights(200, 10**6)] + [2]
    payment = 10**8 + 9  # Four amounts end in at most 5.
    case = single_items(amounts, amounts, demand=payment, capacity=payment, max_count=4)
    assert_needs_stage(case, None, LISTS_ALONE | NO_LISTS, most_terms=8)


@pytest.mark.parametrize(
    "limits",
    [
        {"min_count": 12, "max_count": 12},
        {"max_count": 9},
        {"min_count": 25},
        {"demand": 4001},
        {"demand": 3999, "min_count": 25, "max_count": 27},
    ],
    ids=str,
)
def test_plain_knapsacks_keep_each_rule(limits):
    weights = draw_weights(60, 500)
    values = [each + noise for each, noise in zip(weights, draw_weights(60, 99, 1), strict=True)]
    case = single_items(values, weights, capacity=4001, **limits)
    plan = PLAIN_FIRST | NO_LISTS | {"plain_share": 0}
    assert_needs_stage(case, best_by_array(case), plan, plain_share=10**4)


def test_plain_knapsacks_drop_low_bits_of_long_numbers():
    short = single_items(draw_weights(60, 999, 1), draw_weights(60, 500), capacity=3000)
    best = best_by_array(replace(short, min_count=20, max_count=20))
    unit, noise = 2**45, draw_weights(60, 2**20, 2)
    values = [unit * each + more for each, more in zip(short.values, noise, strict=True)]
    weights = [unit * each + more for each, more in zip(short.weights, noise, strict=True)]
    case = single_items(values, weights, capacity=3000 * unit + 2**30, min_count=20, max_count=20)
    plan = PLAIN_FIRST | NO_LISTS
    assert case.solve(gap=1e-9, **plan | {"plain_share": 0}).declined
    answer = case.solve(gap=1e-9, **plan)
    assert case.allows(answer.counts.tolist())
    assert (answer.value // unit, answer.bound // unit, answer.halt) == (best, best, 0)


def test_a_subset_sum_proves_that_no_choice_meets_the_demand():
    weights = [1000 * each + each % 7 for each in draw_weights(50, 20)]
    case = single_items(draw_weights(50, 99, 1), weights, demand=100_500, capacity=100_900)
    plan = PLAIN_FIRST | NO_LISTS | {"plain_share": 0}
    assert_needs_stage(case, None, plan, plain_share=10**4)


def test_a_small_core_with_no_solution_of_its_own_count_closes_nothing():
    values = [-573686449, -89990788, 328100368, -577089425, 333704230, -864324986]
    weights = [-584659346, -65867187, 330741667, -605223892, 307309574, -831209530]
    limits = {"demand": -503917679, "capacity": -3917679, "min_count": 2, "max_count": 3}
    case = single_items(values, weights, **limits)
    check(case, case.solve(**PLAIN_FIRST | NO_LISTS | {"first_fill": 1}), -202520388)


def endless_case():
    """An exact fill of huge weights, with one solution that is known and about no other."""
    weights, start = draw_weights(120, 10**16), [0, 1] * 60
    fill = total(weights, start)
    return single_items(draw_weights(120, 10**6, 1), weights, demand=fill, capacity=fill), start


def test_a_time_limit_keeps_the_start_and_gives_a_bound():
    case, start = endless_case()
    answer = case.solve(start, seconds=0.1)
    assert answer.halt == TIME_LIMIT
    assert case.allows(answer.counts.tolist())
    assert total(case.values, start) <= answer.value < answer.bound < sum(case.values)


@pytest.mark.resources
def test_no_turn_outlasts_the_time_limit():
    case, _ = endless_case()
    began = time.process_time()
    with pytest.raises(knapcore.NoSolutionError):
        knapcore.solve(case.values, case.weights, case.capacity, demand=case.demand, time_limit=0.3)
    assert time.process_time() - began < 0.5


def test_the_callback_stops_a_long_search():
    case, start = endless_case()
    answer = case.solve(start, report=lambda _value, _bound, elapsed: elapsed > 0.05)
    assert answer.halt == STOPPED


def test_an_exception_in_the_callback_comes_through():
    def report(_value, _bound, elapsed):
        if elapsed > 0.05:
            raise KeyboardInterrupt

    case, start = endless_case()
    with pytest.raises(KeyboardInterrupt):
        case.solve(start, report=report)


def test_a_gap_ends_a_search_that_would_not():
    case, start = endless_case()
    answer = case.solve(start, gap=0.5, seconds=30)
    assert answer.halt == 0
    assert answer.value < answer.bound <= 2 * answer.value


def test_lists_that_outgrow_the_memory_leave_the_problem_to_the_next_solver():
    case, start = endless_case()
    assert case.solve(start, memory=2**20, seconds=30, **LISTS_ALONE).declined


def test_an_unknown_budget_is_refused():
    with pytest.raises(TypeError, match="the budgets are"):
        single_items([1], [1], capacity=1).solve(patience=1)


def test_the_generated_exact_count_is_solved():
    given = exact_count(150, size=100)
    limits = {name: given[name] for name in ("capacity", "min_count", "max_count")}
    best = best_by_array(single_items(given["values"], given["weights"], **limits))
    assert knapcore.solve(**given).value == best


def test_the_generated_line_up_has_nine_players_under_the_cap():
    given = line_up()
    solution = knapcore.solve(**given)
    positions = given["groups"][solution.counts > 0].tolist()
    assert solution.optimal
    assert solution.weight <= given["capacity"]
    assert len(positions) == 9
    for name, least in given["min_per_group"].items():
        assert least <= positions.count(name) <= given["max_per_group"][name]


def test_the_generated_payment_is_matched():
    given = invoices(size=10**9)
    solution = knapcore.solve(**given)
    assert solution.value == given["capacity"]
    assert solution.counts.sum() <= 4
