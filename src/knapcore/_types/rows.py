"""Pairs each row of weights with its capacity and its demand."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set, Sized
from typing import Any, NamedTuple

import numpy as np

from knapcore._types.aliases import Number
from knapcore._types.checks import check_number, check_same_order

MOST_CAPACITIES = 64


class GivenRow(NamedTuple):
    """One row as it was given. A limit is None where that side is open."""

    key: Hashable  # its name or position
    suffix: str  # what follows an argument's name in a message: "", "[0]" or "['kg']"
    weights: Any
    capacity: Number | None
    demand: Number | None


def has_entries(limit: object) -> bool:
    """Whether a capacity or a demand is one for each of several rows, and not a single number."""
    if limit is None or type(limit) is int or type(limit) is float:
        return False
    if isinstance(limit, str | bytes | bytearray) or getattr(limit, "ndim", 1) == 0:
        return False
    return isinstance(limit, Iterable)


def split_rows(
    weights: Any, capacity: Any, demand: Any, capacity_label: str = "capacity"
) -> tuple[list[GivenRow], type | None]:
    """Return the rows, and the type that holds one number for each: tuple, dict, or None."""
    if not (has_entries(capacity) or has_entries(demand)):
        if isinstance(weights, Mapping) or _column_names(weights) is not None:
            raise TypeError(
                f"weights has named columns, so {'demand' if capacity is None else capacity_label} "
                "needs a number for each name; for one row, give the column itself"
            )
        sides = _side(capacity, capacity_label, 1), _side(demand, "demand", -1)
        return [GivenRow(0, "", weights, *sides)], None
    label, limit = (capacity_label, capacity) if has_entries(capacity) else ("demand", demand)
    columns, shape = _columns(weights, label, limit)
    if len(columns) > MOST_CAPACITIES:
        raise ValueError(f"weights has {len(columns)} rows, but the limit is {MOST_CAPACITIES}")
    if shape is tuple and demand is not None:
        check_same_order(**{capacity_label: capacity, "demand": demand})
    capacities = _entries(capacity, capacity_label, columns, shape)
    demands = _entries(demand, "demand", columns, shape)
    rows = []
    for (key, column), most, least in zip(columns.items(), capacities, demands, strict=True):
        suffix = f"[{key!r}]"
        sides = _side(most, capacity_label + suffix, 1), _side(least, "demand" + suffix, -1)
        rows.append(GivenRow(key, suffix, column, *sides))
    return rows, shape


def shaped(shape: type | None, keys: Sequence[Hashable], entries: Sequence[Any]) -> Any:
    """Return one entry for each row, in the shape in which the rows were given."""
    if shape is None:
        return entries[0]
    return tuple(entries) if shape is tuple else dict(zip(keys, entries, strict=True))


def _side(limit: Any, label: str, direction: int) -> Number | None:
    if limit is None or type(limit) is int:
        return limit
    number = check_number(limit, label, allow_infinite=True)
    if number == -direction * math.inf:
        raise ValueError(f"{label} is {number}; {-number} would leave that side open")
    return None if number == direction * math.inf else number


def _column_names(weights: Any) -> list[Hashable] | None:
    names = getattr(weights, "column_names", None) or getattr(weights, "columns", None)
    return None if names is None else list(names)


def _columns(weights: Any, label: str, limit: Any) -> tuple[dict[Hashable, Any], type]:
    if isinstance(weights, Mapping):
        return dict(weights), dict
    if (names := _column_names(weights)) is not None:
        if len(set(names)) < len(names):
            raise ValueError("weights has two columns of the same name")
        return {name: weights[name] for name in names}, dict
    if not has_entries(weights) or isinstance(weights, Set):
        raise TypeError(f"weights must be rows of numbers, not {type(weights).__name__}")
    if _is_table_column(weights) and len(weights) and has_entries(next(iter(weights))):
        raise ValueError(
            "weights is one column whose entries are lists, which could be rows or items: "
            f"give a column for each entry of {label}"
        )
    rows = list(np.asarray(weights) if isinstance(weights, np.matrix) else weights)
    if rows and not has_entries(rows[0]):
        raise TypeError(
            f"{label} must be a real number, not {type(limit).__name__}, as weights is one row"
        )
    sized = rows and isinstance(limit, Sized) and isinstance(rows[0], Sized)
    if sized and len(rows) != len(limit) == len(rows[0]):
        raise ValueError(
            f"weights is {len(rows)} × {len(limit)}, but {label} has {len(limit)} entries: "
            "transpose it, so that it has one row for each"
        )
    return dict(enumerate(rows)), tuple


def _is_table_column(source: Any) -> bool:
    return hasattr(source, "to_list") or hasattr(source, "to_pylist")


def _entries(limit: Any, label: str, columns: dict[Hashable, Any], shape: type) -> list[Any]:
    if limit is None:
        return [None] * len(columns)
    if not has_entries(limit) or isinstance(limit, Set):
        raise TypeError(
            f"{label} needs an entry for each of the {len(columns)} rows of weights, "
            f"and cannot be {type(limit).__name__}"
        )
    if isinstance(limit, Mapping) or (shape is dict and hasattr(limit, "keys")):
        if shape is not dict:
            raise TypeError(f"{label} has names, so weights needs them too: give it as a mapping")
        for key in limit.keys():  # noqa: SIM118 (a pandas Series yields its values)
            if key not in columns:
                raise ValueError(f"{label} has the key {key!r}, but weights has no such column")
        for key in columns:
            if key not in limit:
                raise ValueError(f"{label} lacks the key {key!r}; an infinity leaves a side open")
        entries = [limit[key] for key in columns]
    else:
        _check_order_of_rows(limit, label, columns)
        entries = list(limit)
    if len(entries) != len(columns):
        kind = "rows" if shape is tuple else "named columns"
        raise ValueError(
            f"{label} has length {len(entries)}, but weights has {len(columns)} {kind}"
        )
    for key, entry in zip(columns, entries, strict=True):
        if entry is None:
            raise ValueError(f"{label}[{key!r}] is missing; an infinity leaves a side open")
    return entries


def _check_order_of_rows(limit: Any, label: str, columns: dict[Hashable, Any]) -> None:
    """A pandas Series of limits pairs with a list of named Series by position."""
    if not hasattr(limit, "keys"):
        return
    keys, names = list(limit.keys()), [getattr(row, "name", None) for row in columns.values()]
    if keys != names and set(keys) == set(names):
        raise ValueError(
            f"{label} has the names of the rows of weights in another order, but entries pair by "
            "position: give weights as a mapping or a frame to pair them by name"
        )
