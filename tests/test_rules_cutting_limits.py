"""The limits on a call hold while a linear programme in fractions cuts its unlimited copies."""

import math
import time

import numpy as np
import pytest

import knapcore
from knapcore import NoSolutionError, Problem


def both_signs(rows=64, n=400):
    """No row alone limits the copies. At the default size the programme takes many seconds."""
    rng = np.random.default_rng(5)
    weights = rng.integers(-300, 1000, (rows, n))
    return Problem(rng.integers(1, 1000, n), weights, [10**5] * rows, math.inf)


@pytest.mark.parametrize("scale", [1, math.pi])
def test_the_time_limit_ends_the_programme_with_an_infinite_bound(scale):
    problem = both_signs()
    with pytest.raises(NoSolutionError) as raised:
        knapcore.solve(problem.replace(weights=problem.weights * scale), time_limit=0)
    assert (raised.value.status, raised.value.bound) == ("time_limit", math.inf)


def test_the_bound_of_a_cover_that_is_cut_short_is_minus_infinity():
    problem = both_signs()
    with pytest.raises(NoSolutionError) as raised:
        knapcore.cover(-problem.values, -problem.weights, [-(10**5)] * 64, math.inf, time_limit=0)
    assert raised.value.bound == -math.inf


def test_the_callback_hears_from_the_programme_and_can_stop_it():
    seen = []
    with pytest.raises(NoSolutionError) as raised:
        knapcore.solve(both_signs(), callback=lambda now: seen.append(now) or len(seen) == 2)
    assert raised.value.status == "stopped"
    assert [(now.value, now.bound) for now in seen] == [(None, math.inf)] * 2


def test_a_start_comes_back_with_a_finite_bound():
    problem = both_signs(rows=16, n=200)
    start = np.eye(1, 200, dtype=np.int64)[0]
    best = knapcore.solve(problem, start=start, time_limit=0)
    assert problem.values[0] <= best.value <= best.bound < math.inf


@pytest.mark.resources
def test_the_programme_ends_soon_after_the_time_limit():
    problem, began = both_signs(), time.perf_counter()
    with pytest.raises(NoSolutionError):
        knapcore.solve(problem, time_limit=0.2)
    assert time.perf_counter() - began < 1
