"""Many calls: threads, the cost of a batch, pricing in column generation, and memory."""

import contextlib
import itertools
import math
import runpy
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import knapcore
from timing import Table, duration, machine, medians, resident_bytes

CUTTING = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "cutting_stock.py"))


def same_results(_, results):
    first, second = ([each.value for each in batch] for batch in results.values())
    assert first == second


def batches(kind, n, count, rounds):
    for turn in range(rounds + 1):
        yield [knapcore.generate(kind, n, seed=turn * count + seed) for seed in range(count)]


HELD = {}  # by the second process of `two_workers`


def hold(problems):
    HELD.clear()
    HELD["problems"] = problems


def solve_held():
    HELD["results"] = knapcore.solve_many(HELD["problems"], workers=1)


def two_workers():
    """Two processes that each hold half the problems show the most that this machine gives."""

    def shared_out(problems):
        other.submit(hold, problems[1000:]).result()
        return problems

    def on_processes(problems):
        second_half = other.submit(solve_held)
        return knapcore.solve_many(problems[:1000], workers=1), second_half.result()

    def check(_, results):
        same_results(_, {name: results[name] for name in ("threads", "one")})

    calls = {
        "threads": lambda problems: knapcore.solve_many(problems, workers=2),
        "processes": on_processes,
        "one": lambda problems: knapcore.solve_many(problems, workers=1),
    }
    with ProcessPoolExecutor(1) as other:
        made = batches("weakly-correlated", 1000, 2000, 60)
        return medians(calls, map(shared_out, made), check).values()


def batch_against_loop():
    def made(seed):
        items = np.random.default_rng(seed).integers(1, 1001, (10**5, 2, 50))
        return [knapcore.Problem(v, w, int(w.sum()) // 2) for v, w in items]

    calls = {
        "batch": lambda problems: knapcore.solve_many(problems, workers=1),
        "loop": lambda problems: [knapcore.solve(problem) for problem in problems],
    }
    return medians(calls, map(made, range(4)), same_results).values()


def milp_pattern(prices, widths):
    roll = CUTTING["ROLL"]
    found = milp(
        -prices,
        constraints=LinearConstraint(widths, ub=roll),
        integrality=1,
        bounds=Bounds(0, roll // widths),
        options={"mip_rel_gap": 0},
    )
    return np.rint(found.x).astype(np.int64)


def pricing():
    """The median over every third subproblem of the example, which ends alike with either."""
    ours, least_rolls = CUTTING["best_pattern"], CUTTING["least_rolls"]
    orders = CUTTING["make_orders"](20, seed=1)
    seen = []
    bound, *_ = least_rolls(*orders, lambda *given: seen.append(given) or ours(*given))
    assert math.isclose(bound, least_rolls(*orders, milp_pattern)[0], rel_tol=1e-6)

    def check(given, patterns):
        assert given[0] @ patterns["ours"] >= given[0] @ patterns["milp"] - 1e-8

    calls = {"ours": lambda given: ours(*given), "milp": lambda given: milp_pattern(*given)}
    return medians(calls, seen[::3], check).values()


def memory_in_a_loop():
    """Resident bytes after the first tenth of 10^6 calls, and after all."""
    rng = np.random.default_rng(0)
    values, weights = rng.integers(1, 1000, (2, 30))
    prices, hard = rng.random(30), rng.integers(2**50, 2**51, 60)
    rare = [
        lambda: knapcore.solve(values, weights, -1),
        lambda: knapcore.solve([1.0, math.nan], [1, 1], 1),
        lambda: knapcore.solve(values, weights, 5000, callback=lambda _: 1 / 0),
        lambda: knapcore.subset_sum(hard, 2**55, time_limit=0),
        lambda: knapcore.cover(prices, weights, 5000),
    ]
    usual = [
        lambda: knapcore.solve(values, weights, 5000),
        lambda: knapcore.solve(prices, weights, 900, math.inf),
        lambda: knapcore.improve(values / 100, weights, 5000),
    ]
    hundred = rare + (usual * 32)[:95]
    assert rare[3]().status == "time_limit"
    marks = []
    for rounds in (1000, 9000):
        for call in itertools.chain.from_iterable([hundred] * rounds):
            with contextlib.suppress(ValueError, ZeroDivisionError):
                call()
        marks.append(resident_bytes())
    return marks


def main():
    print(machine())
    table = Table("work", "ours", "against", "its time", "ratio", "target")
    threads, processes, one = two_workers()
    for work, against, (ours, theirs), target in [
        ("2,000 weakly correlated, n = 1000, two threads", "one thread", (threads, one), 1.7),
        ("a control: the same in two processes", "one thread", (processes, one), ""),
        ("10⁵ problems, n = 50, one thread", "a loop over `solve`", batch_against_loop(), 1),
        ("a pricing problem in cutting stock", "`milp`", pricing(), 100),
    ]:
        table.row(work, duration(ours), against, duration(theirs), theirs / ours, target)
    table = Table("resident memory after 10⁵ calls", "after 10⁶ calls")
    table.row(*(f"{mark / 2**20:.1f} MiB" for mark in memory_in_a_loop()))


if __name__ == "__main__":
    main()
