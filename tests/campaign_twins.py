"""Problems with rules that are too large to enumerate, each asked in several equivalent ways.

The twins reach different solvers, or the same one in another order or with less memory. No twin's
solution may beat another twin's bound.
"""

import math
from typing import NamedTuple

import numpy as np

import knapcore

PATIENCE = 0.01  # seconds for one twin


class Twin(NamedTuple):
    """`groups` is None, or a number from 0 for each item. Open sides are infinite."""

    values: np.ndarray
    rows: np.ndarray
    demands: list
    capacities: list
    copies: np.ndarray
    count: tuple
    groups: np.ndarray | None
    per_group: tuple

    def solve(self, **options):
        rules = {"min_count": self.count[0], "max_count": self.count[1]}
        if self.groups is not None:
            least, most = self.per_group
            rules |= {"groups": self.groups, "min_per_group": least, "max_per_group": most}
        arguments = self.values, self.rows, self.capacities, self.copies
        return knapcore.solve(*arguments, demand=self.demands, **rules, **options)

    def as_rows(self):
        """Every rule on counts is written out as a row."""
        rows, sides = [*self.rows, np.ones_like(self.values)], [self.count]
        for group in () if self.groups is None else np.unique(self.groups):
            rows.append((self.groups == group).astype(np.int64))
            sides.append(self.per_group)
        demands, capacities = zip(*sides, strict=True)
        limits = [*self.demands, *demands], [*self.capacities, *capacities]
        return Twin(self.values, np.array(rows), *limits, self.copies, (0, math.inf), None, ())

    def shuffled(self, order):
        groups = None if self.groups is None else self.groups[order]
        values, rows, copies = self.values[order], self.rows[:, order], self.copies[order]
        return self._replace(values=values, rows=rows, copies=copies, groups=groups)

    def mirrored(self, scale):
        """Each capacity becomes a demand on negative weights, in larger numbers."""
        demands = [-scale * most for most in self.capacities]
        capacities = [-scale * least for least in self.demands]
        return self._replace(rows=-scale * self.rows, demands=demands, capacities=capacities)

    def admits(self, counts):
        plain = self.as_rows()
        totals = zip(plain.demands, (plain.rows @ counts).tolist(), plain.capacities, strict=True)
        within = ((counts >= 0) & (counts <= self.copies)).all()
        return within and all(least <= total <= most for least, total, most in totals)


def pick(rng, options):
    return options[rng.integers(len(options))]


def some_weights(rng, n, size):
    laws = (
        lambda: rng.integers(1, size, n),
        lambda: rng.integers(size - size // 8, size + 1, n),
        lambda: rng.integers(-size // 3, size, n),
        lambda: rng.integers(1, 9, n) * (size // 8) + rng.integers(0, 3, n),
        lambda: (size ** rng.random(n)).astype(np.int64),
        lambda: rng.integers(1, size, n) * 6,
    )
    return pick(rng, laws)()


def some_values(rng, weights, size):
    n = len(weights)
    laws = (
        lambda: rng.integers(1, size, n),
        lambda: rng.integers(-size, size, n),
        lambda: rng.integers(1, 5, n),
        lambda: weights + rng.integers(-size // 20 - 1, size // 20 + 2, n),
        lambda: weights + pick(rng, (0, 0, size // 10, -size // 10)),
        lambda: -weights + pick(rng, (0, -size // 10)),
        lambda: np.sqrt(np.abs(weights) * float(size)).astype(np.int64),
        lambda: weights // 3 * 3 + 5 * (weights % 2),
    )
    return pick(rng, laws)()


def some_twin(rng):
    """The limits lie at or near the totals of a planted choice."""
    n, size = int(rng.integers(12, 90)), pick(rng, (30, 1000, 1000, 10**5, 10**9))
    rows = np.array([some_weights(rng, n, size) for _ in range(pick(rng, (1, 1, 1, 1, 2, 3)))])
    copies = rng.integers(1, pick(rng, (2, 2, 2, 4, 40)), n)
    planted = rng.binomial(copies, pick(rng, (0.08, 0.3, 0.7)))
    groups, per_group = None, ()
    if rng.random() < 0.55:
        groups = rng.integers(0, max(2, n // pick(rng, (2, 4, 10))), n)
        per_group = pick(rng, ((0, 1), (1, 1), (1, 1), (0, 2), (1, 3), (1, math.inf)))
        planted *= per_group[1] == math.inf
        for group in np.unique(groups):
            planted[rng.choice(np.flatnonzero(groups == group))] |= rng.integers(per_group[0], 2)
        planted = np.minimum(planted, copies)
    taken = int(planted.sum())
    counts = (0, math.inf), (0, taken), (taken, taken), (taken, math.inf), (taken // 2, taken + 1)
    count = counts[0] if rng.random() < 0.4 else pick(rng, counts)
    demands, capacities = [], []
    for total in (rows @ planted).tolist():
        total += pick(rng, (0, 0, 1))
        window = pick(rng, (math.inf, math.inf, math.inf, 0, 3, size // 4))
        least, most = pick(rng, ((total - window, total),) * 3 + ((total, total + window),))
        demands.append(least)
        capacities.append(most)
    values = some_values(rng, rows.sum(0), size)
    return Twin(values, rows, demands, capacities, copies, count, groups, per_group)


def ranges_of(twin, **options):
    """For each rank, the value that was found and the bound; -inf stands for no solution."""
    try:
        best = twin.solve(**{"time_limit": PATIENCE} | options)
    except knapcore.InfeasibleError:
        return [(-math.inf, -math.inf)]
    except knapcore.NoSolutionError as error:
        return [(-math.inf, error.bound)]
    listed = [best, *best.alternatives]
    assert len({each.counts.tobytes() for each in listed}) == len(listed)
    for each in listed:
        assert twin.admits(each.counts), "not feasible"
        assert each.value == twin.values @ each.counts <= each.bound
        assert not each.optimal or each.value == each.bound
    return [(each.value, each.bound) for each in listed]


def check_seed(seed):
    rng = np.random.default_rng(seed)
    twin = some_twin(rng)
    calls = iter(range(rng.integers(6), -(10**9), -1))
    limits = (
        {"memory_limit": int(10 ** rng.uniform(2, 6))},
        {"gap": 10 ** -rng.uniform(1, 6)},
        {"callback": lambda _: next(calls) <= 0},
        {"time_limit": 10 ** -rng.uniform(3, 5)},
    )
    listing = {"alternatives": 4} if rng.random() < 0.15 else {}
    answers = [
        ranges_of(twin, **listing),
        ranges_of(twin.as_rows(), **listing),
        ranges_of(twin.shuffled(rng.permutation(len(twin.values))).mirrored(pick(rng, (1, 7)))),
        ranges_of(twin, **pick(rng, limits)),
    ]
    for rank in range(max(map(len, answers))):
        found, bounds = zip(*(each[rank] for each in answers if rank < len(each)), strict=True)
        assert max(found) <= min(bounds), f"the twins disagree: {answers}"
    value, bound = answers[0][0]
    return "infeasible" if bound == -math.inf else "proved" if value == bound else "cut short"


def run_seed(seed):
    """A family of the campaign."""
    try:
        yield check_seed(seed), check_seed, (seed,)
    except AssertionError as error:
        yield f"wrong: {error!r}", check_seed, (seed,)
