"""Each stage of the single solver does what the stages beside it cannot.

Every test runs an instance with one stage on and with it off, under budgets too small for the
expanding core to make up the difference.
"""

import math
import random
import subprocess
import sys
from pathlib import Path

import pytest

import instances
import knapcore
import oracles
import stages
from knapcore._single import probe
from oracles import Instance

MEMORY_LIMIT = 2
ONE_ROUND = stages.NARROW | {"patience": 0}
SEEDS = pytest.mark.parametrize("seed", range(3))
checked_only = pytest.mark.skipif(not probe.IS_CHECKED, reason="only a checked build watches")


def generated(kind, n, seed, **recipe):
    problem = knapcore.generate(kind, n, seed=seed, **recipe)
    lists = problem.values.tolist(), problem.weights.tolist()
    return Instance(*lists, int(problem.capacity), oracles.each(problem.copies, n))


def with_and_without(instance, optimum, plan, stage):
    """The answers with the budgets that `stage` changes, and without. Both are checked."""
    answers = [stages.solve(instance, each) for each in (plan | stage, plan)]
    for answer in answers:
        stages.check_answer(answer, instance, optimum)
    return answers


def fractional_bound(instance):
    return math.floor(oracles.fractional_optimum(*instance)[0])


@SEEDS
@pytest.mark.parametrize("kind", ["strongly-correlated", "inverse-strongly-correlated"])
def test_the_second_row_finds_the_bound_that_the_count_gives(kind, seed):
    instance = generated(kind, 200, seed, size=1000)
    optimum = oracles.optimum_by_table(*instance)
    cut, plain = with_and_without(instance, optimum, ONE_ROUND, {"cuts": True})
    assert cut.bound == optimum < plain.bound == fractional_bound(instance)


@SEEDS
def test_a_rounding_cut_sees_values_that_are_weights_rounded_up(seed):
    instance = generated("profit-ceiling", 200, seed, size=1000)
    instance = instance._replace(values=[1000 * v + i % 2 for i, v in enumerate(instance.values)])
    optimum = oracles.optimum_by_table(*instance)
    cut, plain = with_and_without(instance, optimum, ONE_ROUND, {"cuts": True})
    assert cut.bound < plain.bound == fractional_bound(instance)


@SEEDS
def test_a_common_slope_bounds_values_on_two_lines(seed):
    instance = generated("multiple-strongly-correlated", 500, seed, size=1000)
    optimum = oracles.optimum_by_table(*instance)
    for patience in (2**bits for bits in range(10, 24)):
        plan = stages.NARROW | {"patience": patience}
        flat, plain = with_and_without(instance, optimum, plan, {"slope": True})
        if flat.bound == optimum:
            break
    assert flat.bound == optimum < plain.bound == fractional_bound(instance)


def many_copies(seed):
    """Small weights and nearly equal ratios."""
    rng = random.Random(seed)
    weights = rng.sample(range(20, 60), 6)
    values = [(weight << 25) + rng.randrange(1 << 16) for weight in weights]
    return Instance(values, weights, 2**35 + rng.randrange(1000), [2**29] * 6)


@SEEDS
@pytest.mark.parametrize("first_round", [1, 2**40], ids=["due", "not yet due"])
def test_the_residues_prove_what_no_other_stage_is_left_to(seed, first_round):
    """Even before their round has come, they run ahead of any claim that memory is short."""
    instance = many_copies(seed)
    optimum = oracles.optimum_by_digits(*instance)
    plan = stages.NARROW | {"last_width": 0, "first_ramps": 0}
    tabled, plain = with_and_without(instance, optimum, plan, {"residues_from": first_round})
    assert tabled.value == tabled.bound
    assert plain.halt == MEMORY_LIMIT


HIDDEN = {
    "near multiples": (lambda rng: rng.randint(4, 20) * 5_003 + rng.randrange(50), 302_500),
    "prices with tax": (lambda rng: round(rng.randint(20, 400) * 215.4), 301_680),
    "prices that end in 9": (lambda rng: rng.randint(20, 400) * 200 - 1, 300_100),
    "clusters": (lambda rng: rng.choice([30_007, 45_533, 81_101]) + rng.randrange(100), 140_000),
}


