"""Problems of everyday shapes: any law of weights, with any law of values, copies and capacity.

The laws are invented, after what goods, bills and files tend to look like. A law of weights takes
the generator, the number of items and the size of the numbers. A law of values takes the
generator, the weights and that size.
"""

from typing import NamedTuple

import numpy as np

from solvers import Instance

ITEMS = 50, 200, 500, 2000, 10_000
DIGITS = 3, 4, 5, 6, 7, 8, 9
MOST_COPIES = 1, 1, 1, 3, 20, None  # None for unlimited
SHARES = 0.02, 0.2, 0.5, 0.8  # of the total weight, for the capacity
HELD = 8, 100, 2000  # about how many copies the capacity holds where they are unlimited


def _among(rng, options):
    return options[rng.integers(len(options))]


def _round_but_for_some(rng, n, size):
    exact, step = rng.uniform(size / 50, size, n), size // _among(rng, (50, 200))
    return np.where(rng.random(n) < _among(rng, (0.02, 0.1)), exact, np.ceil(exact / step) * step)


def _catalogue(rng, n, size):
    sizes = rng.uniform(size / 8, size, _among(rng, (3, 7)))
    return rng.choice(sizes, n) * rng.normal(1, 3e-4, n)


def _bulky_and_small(rng, n, size):
    return rng.uniform(0.3, 1, n) * np.where(rng.random(n) < 0.3, size, size / 400)


WEIGHTS = {
    "even spread": lambda rng, n, size: rng.uniform(1, size, n),
    "bell curve": lambda rng, n, size: rng.normal(size / 2, size / _among(rng, (10, 50)), n),
    "skewed": lambda rng, n, size: rng.gamma(1.5, size / 8, n),
    "long tail": lambda rng, n, size: size / 50 * rng.lognormal(0, 1.4, n),
    "ending in 9": lambda rng, n, size: rng.integers(1, 200, n) * (size // 100) - 1,
    "round but for some": _round_but_for_some,
    "cents with tax": lambda rng, n, size: np.rint(rng.integers(20, 500, n) * size * 0.002154),
    "catalogue sizes": _catalogue,
    "blocks with headers": lambda rng, n, size: (
        size / 2.0 ** rng.integers(0, 6, n) + rng.uniform(0, size / 3000, n)
    ),
    "bulky and small": _bulky_and_small,
}
VALUES = {
    "unrelated": lambda rng, w, size: rng.uniform(1, size, len(w)),
    "ratings": lambda rng, w, size: rng.integers(1, 11, len(w)),
    "loosely tied": lambda rng, w, size: w * rng.normal(1, 0.1, len(w)),
    "closely tied": lambda rng, w, size: w * rng.normal(1.2, 5e-4, len(w)),
    "equal": lambda rng, w, size: w,
    "surcharge": lambda rng, w, size: w + size // 20,
    "handling cost": lambda rng, w, size: w - size // 200,
    "diminishing": lambda rng, w, size: size * (w / size) ** 0.7,
    "growing": lambda rng, w, size: size * (w / size) ** 1.15,
    "three margins": lambda rng, w, size: w * rng.choice([0.08, 0.15, 0.3], len(w)),
    "price bands": lambda rng, w, size: np.ceil(w / size * 25),
}


class Mixture(NamedTuple):
    weights: str
    values: str
    name: str
    instance: Instance


def _whole(numbers: np.ndarray) -> np.ndarray:
    return np.maximum(numbers, 1).astype(np.int64)


def mixture(seed: int, number: int) -> Mixture:
    """The problem of this number, in the series of this seed."""
    rng = np.random.default_rng([seed, number])
    weight_law, value_law = _among(rng, list(WEIGHTS)), _among(rng, list(VALUES))
    n, digits, most = (_among(rng, options) for options in (ITEMS, DIGITS, MOST_COPIES))
    weights = _whole(WEIGHTS[weight_law](rng, n, 10**digits))
    values = _whole(VALUES[value_law](rng, weights, 10**digits))
    if most is None:
        copies, room = np.iinfo(np.int64).max, weights.mean() * _among(rng, HELD)
    else:
        copies = rng.integers(1, most + 1, n)
        room = weights @ copies * _among(rng, SHARES)
    capacity = max(int(room * rng.uniform(0.9, 1.1)), int(weights.max()))
    name = (
        f"{seed}/{number}: {n} items of {digits} digits, {weight_law}, {value_law},"
        f" copies {'unlimited' if most is None else f'up to {most}'}"
    )
    instance = Instance.of(values, weights, capacity, np.minimum(copies, capacity // weights))
    return Mixture(weight_law, value_law, name, instance)
