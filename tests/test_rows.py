"""The general solver: against enumeration, stage by stage, and under limits."""

import math
import os
import random
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from knapcore._kernel import vector
from knapcore._rows import probe
from knapcore._rows.relaxation import relax
from rows_cases import (
    MEETINGS_ALONE,
    TREE_ALONE,
    Case,
    check_blocks_seed,
    check_lattice_seed,
    check_seed,
    dense_case,
    dot,
    medium_case,
    new_search,
    random_case,
    solve,
)

MEMORY_LIMIT = 2
ROUNDING_ALONE = TREE_ALONE | {"rounding": 1, "tree": 0}


def proved(case, **budgets):
    """The optimum and the work that its proof took."""
    search = new_search(time_limit=60)
    answer = solve(case, search=search, **budgets)
    assert (answer.halt, answer.bound) == (0, answer.value)
    return answer.value, probe.work_done(search)


def value_after(case, work, **budgets):
    return solve(case, work_limit=work, **budgets).value


def reports(case, most, **budgets):
    """The answer of a search that is stopped at a report, and the values and bounds up to it."""
    seen = []

    def report(value, bound, _):
        seen.append((value, bound))
        return len(seen) >= most

    return solve(case, search=new_search(report=report), **budgets), seen


def test_every_mixture_of_rules_agrees_with_enumeration():
    endings = [check_seed(seed) for seed in range(600)]
    assert 60 < endings.count("infeasible") < 240


@pytest.mark.parametrize(("seed", "ending"), [(18473, "proved"), (26005, "infeasible")])
def test_a_group_that_changes_more_items_than_a_move_holds_is_left_to_the_tree(seed, ending):
    assert check_seed(seed) == ending


def test_the_tree_and_the_meetings_agree_beyond_enumeration():
    for seed in range(40):
        case = medium_case(seed)
        assert proved(case, **TREE_ALONE)[0] == proved(case)[0], seed
        assert proved(case, first_turn=100, most_entries=500)[0] == proved(case)[0], seed


