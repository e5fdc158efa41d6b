"""`solve` and each of its stages against oracles, known optima and equivalent problems."""

import math
import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import campaign
import instances
import knapcore
import oracles
import stages
from knapcore._generate import KINDS
from knapcore._kernel.vector import AVAILABLE
from oracles import Instance, check_solution

CLASSES = [kind for kind in KINDS if kind != "tiered"]


@st.composite
def few_items(draw):
    size = draw(st.sampled_from([3, 12, 1000, 2**57]))
    item = st.tuples(st.integers(1, size), st.integers(1, size), st.integers(1, 3))
    items = draw(st.lists(item, min_size=1, max_size=5))
    values, weights, copies = map(list, zip(*items, strict=True))
    capacity = draw(st.integers(0, oracles.total(weights, copies)))
    return Instance(values, weights, capacity, copies)


def proved(*arguments):
    solution = knapcore.solve(*arguments)
    check_solution(solution, *arguments)
    assert solution.optimal
    return solution.value


def arguments_of(problem):
    return problem.values, problem.weights, problem.capacity, problem.copies


@settings(max_examples=150)
@given(few_items())
def test_every_stage_agrees_with_enumeration(instance):
    optimum = oracles.optimum_by_enumeration(*instance)
    assert proved(*instance) == optimum
    positive = instances.in_positive_form(instance)
    for plan in stages.PLANS.values():
        answer = stages.solve(positive, plan)
        stages.check_answer(answer, positive, optimum)
        assert answer.value == answer.bound or not stages.can_prove(plan, positive)


@pytest.mark.parametrize("plan", stages.PLANS)
@pytest.mark.parametrize("shape", [instances.tiny, instances.wide, instances.heavy])
def test_each_stage_proves_the_optimum_by_itself(shape, plan):
    for seed in range(30):
        for instance, optimum in instances.solved(seed, shape):
            positive = instances.in_positive_form(instance)
            answer = stages.solve(positive, stages.PLANS[plan])
            stages.check_answer(answer, positive, optimum)
            assert answer.value == answer.bound or not stages.can_prove(
                stages.PLANS[plan], positive
            )


@pytest.mark.parametrize("shape", instances.SHAPES)
def test_a_slice_of_the_campaign_finds_nothing_wrong(shape):
    seeds = range(math.ceil(2 * instances.SHAPES[shape]))
    runs = [run for seed in seeds for run in campaign.run_seed(seed, shape)]
    assert [run for run in runs if run[0].startswith("wrong")] == []
    assert Counter(ending for ending, *_ in runs)["proved"] > len(runs) // 2


@pytest.mark.parametrize("error", [-1, 1])
def test_the_campaign_notices_an_optimum_that_is_off_by_one(monkeypatch, error):
    pairs = instances.solved(0, instances.tiny)
    monkeypatch.setattr(instances, "solved", lambda *_: [(i, best + error) for i, best in pairs])
    endings, _ = campaign.run_seeds([0])
    assert endings["wrong"] > 0 == endings["proved"]


def test_the_oracles_agree_with_enumeration():
    rng = random.Random(0)
    for _ in range(100):
        values, weights = instances.some_items(rng, 3, 4)
        copies = [rng.randint(1, most) for most in (2, 3, 40)]
        for instance, optimum in instances.by_frontier(rng, values, weights, copies):
            assert oracles.optimum_by_table(*instance) == optimum
            assert oracles.optimum_by_digits(*instance) == optimum
        assert oracles.optimum_by_enumeration(*instance) == optimum


@pytest.mark.parametrize("copies", [1, (1, 6), math.inf], ids=str)
@pytest.mark.parametrize("kind", CLASSES)
def test_the_published_classes_agree_with_a_table(kind, copies):
    size = 10 if kind == "similar-weights" else 200
    problem = knapcore.generate(kind, 300, seed=1, size=size, copies=copies, fill=0.2)
    assert proved(*arguments_of(problem)) == oracles.optimum_by_table(*arguments_of(problem))


