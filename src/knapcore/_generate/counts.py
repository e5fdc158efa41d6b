"""Instances with limits on the count, as the keywords of `Problem`.

As in `single.py`, a change to a stream's name or to a formula changes users' instances.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from knapcore._generate.single import _CLASSES, _Draws

# Each position's share of the players, and the least and the most of it in a line-up of nine.
_POSITIONS = {
    "QB": (2, 1, 1),
    "RB": (4, 2, 3),
    "WR": (6, 3, 4),
    "TE": (2, 1, 2),
    "DST": (1, 1, 1),
}
_PLAYERS = 9
_SALARY_STEP = 100
_SALARY_STEPS = (30, 95)  # the least and the greatest salary, in those steps
_SALARY_CAP = 50_000
_INVOICES_PER_CREDIT_NOTE = 5


def exact_count(
    n: int,
    *,
    seed: int = 0,
    kind: str = "uncorrelated",
    count: int | None = None,
    size: int = 1000,
    fill: Fraction = Fraction(1, 2),
) -> dict[str, Any]:
    """Return n single items of one of the plain kinds, of which exactly `count` must be chosen.

    The count is by default n // 5. The capacity lies `fill` of the way from the weight of the
    lightest such choice to that of the most valuable. So there is always a solution.
    """
    values, weights = _CLASSES[kind](_Draws(seed, n), size)
    count = n // 5 if count is None else count
    lightest = sum(np.sort(weights)[:count].tolist())
    best = sum(weights[np.argsort(-values, kind="stable")[:count]].tolist())
    return {
        "values": values,
        "weights": weights,
        "capacity": lightest + math.floor(fill * (best - lightest)),
        "min_count": count,
        "max_count": count,
    }


def line_up(n: int = 300, *, seed: int = 0) -> dict[str, Any]:
    """Return n players in five positions, of whom nine must be chosen under a salary cap.

    Salaries are round hundreds. Values are expected points in hundredths: 2.5 points for each
    thousand of salary, give or take 30%.
    """
    draws = _Draws(seed, n)
    salaries = _SALARY_STEP * draws.uniform("weights", *_SALARY_STEPS)
    turns = [name for name, (share, _, _) in _POSITIONS.items() for _ in range(share)]
    return {
        "values": salaries * draws.uniform("values", 175, 325) // 1000,
        "weights": salaries,
        "capacity": _SALARY_CAP,
        "min_count": _PLAYERS,
        "max_count": _PLAYERS,
        "groups": np.resize(np.array(turns), n),
        "min_per_group": {name: least for name, (_, least, _) in _POSITIONS.items()},
        "max_per_group": {name: most for name, (_, _, most) in _POSITIONS.items()},
    }


def invoices(
    n: int = 500, *, seed: int = 0, count: int = 4, size: int = 10**6, planted: bool = True
) -> dict[str, Any]:
    """Return n amounts of up to `size` cents, and a payment to match with at most `count` of them.

    One in five is a credit note, with a negative amount. A planted payment is the total of `count`
    of the amounts. Any other is drawn at random, and may have no match.
    """
    draws = _Draws(seed, n)
    amounts = draws.uniform("weights", 1, size)
    amounts[draws.uniform("signs", 1, _INVOICES_PER_CREDIT_NOTE) == 1] *= -1
    if planted:
        order = np.argsort(draws.uniform("choice", 0, n * n), kind="stable")
        payment = sum(amounts[order[:count]].tolist())
    else:
        payment = sum(_Draws(seed, count).uniform("payment", 1, size).tolist())
    return {
        "values": amounts,
        "weights": amounts,
        "capacity": payment,
        "demand": payment,
        "max_count": count,
    }