@SEEDS
@pytest.mark.parametrize("kind", HIDDEN)
def test_tallies_see_the_whole_numbers_that_the_weights_hide(kind, seed):
    rng, (draw, capacity) = random.Random(seed), HIDDEN[kind]
    weights = [draw(rng) for _ in range(200)]
    values = [weight + rng.randrange(10) for weight in weights]
    instance = Instance(values, weights, capacity, [1] * len(weights))
    optimum = oracles.optimum_by_table(*instance)
    plan = stages.NARROW | {"cuts": True, "merging": False, "patience": 200_000}
    branched, plain = with_and_without(instance, optimum, plan, {"tallies_from": 1})
    assert branched.bound - optimum < (plain.bound - optimum) / 4


@SEEDS
@pytest.mark.parametrize("noise", [1, 30], ids=["tied", "noisy"])
def test_deciding_the_strays_first_proves_mostly_round_weights(noise, seed):
    rng = random.Random(seed)
    weights = [rng.randint(1, 40) * 2000 + (i < 8) * rng.randrange(2000) for i in range(100)]
    values = [weight + rng.randrange(noise) for weight in weights]
    instance = Instance(values, weights, 401_234, [1] * len(weights))
    optimum = oracles.optimum_by_table(*instance)
    plan = ONE_ROUND | {"first_width": 256, "merging": False}
    first, plain = with_and_without(instance, optimum, plan, {"strays_from": 1})
    assert first.value == first.bound
    assert plain.value < plain.bound


