"""A seeded mixture of the shapes that users give the general solver, against HiGHS.

    python benchmarks/several_shapes.py [--problems 180] [--cap 1]

Each seed draws a shape, a size, a number of rows, a law for the numbers and the copies. Every
problem has a solution. The answers of the two solvers are checked against each other.
"""

import argparse
import math
import statistics
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

import general
import knapcore
from timing import Table, duration, machine, timed

SHAPES = (
    "pack",
    "cover",
    "pack and cover",
    "ranges",
    "signs",
    "count",
    "groups",
    "choices",
    "blocks",
)
LAWS = ("uniform", "correlated", "skewed", "sparse", "small", "zero-one")
ITEMS = (10, 20, 30, 50, 100, 200, 500, 1000, 2000)  # with more, HiGHS overruns its limit by far
ROWS = (2, 2, 3, 3, 4, 5, 8, 12, 20, 64)
COPIES = (1, 1, 1, 3, 50, math.inf)
UNLIMITED_SHARE = 4  # the limits then leave room for about so many copies of each item


class Race(NamedTuple):
    ours: float
    proved: bool
    theirs: general.Verdict


def draw_weights(rng: np.random.Generator, law: str, m: int, n: int) -> Any:
    if law == "skewed":
        return np.ceil(100 * rng.lognormal(size=n) * rng.lognormal(0, 0.5, (m, n))).astype(np.int64)
    weights = rng.integers(1, {"small": 10, "zero-one": 2}.get(law, 1000), (m, n))
    if law in ("sparse", "zero-one"):
        kept = rng.random((m, n)) < min(0.5, 3 / m)
        kept[rng.integers(0, m, n), np.arange(n)] = True
        weights *= kept
    return weights


def draw_groups(rng: np.random.Generator, shape: str, hidden: Any) -> dict[str, Any]:
    """Groups that the hidden solution obeys. For choices it is changed to take one of each."""
    n = len(hidden)
    if shape == "choices":
        members = int(rng.choice([2, 3, 5, 10]))
        hidden[:] = np.arange(n) % members == 0
        return {"groups": np.arange(n) // members, "min_per_group": 1}
    groups = np.arange(n) % min(int(rng.choice([3, 8, 30])), n // 3)
    taken = np.bincount(groups, hidden).astype(int).tolist()
    return {
        "groups": groups,
        "min_per_group": {g: max(0, count - 1) for g, count in enumerate(taken)},
        "max_per_group": {g: count + 1 for g, count in enumerate(taken)},
    }


def draw(seed: int) -> tuple[str, knapcore.Problem]:
    """A description and a problem. Its limits come from the totals of a hidden solution."""
    rng = np.random.default_rng(seed)
    shape, law = SHAPES[seed % len(SHAPES)], rng.choice(LAWS)
    n, m = int(rng.choice(ITEMS)), int(rng.choice(ROWS))
    copies = 1 if shape == "choices" else COPIES[rng.integers(len(COPIES))]
    if shape == "signs" and copies == math.inf:
        copies = 1000
    weights = draw_weights(rng, law, m, n)
    values = rng.integers(1, 1000, n)
    if law in ("correlated", "skewed"):
        values = np.ceil(weights.mean(axis=0) * rng.uniform(0.7, 1.3, n)).astype(np.int64)
    share = rng.choice([min(0.5, 10 / n), 0.1, 0.3, 0.5])
    hidden = rng.binomial(UNLIMITED_SHARE if copies == math.inf else copies, share, n)
    rules = draw_groups(rng, shape, hidden) if shape in ("groups", "choices") else {}
    if shape == "signs":
        weights *= rng.choice([1, 1, -1], (m, n))
        values *= rng.choice([1, 1, 1, -1], n)
    if shape == "blocks":  # Each item is in the first row and in one of the others.
        weights[1:] *= rng.integers(1, m, n) == np.arange(1, m)[:, None]
    totals = weights @ hidden
    capacity, demand = totals.astype(float), np.full(m, -math.inf)
    if shape == "cover":
        values, capacity, demand = -values, -demand, capacity
    elif shape == "blocks":
        capacity[0] -= totals[0] // 10
    elif shape == "pack and cover":
        capacity[1::2], demand[1::2] = math.inf, totals[1::2]
        copies = min(copies, 1000)
    elif shape == "ranges":
        capacity, demand = totals + totals // 20, totals - totals // 20
    elif shape == "count":
        rules = {"min_count": int(hidden.sum()), "max_count": int(hidden.sum())}
    problem = knapcore.Problem(
        values, weights, capacity.tolist(), demand=demand.tolist(), copies=copies, **rules
    )
    return f"{shape}, {law}, {m} × {n}, copies {copies}, share {share:.2g}", problem


def race(seed: int, cap: float) -> Race:
    _, problem = draw(seed)
    theirs = general.highs(problem, cap)
    try:
        seconds, best = timed(lambda: knapcore.solve(problem, time_limit=cap))
    except knapcore.NoSolutionError:
        return Race(cap, False, theirs)
    if general.model_of(problem).verdict("", seconds, True, best.counts).value != best.value:
        raise AssertionError(f"seed {seed}: our counts break a rule, or have another value")
    if theirs.value is not None and theirs.value > best.bound:
        raise AssertionError(f"seed {seed}: HiGHS found {theirs.value}, above our bound")
    return Race(seconds if best.optimal else cap, best.optimal, theirs)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--problems", type=int, default=180)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--cap", type=float, default=1, help="each solver's seconds (%(default)s)")
    options = parser.parse_args()
    print(machine())
    print("Ratios are over the problems that either solver proves. A time-out counts at the cap.")
    races = defaultdict(list)
    for seed in range(options.first, options.first + options.problems):
        races[SHAPES[seed % len(SHAPES)]].append(race(seed, options.cap))
    races["all"] = [each for listed in races.values() for each in listed]
    table = Table(
        "shape", "problems", "we prove", "HiGHS proves", "our median", "mean ratio", "we lose"
    )
    for shape, listed in races.items():
        ratios = [
            min(each.theirs.seconds, options.cap) / each.ours
            for each in listed
            if each.proved or each.theirs.proved
        ]
        table.row(
            shape,
            len(listed),
            sum(each.proved for each in listed),
            sum(each.theirs.proved for each in listed),
            duration(statistics.median(each.ours for each in listed)),
            statistics.geometric_mean(ratios) if ratios else "–",
            sum(ratio < 1 for ratio in ratios),
        )


if __name__ == "__main__":
    main()
