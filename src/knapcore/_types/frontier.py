"""What `frontier` returns."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from knapcore._types.aliases import Number
from knapcore._types.solution import Solution, Status


class _Points(Protocol):
    """The exact points, which a higher layer keeps."""

    def totals(self) -> tuple[NDArray[Any], NDArray[Any]]: ...
    def at(self, capacity: Number) -> Solution: ...


class Frontier:
    """The optimum at every capacity: each point at which it improves, and the choices there.

    Attributes
    ----------
    weights, values
        Read-only arrays that both rise strictly. From the capacity `weights[i]` up to the next,
        the optimum is `values[i]`. They hold int64, float64, or objects where the totals are
        Decimals, Fractions or larger ints.
    status
        `"optimal"` where no point is missing, `"feasible"` within the gap that was asked for, or
        the limit that left the frontier coarser than that.
    gap
        At no capacity is the optimum further than this, in relative terms, from the value given.
    """

    __module__ = "knapcore"
    __slots__ = ("_points", "gap", "status", "values", "weights")

    def __init__(self, points: _Points, status: Status, gap: float) -> None:
        self._points, self.status, self.gap = points, status, gap
        self.weights, self.values = points.totals()
        self.weights.flags.writeable = self.values.flags.writeable = False

    def at(self, capacity: Number) -> Solution:
        """Return the choice at the last point that fits in `capacity`.

        Raises
        ------
        InfeasibleError
            If even the first point weighs more.
        ValueError
            If the frontier was traced only up to a smaller capacity.

        Examples
        --------
        >>> frontier([60, 100, 120], [10, 20, 30]).at(45).counts
        array([1, 0, 1])
        """
        return self._points.at(capacity)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Frontier):
            return NotImplemented
        return (
            (self.status, self.gap) == (other.status, other.gap)
            and np.array_equal(self.weights, other.weights)
            and np.array_equal(self.values, other.values)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._points, self.status, self.gap)

    def __repr__(self) -> str:
        size = len(self.weights)
        return (
            f"<Frontier: {self.status}{f', gap {self.gap:.3g}' if self.gap else ''}, "
            f"{size} point{'s' * (size > 1)}, weights {self.weights[0]} to {self.weights[-1]}, "
            f"values {self.values[0]} to {self.values[-1]}>"
        )
