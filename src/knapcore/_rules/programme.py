"""A linear programme in exact fractions. It is slow, and serves only to bound unlimited copies."""

from collections.abc import Sequence
from enum import Enum, auto
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knapcore._types.aliases import Numerator

# The least and the greatest that a quantity may be, each None where it is open.
Range = tuple[Numerator | None, Numerator | None]


class Ending(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()


class Programme:
    """The primal simplex method on amounts from 0 to `uppers`, with each row's total in its range.

    Variables 0 to n - 1 are the amounts, and the rest are the rows' totals. `tableau[i, j]` is how
    much the variable `basic[i]` moves with the variable `others[j]`.
    """

    def __init__(
        self, rows: Sequence[NDArray[Any]], ranges: Sequence[Range], uppers: Sequence[int | None]
    ) -> None:
        self.n = len(uppers)
        self.ranges: list[Range] = [(0, upper) for upper in uppers] + list(ranges)
        self.levels: list[Numerator] = [0] * len(self.ranges)
        self.others, self.basic = list(range(self.n)), list(range(self.n, len(self.ranges)))
        self.tableau = np.array(rows, dtype=object).reshape(len(rows), self.n)

    @property
    def amounts(self) -> list[Numerator]:
        """The present point. It is feasible unless the ending was INFEASIBLE."""
        return self.levels[: self.n]

    @property
    def prices(self) -> list[Numerator]:
        """After an OPTIMAL ending, what one more unit of each row's total would gain."""
        gains = dict(zip(self.others, self._gains, strict=True))
        return [gains.get(variable, 0) for variable in range(self.n, len(self.ranges))]

    def maximise(self, values: Sequence[Numerator]) -> Ending:
        """Go on from the present point: first to a feasible one, then to the best."""
        objective = np.array([*values, *[0] * len(self.basic)], dtype=object)
        stalled = False
        while True:
            pulls = np.array([self._pull(variable) for variable in self.basic], dtype=object)
            if feasible := not pulls.any():
                gains = objective[self.others] + objective[self.basic] @ self.tableau
            else:
                gains = pulls @ self.tableau
            movable = [j for j in range(self.n) if self._may_move(self.others[j], gains[j])]
            if not movable:
                self._gains = gains
                return Ending.OPTIMAL if feasible else Ending.INFEASIBLE
            # Bland's rule, the lowest variable first, keeps steps of length 0 from cycling.
            if stalled:
                entering = min(movable, key=self.others.__getitem__)
            else:
                entering = max(movable, key=lambda j: abs(gains[j]))
            length = self._step(entering, 1 if gains[entering] > 0 else -1)
            if length is None:
                return Ending.UNBOUNDED
            stalled = length == 0

    def _pull(self, variable: int) -> int:
        """The way in which a variable must move to get into its range, or 0."""
        least, most = self.ranges[variable]
        if least is not None and self.levels[variable] < least:
            return 1
        return -1 if most is not None and self.levels[variable] > most else 0

    def _may_move(self, variable: int, gain: Numerator) -> bool:
        return gain != 0 and self.levels[variable] != self.ranges[variable][int(gain > 0)]

    def _distance(self, variable: int, rate: Numerator) -> Fraction | None:
        """How long a variable can move at this rate before it enters or leaves its range."""
        pull = self._pull(variable)
        if rate == 0 or pull * rate < 0:
            return None
        limit = self.ranges[variable][int(pull < 0 if pull else rate > 0)]
        return None if limit is None else Fraction(limit - self.levels[variable]) / rate

    def _step(self, entering: int, direction: int) -> Fraction | None:
        """Move one variable until another stops it. Return how far, or None if nothing does."""
        rates = dict(zip(self.basic, self.tableau[:, entering] * direction, strict=True))
        rates[self.others[entering]] = direction
        distances = ((self._distance(each, rate), each) for each, rate in rates.items())
        stops = [(distance, each) for distance, each in distances if distance is not None]
        if not stops:
            return None
        length, leaving = min(stops)
        for variable, rate in rates.items():
            self.levels[variable] += rate * length
        if leaving != self.others[entering]:
            self._pivot(self.basic.index(leaving), entering)
        return length

    def _pivot(self, i: int, j: int) -> None:
        tableau = self.tableau
        inverse = 1 / Fraction(tableau[i, j])
        row = -tableau[i] * inverse
        row[j] = inverse
        for other in np.flatnonzero(tableau[:, j]):
            factor, tableau[other, j] = tableau[other, j], 0
            tableau[other] += row * factor
        tableau[i] = row
        self.basic[i], self.others[j] = self.others[j], self.basic[i]
