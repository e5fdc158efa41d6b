"""Limits on the count and exact totals: knapcore's public call against general solvers.

    python benchmarks/counts.py [--peer rows.so] [--neighbours] [--match TEXT]
    python benchmarks/counts.py --mixture 1000 [--alone] [--seed 0] [--cap 0.5]

"General" is the faster of HiGHS and CP-SAT, on one thread. `--peer` names a shared library with a
branch and bound to time on the rows of an exact count. It exports

    int64_t run(int64_t n, int64_t m, int64_t *values, int64_t *rows, int64_t *least,
                int64_t *most, int64_t *copies);

which returns the optimum, and whose last row counts the items.

`--mixture` takes everyday problems from `counts_shapes.py`. HiGHS gets the smaller ones too.
"""

import argparse
import ctypes
import math
import multiprocessing
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from statistics import geometric_mean, median
from typing import Any, NamedTuple

import numpy as np

import general
import knapcore
from counts_shapes import Keywords, ruled_mixture
from knapcore._generate.counts import exact_count, invoices, line_up
from timing import Table, duration, machine, timed

MOST_FOR_HIGHS = 1000  # items; with more it can run far past its time limit
START_SECONDS = 2  # for a child process to import it and build the model
WARM_UP_SEEDS = range(1000, 1005)


class Row(NamedTuple):
    label: str
    make: Callable[[int], Keywords]  # from a seed
    instances: int = 3  # on which the other solvers run too
    for_peer: bool = False


def changed(keywords: Keywords, change: Callable[[Keywords], Keywords]) -> Keywords:
    return keywords | change(keywords)


def of_kind(kind: str, change: Callable[[Keywords], Keywords] = lambda _: {}) -> Any:
    return lambda seed: changed(exact_count(1000, seed=seed, kind=kind, size=10**4), change)


def change_making(seed: int) -> Keywords:
    rng = np.random.default_rng(seed)
    coins, total = rng.choice(10**4, 20, replace=False) + 1, int(rng.integers(10**5, 10**6))
    return {
        "values": np.full(len(coins), -1),
        "weights": coins,
        "copies": total // coins,
        "capacity": total,
        "demand": total,
    }