@pytest.mark.parametrize("seed", range(3))
def test_two_rows_agree_with_a_table(seed):
    case = dense_case(seed, 300, 2, size=8)
    case.rows = [(weights, None, most // 4) for weights, _, most in case.rows]
    case.values = [1000 * value + i for i, value in enumerate(case.values)]
    (first, _, rows), (second, _, columns) = case.rows
    table = np.zeros((rows + 1, columns + 1), dtype=np.int64)
    for value, a, b in zip(case.values, first, second, strict=True):
        table[a:, b:] = np.maximum(table[a:, b:], table[:-a, :-b] + value)
    assert proved(case)[0] == proved(case, **TREE_ALONE)[0] == table[-1, -1]


def test_meetings_take_a_fraction_of_the_trees_work():
    case = dense_case(0, 60, 5)
    value, work = proved(case, **TREE_ALONE)
    met_value, met_work = proved(case, **MEETINGS_ALONE)
    assert met_value == value
    assert met_work < work / 3


def test_lattices_agree_with_the_tree():
    endings = [check_lattice_seed(seed) for seed in range(300)]
    assert endings.count("proved") > 150


def test_a_lattice_saves_work_where_items_have_many_copies():
    case = dense_case(0, 150, 4, copies=100)
    value, work = proved(case)
    plain_value, plain_work = proved(case, free_span=0)
    assert plain_value == value
    assert work < plain_work / 3


def test_blocks_agree_with_the_tree():
    endings = [check_blocks_seed(seed) for seed in range(300)]
    assert endings.count("proved") > 120


def test_blocks_add_their_work_where_the_other_searches_multiply_it():
    case = dense_case(0, 300, 16)
    for row, (weights, _, _) in enumerate(case.rows[:-1]):
        own = [w * (i % 15 == row) for i, w in enumerate(weights)]
        case.rows[row] = own, None, sum(own) // 2
    _, work = proved(case)
    assert solve(case, blocks=0, work_limit=10 * work).halt != 0


@pytest.mark.parametrize("seed", range(3))
def test_neighbourhoods_improve_the_rounded_solution(seed):
    case = dense_case(seed, 300, 25)
    rounded = value_after(case, 10**6, **ROUNDING_ALONE | {"most_work": 0})
    assert value_after(case, 10**7, **ROUNDING_ALONE | {"first_neighbours": 24}) > rounded


def test_mending_finds_a_solution_within_many_narrow_ranges():
    case = dense_case(0, 200, 40)
    case.rows = [(weights, most - most // 15, most) for weights, _, most in case.rows]
    assert value_after(case, 10**7, **ROUNDING_ALONE) is not None
    assert value_after(case, 10**7, **TREE_ALONE) is None


def test_more_rows_than_the_table_has_axes():
    case = dense_case(1, 22, 18)
    assert proved(case, **MEETINGS_ALONE)[0] == proved(case, **TREE_ALONE)[0]


def test_the_most_rows():
    case = dense_case(2, 9, 256)
    assert proved(case)[0] == case.optimum()


def test_a_sample_fills_two_rows_exactly_where_nothing_loses():
    case = dense_case(0, 300, 2)
    case.values = [a + b for a, b in zip(case.rows[0][0], case.rows[1][0], strict=True)]
    value, work = proved(case)
    assert value == case.rows[0][2] + case.rows[1][2]
    assert proved(case, sampling=0)[1] > 3 * work


def test_rounding_gives_a_good_solution_before_any_search():
    case = dense_case(0, 60, 30)
    _, (_, (value, bound)) = reports(case, 2, first_core=0, tree=0, meetings=0, sampling=0)
    assert value > 0.9 * bound


def test_cores_save_the_tree_work_among_many_items():
    case = dense_case(0, 2000, 2)
    value, work = proved(case, **TREE_ALONE | {"first_core": 12})
    alone = proved(case, **TREE_ALONE)
    assert alone[0] == value
    assert alone[1] > 1.5 * work


def test_many_groups_cost_a_few_passes():
    groups = 5000
    case = dense_case(0, 4 * groups, 2)
    case.rows = [(weights, None, most // 2) for weights, _, most in case.rows]
    case.groups = [i % groups for i in range(4 * groups)], [1] * groups, [1] * groups
    search = new_search(gap=1e-4)
    assert solve(case, search=search).halt == 0
    assert probe.work_done(search) < 300 * len(case.values)


def test_an_odd_total_of_even_weights_is_refused_without_a_search():
    weights = [2 * w for w in dense_case(0, 200, 1).rows[0][0]]
    total = sum(weights) // 2 | 1
    for rows in [(weights, total, total)], [(weights, total, None), (weights, None, total)]:
        value, work = proved(Case([1] * 200, rows, [1] * 200))
        assert value is None
        assert work < 20_000


def test_rows_that_contradict_each_other_are_refused_without_a_search():
    (a, _, first), (b, _, second) = dense_case(0, 200, 2, size=10**6).rows
    both = [x + y for x, y in zip(a, b, strict=True)]
    rows = [(a, None, first), (b, None, second), (both, first + second + 1, None)]
    value, work = proved(Case([1] * 200, rows, [1] * 200))
    assert value is None
    assert work < 100_000


def test_identical_items_are_one():
    rows = [([3, 5] * 500, None, 2001), ([5, 3] * 500, None, 2000)]
    value, work = proved(Case([7, 8] * 500, rows, [1] * 1000))
    assert value == max(
        7 * a + 8 * min((2001 - 3 * a) // 5, (2000 - 5 * a) // 3) for a in range(401)
    )
    assert work < 50_000


@pytest.mark.parametrize("copies", [10**6, 10**12, 2**56])
def test_counts_beyond_doubles_are_exact(copies):
    # The rows meet at (k, k). With steps of (1, -1) at a time the value falls, so look near there.
    k = copies // 2
    rows = [([3, 5], None, 8 * k + 7), ([5, 2], None, 7 * k + 3)]
    case = Case([11, 9], rows, [copies] * 2)
    near = [(k + a, k + b) for a in range(-40, 40) for b in range(-40, 40)]
    assert proved(case)[0] == max(dot(case.values, x) for x in near if case.allows(x))


def test_a_row_split_into_limbs_gives_the_whole_rows_optimum():
    for seed in range(20):
        whole = dense_case(seed, 25, 2, size=2**54)
        (weights, _, most), other = whole.rows
        base = 2**27
        high = [w // base for w in weights] + [1], None, most // base
        low = [w % base for w in weights] + [-base], None, most % base
        rows = [high, low, ([*other[0], 0], *other[1:])]
        assert proved(Case([*whole.values, 0], rows, [*whole.copies, 25]))[0] == proved(whole)[0]


def test_a_start_is_kept_and_prunes():
    case = dense_case(3, 50, 4)
    best = solve(case)
    search = new_search()
    again = solve(case, best.counts, search)
    assert (again.value, again.bound) == (best.value, best.value)
    assert again.counts.tolist() == best.counts.tolist()
    assert probe.work_done(search) < proved(case)[1]


def test_every_stop_leaves_a_solution_and_a_bound():
    for seed in range(15):
        case = medium_case(seed)
        optimum, _ = proved(case)
        for most in 1, 2, 3, 5:
            answer, seen = reports(case, most, first_turn=100)
            for value, bound in [*seen, (answer.value, answer.bound)]:
                assert value is None or value <= optimum
                assert optimum is None or optimum <= bound


@pytest.mark.parametrize("gap", [1e-4, 1e-3, 1e-2])
def test_a_gap_is_met_with_a_valid_bound(gap):
    case = dense_case(4, 60, 5)
    answer = solve(case, search=new_search(gap=gap))
    assert answer.value <= proved(case)[0] <= answer.bound <= answer.value / (1 - gap)


def test_without_memory_the_bound_still_holds():
    case = dense_case(0, 40, 4)
    optimum, _ = proved(case)
    for limit in 0, 5000, 100_000:
        answer = solve(case, search=new_search(memory_limit=limit))
        assert answer.value <= optimum <= answer.bound
        assert answer.halt == (0 if answer.value == answer.bound else MEMORY_LIMIT)


def test_a_time_limit_leaves_a_bound_below_the_linear_one():
    case = dense_case(0, 250, 10)
    counts, _ = relax(case.problem(), new_search())
    answer = solve(case, search=new_search(time_limit=0.3))
    assert 0.99 * answer.bound < answer.value < answer.bound < counts @ case.values - 1


def test_every_vector_path_does_the_same_work():
    code = (
        "from rows_cases import *; search = new_search();"
        "print(solve(dense_case(0, 70, 5), search=search).counts, probe.work_done(search))"
    )
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", code],
            env=os.environ | {"KNAPCORE_SIMD": path},
            cwd=Path(__file__).parent,
        )
        for path in {vector.AVAILABLE[0], "portable"}
    }
    assert len(printed) == 1


def dual_value(case, prices):
    """The bound that these prices give to a problem without count limits."""
    gains = np.array(case.values, dtype=float)
    total = 0.0
    for price, (weights, least, most) in zip(prices, case.rows, strict=True):
        if price:
            gains -= price * np.array(weights)
            total += price * (most if price > 0 else least)
    group_of, fewest, most = case.groups or ([-1] * len(gains), [], [])
    for group, low, high in [(-1, 0, math.inf), *zip(range(len(most)), fewest, most, strict=True)]:
        members = [i for i, g in enumerate(group_of) if g == group]
        each = sorted((gains[i] for i in members for _ in range(case.copies[i])), reverse=True)
        total += sum(each[: max(low, min(high, sum(gain > 0 for gain in each)))])
    return total


def test_the_relaxation_and_its_prices_prove_each_other():
    for seed in range(60):
        case = medium_case(seed)
        case.min_count, case.max_count = 0, None
        counts, prices = relax(case.problem(), new_search())
        for weights, least, most in case.rows:
            slack = 1e-9 * max(map(abs, weights))
            assert least is None or counts @ weights >= least - slack
            assert most is None or counts @ weights <= most + slack
        assert counts @ case.values == pytest.approx(dual_value(case, prices), rel=1e-9), seed


def test_the_relaxation_is_infeasible_only_where_the_problem_is():
    refused = 0
    for seed in random.Random(0).sample(range(10**6), 400):
        case = random_case(seed, most_choices=100)
        with suppress(ArithmeticError):  # The caller then relaxes in fractions.
            if relax(case.problem(), new_search()) is None:
                refused += 1
                assert case.optimum() is None, seed
    assert refused > 20


def test_the_relaxation_rounds_no_limit():
    counts, prices = relax(Case([3], [([2], 1, 1), ([1], None, 9)], [1]).problem(), new_search())
    assert (counts.tolist(), prices.tolist()) == ([0.5], [1.5, 0])