def mostly_round(rng):
    """With copies and near ties. Two or four copies of some strays weigh whole units."""
    unit, n, bonus = 64, rng.randint(9, 14), rng.choice([0, 5, 100])
    weights = [unit * size for size in rng.sample(range(2, 24), n)]
    for i in range(rng.randint(1, 3)):
        weights[i] += rng.choice([unit // 2, unit // 4, rng.randrange(1, unit)])
    values = [weight + bonus + rng.randrange(rng.choice([1, 8])) for weight in weights]
    copies = [rng.randint(1, 7) for _ in weights]
    capacity = rng.randint(max(weights), oracles.total(weights, copies))
    return instances.in_positive_form(Instance(values, weights, capacity, copies))


@pytest.mark.parametrize("width", [2, 8, 32])
@pytest.mark.parametrize("cuts", [False, True])
def test_the_strays_settle_their_starts_one_by_one_and_lose_no_optimum(cuts, width):
    rng = random.Random(width)
    plan = stages.NARROW | {"strays_from": 1, "first_width": width, "cuts": cuts}
    for _ in range(150):
        instance = mostly_round(rng)
        answer = stages.solve(instance, plan)
        stages.check_answer(answer, instance, oracles.optimum_by_table(*instance))
        assert answer.value == answer.bound


@SEEDS
def test_the_expanding_core_outlasts_a_long_tail_of_light_items(seed):
    """No heavy item but the first fits, and the light ones pass the first core's size."""
    rng = random.Random(seed)
    light = [rng.randint(1, 9) for _ in range(150)]
    weights, values = [4000, 4001, *light], [8000, 8001, *light]
    instance = Instance(values, weights, 7000, [1] * len(weights))
    answer = stages.solve(instance, ONE_ROUND | {"first_width": 1024, "merging": False})
    assert answer.value == answer.bound == 8001 + sum(light)


def repeated(seed):
    """Three kinds of item, a thousand times each."""
    rng = random.Random(seed)
    weights = rng.sample(range(20, 60), 3) * 1000
    values = [100 * weight + 70 for weight in weights]
    return Instance(values, weights, rng.randrange(10**4, 2 * 10**4), [1] * len(values))


def multiples(seed):
    """Each of the first 60 multiples of two items."""
    rng = random.Random(seed)
    weights = [m * weight for weight in rng.sample([11, 13, 17, 19], 2) for m in range(1, 61)]
    values = [100 * weight + 70 * (i % 60 + 1) for i, weight in enumerate(weights)]
    return Instance(values, weights, rng.randrange(10**4, 2 * 10**4), [1] * len(values))


@SEEDS
@pytest.mark.parametrize("make", [repeated, multiples])
def test_merging_leaves_so_few_items_that_one_round_proves_them(make, seed):
    instance = make(seed)
    optimum = oracles.optimum_by_table(*instance)
    plan = ONE_ROUND | {"first_width": 64, "merging": False}
    merged, plain = with_and_without(instance, optimum, plan, {"merging": True})
    assert merged.value == merged.bound
    assert plain.value < plain.bound


@SEEDS
def test_the_sweep_proves_few_items_before_any_round(seed):
    instance = generated("uncorrelated", 40, seed, size=1000)
    optimum = oracles.optimum_by_table(*instance)
    swept, plain = with_and_without(instance, optimum, ONE_ROUND, {"sweep_work": 1500})
    assert swept.value == swept.bound
    assert plain.value < plain.bound


@SEEDS
def test_the_top_up_proves_few_items_with_copies_before_any_round(seed):
    instance = generated("weakly-correlated", 30, seed, size=1000, copies=8)
    optimum = oracles.optimum_by_table(*instance)
    topped, plain = with_and_without(instance, optimum, ONE_ROUND, {"top_up_work": 5000})
    assert topped.value == topped.bound
    assert plain.value < plain.bound


@SEEDS
def test_the_expanding_core_proves_what_no_other_stage_is_left_to(seed):
    instance = generated("weakly-correlated", 200, seed, size=1000)
    optimum = oracles.optimum_by_table(*instance)
    plan = stages.BARE | {"last_width": 0, "first_ramps": 0}
    expanded, plain = with_and_without(instance, optimum, plan, {"last_width": stages.NEVER})
    assert expanded.value == expanded.bound
    assert plain.halt == MEMORY_LIMIT


@SEEDS
def test_the_refinement_proves_tiers_when_no_other_stage_is_left_to(seed):
    instance = generated("tiered", 150, seed, tiers=5, noise=20, epsilon=0.001, capacity=20_000)
    optimum = oracles.optimum_by_table(*instance)
    plan = stages.BARE | {"last_width": 0, "first_ramps": 0}
    refined, plain = with_and_without(instance, optimum, plan, {"first_ramps": 2})
    assert refined.value == refined.bound
    assert plain.halt == MEMORY_LIMIT


def test_the_improvement_loop_beats_the_break_solution():
    gains = []
    for seed in range(10):
        instance = generated("uncorrelated", 400, seed, size=100)
        optimum = oracles.optimum_by_table(*instance)
        stage = {"core_reach": 24, "trials": 200}
        improved, plain = with_and_without(instance, optimum, ONE_ROUND, stage)
        gains.append(improved.value - plain.value)
    assert sum(gain > 0 for gain in gains) >= 5


def test_counting_optima_agrees_with_enumeration():
    assert oracles.has_one_optimum([3, 2], [2, 1], 2, [1, 1])
    assert oracles.has_one_optimum([3, 2], [2, 1], 2, [1, 2])
    assert not oracles.has_one_optimum([4, 2], [2, 1], 2, [1, 2])
    assert not oracles.has_one_optimum([3, 3], [2, 1], 2, [1, 1])


@checked_only
def test_no_reduction_or_bound_loses_the_only_optimum():
    watched = 0
    for seed in range(60):
        for instance, optimum in instances.solved(seed, instances.small):
            instance = instances.in_positive_form(instance)
            if instance.capacity > 10_000 or not oracles.has_one_optimum(*instance):
                continue
            best = stages.solve(instance, {})
            stages.check_answer(best, instance, optimum)
            assert best.value == optimum
            for plan in stages.PLANS.values():
                answer = stages.solve(instance, plan, watched=best.counts)
                stages.check_answer(answer, instance, optimum)
                assert answer.value == optimum or not stages.can_prove(plan, instance)
            watched += 1
    assert watched > 100


@checked_only
def test_the_watch_stops_at_a_bound_below_what_it_was_told():
    code = """
import oracles, stages
stages.solve(oracles.Instance([5, 4], [3, 2], 4, [1, 1]), {}, watched=[1, 1])
"""
    child = subprocess.run(
        [sys.executable, "-c", code], cwd=Path(__file__).parent, capture_output=True, text=True
    )
    assert child.returncode != 0
    assert "no bound cuts off the watched optimum" in child.stderr
