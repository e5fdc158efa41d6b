"""Checked, read-only copies of a problem's arguments, and their comparison."""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from knapcore._types.checks import check_counts, check_length, check_numbers
from knapcore._types.grouping import Grouping, check_labels, is_missing
from knapcore._types.rows import has_entries, shaped, split_rows
from knapcore._types.rules import Rules, check_per_group, check_whole, refuse_limits_without_groups

Held = TypeVar("Held")


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """Return a read-only copy."""
    return lock(array.copy())


def lock(held: Held) -> Held:
    """Make an array read-only, or all the arrays in tuples and dicts."""
    if isinstance(held, np.ndarray):
        held.flags.writeable = False
    elif isinstance(held, tuple | dict):
        for entry in held.values() if isinstance(held, dict) else held:
            lock(entry)
    return held


def same_entries(one: Any, other: Any) -> bool:
    """Compare numbers, arrays, and tuples and dicts of them, by content."""
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(same_entries, one, other))
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(same_entries(one[key], other[key]) for key in one)
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return np.array_equal(one, other)
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return False
    return bool(one == other)


def frozen_rows(
    weights: Any, capacity: Any, demand: Any, n: int
) -> tuple[dict[str, Any], Any, Any, Any]:
    """Return the rows as given by their names in messages, and the weights, capacity and demand."""
    if capacity is None:
        raise ValueError("capacity is missing; math.inf leaves it open")
    rows, shape = split_rows(weights, capacity, demand)
    given = {f"weights{row.suffix}": row.weights for row in rows}
    arrays = [frozen(check_numbers(column, label)) for label, column in given.items()]
    for label, array in zip(given, arrays, strict=True):
        check_length(len(array), label, n)
    keys = [row.key for row in rows]
    capacities = [math.inf if row.capacity is None else row.capacity for row in rows]
    demands = [-math.inf if row.demand is None else row.demand for row in rows]
    return (
        given,
        shaped(shape, keys, arrays),
        shaped(shape, keys, capacities),
        None if demand is None else shaped(shape, keys, demands),
    )


def frozen_rules(rules: Rules, n: int) -> Rules:
    """Check all the rules but the demand."""
    min_copies, min_count, max_count, demand, groups, min_per_group, max_per_group = rules
    if has_entries(min_copies):
        min_copies = frozen(check_counts(min_copies, "min_copies", n))
    else:
        min_copies = 0 if min_copies is None else check_whole(min_copies, "min_copies")
    if min_count is not None:
        min_count = check_whole(min_count, "min_count")
    if max_count is not None:
        max_count = check_whole(max_count, "max_count", allow_infinite=True)
    if groups is None:
        refuse_limits_without_groups(min_per_group, max_per_group)
        return Rules(min_copies, min_count, max_count, demand)
    labels = _frozen_labels(groups)
    least = check_per_group(0 if min_per_group is None else min_per_group, "min_per_group")
    most = 1 if max_per_group is None else max_per_group
    most = check_per_group(most, "max_per_group", allow_infinite=True)
    Grouping(labels, n, least, most)  # It checks the length, and the labels of the limits.
    return Rules(min_copies, min_count, max_count, demand, labels, least, most)


def _frozen_labels(groups: Any) -> NDArray[Any]:
    labels = check_labels(groups)
    if isinstance(labels, np.ndarray):
        return frozen(labels)
    Grouping(labels, len(labels), 0, 1)  # It refuses what cannot be a label.
    if all(type(label) is int and abs(label) < 2**63 for label in labels):
        return lock(np.array(labels, dtype=np.int64))
    entries = (None if is_missing(label) else label for label in labels)
    return lock(np.fromiter(entries, dtype=object, count=len(labels)))
