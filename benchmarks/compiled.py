"""A Numba loop over `knapcore.lowlevel` against a Python loop over `knapcore.solve`.

    python benchmarks/compiled.py

Each loop solves the same fresh batch of small problems and keeps every value. Needs Numba.
"""

import argparse

import numba
import numpy as np

import knapcore
from knapcore import lowlevel
from timing import Table, duration, machine, medians

SIZE = 1000  # of the values and weights


def python_loop(values: np.ndarray, weights: np.ndarray, capacities: np.ndarray) -> np.ndarray:
    problems = zip(values, weights, capacities.tolist(), strict=True)
    return np.array([knapcore.solve(*problem).value for problem in problems])


def compiled_loop(solve):
    @numba.njit
    def loop(values, weights, capacities):
        count, n = values.shape
        counts, totals = np.empty_like(weights), np.empty((count, 3), values.dtype)
        for k in range(count):
            status = solve(
                n,
                values[k].ctypes.data,
                weights[k].ctypes.data,
                0,
                capacities[k],
                np.inf,
                counts[k].ctypes.data,
                totals[k].ctypes.data,
            )
            assert status == lowlevel.OPTIMAL
        return totals[:, 0]

    return loop


def batch(seed: int, count: int, n: int, real: bool) -> tuple[np.ndarray, ...]:
    rng = np.random.default_rng(seed)
    values, weights = rng.integers(1, SIZE + 1, (2, count, n))
    if real:  # as a Lagrangian relaxation has them: profits less multipliers
        values = values - rng.uniform(0, SIZE / 2, (count, n))
    return values, weights, weights.sum(axis=1) // 2


def check(_: object, results: dict[str, np.ndarray]) -> None:
    python, compiled = results.values()
    if not np.allclose(python, compiled, rtol=2e-9, atol=0):
        raise SystemExit("the two loops found different values")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=2000, help="a batch (%(default)s)")
    parser.add_argument("--batches", type=int, default=9, help="for each row (%(default)s)")
    settings = parser.parse_args()
    print(f"knapcore {knapcore.__version__} on {machine()}, Numba {numba.__version__}.")
    table = Table("values", "n", "Python loop", "Numba loop", "times faster")
    for kind, solve in ("whole", lowlevel.solve), ("real", lowlevel.solve_real):
        loop = compiled_loop(solve)
        calls = {"python": lambda b: python_loop(*b), "numba": lambda b, loop=loop: loop(*b)}
        for n in 10, 20, 100:
            seeds = range(settings.batches + 1)
            batches = (batch(seed, settings.problems, n, kind == "real") for seed in seeds)
            python, compiled = medians(calls, batches, check).values()
            each = (duration(seconds / settings.problems) for seconds in (python, compiled))
            table.row(kind, n, *each, python / compiled)


if __name__ == "__main__":
    main()
