"""Alternatives: both ways of ranking against plain tables, and lists that are cut short."""

import json
import math
import pickle
import random

import numpy as np
import pytest

import knapcore
from knapcore._kernel.ruled_problem import RuledProblem
from knapcore._kernel.search import Search
from knapcore._solve.choice import find_ranking

LISTS_ALONE, BOXES_ALONE = 2**60, 0


def best_by_table(values, weights, capacity, copies, groups, least, wanted):
    """For each total weight, the `wanted` best values; a group's items exclude each other."""
    members = {}
    for item, group in enumerate(groups):
        members.setdefault(group if group >= 0 else -1 - item, []).append(item)
    table = {0: [0]}
    for group, items in members.items():
        most = (lambda item: min(copies[item], 1)) if group >= 0 else copies.__getitem__
        options = [(weights[i] * c, values[i] * c) for i in items for c in range(1, most(i) + 1)]
        if group < 0 or not least[group]:
            options.append((0, 0))
        grown = {}
        for total, best in table.items():
            for weight, value in options:
                grown.setdefault(total + weight, []).extend(each + value for each in best)
        table = {total: sorted(best)[-wanted:] for total, best in grown.items()}
    fitting = [each for total, best in table.items() if total <= capacity for each in best]
    return sorted(fitting, reverse=True)[:wanted]


@pytest.mark.parametrize("most_states", [LISTS_ALONE, 40, BOXES_ALONE])
def test_both_rankers_agree_with_a_table(most_states):
    for seed in range(60):
        rng = random.Random(seed)
        n, wanted, low = rng.randint(1, 22), rng.choice([2, 9, 40]), rng.choice([1, 1, -5])
        weights = [rng.randint(low, 12) for _ in range(n)]
        values = [rng.choice([rng.randint(low, 30), w + 3 * (seed % 2)]) for w in weights]
        copies = [rng.choice([1, 1, 1, 0, 3]) for _ in range(n)]
        groups = [rng.choice([-1, rng.randrange(4)]) if seed % 3 else -1 for _ in range(n)]
        least = [int(group in groups and rng.random() < 0.4) for group in range(4)]
        capacity = rng.randint(0, 4 * n)
        row = (weights, None, capacity) if seed % 5 else (np.negative(weights), -capacity, None)
        problem = RuledProblem(values, [row], copies, 0, None, (groups, least, [1] * 4))
        search = Search(math.inf, 2**30, 0, 0, None, None)
        ranking = find_ranking(problem, None, search, wanted, most_states)
        expected = best_by_table(values, weights, capacity, copies, groups, least, wanted + 1)
        assert sorted(ranking.values, reverse=True) == expected[:wanted], seed
        assert (ranking.counts @ values).tolist() == ranking.values
        assert (ranking.counts @ weights <= capacity).all()
        assert len(set(map(tuple, ranking.counts.tolist()))) == len(ranking.values)
        if len(expected) > wanted:
            assert expected[wanted] <= ranking.rest_bound <= expected[wanted - 1]
        elif len(expected) < wanted:
            assert ranking.rest_bound is None


@pytest.mark.parametrize("kind", ["uncorrelated", "weakly-correlated", "strongly-correlated"])
def test_the_rankers_agree_on_a_larger_problem(kind):
    plain = knapcore.generate(kind, 150, seed=4, copies=(1, 3))
    problem = RuledProblem(
        plain.values, [(plain.weights, None, plain.capacity)], plain.copies, 0, None, None
    )
    by_lists, by_boxes = (
        sorted(
            find_ranking(problem, None, Search(math.inf, 2**30, 0, 0, None, None), 60, most).values
        )
        for most in (LISTS_ALONE, BOXES_ALONE)
    )
    assert by_lists == by_boxes and len(by_lists) == 60


def test_ties_and_worthless_items_are_listed_in_an_order_that_repeats():
    best = knapcore.solve([5, 5, 0], [1, 1, 0], 1, alternatives=9)
    listed = [best, *best.alternatives]
    assert [each.value for each in listed] == [5, 5, 5, 5, 0, 0]
    assert all(each.optimal and each.bound == each.value for each in listed)
    assert knapcore.solve([5, 5, 0], [1, 1, 0], 1, alternatives=9) == best


def test_alternatives_appear_only_where_they_were_asked_for():
    problem = knapcore.Problem([6, 5], [3, 4], 4, names=["a", "b"])
    plain, ranked = knapcore.solve(problem), knapcore.solve(problem, alternatives=1)
    assert plain.alternatives == [] and "alternatives" not in plain.to_dict()
    assert json.loads(json.dumps(ranked.to_dict()))["alternatives"][0]["names"] == ["b"]
    assert pickle.loads(pickle.dumps(ranked)).alternatives == ranked.alternatives
    assert knapcore.solve([1], [9], 4, alternatives=3).to_dict()["alternatives"] == []


def test_unlimited_copies_have_alternatives_without_end():
    best = knapcore.cover([3, 5], [2, 4], 7, math.inf, alternatives=6)
    assert [best.value] + [each.value for each in best.alternatives] == [10, 11, 12, 13, 14, 15, 15]


@pytest.mark.parametrize("wanted", [-1, 2.5, "3", 100_001])
def test_a_bad_number_of_alternatives_is_refused_at_once(wanted):
    with pytest.raises((ValueError, TypeError), match="alternatives"):
        knapcore.solve([1], [1], 1, alternatives=wanted)


def check_cut_short(best, status, whole):
    listed = [best, *best.alternatives]
    assert listed[-1].status == status
    for solution, value in zip(listed, whole, strict=False):
        assert solution.value <= value <= solution.bound
        assert solution.value == value or not solution.optimal


def test_a_list_that_memory_cuts_short_does_not_end_on_a_proved_rank():
    problem = knapcore.generate("uncorrelated", 1000, seed=2)
    whole = knapcore.solve(problem, alternatives=300)
    values = [each.value for each in (whole, *whole.alternatives)]
    for memory_limit in 0, 10**5, 10**6:
        best = knapcore.solve(problem, alternatives=300, memory_limit=memory_limit)
        assert len(best.alternatives) < 300
        check_cut_short(best, "memory_limit", values)


def test_a_list_that_the_callback_cuts_short_says_which_ranks_are_proved():
    rng = np.random.default_rng(5)
    rows = rng.integers(1, 1000, (3, 40))
    problem = knapcore.Problem(rng.integers(1, 1000, 40), rows, list(rows.sum(1) // 2))
    whole = knapcore.solve(problem, alternatives=40)
    values = [each.value for each in (whole, *whole.alternatives)]
    best = knapcore.solve(problem, alternatives=100_000, callback=lambda now: now.elapsed > 0.05)
    check_cut_short(best, "stopped", values)
