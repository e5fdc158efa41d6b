"""Groups under one capacity, against Pisinger's MCKNAP.

    python benchmarks/groups.py --peer mcknap.so --discounted FOLDER
    python benchmarks/groups.py --parts mixed

The peer is a shared library, built with 64-bit integers, that exports

    int64_t solve_groups(int64_t groups, const int64_t *sizes, const int64_t *values,
                         const int64_t *weights, int64_t capacity, double *seconds);

It takes exactly one option from each group. The options of a group are adjacent, and `sizes` has
their numbers. It returns the optimum, or -1 if it fails, and sets `seconds` to the time of its bare
solve, without loading the problem. Our time is that of the whole public call.

FOLDER has the discounted knapsack instances as tables with the columns group, value and weight, and
`optima.csv` with the columns file, capacity and optimum.

The part "mixed" needs no peer. It solves the shapes of `groups_shapes.py` under a time limit, and
lists those that are left unproved.
"""

import argparse
import copy
import csv
import ctypes
import math
import re
import warnings
import zlib
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import knapcore
from groups_shapes import Shape, draw_shape
from knapcore._generate.groups import KINDS, one_from_each_group
from timing import Table, added_memory, duration, figure, machine, timed

Keywords = dict[str, Any]

SHAPES = (100, 10, 10**4), (1000, 10, 10**4), (100, 100, 10**4), (10**4, 10, 10**3)
PARTS = "classes", "discounted", "large", "mixed"
SLOW = 0.1  # seconds
FILLS = [Fraction(tenths, 10) for tenths in (5, 2, 8, 3, 7, 4, 6)]


class Times(NamedTuple):
    ours: float
    peer: float

    @property
    def speedup(self) -> float:
        return self.peer / self.ours

    def cells(self) -> tuple[str, str, float]:
        return duration(self.ours), duration(self.peer), self.speedup


class Menus(NamedTuple):
    sizes: NDArray[np.int64]
    values: NDArray[np.int64]
    weights: NDArray[np.int64]


class Peer:
    def __init__(self, path: Path) -> None:
        self.call = ctypes.CDLL(str(path.resolve())).solve_groups
        self.call.restype = ctypes.c_int64
        pointer = np.ctypeslib.ndpointer(np.int64, flags="C")
        self.call.argtypes = [ctypes.c_int64, *[pointer] * 3, ctypes.c_int64, ctypes.c_void_p]

    def solve(self, menus: Menus, capacity: int) -> tuple[float, int]:
        """The seconds and the optimum."""
        seconds = ctypes.c_double()
        optimum = self.call(len(menus.sizes), *menus, capacity, ctypes.byref(seconds))
        return seconds.value, optimum


def menus_of(problem: Keywords) -> Menus:
    """Taking nothing from a group becomes one more option."""
    values, weights, sizes = problem["values"], problem["weights"], np.bincount(problem["groups"])
    if problem.get("min_per_group"):
        return Menus(sizes, values, weights)
    firsts = np.cumsum(sizes) - sizes
    return Menus(sizes + 1, np.insert(values, firsts, 0), np.insert(weights, firsts, 0))


def solve(problem: Keywords) -> knapcore.Solution:
    return knapcore.solve(**problem)


def run(problem: Keywords) -> tuple[float, int]:
    """Our seconds on a fresh copy of the problem, and the optimum, after a check of the choice."""
    seconds, solution = timed(solve, {name: copy.copy(given) for name, given in problem.items()})
    chosen = solution.counts.nonzero()[0]
    groups = problem["groups"][chosen]
    if not (
        solution.optimal
        and (solution.counts[chosen] == 1).all()
        and (groups[1:] > groups[:-1]).all()
        and len(chosen) >= problem.get("min_per_group", 0) * (problem["groups"][-1] + 1)
        and problem["weights"][chosen].sum() == solution.weight <= problem["capacity"]
        and problem["values"][chosen].sum() == solution.value
    ):
        raise SystemExit(f"the choice does not bear out {solution}")
    return seconds, solution.value


def race(problems: list[Keywords], peer: Peer, optimum: int | None = None) -> Times:
    """The geometric mean times of one solve of each problem. The first only warms up.

    Each solver takes all problems in a row, and gets each freshly copied.
    """
    ours = [run(problem) for problem in problems]
    theirs = [peer.solve(menus_of(problem), problem["capacity"]) for problem in problems]
    for (_, value), (_, peer_value) in zip(ours, theirs, strict=True):
        if value != peer_value or optimum not in (None, value):
            raise SystemExit(f"we have {value}, the peer {peer_value}, and the list {optimum}")
    return Times(*(geometric_mean(seconds for seconds, _ in runs[1:]) for runs in (ours, theirs)))


