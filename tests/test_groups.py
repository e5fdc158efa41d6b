"""The solver for groups: against enumeration and a plain table, stage by stage, and at limits."""

import math
import os
import subprocess
import sys
import time
from collections import Counter

import numpy as np
import pytest

import knapcore
from groups_cases import (
    BARE,
    NEVER,
    PLANS,
    check,
    check_cut_short,
    from_menus,
    generated,
    optimum_by_table,
    solve,
    solved_case,
    tiny_case,
)
from knapcore._generate.groups import KINDS, one_from_each_group
from rows_cases import Case, dot, new_search

TIME_LIMIT, MEMORY_LIMIT, STOPPED = 1, 2, 3


@pytest.fixture(scope="module")
def cases():
    return [solved_case(seed) for seed in range(240)]


@pytest.mark.parametrize("plan", PLANS)
def test_each_stage_agrees_with_the_oracles(cases, plan):
    endings = Counter(check(case, optimum, plan) for case, optimum in cases)
    assert endings["proved"] > 150
    assert endings["infeasible"] > 5
    assert endings["declined"] == 0


@pytest.mark.parametrize("plan", ["usual", "all narrow"])
@pytest.mark.parametrize(("gap", "stop_after"), [(0.02, None), (0, 1), (0, 2)])
def test_a_gap_or_a_stop_leaves_valid_bounds(cases, plan, gap, stop_after):
    feasible = [(case, optimum) for case, optimum in cases if optimum is not None]
    endings = Counter(check_cut_short(*each, plan, gap, stop_after) for each in feasible)
    assert endings["cut short"] > 10


def test_unused_room_may_lose_the_fraction_that_a_shift_drops():
    assert check(tiny_case(617), 3377699720527897, "beams") == "proved"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("sample_from", [4, 256])
def test_a_start_from_a_sample_agrees_with_a_plain_table(kind, sample_from):
    case = generated(kind.removeprefix("groups-"), 800, 3, 24)
    assert solve(case, sample_from=sample_from)[0].value == optimum_by_table(case)


def random_table(seed, groups, options, least, most):
    return np.random.default_rng(seed).integers(least, most, (groups, options))


