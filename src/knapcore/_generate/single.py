"""Instances of the published classes, the same from a seed in every release and on every platform.

NumPy promises no stable stream, so the numbers come from SplitMix64 (Steele, Lea and Flood, 2014)
used as a counter, and everything after it is integer arithmetic. A change to a stream's name or to
a formula changes users' instances: the tests pin digests of them.
"""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knapcore._types.problem import Problem

Integers = NDArray[np.int64]
Items = tuple[Integers, Integers]  # values, weights
Share = float | Fraction | Decimal

MOST_ITEMS = 10**8
MOST_TIERS = 1000
# A draw is a remainder of 64 random bits, so this keeps its bias under one part in 10,000.
WIDEST_RANGE = 10**15
_LARGEST_CAPACITY = 2**61
_BLOCK = 1 << 15  # words mixed at a time, to stay in the cache
_GOLDEN_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIXING_ROUNDS = (
    (np.uint64(30), np.uint64(0xBF58476D1CE4E5B9)),
    (np.uint64(27), np.uint64(0x94D049BB133111EB)),
)


@dataclass(frozen=True)
class _Draws:
    """Named streams of ``n`` random integers each."""

    seed: int
    n: int

    def uniform(self, stream: str, least: int, most: int) -> Integers:
        digest = blake2b(f"{self.seed} {stream}".encode(), digest_size=8).digest()
        key = np.uint64(int.from_bytes(digest, "little"))
        span = np.uint64(most - least + 1)
        numbers = np.empty(self.n, dtype=np.int64)
        for first in range(0, self.n, _BLOCK):
            last = min(first + _BLOCK, self.n)
            words = np.arange(first + 1, last + 1, dtype=np.uint64) * _GOLDEN_STEP + key
            for shift, multiplier in _MIXING_ROUNDS:
                words ^= words >> shift
                words *= multiplier
            words ^= words >> np.uint64(31)
            words -= words // span * span  # NumPy vectorises this division, but not `%`
            np.add(words.view(np.int64), least, out=numbers[first:last])
        return numbers


def _uncorrelated(draws: _Draws, size: int) -> Items:
    return draws.uniform("values", 1, size), draws.uniform("weights", 1, size)


