"""A linear programme in exact fractions. It serves where floating point cannot be trusted."""

import math
from collections.abc import Callable, Sequence
from enum import Enum, auto
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knapcore._types.aliases import Numerator

# The least and the greatest that a quantity may be, each None where it is open.
Range = tuple[Numerator | None, Numerator | None]
# Called before each step of the simplex method. It ends the work by raising an exception.
Watch = Callable[[], None] | None


class Ending(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()


class Programme:
    """The revised simplex method on amounts from 0 to `uppers`, with each row's total in its range.

    Variables 0 to n - 1 are the amounts, and the rest are the rows' totals. The equations say that
    rows @ amounts - totals = 0. `inverse` is that of the columns of the `basic` variables.
    """

    def __init__(
        self, rows: Sequence[NDArray[Any]], ranges: Sequence[Range], uppers: Sequence[int | None]
    ) -> None:
        self.n, m = len(uppers), len(rows)
        self.ranges: list[Range] = [(0, upper) for upper in uppers] + list(ranges)
        self.levels: list[Numerator] = [0] * len(self.ranges)
        self.rows = np.array(rows, dtype=object).reshape(m, self.n)
        self.basic = list(range(self.n, self.n + m))
        self.inverse = -np.eye(m, dtype=np.int64).astype(object)
        # Both are False for a basic variable.
        self.may_rise = np.array([upper != 0 for upper in uppers] + [False] * m, dtype=bool)
        self.may_fall = np.zeros(self.n + m, dtype=bool)
        # After an OPTIMAL ending, what one more unit of each row's total would gain.
        self.prices: list[Numerator] = [0] * m

    @property
    def amounts(self) -> list[Numerator]:
        """The present point. It is feasible unless the ending was INFEASIBLE."""
        return self.levels[: self.n]

    def maximise(self, values: Sequence[Numerator], watch: Watch = None) -> Ending:
        """Go on from the present point: first to a feasible one, then to the best."""
        objective = np.array([*values, *[0] * len(self.basic)], dtype=object)
        stalled = False
        while True:
            if watch is not None:
                watch()
            pulls = np.array([self._pull(variable) for variable in self.basic], dtype=object)
            if feasible := not pulls.any():
                gains = self._gains(objective, objective[self.basic])
            else:
                gains = self._gains(np.zeros_like(objective), pulls)
            movable = np.flatnonzero(self.may_rise & (gains > 0) | self.may_fall & (gains < 0))
            if not len(movable):
                return Ending.OPTIMAL if feasible else Ending.INFEASIBLE
            # Bland's rule, the lowest variable first, keeps steps of length 0 from cycling.
            entering = int(movable[0 if stalled else np.argmax(np.abs(gains[movable]))])
            length = self._step(entering, 1 if gains[entering] > 0 else -1)
            if length is None:
                return Ending.UNBOUNDED
            stalled = length == 0

    def _gains(self, objective: NDArray[Any], of_basic: NDArray[Any]) -> NDArray[Any]:
        """Return what raising each variable gains, times a scale that keeps fractions out."""
        self.prices = list(of_basic @ self.inverse)
        scale = math.lcm(*(price.denominator for price in self.prices))
        whole = np.array([int(price * scale) for price in self.prices], dtype=object)
        used = np.flatnonzero(whole)
        costs = np.concatenate((whole[used] @ self.rows[used], -whole))
        return np.asarray(objective * scale - costs)

    def _pull(self, variable: int) -> int:
        """The way in which a variable must move to get into its range, or 0."""
        least, most = self.ranges[variable]
        if least is not None and self.levels[variable] < least:
            return 1
        return -1 if most is not None and self.levels[variable] > most else 0

    def _distance(self, variable: int, rate: Numerator) -> Fraction | None:
        """How long a variable can move at this rate before it enters or leaves its range."""
        pull = self._pull(variable)
        if rate == 0 or pull * rate < 0:
            return None
        limit = self.ranges[variable][int(pull < 0 if pull else rate > 0)]
        return None if limit is None else Fraction(limit - self.levels[variable]) / rate

    def _step(self, entering: int, direction: int) -> Fraction | None:
        """Move one variable until another stops it. Return how far, or None if nothing does."""
        if entering < self.n:
            column = self.inverse @ self.rows[:, entering]
        else:
            column = -self.inverse[:, entering - self.n]
        rates = dict(zip(self.basic, column * -direction, strict=True)) | {entering: direction}
        distances = ((self._distance(each, rate), each) for each, rate in rates.items())
        stops = [(distance, each) for distance, each in distances if distance is not None]
        if not stops:
            return None
        length, leaving = min(stops)
        for variable, rate in rates.items():
            self.levels[variable] += rate * length
        self.may_rise[entering] = self.may_fall[entering] = False
        least, most = self.ranges[leaving]
        self.may_rise[leaving] = self.levels[leaving] != most
        self.may_fall[leaving] = self.levels[leaving] != least
        if leaving != entering:
            self._pivot(self.basic.index(leaving), entering, column)
        return length

    def _pivot(self, place: int, entering: int, column: NDArray[Any]) -> None:
        row = self.inverse[place] / Fraction(column[place])
        for other in np.flatnonzero(column):
            self.inverse[other] -= row * column[other]
        self.inverse[place], self.basic[place] = row, entering
