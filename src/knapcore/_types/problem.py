"""A checked, unchangeable knapsack problem."""

import math
from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from knapcore._types.aliases import Number, Numbers
from knapcore._types.checks import (
    check_copies,
    check_length,
    check_number,
    check_numbers,
    check_same_order,
)
from knapcore._types.frames import frame_arguments
from knapcore._types.frozen import frozen, frozen_rows, frozen_rules, lock, same_entries
from knapcore._types.rows import has_entries
from knapcore._types.rules import NO_RULES, Limit, PerGroup, Rules


class Problem:
    """Checked input: the items, the capacity, any rules and, if given, the items' names.

    A problem holds read-only copies of its arrays. `solve`, `improve`, `greedy` and `relax` take
    one in place of their first four arguments and their rules.

    Parameters
    ----------
    values, weights
        One real number for each item, of any sign. With several capacities, `weights` has a row or
        a named column for each.
    capacity
        The most that the chosen items may weigh. May be negative.
    copies
        How often an item may be chosen: one whole number or `math.inf`, or one for each item.
    names
        One name for each item. Names may repeat, and are kept as text.
    min_copies, min_count, max_count, demand, groups, min_per_group, max_per_group
        The rules, as for `solve`.

    Raises
    ------
    ValueError, TypeError
        For bad input, naming the argument and the position.

    Examples
    --------
    >>> problem = Problem([60, 100, 120], [10, 20, 30], 50, names=["map", "rope", "tent"])
    >>> solve(problem).names
    ['rope', 'tent']
    >>> solve(problem.replace(max_count=1)).names
    ['tent']
    """

    # `_rules` is None for a plain problem, which has one finite capacity and no rule.
    __slots__ = ("_arguments", "_names", "_rules")

    def __init__(
        self,
        values: Numbers,
        weights: Numbers,
        capacity: Limit,
        copies: Number | Numbers = 1,
        *,
        names: Iterable[object] | None = None,
        min_copies: Number | Numbers = 0,
        min_count: Number | None = None,
        max_count: Number | None = None,
        demand: Limit | None = None,
        groups: Iterable[Any] | None = None,
        min_per_group: PerGroup = 0,
        max_per_group: PerGroup = 1,
    ) -> None:
        rules = Rules(
            min_copies, min_count, max_count, demand, groups, min_per_group, max_per_group
        )
        own_values = frozen(check_numbers(values, "values"))
        n = len(own_values)
        allowed = check_copies(copies, n)
        self._rules: Rules | None = None
        columns = {"weights": weights}
        if rules.given() or has_entries(capacity):
            columns, own_weights, own_capacity, demand = frozen_rows(weights, capacity, demand, n)
            self._rules = frozen_rules(rules._replace(demand=demand), n)
            if not (self._rules.given() or has_entries(capacity) or own_capacity == math.inf):
                self._rules = None
        else:
            own_weights = frozen(check_numbers(weights, "weights"))
            check_length(len(own_weights), "weights", n)
            own_capacity = check_number(capacity, "capacity")
        check_same_order(
            values=values,
            **columns,
            copies=copies,
            min_copies=min_copies,
            groups=groups,
            names=names,
        )
        # In the order of the calls' arguments. One number of copies stays one number.
        self._arguments: tuple[NDArray[Any], Any, Any, Any] = (
            own_values,
            own_weights,
            own_capacity,
            frozen(allowed) if isinstance(allowed, np.ndarray) else allowed,
        )
        self._names = None if names is None else _check_names(names, n)

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        capacity: Limit,
        *,
        value: object = None,
        weight: object = None,
        copies: object = None,
        name: object = None,
        group: object = None,
        min_copies: object = None,
        min_count: Number | None = None,
        max_count: Number | None = None,
        demand: Limit | None = None,
        min_per_group: PerGroup = 0,
        max_per_group: PerGroup = 1,
    ) -> Self:
        """Make a problem from the rows of a pandas, Polars or pyarrow table.

        Parameters
        ----------
        frame
            One row for each item.
        capacity
            The most that the chosen items may weigh; for several weights, one for each.
        value, weight, copies, name
            The headers of those columns, where they are not among the usual ones. `weight` may be a
            list of headers. Without a column of copies each item has one. Without one of names, a
            pandas index gives them, unless it is one of unnamed row numbers. `copies` may also be
            one number for all items.
        group, min_copies
            The headers of the columns for these rules, which no header turns on by itself. A
            missing entry is in no group, or needs no copy. `min_copies` may also be one number.
        min_count, max_count, demand, min_per_group, max_per_group
            As for `solve`.

        Warns
        -----
        InputWarning
            A column that looks like copies is not read, an amount already includes the copies, or
            the last row is called a total.

        Examples
        --------
        >>> import pandas
        >>> frame = pandas.DataFrame({"use": [9, 5], "kg": [2.6, 0.45]}, index=["tent", "stove"])
        >>> solve(Problem.from_frame(frame, 3, value="use", weight="kg")).names
        ['tent']
        """
        chosen = {"value": value, "weight": weight, "copies": copies, "name": name}
        chosen |= {"group": group, "min_copies": min_copies}
        return cls(
            **frame_arguments(frame, chosen, capacity, demand),
            min_count=min_count,
            max_count=max_count,
            min_per_group=min_per_group,
            max_per_group=max_per_group,
        )

    @property
    def values(self) -> NDArray[Any]:
        """The items' values: int64, floats, or objects where those could not hold them."""
        return self._arguments[0]

    @property
    def weights(self) -> Any:
        """The items' weights, stored as the values are: one row, m × n, or a dict of named rows."""
        rows = self._arguments[1]
        if not isinstance(rows, tuple):
            return _unshared(rows)
        kinds = {row.dtype for row in rows}
        entries = rows if len(kinds) == 1 else [_as_objects(row) for row in rows]
        table = np.array(entries, dtype=kinds.pop() if len(kinds) == 1 else object)
        return lock(table.reshape(len(rows), len(self.values)))

    @property
    def capacity(self) -> Any:
        """The most that the chosen items may weigh: a number, or a tuple or dict of them."""
        return _unshared(self._arguments[2])

    @property
    def copies(self) -> NDArray[Any]:
        """The copies allowed, one entry for each item: int64, or floats where some are infinite."""
        return self._for_each_item(self._arguments[3])

    @property
    def names(self) -> tuple[str, ...] | None:
        """The items' names, or None."""
        return self._names

    @property
    def min_copies(self) -> NDArray[Any]:
        """The copies that must be taken, one entry for each item."""
        return self._for_each_item((self._rules or NO_RULES).min_copies)

    @property
    def min_count(self) -> int | None:
        """The fewest copies that may be chosen in all, or None."""
        return (self._rules or NO_RULES).min_count  # type: ignore[no-any-return]

    @property
    def max_count(self) -> int | float | None:
        """The most copies that may be chosen in all, or None."""
        return (self._rules or NO_RULES).max_count  # type: ignore[no-any-return]

    @property
    def demand(self) -> Any:
        """The least that the chosen items may weigh, in the shape of `capacity`, or None."""
        return _unshared((self._rules or NO_RULES).demand)

    @property
    def groups(self) -> NDArray[Any] | None:
        """Each item's label, as int64 or as objects with None for no group; or None."""
        return (self._rules or NO_RULES).groups  # type: ignore[no-any-return]

    @property
    def min_per_group(self) -> Any:
        """The fewest copies from each group: a number, or a dict by label."""
        return _unshared((self._rules or NO_RULES).min_per_group)

    @property
    def max_per_group(self) -> Any:
        """The most copies from each group: a number, or a dict by label."""
        return _unshared((self._rules or NO_RULES).max_per_group)

    def replace(self, **changes: Any) -> Self:
        """Return a problem with some of its attributes changed, checked afresh.

        Examples
        --------
        >>> problem = Problem([60, 100, 120], [10, 20, 30], 50)
        >>> [solve(problem.replace(capacity=room)).value for room in (30, 50)]
        [160, 220]
        """
        fields = zip(("values", "weights", "capacity", "copies"), self._arguments, strict=True)
        arguments: dict[str, Any] = dict(fields, names=self._names)
        if self._rules is not None:
            arguments |= self._rules._asdict()
            if "groups" in changes and changes["groups"] is None:
                del arguments["min_per_group"], arguments["max_per_group"]
        return type(self)(**arguments | changes)

    def _for_each_item(self, counts: Any) -> NDArray[Any]:
        return np.broadcast_to(
            np.int64(counts) if _fits_int64(counts) else counts, len(self.values)
        )

    def _contents(self) -> tuple[Any, ...]:
        _, *other_rules = self._rules or NO_RULES
        return *self._arguments[:3], self.copies, self._names, self.min_copies, *other_rules

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        return same_entries(self._contents(), other._contents())

    def __hash__(self) -> int:
        capacity: Hashable = self._arguments[2]
        if isinstance(capacity, dict):
            capacity = frozenset(capacity.items())
        return hash((len(self.values), capacity))

    def __getstate__(self) -> tuple[Any, ...]:
        rules = () if self._rules is None else (self._rules._asdict(),)
        return self._arguments, self._names, *rules

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._arguments, self._names, *rules = state
        self._rules = Rules(**rules[0]) if rules else None
        lock((self._arguments, self._rules))

    def __repr__(self) -> str:
        rules = (self._rules or NO_RULES).given()
        with_rules = f", with {', '.join(rules)}" if rules else ""
        return f"<Problem: {len(self.values)} items, capacity {self.capacity}{with_rules}>"


def _unshared(attribute: Any) -> Any:
    return dict(attribute) if isinstance(attribute, dict) else attribute


def _fits_int64(counts: object) -> bool:
    return type(counts) is int and counts < 2**63


def _as_objects(row: NDArray[Any]) -> list[Any]:
    """A float32 keeps its own type, since it means the decimal that it prints as."""
    return list(row) if row.dtype == np.float32 else list(row.tolist())


def _check_names(names: Iterable[object], n: int) -> tuple[str, ...]:
    if not isinstance(names, Iterable) or isinstance(names, str | bytes | Mapping | Set):
        raise TypeError(f"names must be a sequence of names, not {type(names).__name__}")
    texts = tuple(map(str, names))
    check_length(len(texts), "names", n)
    return texts