def _weakly_correlated(draws: _Draws, size: int) -> Items:
    weights = draws.uniform("weights", 1, size)
    return np.maximum(weights + draws.uniform("values", -(size // 10), size // 10), 1), weights


def _strongly_correlated(draws: _Draws, size: int) -> Items:
    weights = draws.uniform("weights", 1, size)
    return weights + size // 10, weights


def _inverse_strongly_correlated(draws: _Draws, size: int) -> Items:
    values = draws.uniform("values", 1, size)
    return values, values + size // 10


def _almost_strongly_correlated(draws: _Draws, size: int) -> Items:
    values, weights = _strongly_correlated(draws, size)
    return values + draws.uniform("values", -(size // 500), size // 500), weights


def _subset_sum(draws: _Draws, size: int) -> Items:
    weights = draws.uniform("weights", 1, size)
    return weights, weights


def _similar_weights(draws: _Draws, size: int) -> Items:
    weights = draws.uniform("weights", 100 * size, 100 * size + size // 10)
    return draws.uniform("values", 1, size), weights


def _spanner(base: Callable[[_Draws, int], Items], draws: _Draws, size: int) -> Items:
    values, weights = ((numbers + 4) // 5 for numbers in base(_Draws(draws.seed, 2), size))
    bases = draws.uniform("bases", 0, 1)
    multiples = draws.uniform("multiples", 1, 10)
    return values[bases] * multiples, weights[bases] * multiples


def _multiple_strongly_correlated(draws: _Draws, size: int) -> Items:
    weights = draws.uniform("weights", 1, size)
    return weights + np.where(weights % 6 == 0, 3 * size // 10, 2 * size // 10), weights


def _profit_ceiling(draws: _Draws, size: int) -> Items:
    weights = draws.uniform("weights", 1, size)
    return (weights + 2) // 3 * 3, weights


def _circle(draws: _Draws, size: int) -> Items:
    # floor(2/3 * sqrt(4R^2 - (w - 2R)^2)) is isqrt(4w(4R - w)) // 3.
    weights = draws.uniform("weights", 1, size)
    if 12 * size**2 > 2**62:
        exact = [math.isqrt(4 * weight * (4 * size - weight)) // 3 for weight in weights.tolist()]
        return np.array(exact, dtype=np.int64), weights
    squares = 4 * weights * (4 * size - weights)
    roots = np.sqrt(squares).astype(np.int64)  # off by at most one
    roots -= roots * roots > squares
    roots += (roots + 1) * (roots + 1) <= squares
    return roots // 3, weights


_CLASSES: dict[str, Callable[[_Draws, int], Items]] = {
    "paper": _uncorrelated,
    "uncorrelated": _uncorrelated,
    "weakly-correlated": _weakly_correlated,
    "strongly-correlated": _strongly_correlated,
    "inverse-strongly-correlated": _inverse_strongly_correlated,
    "almost-strongly-correlated": _almost_strongly_correlated,
    "subset-sum": _subset_sum,
    "similar-weights": _similar_weights,
    "spanner-uncorrelated": partial(_spanner, _uncorrelated),
    "spanner-weakly-correlated": partial(_spanner, _weakly_correlated),
    "spanner-strongly-correlated": partial(_spanner, _strongly_correlated),
    "multiple-strongly-correlated": _multiple_strongly_correlated,
    "profit-ceiling": _profit_ceiling,
    "circle": _circle,
}
KINDS = (*_CLASSES, "tiered")
TIERED_OPTIONS = ("tiers", "ratio", "epsilon", "noise", "share", "capacity")


def plain_instance(
    kind: str,
    n: int,
    seed: int,
    size: int | None = None,
    copies: float | tuple[int, int] | None = None,
    fill: Share | None = None,
    **tiered: Any,
) -> Problem:
    draws = _Draws(seed, n)
    usual_size, usual_copies, usual_fill = (999, 10, 3) if kind == "paper" else (1000, 1, 2)
    size = check_range("size", usual_size if size is None else size, 1, WIDEST_RANGE)
    drawn_copies = _copies(draws, usual_copies if copies is None else copies)
    filled = Fraction(1, usual_fill) if fill is None else check_fraction("fill", fill, 0, 1)
    capacity = None
    if kind == "tiered":
        values, weights, capacity = _tiered(draws, **{"noise": size, **tiered})
    else:
        values, weights = _CLASSES[kind](draws, size)
    if capacity is None or fill is not None:
        capacity = math.floor(filled * _total_weight(weights, drawn_copies))
    return Problem(values, weights, capacity, drawn_copies)


def _tiered(
    draws: _Draws,
    noise: int,
    tiers: int | Sequence[int] = 9,
    ratio: Share = 2,
    epsilon: Share = 0.0001,
    share: Share = 0.1,
    capacity: int = 10**10,
) -> tuple[Integers, Integers, int]:
    noise = check_range("noise", noise, 1, WIDEST_RANGE)
    capacity = check_range("capacity", capacity, 0, _LARGEST_CAPACITY)
    step, excess = check_fraction("ratio", ratio, 1, 1000), check_fraction("epsilon", epsilon, 0, 1)
    if isinstance(tiers, Sequence):
        check_range("the number of tiers", len(tiers), 1, MOST_TIERS)
        parts = [check_range("the size of a tier", part, 1, MOST_ITEMS) for part in tiers]
    else:
        parts = [1] * check_range("tiers", tiers, 1, MOST_TIERS)
    in_tiers = draws.n - math.floor(check_fraction("share", share, 0, 1) * draws.n)
    lengths = [in_tiers * part // sum(parts) for part in parts]
    levels = [math.floor((step**-tier + excess) * capacity) for tier in range(1, len(parts) + 1)]
    # The items left over by the division join those that are noise alone.
    bases = np.repeat(np.array([*levels, 0], dtype=np.int64), [*lengths, draws.n - sum(lengths)])
    values, weights = _uncorrelated(draws, noise)
    return bases + values, bases + weights, capacity


def _copies(draws: _Draws, copies: Any) -> float | Integers:
    if not isinstance(copies, tuple | list):
        unbounded = np.ndim(copies) == 0 and copies == math.inf
        return math.inf if unbounded else check_range("copies", copies, 0, WIDEST_RANGE)
    if len(copies) != 2:
        raise ValueError(f"copies must be a number or a (least, most) pair, not {copies!r}")
    least = check_range("the least of copies", copies[0], 0, WIDEST_RANGE)
    most = check_range("the most of copies", copies[1], least, WIDEST_RANGE)
    return draws.uniform("copies", least, most)


def _total_weight(weights: Integers, copies: float | Integers) -> int:
    if not isinstance(copies, np.ndarray):
        fits = int(weights.max(initial=0)) * len(weights) < 2**63
        total = int(weights.sum()) if fits else sum(weights.tolist())
        return total if copies == math.inf else total * int(copies)
    if int(weights.max(initial=0)) * int(copies.max(initial=0)) * len(weights) < 2**63:
        return int(weights @ copies)
    return sum(map(operator.mul, weights.tolist(), copies.tolist()))


def check_range(name: str, number: Any, least: int, most: int) -> int:
    exact = check_fraction(name, number, least, most)
    if exact.denominator != 1:
        raise ValueError(f"{name} must be a whole number, not {number}")
    return exact.numerator


def check_fraction(name: str, number: Any, least: int, most: int) -> Fraction:
    if not isinstance(number, int | float | Fraction | Decimal | np.integer | np.floating):
        raise TypeError(f"{name} must be a number, not {type(number).__name__}")
    if number != number or not least <= number <= most:
        raise ValueError(f"{name} must be from {least} to {most}, not {number}")
    # As everywhere, a float means the shortest decimal that prints as it.
    if isinstance(number, float | np.floating):
        return Fraction(str(number))
    return Fraction(int(number) if isinstance(number, np.integer) else number)