def equal_halves(seed: int) -> Keywords:
    numbers = np.random.default_rng(seed).integers(1, 10**9, 100)
    limits = {"capacity": int(numbers.sum()) // 2, "min_count": 50, "max_count": 50}
    return {"values": numbers, "weights": numbers, **limits}


def exact_fill(given: Keywords) -> Keywords:
    return {"demand": given["capacity"], "min_count": None, "max_count": None}


def cover(given: Keywords) -> Keywords:
    return {"values": -given["values"], "demand": 2 * given["capacity"], "capacity": math.inf}


def within_five(seed: int) -> Keywords:
    given = invoices(seed=seed, size=10**8, planted=False)
    return given | {"demand": given["capacity"] - 5}


def oldest(seed: int) -> Keywords:
    return invoices(seed=seed) | {"values": np.random.default_rng(seed).integers(1, 366, 500)}


MAIN = [
    Row("exactly n/5, n = 1000", lambda seed: exact_count(1000, seed=seed), 20, True),
    Row("exactly n/5, n = 10⁴", lambda seed: exact_count(10**4, seed=seed), 3, True),
    Row("line-up, 9 of 300", lambda seed: line_up(seed=seed), 20),
    Row("4 of 500 invoices, found", lambda seed: invoices(seed=seed)),
    Row("4 of 500 invoices, none", lambda seed: invoices(seed=seed, size=10**12, planted=False)),
]
NEIGHBOURS = [
    Row("exactly n/5, weakly correlated", of_kind("weakly-correlated")),
    Row("exactly n/5, strongly correlated", of_kind("strongly-correlated")),
    Row("at most n/5", of_kind("uncorrelated", lambda _: {"min_count": None})),
    Row("cover with exactly n/5", of_kind("uncorrelated", cover)),
    Row("exact fill", of_kind("uncorrelated", exact_fill)),
    Row("fewest of 20 coins", change_making),
    Row("equal halves of 100 numbers", equal_halves),
    Row("4 of 500 invoices, within 5", within_five),
    Row("oldest 4 of 500 invoices", oldest),
    Row("8 of 500 invoices", lambda seed: invoices(seed=seed, count=8)),
    Row("20 of 500 invoices", lambda seed: invoices(seed=seed, count=20)),
]


def optimum(keywords: Keywords) -> knapcore.Solution | None:
    try:
        return knapcore.solve(**keywords)
    except knapcore.InfeasibleError:
        return None


def checked_value(keywords: Keywords, solution: knapcore.Solution | None) -> int | None:
    if solution is None:
        return None
    model = general.model_of(knapcore.Problem(**keywords))
    checked = model.verdict("knapcore", 0, solution.optimal, solution.counts.tolist())
    if not checked.proved or checked.value != solution.value:
        raise AssertionError(f"knapcore's answer does not hold: {solution}")
    return checked.value


def time_peer(library: ctypes.CDLL, keywords: Keywords, value: int | None) -> float:
    n, count = len(keywords["values"]), keywords["max_count"]
    ones = np.ones(n, np.int64)
    arrays = (
        keywords["values"],
        np.concatenate([keywords["weights"], ones]),
        np.array([0, count], np.int64),
        np.array([keywords["capacity"], count], np.int64),
        ones,
    )
    pointers = [ctypes.c_void_p(array.ctypes.data) for array in arrays]
    library.run.restype = ctypes.c_int64
    seconds, found = timed(library.run, ctypes.c_int64(n), ctypes.c_int64(2), *pointers)
    if found != value:
        raise AssertionError(f"the peer found {found}, and knapcore {value}")
    return seconds


def fastest(keywords: Keywords, cap: float, value: int | None) -> general.Verdict:
    """On a large problem HiGHS runs in a child process, which is ended if it overruns."""
    problem = knapcore.Problem(**keywords)
    if len(keywords["values"]) <= MOST_FOR_HIGHS:
        return general.fastest(problem, cap, value)
    verdicts = [general.cp_sat(problem, cap)]
    with (
        multiprocessing.get_context("spawn").Pool(1) as pool,
        suppress(multiprocessing.TimeoutError),
    ):
        verdicts.append(pool.apply_async(general.highs, (problem, cap)).get(cap + START_SECONDS))
    if any(verdict.contradicts(value) for verdict in verdicts):
        raise AssertionError(f"knapcore found {value}, against {verdicts}")
    return min(verdicts, key=lambda verdict: (not verdict.proved, verdict.seconds))


def run_row(row: Row, library: ctypes.CDLL | None, cap: float, table: Table) -> None:
    """Each solver takes all the instances in turn, after warming up on others where that counts."""
    instances = [row.make(seed) for seed in range(row.instances)]
    for keywords in [row.make(seed) for seed in WARM_UP_SEEDS]:
        optimum(keywords)
    timings = [timed(optimum, keywords) for keywords in instances]
    values = [
        checked_value(keywords, solution)
        for keywords, (_, solution) in zip(instances, timings, strict=True)
    ]
    ours = geometric_mean(seconds for seconds, _ in timings)
    cases = list(zip(instances, values, strict=True))
    verdicts = [fastest(given, cap, value) for given, value in cases]
    theirs = geometric_mean(min(verdict.seconds, cap) for verdict in verdicts)
    unproved = sum(not verdict.proved for verdict in verdicts)
    cells: list[object] = [duration(theirs), f"{unproved} of {row.instances}", theirs / ours]
    if library is not None and row.for_peer:
        peer = geometric_mean(time_peer(library, given, value) for given, value in cases)
        cells += [duration(peer), peer / ours]
    else:
        cells += ["", ""]
    table.row(row.label, duration(ours), *cells)


def attempt(keywords: Keywords, cap: float) -> tuple[bool, knapcore.Solution | None]:
    """Whether the problem was settled in time, and the optimum if there is one."""
    try:
        solution = optimum(keywords | {"time_limit": cap})
    except knapcore.NoSolutionError:
        return False, None
    return solution is None or solution.optimal, solution


def race_highs(keywords: Keywords, cap: float, alone: bool) -> tuple[float, float]:
    """Our seconds and those of HiGHS, which are infinite without a proof or with a wrong one."""
    seconds, (proved, solution) = timed(attempt, keywords, cap)
    ours = seconds if proved else math.inf
    if alone:
        return ours, math.inf
    verdict = general.highs(knapcore.Problem(**keywords), cap)
    if proved:
        value = checked_value(keywords, solution)
        if verdict.value is not None and (value is None or verdict.value > value):
            raise AssertionError(f"HiGHS found {verdict.value}, above our {value}")
        if verdict.contradicts(value):
            return ours, math.inf
    return ours, verdict.seconds if verdict.proved else math.inf


def run_mixture(size: int, seed: int, cap: float, alone: bool) -> None:
    kinds = defaultdict(list)
    for number in range(size):
        kind, keywords = ruled_mixture(seed, number)
        if alone or len(keywords["values"]) <= MOST_FOR_HIGHS:
            kinds[kind].append(race_highs(keywords, cap, alone))
    print(f"Medians. A problem that is unproved after {cap:g} s counts as that long.")
    peers = () if alone else ("HiGHS", "unproved", "HiGHS is faster")
    table = Table("rule", "problems", "knapcore", "unproved", *peers)
    everything = [pair for pairs in kinds.values() for pair in pairs]
    for kind, pairs in [*sorted(kinds.items()), ("all", everything)]:
        cells: list[object] = []
        for times in list(zip(*pairs, strict=True))[: 1 if alone else 2]:
            cells += [duration(min(median(times), cap)), times.count(math.inf)]
        if not alone:
            cells.append(sum(theirs < ours for ours, theirs in pairs))
        table.row(kind, len(pairs), *cells)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--peer", type=ctypes.CDLL, help="the path of a shared library")
    parser.add_argument("--neighbours", action="store_true", help="run the related kinds instead")
    parser.add_argument("--match", default="", help="only the rows whose label holds this text")
    parser.add_argument("--cap", type=float, default=2, help="seconds for each general solver")
    parser.add_argument("--mixture", type=int, help="run so many everyday problems instead")
    parser.add_argument("--seed", type=int, default=0, help="of the mixture")
    parser.add_argument("--alone", action="store_true", help="run the mixture without HiGHS")
    options = parser.parse_args()
    print(machine())
    if options.mixture:
        run_mixture(options.mixture, options.seed, options.cap, options.alone)
        return
    print(f"Geometric means. A general solver that proves nothing counts as {options.cap:g} s.")
    table = Table("problem", "knapcore", "general", "unproved", "speed-up", "peer", "speed-up")
    for row in NEIGHBOURS if options.neighbours else MAIN:
        if options.match in row.label:
            run_row(row, options.peer, options.cap, table)


if __name__ == "__main__":
    main()
