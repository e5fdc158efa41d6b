"""The frontier beside a plain NumPy table, a sort and `solve`. It takes about half a minute.

python benchmarks/frontier.py            # the targets, and other kinds of items
python benchmarks/frontier.py targets    # the targets alone
"""

import argparse
import statistics
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import knapcore
from timing import Table, duration, machine, medians, timed

Array = NDArray[Any]
INSTANCES = 6  # The first only warms up.
CAPACITIES = 200


class Items(NamedTuple):
    values: Array
    weights: Array


def uncorrelated(rng: np.random.Generator, n: int, most: int) -> Items:
    return Items(rng.integers(1, most + 1, n), rng.integers(1, most + 1, n))


def plain_table(items: Items, group_size: int = 1) -> Array:
    """The optimum at each capacity, with no way back to the counts."""
    heaviest = items.weights.reshape(-1, group_size).max(axis=1)
    table = np.zeros(heaviest.sum() + 1, items.values.dtype)
    for item, (value, weight) in enumerate(zip(items.values, items.weights, strict=True)):
        if item % group_size == 0:
            earlier = table if group_size == 1 else table.copy()
        np.maximum(table[weight:], earlier[:-weight] + value, out=table[weight:])
    return table


def check_table(frontier: knapcore.Frontier, table: Array) -> None:
    found = frontier.values[np.searchsorted(frontier.weights, np.arange(len(table)), "right") - 1]
    assert np.allclose(found, table, rtol=1e-12, atol=0)


def check_by_solving(items: Items, frontier: knapcore.Frontier, gap: float = 0.0) -> None:
    for capacity in np.geomspace(items.weights.min(), items.weights.sum(), 8).astype(np.int64):
        best = knapcore.solve(*items, capacity).value
        assert best * (1 - gap) <= frontier.at(capacity).value <= best


def exact_frontiers(table: Table, rng: np.random.Generator) -> None:
    def check(pair: tuple[Items, Items], results: dict[str, Any]) -> None:
        check_table(results["small"], results["table"])
        check_by_solving(pair[1], results["large"])

    pairs = [[uncorrelated(rng, 1000, most) for most in (1000, 10**9)] for _ in range(INSTANCES)]
    seconds = medians(
        {
            "table": lambda pair: plain_table(pair[0]),
            "small": lambda pair: knapcore.frontier(*pair[0]),
            "large": lambda pair: knapcore.frontier(*pair[1]),
        },
        map(tuple, pairs),
        check,
    )
    peer = "a NumPy table at R = 1000", seconds["table"]
    show(table, "1,000 uncorrelated items, R = 1000", seconds["small"], *peer)
    show(table, "The same, R = 10⁹", seconds["large"], *peer)


def coarse_frontiers(table: Table, rng: np.random.Generator) -> None:
    for most, shown in ((1000, "1000"), (10**9, "10⁹")):
        instances = (uncorrelated(rng, 10**5, most) for _ in range(INSTANCES))
        seconds = medians(
            {
                "sort": lambda pair: np.argsort(pair[1]),
                "ours": lambda pair: knapcore.frontier(*pair[0], gap=0.001),
            },
            ((items, items.values / items.weights) for items in instances),
            lambda pair, results: check_by_solving(pair[0], results["ours"], 0.001),
        )
        work = f"10⁵ items, R = {shown}, `gap=0.001`"
        show(table, work, seconds["ours"], "`argsort` of the ratios", seconds["sort"])


def lookups(table: Table, rng: np.random.Generator) -> None:
    def check(_: int, results: dict[str, Any]) -> None:
        assert results["at"].value == results["solve"].value

    for n, most, shown in ((15, 1000, "1000"), (1000, 1000, "1000"), (1000, 10**9, "10⁹")):
        items = uncorrelated(rng, n, most)
        calls: dict[str, Callable[[int], Any]] = {
            "at": knapcore.frontier(*items).at,
            "solve": lambda capacity, items=items: knapcore.solve(*items, capacity),
        }
        seconds = medians(calls, rng.integers(0, items.weights.sum(), CAPACITIES).tolist(), check)
        show(table, f"`at`, {n:,} items, R = {shown}", seconds["at"], "`solve`", seconds["solve"])


def other_kinds(rng: np.random.Generator) -> Iterator[tuple[str, Items, int]]:
    weights = rng.integers(1, 1001, 1000)
    yield (
        "weakly correlated",
        Items(np.maximum(1, weights + rng.integers(-100, 101, 1000)), weights),
        1,
    )
    yield "strongly correlated", Items(weights + 100, weights), 1
    yield "inversely correlated", Items(weights, weights + 100), 1
    yield "subset sum", Items(weights, weights), 1
    yield "full-precision values", Items(rng.random(1000), weights), 1
    yield "uncorrelated, in 200 groups", Items(rng.integers(1, 1001, 1000), weights), 5


def others(table: Table, rng: np.random.Generator) -> None:
    samples: dict[str, list[tuple[float, float]]] = {}
    for _ in range(3):
        for name, items, group_size in other_kinds(rng):
            groups = np.arange(len(items.values)) // group_size if group_size > 1 else None
            ours, frontier = timed(lambda i=items, g=groups: knapcore.frontier(*i, groups=g))
            theirs, cells = timed(plain_table, items, group_size)
            check_table(frontier, cells)
            samples.setdefault(name, []).append((ours, theirs))
    for name, pairs in samples.items():
        ours, theirs = map(statistics.median, zip(*pairs, strict=True))
        show(table, f"1,000 items, R = 1000, {name}", ours, "a NumPy table", theirs)


def show(table: Table, work: str, ours: float, peer: str, theirs: float) -> None:
    table.row(work, duration(ours), peer, duration(theirs), theirs / ours, ours / theirs)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", nargs="?", choices=["targets", "all"], default="all")
    parts = [exact_frontiers, coarse_frontiers, lookups]
    parts += [others] * (parser.parse_args().part == "all")
    print(machine())
    table = Table("work", "knapcore", "peer", "its time", "peer / ours", "ours / peer")
    rng = np.random.default_rng(1)
    for part in parts:
        part(table, rng)


if __name__ == "__main__":
    main()
