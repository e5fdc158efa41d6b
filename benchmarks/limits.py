"""How late a search ends after its time limit, and after Ctrl-C, when it holds gigabytes.

python benchmarks/limits.py    # needs Linux and 8 GiB
"""

import argparse
import signal
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import knapcore
from timing import Table, added_memory, duration, machine, timed

MEMORY_LIMIT = 6 * 2**30
Search = Callable[..., knapcore.Solution]


def searches(n: int) -> Iterator[tuple[str, Search, float]]:
    """Long searches on 100 items and on n, each with the seconds in which to stop it."""
    rng = np.random.default_rng(0)
    solve = partial(knapcore.solve, memory_limit=MEMORY_LIMIT)

    def nearly_subset_sum(size: int, bits: int, noise: int) -> tuple:
        weights = rng.integers(1, 2**bits, size)
        return weights + rng.integers(0, noise, size), weights, int(weights.sum()) // 2

    yield "100 items of 54 bits", partial(solve, *nearly_subset_sum(100, 54, 1000)), 20
    wide = nearly_subset_sum(n, 38, 3)
    yield f"{n:,} items of 38 bits", partial(solve, *wide), 10
    improve = partial(knapcore.improve, *wide)
    yield "the same by `improve`", improve, timed(improve)[0] / 2
    yield f"{n:,} items in tiers", partial(solve, knapcore.generate("tiered", n)), 10
    weights = rng.random(n)
    yield f"{n:,} full-precision floats", partial(solve, weights + 0.1, weights, n / 4), 8
    values, weights, capacity = nearly_subset_sum(n // 10, 38, 1000)
    two_rows = values, [weights, weights[::-1]], [capacity, capacity // 2]
    yield f"{n // 10:,} items, two capacities", partial(solve, *two_rows), 4
    rules = {"groups": np.arange(n // 10) // 5, "max_per_group": 2}
    grouped = partial(solve, values, weights, capacity // 2, **rules)
    yield f"{n // 10:,} items in groups", grouped, 4


def overshoot(search: Search, limit: float) -> float:
    return timed(ends_in_time, search, limit)[0] - limit


def ends_in_time(search: Search, limit: float) -> bool:
    try:
        return search(time_limit=limit).status != "time_limit"
    except knapcore.NoSolutionError:
        return False


def answer_to_ctrl_c(search: Search, after: float) -> float:
    """Seconds from the signal to the exception, by which all memory is given back."""
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    pressed = time.perf_counter() + after
    signal.setitimer(signal.ITIMER_REAL, after)
    try:
        search(time_limit=after + 10)
    except KeyboardInterrupt:
        return time.perf_counter() - pressed
    raise SystemExit("the search ended before the signal")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=10**7, help="the large size (%(default)s)")
    parser.add_argument("--moments", type=int, default=6, help="stops a row (%(default)s)")
    settings = parser.parse_args()
    print(machine())
    table = Table("search", "peak", "first answer", "latest past the limit", "slowest Ctrl-C")
    for name, search, seconds in searches(settings.items):
        peak = added_memory(ends_in_time, search, seconds)
        took, ended = timed(ends_in_time, search, seconds)
        seconds = took / 2 if ended else seconds  # It must still be searching when it is stopped.
        first, _ = timed(ends_in_time, search, 0)
        # No limit holds below the time of a first answer, which itself varies from run to run.
        limits = np.linspace(1.5 * first, seconds, settings.moments)
        late = max(overshoot(search, limit) for limit in limits)
        moments = np.geomspace(seconds / 100, seconds, settings.moments)
        slowest = max(answer_to_ctrl_c(search, at) for at in moments)
        row = f"{peak / 2**30:.1f} GiB", duration(first), f"{late:+.2f} s", f"{slowest:.2f} s"
        table.row(name, *row)


if __name__ == "__main__":
    main()