@pytest.mark.parametrize("n", [63, 64, 65])
def test_the_first_and_last_ranks_can_flip_where_a_word_just_holds_the_items(n):
    rng = random.Random(n)
    for _ in range(40):
        values, weights = instances.some_items(rng, n, 100)
        best = oracles.table(values, weights, sum(weights), [1] * n)
        for margin in max(weights), max(weights) + 17, 2 * max(weights):
            for capacity in margin, sum(weights) - margin // 3:
                assert proved(values, weights, capacity) == best[capacity]


@pytest.mark.parametrize("folder", ["pisinger", "kplib", "plain", "ukp", "tables"])
def test_public_instances_are_proved_at_their_known_optima(public_instances, folder):
    chosen = [each for each in public_instances if each[0].startswith(folder)]
    assert chosen
    for name, problem, optimum in chosen:
        assert proved(*arguments_of(problem)) == optimum, name


def test_jookens_optima_are_proved_or_lie_within_the_bound(public_instances):
    endings = Counter()
    for name, problem, optimum in public_instances:
        if name.startswith("jooken") and optimum is not None:
            solution = knapcore.solve(problem, memory_limit=2**20, time_limit=0.02)
            check_solution(solution, *arguments_of(problem))
            assert solution.value <= optimum <= solution.bound, name
            endings[solution.status] += 1
    assert endings["optimal"] > 0


@pytest.mark.parametrize("kind", KINDS)
def test_equivalent_problems_agree(kind):
    options = {"tiers": 4, "noise": 50} if kind == "tiered" else {"size": 3000}
    n = 60 if kind == "tiered" else 1500
    values, weights, capacity, copies = arguments_of(
        knapcore.generate(kind, n, seed=2, copies=(1, 4), **options)
    )
    optimum = proved(values, weights, capacity, copies)
    order = np.random.default_rng(0).permutation(n)
    assert proved(values[order], weights[order], capacity, copies[order]) == optimum
    assert proved(values * 1_000_003, weights * 999_983, capacity * 999_983 + 999_982, copies) == (
        optimum * 1_000_003
    )
    assert proved(values.repeat(copies), weights.repeat(copies), capacity) == optimum
    # What is left out is the cheapest choice that covers the weight beyond the capacity.
    left_out = knapcore.cover(values, weights, max(int(weights @ copies) - capacity, 0), copies)
    assert left_out.value == int(values @ copies) - optimum


@pytest.mark.parametrize("kind", ["uncorrelated", "strongly-correlated", "subset-sum"])
def test_many_items_in_any_order_give_one_optimum(kind):
    values, weights, capacity, _ = arguments_of(knapcore.generate(kind, 100_000, size=10**5))
    optimum = proved(values, weights, capacity)
    for order in np.argsort(values / weights), np.argsort(-weights):
        assert proved(values[order], weights[order], capacity) == optimum


DIGEST_OF_COUNTS = """
    import hashlib, knapcore
    from knapcore._generate import KINDS
    from knapcore._kernel.vector import PATH

    digest = hashlib.sha256()
    for kind in sorted(set(KINDS) - {"tiered"}):
        for n, copies in (64, 1), (1000, (1, 9)), (4099, 1):
            problem = knapcore.generate(kind, n, seed=3, copies=copies)
            for call in knapcore.greedy, knapcore.improve, knapcore.solve:
                digest.update(call(problem).counts.tobytes())
    print(PATH, digest.hexdigest())
"""


@pytest.mark.resources  # an emulator cannot start the children
def test_every_vector_path_gives_the_same_counts(in_a_child):
    printed = dict(in_a_child(DIGEST_OF_COUNTS, KNAPCORE_SIMD=path).split() for path in AVAILABLE)
    assert printed == dict.fromkeys(AVAILABLE, printed["portable"])
