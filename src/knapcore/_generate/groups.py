"""Instances in which one option is taken from each group, as the keywords of `Problem`.

The first five classes are those of Pisinger (1995). As in `single.py`, a change to a stream's name
or to a formula changes users' instances.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from knapcore._generate.single import Integers, Items, _Draws

_SPREAD = 10  # between an option's value and its weight, in the correlated classes
_LEAST_BITS = 2
_LOSS_SCALE = 256  # so that rounding leaves the losses of the first few widths apart


def _table(draws: _Draws, stream: str, least: int, most: int, options: int) -> Integers:
    """Random numbers, with a row for each group."""
    return draws.uniform(stream, least, most).reshape(-1, options)


def _uncorrelated(draws: _Draws, options: int, size: int) -> Items:
    return _table(draws, "values", 1, size, options), _table(draws, "weights", 1, size, options)


def _weakly_correlated(draws: _Draws, options: int, size: int) -> Items:
    weights = _table(draws, "weights", 1, size, options)
    return np.maximum(weights + _table(draws, "values", -_SPREAD, _SPREAD, options), 1), weights


def _strongly_correlated(draws: _Draws, options: int, size: int) -> Items:
    steps = np.sort(_table(draws, "weights", 1, max(size // options, 1), options))
    return np.cumsum(steps + _SPREAD, axis=1), np.cumsum(steps, axis=1)


def _subset_sum(draws: _Draws, options: int, size: int) -> Items:
    weights = _table(draws, "weights", 1, size, options)
    return weights, weights


def _zig_zag(draws: _Draws, options: int, size: int) -> Items:
    values, weights = _uncorrelated(draws, options, size)
    return np.sort(values), np.sort(weights)


def _layers(draws: _Draws, options: int, size: int) -> Items:
    """Bits for each layer of a network. One more bit halves the step and quarters the loss."""
    layers = _Draws(draws.seed, draws.n // options)
    first_losses = _LOSS_SCALE * layers.uniform("values", 1, size)[:, None]
    more_bits = np.arange(options, dtype=np.int64)
    losses = first_losses >> np.minimum(2 * more_bits, 63)
    weights = layers.uniform("weights", 1, size)[:, None] * (_LEAST_BITS + more_bits)
    return 1 + first_losses - losses, weights


_CLASSES: dict[str, Callable[[_Draws, int, int], Items]] = {
    "groups-uncorrelated": _uncorrelated,
    "groups-weakly-correlated": _weakly_correlated,
    "groups-strongly-correlated": _strongly_correlated,
    "groups-subset-sum": _subset_sum,
    "groups-zig-zag": _zig_zag,
    "groups-layers": _layers,
}
KINDS = tuple(_CLASSES)


def one_from_each_group(
    kind: str,
    groups: int,
    *,
    seed: int = 0,
    options: int = 10,
    size: int = 1000,
    fill: Fraction = Fraction(1, 2),
) -> dict[str, Any]:
    """Return groups of `options` items each.

    The capacity lies `fill` of the way from the lightest choice to the most valuable one.
    """
    values, weights = _CLASSES[kind](_Draws(seed, groups * options), options, size)
    is_best = values == values.max(axis=1, keepdims=True)
    lightest = sum(weights.min(axis=1).tolist())
    best = sum(weights.min(axis=1, where=is_best, initial=np.iinfo(np.int64).max).tolist())
    return {
        "values": values.ravel(),
        "weights": weights.ravel(),
        "capacity": lightest + math.floor(fill * (best - lightest)),
        "groups": np.repeat(np.arange(groups, dtype=np.int64), options),
        "min_per_group": 1,
    }
