"""The cost of listing alternatives: beside one solve, and beside HiGHS with each answer cut off.

python benchmarks/alternatives.py [--cap SECONDS]
"""

import argparse
import time

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import knapcore
from timing import medians, timed

INSTANCES = 21
LINE_UPS = 150


def uncorrelated() -> None:
    """Each call meets its own fresh copy of an instance, after that of another instance."""
    for size in 1000, 10**7:
        calls = {
            "solve": knapcore.solve,
            "best 100": lambda problem: knapcore.solve(problem, alternatives=99),
            "best 1,000": lambda problem: knapcore.solve(problem, alternatives=999),
        }
        seconds = {}
        for name, call in calls.items():
            problems = [
                knapcore.generate("uncorrelated", 1000, seed=seed, size=size)
                for seed in range(INSTANCES)
            ]
            seconds |= medians({name: call}, problems)
        one, hundred, thousand = seconds.values()
        print(
            f"1,000 uncorrelated items, R = {size}: one solve {one * 1e6:.1f} µs; "
            f"the best 100 {hundred * 1e3:.2f} ms, {hundred / one:.0f} times that; "
            f"the best 1,000 {thousand * 1e3:.2f} ms, {thousand / hundred:.1f} times the best 100"
        )


def best_by_highs(problem: knapcore.Problem, wanted: int, cap: float) -> list[int]:
    """The values of as many of the best line-ups as HiGHS finds within the cap."""
    labels = list(problem.min_per_group)
    rules = [
        LinearConstraint(problem.weights, ub=problem.capacity),
        LinearConstraint(np.ones(len(problem.values)), problem.min_count, problem.max_count),
        LinearConstraint(
            np.array([problem.groups == label for label in labels], dtype=float),
            [problem.min_per_group[label] for label in labels],
            [problem.max_per_group[label] for label in labels],
        ),
    ]
    deadline, values = time.perf_counter() + cap, []
    while len(values) < wanted and (left := deadline - time.perf_counter()) > 0:
        options = {"mip_rel_gap": 0, "time_limit": left}
        result = milp(
            -problem.values, constraints=rules, integrality=1, bounds=Bounds(0, 1), options=options
        )
        if result.status != 0:
            break
        chosen = np.round(result.x).astype(np.int64)
        values.append(problem.values @ chosen)
        rules.append(LinearConstraint(chosen, ub=chosen.sum() - 1))
    return values


def line_ups(cap: float) -> None:
    knapcore.solve(knapcore.generate("line-up", 300, seed=0), alternatives=LINE_UPS - 1)
    problem = knapcore.generate("line-up", 300, seed=1)
    ours, best = timed(lambda: knapcore.solve(problem, alternatives=LINE_UPS - 1))
    theirs, values = timed(best_by_highs, problem, LINE_UPS, cap)
    listed = [best, *best.alternatives]
    assert len(listed) == LINE_UPS and all(each.optimal for each in listed)
    assert np.allclose([each.value for each in listed[: len(values)]], values)
    print(
        f"The best {LINE_UPS} line-ups: {ours * 1e3:.1f} ms. HiGHS listed {len(values)} in "
        f"{theirs:.1f} s, with a cap of {cap:.0f} s: {min(theirs, cap) / ours:.0f} times as long"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=60, help="seconds for HiGHS in all")
    cap = parser.parse_args().cap
    uncorrelated()
    line_ups(cap)


if __name__ == "__main__":
    main()