def instance(kind: str, shape: tuple[int, int, int], seed: int, index: int) -> Keywords:
    groups, options, size = shape
    own_seed = zlib.crc32(f"{kind} {shape} {seed} {index}".encode())
    fill = FILLS[index % len(FILLS)]
    return one_from_each_group(kind, groups, seed=own_seed, options=options, size=size, fill=fill)


def summarise(speedups: list[float]) -> None:
    print(
        f"\nGeometric mean {figure(geometric_mean(speedups))}, median {figure(median(speedups))},"
        f" least {figure(min(speedups))} times the peer."
    )


def classes(peer: Peer, options: argparse.Namespace) -> None:
    table = Table("class", "groups", "options", "R", "knapcore", "MCKNAP", "times faster")
    speedups = []
    for kind in filter(re.compile(options.kinds).search, KINDS):
        for shape in options.shape or SHAPES:
            indices = range(options.instances + 1)
            times = race([instance(kind, tuple(shape), options.seed, i) for i in indices], peer)
            table.row(kind.removeprefix("groups-"), *shape, *times.cells())
            speedups.append(times.speedup)
    summarise(speedups)


def discounted(peer: Peer, options: argparse.Namespace) -> None:
    """Each file is timed in several shuffles of its groups, so that no run repeats another."""
    table = Table("discounted instance", "knapcore", "MCKNAP", "times faster")
    rng, speedups = np.random.default_rng(options.seed), []
    for entry in csv.DictReader((options.discounted / "optima.csv").read_text().splitlines()):
        items = np.loadtxt(options.discounted / entry["file"], np.int64, delimiter=",", skiprows=1)
        problems = []
        for _ in range(options.instances + 1):
            groups = rng.permutation(items[:, 0].max() + 1)[items[:, 0]]
            order = np.argsort(groups, kind="stable")
            problem = {
                "values": items[order, 1],
                "weights": items[order, 2],
                "capacity": int(entry["capacity"]),
                "groups": groups[order],
            }
            problems.append(problem)
        times = race(problems, peer, int(entry["optimum"]))
        table.row(entry["file"], *times.cells())
        speedups.append(times.speedup)
    summarise(speedups)


def large(peer: Peer, options: argparse.Namespace) -> None:
    table = Table(
        "uncorrelated groups of 10", "knapcore", "MCKNAP", "times faster", "bytes an option"
    )
    warm_up = instance("groups-uncorrelated", SHAPES[-1], options.seed, 0)
    for index in range(3):
        problem = instance("groups-uncorrelated", (options.large, 10, 10**4), options.seed, index)
        times = race([warm_up, problem], peer)
        memory = added_memory(solve, problem) / len(problem["values"])
        table.row(f"{options.large:,}", *times.cells(), memory)


def gap_left(drawn: Shape, time_limit: float) -> float:
    """0 for a proof, also of infeasibility, and infinity where no solution was found."""
    try:
        solution = drawn.call(**drawn.arguments, time_limit=time_limit)
    except knapcore.InfeasibleError:
        return 0
    except knapcore.NoSolutionError:
        return math.inf
    return 0 if solution.optimal else solution.gap


def mixed(options: argparse.Namespace) -> None:
    warnings.simplefilter("ignore", knapcore.RoundingWarning)
    table, times, unproved = Table("seed", "unproved shape", "gap"), [], 0
    for seed in range(options.seed, options.seed + options.shapes):
        drawn = draw_shape(seed)
        seconds, gap = timed(gap_left, drawn, options.time_limit)
        times.append(seconds)
        if gap:
            unproved += 1
            table.row(seed, drawn.name, f"{gap:.1e}")
    print(
        f"\nOf {len(times):,} shapes the median takes {duration(median(times))};"
        f" {sum(seconds > SLOW for seconds in times)} take over {duration(SLOW)},"
        f" and {unproved} are unproved after {duration(options.time_limit)}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--peer", type=Path, help="MCKNAP as a shared library")
    add("--discounted", type=Path, metavar="FOLDER", help="the discounted instances")
    add("--parts", nargs="+", choices=PARTS, default=PARTS, help="by default all")
    add("--kinds", default="", help="a pattern that picks classes")
    add("--shape", type=int, nargs=3, action="append", metavar=("GROUPS", "OPTIONS", "R"))
    add("--instances", type=int, default=21, help="for each row")
    add("--large", type=int, default=10**6, metavar="GROUPS")
    add("--shapes", type=int, default=1000, help="in the mixture")
    add("--time-limit", type=float, default=1.0, help="seconds for each of those")
    add("--seed", type=int, default=0)
    options = parser.parse_args()
    raced = [part for part in (classes, discounted, large) if part.__name__ in options.parts]
    if raced and options.peer is None:
        parser.error("every part but mixed needs --peer")
    print(machine())
    for part in raced:
        if part is not discounted or options.discounted:
            part(Peer(options.peer), options)
    if "mixed" in options.parts:
        mixed(options)


if __name__ == "__main__":
    main()
