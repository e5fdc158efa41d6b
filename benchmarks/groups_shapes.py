"""A seeded mixture of problems with groups under one row, as users bring them.

Each seed draws the sizes of the groups, a law for the weights and one for the values, a rule for
the groups, the limits on the row, and the form in which the numbers and the labels arrive.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import knapcore

Array = NDArray[Any]
Random = np.random.Generator

MOST_ITEMS = 10**5


class Layout(NamedTuple):
    """The groups, whose items are adjacent."""

    sizes: Array
    group: Array  # of each item
    rank: Array  # of each item in its group

    def each(self, numbers: Array) -> Array:
        """Repeats one number for each group as one for each item."""
        return numbers[self.group]


class Shape(NamedTuple):
    name: str
    call: Callable[..., knapcore.Solution]
    arguments: dict[str, Any]


SIZES: dict[str, Callable[[Random, int, int], Array]] = {
    "even": lambda rng, count, size: np.full(count, size),
    "uneven": lambda rng, count, size: rng.integers(1, 2 * size, count),
    "skewed": lambda rng, count, size: 1 + np.minimum(rng.pareto(1.5, count), 50) * size // 2,
}

WEIGHTS: dict[str, Callable[[Random, Layout, int], Array]] = {
    "uniform": lambda rng, at, top: rng.integers(1, top + 1, len(at.group)),
    "lognormal": lambda rng, at, top: 1 + top * rng.lognormal(-3, 1.2, len(at.group)),
    "narrow": lambda rng, at, top: top + rng.integers(0, top // 10 + 1, len(at.group)),
    "round": lambda rng, at, top: rng.integers(1, 21, len(at.group)) * (top // 20),
    "prices": lambda rng, at, top: rng.integers(1, 100, len(at.group)) * (top // 10) - 1,
    "bits": lambda rng, at, top: (
        at.each(1 + top * rng.lognormal(-3, 1.5, len(at.sizes)) // 1) * (2 + at.rank)
    ),
    "equal layers": lambda rng, at, top: (
        at.each(rng.choice(rng.integers(1, top, 4), len(at.sizes))) * (2 + at.rank)
    ),
    "ladder": lambda rng, at, top: (
        1 + at.each(rng.uniform(0.1, 1, len(at.sizes))) * top * 1.5 ** (at.rank % 12 - 6.0)
    ),
}

VALUES: dict[str, Callable[[Random, Layout, Array], Array]] = {
    "uncorrelated": lambda rng, at, w: rng.uniform(0, w.mean(), len(w)),
    "noisy": lambda rng, at, w: w * rng.uniform(0.9, 1.1, len(w)),
    "weights": lambda rng, at, w: w,
    "bonus": lambda rng, at, w: w + w.mean() // 10,
    "rank bonus": lambda rng, at, w: w + w.mean() // 20 * at.rank,
    "rates": lambda rng, at, w: w * at.each(rng.integers(1, 6, len(at.sizes))),
    "concave": lambda rng, at, w: (
        at.each(rng.lognormal(0, 1, len(at.sizes))) * (w * w.mean()) ** 0.5
    ),
    "one curve": lambda rng, at, w: w.mean() * np.log1p(w / w.mean()),
    "convex": lambda rng, at, w: w * (w / w.mean()) ** 0.3,
    "losses": lambda rng, at, w: (
        -at.each(w.mean() * rng.lognormal(0, 2, len(at.sizes))) / 4.0 ** (at.rank % 16)
    ),
    "scores": lambda rng, at, w: rng.integers(1, 6, len(w)),
    "signs": lambda rng, at, w: rng.normal(0, w.mean(), len(w)),
}

# The least and the most of a group, and the copies of an item.
RULES: dict[str, tuple[int, float, float]] = {
    "at most one": (0, 1, 1),
    "exactly one": (1, 1, 1),
    "at most two": (0, 2, 1),
    "one to three": (1, 3, 1),
    "at most ten": (0, 10, 1),
    "at least one": (1, math.inf, 1),
    "three of two copies": (0, 3, 2),
    "four of any": (4, 4, math.inf),
}
RULE_SHARES = np.array([5, 7, 1, 1, 1, 1, 1, 1]) / 18
ROWS = ["capacity"] * 7 + ["cover", "cover", "window", "exact"]
LABELS = ["sorted", "sorted", "shuffled", "text", "some loose"]


def pick(rng: Random, choices: Any) -> Any:
    return list(choices)[rng.integers(len(choices))]


def draw_layout(rng: Random, law: str) -> Layout:
    size = pick(rng, [2, 3, 5, 5, 8, 10, 30, 100])
    count = min(int(10 ** rng.uniform(0.5, 4)), MOST_ITEMS // size)
    sizes = SIZES[law](rng, count, size).astype(np.int64)
    group = np.repeat(np.arange(count), sizes)
    return Layout(sizes, group, np.arange(len(group)) - (np.cumsum(sizes) - sizes)[group])


def some_total(rng: Random, at: Layout, weights: Array, rule: str) -> int:
    """The weight of a choice that obeys the rule, from among the lightest to among the heaviest."""
    least, most, copies = RULES[rule]
    share = rng.uniform(0.1, 0.9)
    rising = weights[np.lexsort((weights, at.group))]
    if copies == math.inf or most == 1:
        taken = at.rank == at.each(rng.binomial(at.sizes - 1, share))
        taken &= at.each(rng.random(len(at.sizes)) < (1 if least else share + 0.1))
        return int(most * rising[taken].sum())
    counts = least + rng.binomial(np.minimum(at.sizes, most).astype(int) - least, share)
    return int(weights[at.rank < at.each(counts)].sum())


def labels_in_form(rng: Random, at: Layout, form: str) -> Any:
    if form == "text":
        return [f"group {group}" for group in at.group.tolist()]
    if form == "some loose":
        loose = at.each(rng.random(len(at.sizes)) < 0.3)
        return [None if out else group for group, out in zip(at.group.tolist(), loose, strict=True)]
    return at.group


def draw_shape(seed: int) -> Shape:
    rng = np.random.default_rng([seed, 1995])
    sizes, weight_law, value_law, row, form = (
        pick(rng, choices) for choices in (SIZES, WEIGHTS, VALUES, ROWS, LABELS)
    )
    rule, digits = str(rng.choice(list(RULES), p=RULE_SHARES)), pick(rng, [2, 3, 4, 4, 6, 9])
    kind = pick(rng, ["integers", "integers", "floats"])
    least, most, copies = RULES[rule]
    form = "sorted" if form == "some loose" and copies == math.inf else form
    at = draw_layout(rng, sizes)
    weights = WEIGHTS[weight_law](rng, at, 10**digits).astype(np.int64)
    values = VALUES[value_law](rng, at, weights)
    values = values / weights.mean() if kind == "floats" else np.rint(values).astype(np.int64)
    total = some_total(rng, at, weights, rule)
    order = rng.permutation(len(weights)) if form == "shuffled" else slice(None)
    arguments = {
        "weights": weights[order],
        "copies": copies,
        "groups": labels_in_form(rng, at, form)[order],
        "min_per_group": least,
        "max_per_group": most,
    }
    name = f"{len(at.sizes)} {sizes} groups of {len(weights) // len(at.sizes)}, {rule}, {form};"
    name += f" {weight_law} 1e{digits}, {value_law} as {kind}, {row}"
    if row == "cover":
        costs = abs(values[order])
        return Shape(name, knapcore.cover, arguments | {"costs": costs, "demand": total})
    if row == "capacity":
        total += int(rng.integers(weights.min()))
    else:
        arguments["demand"] = total - (row == "window") * (total // 100)
    return Shape(name, knapcore.solve, arguments | {"values": values[order], "capacity": total})
