"""Several capacities, against a baseline and the general solvers.

    python benchmarks/several.py FOLDER [--baseline LIBRARY]
    python benchmarks/several.py FOLDER --largest

FOLDER holds Chu and Beasley's mknapcb1.txt to mknapcb4.txt from OR-Library. If it also has an
optima.csv with the columns file, instance and optimum, our optima are checked against that.
The baseline is a shared library that you supply. It exports

    int64_t run(int64_t n, int64_t m, const int64_t *values, const int64_t *weights,
                const int64_t *least, const int64_t *most, const int64_t *copies);

which returns the optimum. `weights` holds m rows, of which the last is all ones.
"""

import argparse
import csv
import ctypes
import statistics
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

import general
import knapcore
from knapcore._generate.rows import groups_under_capacities, several_capacities
from timing import Table, duration, machine, timed

SETS = {"5 × 100": "mknapcb1.txt", "10 × 100": "mknapcb4.txt", "5 × 250": "mknapcb2.txt"}
LARGEST = "mknapcb3.txt"
GENERAL = "general"

# A peer's seconds, and whether it proved an optimum in them. It is given ours to check.
Peer = Callable[[knapcore.Problem, int], tuple[float, bool]]


def baseline_peer(path: Path) -> Peer:
    run = ctypes.CDLL(str(path.resolve())).run
    run.restype = ctypes.c_int64
    run.argtypes = [ctypes.c_int64] * 2 + [np.ctypeslib.ndpointer(np.int64, flags="C")] * 5

    def solve(problem: knapcore.Problem, optimum: int) -> tuple[float, bool]:
        ones = np.ones(len(problem.values), dtype=np.int64)
        weights, most = np.vstack([problem.weights, ones]), np.append(problem.capacity, len(ones))
        seconds, value = timed(
            run, len(ones), len(most), problem.values, weights, 0 * most, most, ones
        )
        if value != optimum:
            raise AssertionError(f"the baseline's optimum is {value}, and ours is {optimum}")
        return seconds, True

    return solve


def general_peer(cap: float) -> Peer:
    def solve(problem: knapcore.Problem, optimum: int) -> tuple[float, bool]:
        verdict = general.fastest(problem, cap, optimum)
        return min(verdict.seconds, cap), verdict.proved

    return solve


def solve_checked(
    problem: knapcore.Problem, known: int | None, time_limit: float
) -> tuple[float, knapcore.Solution]:
    """Times our whole call from arrays, and rechecks its counts and bound."""
    rules = {}
    if problem.groups is not None:
        rules = {"groups": problem.groups, "min_per_group": problem.min_per_group}
    seconds, best = timed(
        lambda: knapcore.solve(
            problem.values, problem.weights, problem.capacity, time_limit=time_limit, **rules
        )
    )
    if (
        general.model_of(problem).verdict("knapcore", seconds, True, best.counts).value
        != best.value
    ):
        raise AssertionError("our counts break a rule, or have another value")
    if known is not None and not best.value <= known <= best.bound:
        raise AssertionError(f"the optimum is {known}, not from {best.value} to {best.bound}")
    return seconds, best


def published(folder: Path, name: str, every: int) -> list[tuple[knapcore.Problem, int | None]]:
    optima = {}
    if (folder / "optima.csv").exists():
        with (folder / "optima.csv").open(newline="") as file:
            rows = [row for row in csv.DictReader(file) if row["file"] == name and row["optimum"]]
        optima = {int(row["instance"]): int(row["optimum"]) for row in rows}
    problems = knapcore.read_all(folder / name)
    return [(problem, optima.get(at)) for at, problem in enumerate(problems)][::every]


def race(
    table: Table,
    label: str,
    instances: Sequence[tuple[knapcore.Problem, int | None]],
    peers: dict[str, Peer],
    time_limit: float,
) -> None:
    """One line for each peer. It runs only on the instances that we prove."""
    runs = [(problem, *solve_checked(problem, known, time_limit)) for problem, known in instances]
    proved = [(problem, seconds, best.value) for problem, seconds, best in runs if best.optimal]
    ours = [label, f"{len(proved)} of {len(runs)}", duration(sum(run[1] for run in runs))]
    if not (peers and proved):
        table.row(*ours, *["–"] * 5)
        return
    for name, peer in peers.items():
        seconds, finished = zip(
            *(peer(problem, value) for problem, _, value in proved), strict=True
        )
        ratios = [theirs / run[1] for theirs, run in zip(seconds, proved, strict=True)]
        total = sum(seconds) / sum(run[1] for run in proved)
        timeouts = finished.count(False)
        table.row(*ours, name, duration(sum(seconds)), timeouts, total, statistics.median(ratios))


def compare(options: argparse.Namespace) -> None:
    baseline = {"baseline": baseline_peer(options.baseline)} if options.baseline else {}
    both = {GENERAL: general_peer(options.cap)} if options.cap else {}
    print(f"A general solver's time-out counts as {options.cap} s.")
    table = Table(
        "instances", "proved", "knapcore", "peer", "its time", "time-outs", "ratio", "median ratio"
    )
    solve_checked(knapcore.Problem(**several_capacities("chu-beasley", 50, rows=5)), None, 60)
    seeds = range(0, 20, options.every)
    for kind in "uncorrelated", "weakly-correlated":
        made = [several_capacities(f"several-{kind}", 10**4, seed=seed) for seed in seeds]
        instances = [(knapcore.Problem(**keywords), None) for keywords in made]
        race(table, f"2 × 10,000, {kind}", instances, baseline, options.limit)
    instances = [(knapcore.Problem(**groups_under_capacities(1000, seed=s)), None) for s in seeds]
    race(table, "1,000 groups of 5, two capacities", instances[::4], both, options.limit)
    for label, name in SETS.items():
        peers = baseline | both if name == SETS["5 × 100"] else baseline
        race(table, label, published(options.folder, name, options.every), peers, options.limit)


def run_largest(options: argparse.Namespace) -> None:
    table = Table("5 × 500", "time", "value", "gap")
    runs = []
    for at, (problem, known) in enumerate(published(options.folder, LARGEST, options.every)):
        seconds, best = solve_checked(problem, known, options.limit)
        table.row(at * options.every, duration(seconds), best.value, best.bound - best.value)
        runs.append((seconds, best.optimal))
    seconds, proved = zip(*runs, strict=True)
    print(f"\n{sum(proved)} of {len(runs)} proved; {duration(sum(seconds))} in all.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--baseline", type=Path, metavar="LIBRARY")
    parser.add_argument("--largest", action="store_true", help="run 5 × 500, and nothing else")
    parser.add_argument("--cap", type=float, default=1.5, help="general solvers' seconds; 0 skips")
    parser.add_argument("--limit", type=float, default=60, help="our seconds (%(default)s)")
    parser.add_argument("--every", type=int, default=1, help="take only every so many instances")
    options = parser.parse_args()
    print(machine())
    (run_largest if options.largest else compare)(options)


if __name__ == "__main__":
    main()
