"""A checked, unchangeable knapsack problem."""

from collections.abc import Iterable, Mapping, Set
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from knapcore._types.aliases import Number, Numbers
from knapcore._types.checks import (
    check_copies,
    check_length,
    check_number,
    check_numbers,
    missing_entries,
)
from knapcore._types.headers import find_columns


class Problem:
    """Checked input: the items, the capacity and, if given, the items' names.

    A problem holds read-only copies of its arrays. `solve`, `improve`, `greedy` and `relax` take
    one in place of their first four arguments.

    Parameters
    ----------
    values, weights
        One real number for each item, of any sign.
    capacity
        The most that the chosen items may weigh. May be negative.
    copies
        How often an item may be chosen: one whole number or `math.inf`, or one for each item.
    names
        One name for each item. Names may repeat, and are kept as text.

    Raises
    ------
    ValueError, TypeError
        For bad input, naming the argument and the position.
    """

    __slots__ = ("_arguments", "_names")

    def __init__(
        self,
        values: Numbers,
        weights: Numbers,
        capacity: Number,
        copies: Number | Numbers = 1,
        *,
        names: Iterable[object] | None = None,
    ) -> None:
        own_values = _frozen(check_numbers(values, "values"))
        own_weights = _frozen(check_numbers(weights, "weights"))
        n = len(own_values)
        check_length(len(own_weights), "weights", n)
        allowed = check_copies(copies, n)
        # In the order of the calls' arguments. One number of copies stays one number.
        self._arguments = (
            own_values,
            own_weights,
            check_number(capacity, "capacity"),
            _frozen(allowed) if isinstance(allowed, np.ndarray) else allowed,
        )
        self._names = None if names is None else _check_names(names, n)

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        capacity: Number,
        *,
        value: object = None,
        weight: object = None,
        copies: object = None,
        name: object = None,
    ) -> Self:
        """Make a problem from the rows of a pandas or Polars table.

        Parameters
        ----------
        frame
            One row for each item.
        capacity
            The most that the chosen items may weigh.
        value, weight, copies, name
            The headers of those columns, where they are not among the usual ones. Without a column
            of copies each item has one. Without one of names, a pandas index gives them, unless it
            is one of unnamed row numbers.
        """
        if not hasattr(frame, "columns"):
            raise TypeError(f"frame must be a pandas or Polars table, not {type(frame).__name__}")
        chosen = {"value": value, "weight": weight, "copies": copies, "name": name}
        cells = getattr(frame, "iloc", frame)
        columns = {part: cells[:, at] for part, at in find_columns(frame.columns, chosen).items()}
        return cls(
            columns["value"],
            columns["weight"],
            capacity,
            columns.get("copies", 1),
            names=_frame_names(frame, columns.get("name")),
        )

    @property
    def values(self) -> NDArray[Any]:
        """The items' values: int64, floats, or objects where those could not hold them."""
        return self._arguments[0]

    @property
    def weights(self) -> NDArray[Any]:
        """The items' weights, stored as the values are."""
        return self._arguments[1]

    @property
    def capacity(self) -> Number:
        """The most that the chosen items may weigh."""
        return self._arguments[2]

    @property
    def copies(self) -> NDArray[Any]:
        """The copies allowed, one entry for each item: int64, or floats where some are infinite."""
        return np.broadcast_to(self._arguments[3], len(self.values))

    @property
    def names(self) -> tuple[str, ...] | None:
        """The items' names, or None."""
        return self._names

    def replace(self, **changes: Any) -> Self:
        """Return a problem with some of the five attributes changed, checked afresh."""
        fields = zip(("values", "weights", "capacity", "copies"), self._arguments, strict=True)
        arguments: dict[str, Any] = dict(fields, names=self._names)
        return type(self)(**arguments | changes)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        return (
            bool(self.capacity == other.capacity)
            and self.names == other.names
            and np.array_equal(self.values, other.values)
            and np.array_equal(self.weights, other.weights)
            and np.array_equal(self.copies, other.copies)
        )

    def __hash__(self) -> int:
        return hash((len(self.values), self.capacity))

    def __getstate__(self) -> tuple[Any, ...]:
        return self._arguments, self._names

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._arguments, self._names = state
        for argument in self._arguments:
            if isinstance(argument, np.ndarray):
                argument.flags.writeable = False

    def __repr__(self) -> str:
        return f"<Problem: {len(self.values)} items, capacity {self.capacity}>"


def _frozen(array: NDArray[Any]) -> NDArray[Any]:
    own = array.copy()
    own.flags.writeable = False
    return own


def _check_names(names: Iterable[object], n: int) -> tuple[str, ...]:
    if not isinstance(names, Iterable) or isinstance(names, str | bytes | Mapping | Set):
        raise TypeError(f"names must be a sequence of names, not {type(names).__name__}")
    texts = tuple(map(str, names))
    check_length(len(texts), "names", n)
    return texts


def _frame_names(frame: Any, column: Any) -> list[object] | None:
    if column is not None:
        pairs = zip(column.to_list(), missing_entries(column).tolist(), strict=True)
        return ["" if missing else name for name, missing in pairs]
    index = getattr(frame, "index", None)
    if index is None or (index.name is None and index.dtype.kind in "iu"):
        return None
    return list(index)
