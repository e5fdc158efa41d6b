"""The stages for exact fills and for unlimited copies do what the stages beside them cannot.

As in test_stages.py, the budgets are too small for the expanding core to make up the difference.
"""

import random

import numpy as np
import pytest

import instances
import knapcore
import oracles
import stages
from oracles import Instance

MEMORY_LIMIT = 2
ONE_ROUND = stages.NARROW | {"patience": 0}
SEEDS = pytest.mark.parametrize("seed", range(3))


def assert_only_the_stage_proves(instance, optimum, plan, stage):
    proved, plain = (stages.solve(instance, each) for each in (plan | stage, plan))
    stages.check_answer(proved, instance, optimum)
    stages.check_answer(plain, instance, optimum)
    assert proved.value == proved.bound
    assert plain.value < plain.bound


def planted(seed, n, lightest, heaviest, share, copies=1):
    """A subset sum whose capacity is the weight of some choice, and so its optimum."""
    rng = random.Random(seed)
    weights = [rng.randint(lightest, heaviest) for _ in range(n)]
    chosen = rng.sample(weights * copies, int(share * n * copies))
    return Instance(weights, weights, sum(chosen), [copies] * n)


@SEEDS
@pytest.mark.parametrize(
    "recipe",
    [
        (500, 1, 2**50, 0.5),
        (500, 1, 2**50, 0.03),
        (500, 1, 2**50, 0.97),
        (5000, 1, 2**48, 0.3),
        (150, 1, 2**50, 0.5),
        (500, 2**52 - 2**48, 2**52, 0.3),
        (40, 1, 2**50, 0.5, 20),
    ],
    ids=["half", "little", "nearly all", "many", "few", "alike", "copies"],
)
def test_the_funnel_fills_large_weights_exactly(recipe, seed):
    instance = planted(seed, *recipe)
    plan = stages.NARROW | {"patience": 3 * 10**6, "first_width": 256}
    assert_only_the_stage_proves(instance, instance.capacity, plan, {"fill_from": 1})


@SEEDS
@pytest.mark.parametrize("bonus", [2**30, -(2**30)])
def test_the_funnel_keeps_the_count_that_the_second_row_asks_for(bonus, seed):
    """No choice of the best count beats a full capacity, and one near the best is planted."""
    rng = random.Random(seed)
    weights = sorted((rng.randrange(2**31, 2**42) for _ in range(2000)), reverse=bonus < 0)
    count = 1500 if bonus > 0 else 300
    capacity = sum(weights[: count - 50]) + sum(rng.sample(weights[count - 50 : count + 40], 50))
    instance = Instance([weight + bonus for weight in weights], weights, capacity, [1] * 2000)
    plan = stages.NARROW | {"patience": 10**6, "first_width": 256, "cuts": True}
    assert_only_the_stage_proves(instance, capacity + count * bonus, plan, {"fill_from": 1})


def optimum_by_halves(instance):
    halves = []
    for part in slice(0, None, 2), slice(1, None, 2):
        values, weights = np.zeros((2, 1), dtype=np.int64)
        for value, weight in zip(instance.values[part], instance.weights[part], strict=True):
            values, weights = np.r_[values, values + value], np.r_[weights, weights + weight]
        halves.append((values[np.argsort(weights)], np.sort(weights)))
    (values, weights), (other_values, other_weights) = halves
    partners = np.searchsorted(other_weights, instance.capacity - weights, side="right") - 1
    return int((values + np.maximum.accumulate(other_values)[partners])[partners >= 0].max())


@SEEDS
@pytest.mark.parametrize("noise", [1, 1000])
def test_four_lists_prove_a_few_dozen_items_in_little_memory(noise, seed):
    rng = random.Random(seed)
    weights = [rng.randrange(1, 2**55) for _ in range(36)]
    values = [weight + rng.randrange(noise) for weight in weights]
    instance = Instance(values, weights, sum(weights) // (2 + seed), [1] * 36)
    optimum = optimum_by_halves(instance)
    met, plain = (
        stages.solve(instance, stages.BARE | stage, memory_limit=2**19)
        for stage in ({"few_from": 1}, {})
    )
    stages.check_answer(met, instance, optimum)
    assert met.value == met.bound
    assert plain.halt == MEMORY_LIMIT


@SEEDS
def test_four_lists_prove_many_items_of_which_few_fit_together(seed):
    rng = random.Random(seed)
    weights = [rng.randrange(2**45, 2**50) for _ in range(100)]
    instance = Instance(weights, weights, 2**50, [1] * 100)
    totals = np.zeros(1, dtype=np.int64)
    for weight in sorted(weights, reverse=True):
        totals = np.r_[totals, totals[totals <= instance.capacity - weight] + weight]
    plan = stages.NARROW | {"last_width": 0, "first_ramps": 0}
    assert_only_the_stage_proves(instance, int(totals.max()), plan, {"few_from": 1})


def unlimited(values, weights, capacity):
    return Instance(values, weights, capacity, [capacity // weight for weight in weights])


@SEEDS
@pytest.mark.parametrize("capacity", [700, 30_000], ids=["by weight", "by loss"])
def test_the_step_off_proves_nearly_equal_ratios(capacity, seed):
    rng = random.Random(seed)
    weights = rng.sample(range(100, 600), 60)
    values = [(weight << 20) + rng.randrange(1 << 16) for weight in weights]
    instance = unlimited(values, weights, capacity + 7 * seed + 50)
    optimum = oracles.optimum_by_table(*instance)
    assert_only_the_stage_proves(instance, optimum, ONE_ROUND, {"step_off": True})


@SEEDS
def test_the_descent_proves_heavy_items_that_have_the_best_ratios(seed):
    rng = random.Random(seed)
    weights = list({min(int(100 * rng.paretovariate(1.2)), 9000) for _ in range(100)})
    instance = unlimited([w * 10**4 + w * w for w in weights], weights, 19_000 + seed)
    optimum = oracles.optimum_by_table(*instance)
    instance = instances.disguised(rng, instance)
    assert_only_the_stage_proves(instance, optimum, ONE_ROUND, {"descent": True})


@pytest.mark.parametrize("plan", ["descent", "step-off"])
def test_unlimited_copies_agree_with_a_table(plan):
    for seed in range(60):
        for instance, optimum in instances.solved(seed, instances.unlimited):
            instance = instances.in_positive_form(instance)
            answer = stages.solve(instance, stages.PLANS[plan])
            stages.check_answer(answer, instance, optimum)
            assert answer.value == answer.bound


def test_dual_values_as_floats_price_a_pattern():
    rng = np.random.default_rng(0)
    widths = rng.choice(np.arange(100, 6000), 300, replace=False)
    duals = widths / 8000 * (1 + rng.normal(0, 1e-6, 300))
    best = np.zeros(8001)
    for room in range(8001):
        fits = widths <= room
        best[room] = (best[room - widths[fits]] + duals[fits]).max(initial=0)
    solution = knapcore.solve(duals, widths, 8000, copies=np.inf)
    assert solution.optimal
    assert solution.value == pytest.approx(best[-1], rel=1e-13)