def halfway(values, weights):
    return from_menus(values, weights, int(weights.sum()) // weights.shape[1] + 1)


def long_sums(groups, bits):
    weights = random_table(1, groups, 4, 1, 2**bits)
    return halfway(weights, weights)


def even_weights():
    weights = 2 * random_table(2, 60, 4, 1, 1000)
    return from_menus(weights, weights, int(weights[:, 0].sum()) | 1)


def equal_groups():
    values, weights = np.tile(random_table(3, 2, 12, 100, 1000).reshape(2, 4, 3), (1, 300, 1))
    return from_menus(values, weights, int(weights.sum()) // 3 - 777)


def one_curve():
    weights = random_table(3, 150, 5, 10**4, 10**5) * (np.arange(5) > 0)
    return from_menus(np.rint(weights**1.3).astype(int), weights, 5_040_000)


def layers(sizes, seed=4):
    bits = np.arange(2, 7)
    losses = np.random.default_rng(seed).uniform(0.9, 1.1, (len(sizes), 5)) * sizes[:, None]
    weights = sizes[:, None] * bits
    return from_menus((-1000 * losses / 2.0**bits).astype(int), weights, int(3.4 * sizes.sum()))


def one_huge_layer():
    return layers(np.append(random_table(5, 150, 1, 10**3, 10**4), 10**6))


def layers_of_all_sizes():
    return layers((np.random.default_rng(6).lognormal(9, 2.5, 300) + 1).astype(int))


def exact_total():
    weights = random_table(7, 200, 4, 1, 10**5)
    total = int(weights[:, 0].sum())
    return from_menus(random_table(8, 200, 4, 1, 10**5), weights, total, total)


def ten_from_each():
    values, weights = random_table(9, 2, 1200, 1, 1000).tolist()
    groups = [item // 30 for item in range(1200)], [0] * 40, [10] * 40
    return Case(values, [(weights, None, 100_000)], [1] * 1200, groups=groups)


# A problem that calls for each stage, and the budgets that add the stage to the plain list.
CALLS_FOR = {
    "second list": (lambda: long_sums(30, 20), {"second_list": True}),
    "single moves": (lambda: long_sums(3000, 17), {"single_moves": True}),
    "joins": (lambda: long_sums(100, 20), {"filling_from": 0}),
    "divisors": (even_weights, {"divisors": True}),
    "twins": (equal_groups, {"twins_from": 0}),
    "count cut": (lambda: generated("strongly-correlated", 200, 10, 10**4), {"count_cut": True}),
    "spread": (lambda: generated("strongly-correlated", 3000, 3, 10**4), {"spread_menus": 24}),
    "tallies": (one_curve, {"tally_after": 3}),
    "tallies of a huge group": (one_huge_layer, {"tally_after": 3}),
    "beams": (layers_of_all_sizes, {"beam_after": 0}),
    "caps": (exact_total, {"caps_from": 0}),
    "parts": (ten_from_each, {"parts_from": 0}),
    "near menus": (lambda: generated("uncorrelated", 20_000, 3, 30), {"near_from": 0}),
}


@pytest.mark.parametrize("stage", CALLS_FOR)
def test_each_stage_saves_work_where_it_is_meant_to(stage):
    make, budgets = CALLS_FOR[stage]
    case, others = make(), BARE | {"count_cut": stage == "spread", "last_width": 15_000}
    answer, work = solve(case, **others | budgets)
    assert not answer.declined
    plain, plain_work = solve(case, **others)
    assert plain.declined or plain.value == answer.value
    assert work < (0.85 if stage == "near menus" else 0.5) * plain_work or plain.declined


def test_groups_with_too_many_totals_are_left_to_the_general_solver():
    weights = random_table(10, 1, 60, 1, 10**9)[0]
    groups = [0] * 30 + [1] * 30, [0, 0], [12, 12]
    case = Case(weights.tolist(), [(weights.tolist(), None, 10**10)], [1] * 60, groups=groups)
    assert solve(case, parts_from=NEVER)[0].declined


def test_a_start_is_kept_unless_it_is_beaten():
    case = generated("weakly-correlated", 40, 5, 1000)
    best, _ = solve(case)
    again, _ = solve(case, start=best.counts)
    assert (again.counts.tolist(), again.bound) == (best.counts.tolist(), best.value)
    lightest = np.reshape(case.rows[0][0], (40, 5)).argmin(axis=1) + 5 * np.arange(40)
    start = np.isin(np.arange(200), lightest).astype(np.int64)
    assert dot(case.values, start.tolist()) < solve(case, start=start)[0].value == best.value


def hopeless():
    """No exact fill of 50 bits is likely among so few choices, and the proof needs long lists."""
    weights = random_table(11, 24, 4, 1, 2**55)
    return halfway(weights, weights)


@pytest.mark.resources
def test_the_time_limit_holds():
    case, began = hopeless(), time.process_time()
    answer, _ = solve(case, search=new_search(time_limit=0.05))
    assert time.process_time() - began < 0.5
    assert answer.halt == TIME_LIMIT
    assert answer.value < answer.bound <= case.rows[0][2]


def test_the_memory_limit_leaves_a_solution_and_a_bound():
    case = hopeless()
    answer, _ = solve(case, search=new_search(memory_limit=1 << 20))
    assert answer.halt == MEMORY_LIMIT
    assert answer.value < answer.bound <= case.rows[0][2]


def test_the_callback_sees_rising_values_and_may_stop_or_raise():
    values = []
    search = new_search(report=lambda value, *_: values.append(value) or len(set(values)) == 4)
    answer, _ = solve(hopeless(), search=search)
    assert (answer.halt, answer.value) == (STOPPED, values[-1])
    assert values == sorted(values)
    with pytest.raises(ZeroDivisionError):
        solve(hopeless(), search=new_search(report=lambda *_: 1 / 0))


@pytest.mark.parametrize(
    "rules",
    [
        {},
        {"min_per_group": 0},
        {"max_per_group": 3, "copies": 2},
        {"demand": 9000},
        {"demand": 14_000, "capacity": 15_000},
        {"groups": None, "min_per_group": 0, "min_count": 70, "max_count": 75},
    ],
)
def test_arrays_and_lists_give_the_same_solution(rules):
    """Arrays of short integers go straight to the solver, and lists by way of a model."""
    arrays = one_from_each_group("groups-uncorrelated", 30, seed=3) | rules
    listed = arrays | {name: arrays[name].tolist() for name in ("values", "weights")}
    direct, modelled = knapcore.solve(**arrays), knapcore.solve(**listed)
    assert direct.optimal
    assert (direct.value, direct.bound) == (modelled.value, modelled.bound)
    assert direct.weight == arrays["weights"] @ direct.counts


@pytest.mark.parametrize("labels", [lambda g: g * 10**12, lambda g: g.astype(str)])
def test_long_arrays_of_text_or_of_sparse_numbers_label_the_same_groups(labels):
    arrays = one_from_each_group("groups-uncorrelated", 200, options=7)
    arrays["groups"] %= 150  # The first labels come back after a break.
    plain = knapcore.solve(**arrays | {"min_per_group": {149: 1, 0: 1}})
    ends = labels(np.array([149, 0])).tolist()
    relabelled = {"groups": labels(arrays["groups"]), "min_per_group": dict.fromkeys(ends, 1)}
    assert knapcore.solve(**arrays | relabelled).counts.tolist() == plain.counts.tolist()


def test_arrays_that_admit_no_choice_get_the_usual_errors():
    arrays = one_from_each_group("groups-uncorrelated", 30)
    with pytest.raises(knapcore.InfeasibleError, match="min_per_group"):
        knapcore.solve(**arrays | {"capacity": 5})
    with pytest.raises(ValueError, match="groups"):
        knapcore.solve(**arrays | {"groups": arrays["groups"][1:]})
    weights = random_table(12, 1, 96, 1, 2**53)[0]
    total = int(weights[::4].sum()) + 1
    exact = {"demand": total, "groups": np.arange(96) // 4, "min_per_group": 1}
    with pytest.raises(knapcore.NoSolutionError) as stopped:
        knapcore.solve(np.ones(96, np.int64), weights, total, **exact, time_limit=0.02)
    assert 24 <= stopped.value.bound < math.inf


def test_the_portable_path_gives_the_same_counts():
    program = (
        "import knapcore, zlib; from knapcore._generate.groups import *\n"
        "for kind in KINDS:\n"
        "    for options in 1, 3, 4, 9:\n"
        "        problem = one_from_each_group(kind, 601, options=options)\n"
        "        problem['min_per_group'] = options % 2\n"
        "        print(zlib.crc32(knapcore.solve(**problem).counts))"
    )
    usual, portable = (
        subprocess.check_output([sys.executable, "-c", program], env=os.environ | setting)
        for setting in ({}, {"KNAPCORE_SIMD": "portable"})
    )
    assert usual == portable
    assert len(usual.split()) == 4 * len(KINDS)
