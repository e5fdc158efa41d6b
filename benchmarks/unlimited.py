"""knapcore against solvers for unlimited copies, on the classes of Becker and Buriol's study.

    python benchmarks/unlimited.py --peers ukp5.so stepoff.so mtu2.so --data FOLDER

The laws follow the study's description, and the random numbers are our own. FOLDER may hold
`ukp/*.ukp`, and `pricing/*.csv` with their capacities in `pricing/optima.csv`.
"""

import csv
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

import knapcore
import rows
from race import Race
from rows import Row
from solvers import Instance

DUAL_BITS = 40  # the study turns a dual value into a whole number by this many binary places


def unlimited(values, weights, capacity) -> Instance:
    """Each item that fits gets as many copies as fit."""
    fits = weights <= capacity
    return Instance.of(values[fits], weights[fits], capacity, capacity // weights[fits])


def distinct(rng: Generator, n: int, lightest: int, heaviest: int) -> np.ndarray:
    return np.sort(lightest + rng.choice(heaviest - lightest + 1, n, replace=False))


def prefixed(digits: int, n: int) -> int:
    """The study's way to scale a limit with n: 10 and 5000 give 105000."""
    return int(f"{digits}{n}")


def subset_sum(rng: Generator, n: int, lightest: int):
    weights = distinct(rng, n, lightest, rng.choice([500_000, 10**6]))
    return weights, weights, rng.integers(5 * 10**6, 10**7)


def strongly_correlated(rng: Generator, n: int, lightest: int, bonus: int):
    weights = lightest + np.arange(n)
    return weights + bonus, weights, rng.integers(prefixed(20, n), prefixed(100, n))


def postponed_periodicity(rng: Generator, n: int, lightest: int):
    weights = distinct(rng, n, lightest, prefixed(10, n))
    values = weights[0] + rng.integers(1, 501) + np.cumsum(rng.integers(1, 126, n))
    return values, weights, rng.integers(weights[-1], 2 * 10**6)


def no_collective_dominance(rng: Generator, n: int, lightest: int):
    weights = distinct(rng, n, lightest, prefixed(10, n))
    values, ratio = [], 1.0
    for weight, bonus in zip(weights.tolist(), rng.integers(1, 11, n).tolist(), strict=True):
        values.append(int(weight * ratio) + bonus)
        ratio = values[-1] / weight + 0.01
    return np.array(values), weights, rng.integers(weights[-1], prefixed(1000, n))


def saw(rng: Generator, n: int, lightest: int):
    weights = distinct(rng, n, lightest, prefixed(1, n))
    multiples, rests = np.divmod(weights, weights[0])
    floors = multiples * (weights[0] + rng.integers(1, 6))
    values = [0]
    for floor, rest, share in zip(floors.tolist(), rests.tolist(), rng.random(n), strict=True):
        least = min(max(values[-1], floor), floor + rest)
        values.append(least + int(share * (floor + rest + 1 - least)))
    return np.array(values[1:]), weights, rng.integers(weights[-1], prefixed(10, n))


def breq(rng: Generator, n: int, lightest: int):
    """The items lie on the bottom right quadrant of an ellipse."""
    capacity = 128 * n
    weights = distinct(rng, n, lightest, capacity)
    heights = np.sqrt(256 * (capacity**2 - weights**2)).astype(np.int64)
    return 16 * capacity - heights, weights, capacity


def pareto(rng: Generator, n: int, lightest: int):
    """A few heavy items have the best ratios, and a crowd of light ones fills what they leave."""
    weights = (lightest * (1 + rng.pareto(1.2, n))).astype(np.int64)
    values = weights + weights**2 // (4 * weights.max())
    return values, weights, int(rng.uniform(0.1, 0.9) * weights.sum())


def pricing(rng: Generator, n: int, lightest: int):
    """Late in column generation, each piece's dual value is nearly its share of the roll."""
    capacity = 80 * lightest
    weights = distinct(rng, n, lightest, 3 * capacity // 4)
    duals = weights / capacity * (1 + rng.normal(0, 1e-4, n))
    return np.ldexp(duals, DUAL_BITS).astype(np.int64), weights, capacity


# For each family, its law and the pairs of n and the lightest weight.
FAMILIES = {
    "subset-sum": (subset_sum, [(1000, 1000), (1000, 10**5), (10**4, 1000), (10**4, 10**5)]),
    "strongly-correlated": (
        partial(strongly_correlated, bonus=5),
        [(5000, 10**4), (5000, 50_000), (10**4, 10**4), (10**4, 110_000)],
    ),
    "inverse-strongly-correlated": (
        partial(strongly_correlated, bonus=-5),
        [(5000, 10**4), (5000, 50_000), (10**4, 10**4), (10**4, 110_000)],
    ),
    "postponed-periodicity": (postponed_periodicity, [(20_000, 20_000), (50_000, 50_000)]),
    "no-collective-dominance": (no_collective_dominance, [(5000, 5000), (50_000, 50_000)]),
    "saw": (saw, [(10**4, 10**4), (50_000, 5000), (10**5, 10**4)]),
    "breq": (breq, [(2**11, 1), (2**14, 1), (2**17, 1)]),
    "pareto": (pareto, [(10**4, 100), (10**4, 10**4)]),
    "pricing": (pricing, [(200, 100), (1000, 1000)]),
}


def random_row(family: str, law, n: int, lightest: int) -> Row:
    def make(seed: int, _: float) -> Instance:
        rng = np.random.default_rng(seed)
        values, weights, capacity = law(rng, n, lightest)
        order = rng.permutation(n)
        return unlimited(values[order], weights[order], int(capacity))

    return Row(family, f"n={n} lightest={lightest}", make)


def file_row(path: Path, **options) -> Row:
    """Each instance is the file's in another order."""
    problem = knapcore.read(path, **options)

    def make(seed: int, _: float) -> Instance:
        order = np.random.default_rng(seed).permutation(len(problem.values))
        values, weights = np.asarray(problem.values), np.asarray(problem.weights)
        return unlimited(values[order], weights[order], int(problem.capacity))

    return Row(f"{path.parent.name} file", path.stem, make)


def every_row(data: Path | None) -> Iterator[Row]:
    for family, (law, shapes) in FAMILIES.items():
        yield from (random_row(family, law, *shape) for shape in shapes)
    if data is not None:
        yield from map(file_row, sorted(data.glob("ukp/*.ukp")))
        for listing in data.glob("pricing/optima.csv"):
            for entry in csv.DictReader(listing.read_text().splitlines()):
                yield file_row(listing.with_name(entry["file"]), capacity=int(entry["capacity"]))


def main() -> None:
    parser = rows.options(__doc__, cap=0.5, own_cap=5)
    parser.add_argument("--data", type=Path, help="the folder of instance files")
    settings = parser.parse_args()
    race = Race(settings, expected=("ukp5", "stepoff", "mtu2"))
    chosen = rows.selected(every_row(settings.data), settings)
    rows.summarise(rows.run(race, chosen, settings.instances))
    race.finish()


if __name__ == "__main__":
    main()
