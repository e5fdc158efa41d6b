"""Threads that share problems and results. This says most on a CPython without the GIL."""

import math
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import knapcore

THREADS, ROUNDS = 4, 5


def shared_work():
    """Calls of every solver, which all read the same problems and the same frontier."""
    plain = knapcore.generate("strongly-correlated", 60, seed=1, copies=(1, 3))
    values, weights, capacity = plain.values, plain.weights, plain.capacity
    labels = [f"group {item % 12}" for item in range(60)]
    problems = [
        plain,
        plain.replace(values=values / 7, weights=weights / 100, capacity=capacity / 100),
        plain.replace(copies=math.inf),
        plain.replace(groups=labels, min_per_group=1, capacity=capacity // 5),
        plain.replace(max_count=20),
        knapcore.Problem(values[:20], [weights[:20], weights[20:40]], [3000, 4000]),
    ]
    curve = knapcore.frontier(plain)
    return [
        *(lambda problem=problem: knapcore.solve(problem) for problem in problems),
        lambda: knapcore.solve(plain, alternatives=5).alternatives,
        lambda: knapcore.solve_many(problems, workers=2),
        lambda: knapcore.improve(plain),
        lambda: knapcore.relax(plain),
        lambda: knapcore.cover(values, weights, 5000),
        lambda: knapcore.frontier(problems[3]),
        lambda: [curve.at(each) for each in np.linspace(0, capacity, 20)],
    ]


def test_threads_that_share_problems_get_the_answers_of_one_thread():
    calls = shared_work()
    expected = [call() for call in calls]
    barrier = threading.Barrier(THREADS, timeout=60)

    def run_all(_):
        answers = []
        for call in calls * ROUNDS:
            barrier.wait()
            answers.append(call())
        return answers

    with ThreadPoolExecutor(THREADS) as pool:
        assert list(pool.map(run_all, range(THREADS))) == [expected * ROUNDS] * THREADS


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="needs free threading")
def test_no_module_turns_the_gil_back_on(in_a_child):
    code = """
        import importlib, pkgutil, knapcore
        for module in pkgutil.walk_packages(knapcore.__path__, "knapcore."):
            if module.name != "knapcore.__main__":
                importlib.import_module(module.name)
        print(sys._is_gil_enabled())
    """
    assert in_a_child(code).strip() == "False"
