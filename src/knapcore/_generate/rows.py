"""Instances with several capacities, as the keywords of `Problem`.

As in `single.py`, a change to a stream's name or to a formula changes users' instances.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from knapcore._generate.single import Integers, _Draws

# The values, given each item's mean weight over the rows.
_VALUES: dict[str, Callable[[_Draws, int, Integers], Integers]] = {
    "several-uncorrelated": lambda draws, size, _: draws.uniform("values", 1, size),
    "several-weakly-correlated": lambda draws, size, mean: np.maximum(
        mean + draws.uniform("values", -(size // 10), size // 10), 1
    ),
    "several-strongly-correlated": lambda _, size, mean: mean + size // 10,
    # Chu and Beasley's recipe (1998). Their published instances have their own random numbers.
    "chu-beasley": lambda draws, size, mean: mean + draws.uniform("values", 0, size // 2),
}
KINDS = tuple(_VALUES)


def _weights(draws: _Draws, size: int, rows: int) -> Integers:
    return np.stack([draws.uniform(f"weights {row}", 1, size) for row in range(rows)])


def several_capacities(
    kind: str,
    n: int,
    *,
    seed: int = 0,
    rows: int = 2,
    size: int = 1000,
    fill: Fraction = Fraction(1, 2),
) -> dict[str, Any]:
    """Return n single items, and capacities that are `fill` of each row's total weight."""
    draws = _Draws(seed, n)
    weights = _weights(draws, size, rows)
    return {
        "values": _VALUES[kind](draws, size, weights.sum(axis=0) // rows),
        "weights": weights,
        "capacity": [math.floor(fill * sum(row.tolist())) for row in weights],
    }


def groups_under_capacities(
    groups: int,
    *,
    seed: int = 0,
    options: int = 5,
    rows: int = 2,
    size: int = 1000,
    fill: Fraction = Fraction(1, 2),
) -> dict[str, Any]:
    """Return groups of uncorrelated options, of which exactly one each must be chosen.

    Each capacity lies `fill` of the way from the choice of the options that are lightest over all
    rows to the choice of the most valuable ones. So there is always a solution.
    """
    draws = _Draws(seed, groups * options)
    values, weights = draws.uniform("values", 1, size), _weights(draws, size, rows)
    firsts = np.arange(groups) * options
    lightest = firsts + weights.sum(axis=0).reshape(groups, options).argmin(axis=1)
    best = firsts + values.reshape(groups, options).argmax(axis=1)
    ends = [(sum(row[lightest].tolist()), sum(row[best].tolist())) for row in weights]
    return {
        "values": values,
        "weights": weights,
        "capacity": [low + math.floor(fill * max(high - low, 0)) for low, high in ends],
        "groups": np.repeat(np.arange(groups), options),
        "min_per_group": 1,
    }
