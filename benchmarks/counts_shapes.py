"""Everyday problems with a rule on the count or on both sides of the row, as keywords of `solve`.

Most are the problems of `mixtures.py` with one rule added. The others are invoices.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mixtures import mixture

Keywords = dict[str, Any]
INVOICES_EVERY = 6  # problems


class Counts(NamedTuple):
    """Counts that one capacity allows: the greedy choice's, a lower one and a higher one."""

    usual: int
    fewer: int
    more: int


def _greedy_count(given: Keywords, order: np.ndarray) -> int:
    weights, copies = given["weights"][order], given["copies"][order]
    before = np.cumsum(weights * copies.astype(float)) - weights * copies
    return int(np.clip((given["capacity"] - before) // weights, 0, copies).sum())


def _counts(rng: np.random.Generator, given: Keywords) -> Counts:
    usual = _greedy_count(given, np.argsort(-given["values"] / given["weights"], kind="stable"))
    most = _greedy_count(given, np.argsort(given["weights"], kind="stable"))
    fewer = max(int(usual * rng.uniform(0.3, 0.95)), 1)
    return Counts(usual, fewer, usual + int((most - usual) * rng.uniform(0.1, 0.9)))


def _exactly(rng: np.random.Generator, _: Keywords, counts: Counts) -> Keywords:
    count = int(rng.choice(counts))
    return {"min_count": count, "max_count": count}


def _window(rng: np.random.Generator, given: Keywords, _: Counts) -> Keywords:
    width = math.ceil(given["weights"].mean() * 10 ** -rng.uniform(2, 4))
    return {"demand": given["capacity"] - width}


def _cover(_: np.random.Generator, given: Keywords, counts: Counts) -> Keywords:
    limits = {"demand": given["capacity"], "capacity": math.inf, "min_count": counts.usual}
    return {"values": -given["values"], **limits}


def _signs(rng: np.random.Generator, given: Keywords, counts: Counts) -> Keywords:
    signs = np.where(rng.random(len(given["values"])) < 0.2, -1, 1)
    signed = {name: signs * given[name] for name in ("values", "weights")}
    return signed | {"capacity": given["capacity"] // 2} | _exactly(rng, given, counts)


def _groups(rng: np.random.Generator, given: Keywords, counts: Counts) -> Keywords:
    groups = int(rng.choice([3, 5, 20]))
    return {
        "groups": rng.integers(0, groups, len(given["values"])),
        "max_per_group": counts.fewer // groups + 2,
        "max_count": counts.fewer,
    }


RULES: dict[str, Callable[[np.random.Generator, Keywords, Counts], Keywords]] = {
    "at most k": lambda _rng, _given, counts: {"max_count": counts.fewer},
    "at least k": lambda _rng, _given, counts: {"min_count": counts.more},
    "exactly k": _exactly,
    "a window": _window,
    "an exact fill": lambda _rng, given, _counts: {"demand": given["capacity"]},
    "a cover of at least k": _cover,
    "signs and exactly k": _signs,
    "groups and at most k": _groups,
}


def _invoices(rng: np.random.Generator) -> tuple[str, Keywords]:
    n, count = int(rng.choice([100, 300, 1000, 5000])), int(rng.integers(5, 9))
    amounts = np.ceil(10 ** rng.uniform(4, 7) * rng.lognormal(0, 1.2, n)).astype(np.int64)
    amounts[rng.random(n) < rng.choice([0, 0.2])] *= -1
    payment = int(rng.choice(amounts, count, replace=False).sum())
    goals = {"any": amounts, "fewest": np.full(n, -1), "oldest": rng.integers(1, 366, n)}
    goal = str(rng.choice(list(goals)))
    limits = {"capacity": payment, "demand": payment - int(rng.choice([0, 5])), "max_count": count}
    return f"5 to 8 invoices, {goal}", {"values": goals[goal], "weights": amounts, **limits}


def ruled_mixture(seed: int, number: int) -> tuple[str, Keywords]:
    """The kind and the problem of this number, in the series of this seed."""
    rng = np.random.default_rng([seed, number, 1])
    if number % INVOICES_EVERY == 0:
        return _invoices(rng)
    plain = mixture(seed, number).instance
    given = {name: getattr(plain, name) for name in ("values", "weights", "capacity", "copies")}
    rule = str(rng.choice(list(RULES)))
    return rule, given | RULES[rule](rng, given, _counts(rng, given))
