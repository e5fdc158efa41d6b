"""Subset sum with large weights.

    python benchmarks/sums.py
    python benchmarks/sums.py --part many --shares 0.01 0.002

`many` sets weights of up to 50 bits beside weights of 20 bits, at each share of the total weight.
`few` has 30 to 200 weights at half their total, under a memory limit of 64 MiB.
"""

import argparse
from statistics import geometric_mean

import numpy as np

import knapcore
from timing import Table, duration, figure, machine, timed

SMALL_BITS = 20
TOTAL_BITS = 62
MANY = 500, 1000, 10**4, 10**5
FEW = 30, 40, 50, 60, 70, 100, 200
FEW_MEMORY = 64 * 2**20


def time_row(n: int, bits: int, share: float, settings: argparse.Namespace, **limits):
    """The geometric mean of the seconds, and a cell that also counts the unproved."""
    rng = np.random.default_rng([settings.seed, n, bits])
    times, unproved = [], 0
    for _ in range(settings.instances):
        weights = rng.integers(1, 2**bits, n)
        capacity = int(share * int(weights.sum()))
        seconds, best = timed(
            lambda w, c: knapcore.solve(w, w, c, time_limit=settings.cap, **limits),
            weights,
            capacity,
        )
        if not best.value == best.counts @ weights <= capacity:
            raise SystemExit(f"wrong counts for {n} weights of {bits} bits")
        times.append(seconds)
        unproved += not best.optimal
    mean = geometric_mean(times)
    return mean, duration(mean) + (f" ({unproved}*)" if unproved else "")


def many(settings: argparse.Namespace) -> None:
    table = Table("n", "share", "20 bits", "30 bits", "40 bits", "50 bits", "most times as slow")
    for n in MANY:
        sizes = SMALL_BITS, 30, 40, min(50, TOTAL_BITS - n.bit_length() + 1)
        for share in settings.shares:
            means, cells = zip(*(time_row(n, bits, share, settings) for bits in sizes), strict=True)
            table.row(n, share, *cells, figure(max(means) / means[0]))
    print("\nThe last column of times has fewer bits where the total would pass 2^62.")


def few(settings: argparse.Namespace) -> None:
    sizes = 30, 40, 50, 55
    table = Table("n", *(f"{bits} bits" for bits in sizes))
    for n in FEW:
        cells = (time_row(n, bits, 0.5, settings, memory_limit=FEW_MEMORY)[1] for bits in sizes)
        table.row(n, *cells)


def main() -> None:
    parts = {"many": many, "few": few}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--part", choices=parts, help="only this table")
    add("--shares", type=float, nargs="+", default=[0.5, 0.9, 0.1, 0.01], help="of the total")
    add("--instances", type=int, default=5, help="instances a cell (%(default)s)")
    add("--cap", type=float, default=5, help="seconds an instance (%(default)s)")
    add("--seed", type=int, default=0, help="another seed gives other instances")
    settings = parser.parse_args()
    print(f"knapcore {knapcore.__version__} on {machine()}.")
    knapcore.solve([3, 2, 2], [3, 2, 2], 4)
    for name in [settings.part] if settings.part else parts:
        parts[name](settings)
    print(f"\nGeometric means of {settings.instances} instances; (k*) marks k unproved.")


if __name__ == "__main__":
    main()
