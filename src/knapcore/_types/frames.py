"""A problem's arguments from the columns of a pandas, Polars or pyarrow table."""

import warnings
from collections.abc import Iterator, Mapping
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knapcore._types.checks import missing_entries
from knapcore._types.errors import InputWarning
from knapcore._types.headers import (
    SOLVE,
    TOTAL_LABEL,
    find_columns,
    headed,
    looks_like_copies,
    weight_parts,
)
from knapcore._types.rows import has_entries

_SAMPLE_ROWS = 200  # by which the columns that are not read are judged, as in files
_COUNTS = ("copies", "min_copies")


class _Frame:
    """The three libraries' tables behind one face. A level of a pandas index may come last."""

    def __init__(self, frame: Any) -> None:
        kind = type(frame).__name__
        if not hasattr(type(frame), "columns") or not hasattr(type(frame), "__len__"):
            hint = ": collect() it first" * (kind == "LazyFrame")
            raise TypeError(f"frame must be a pandas, Polars or pyarrow table, not {kind}{hint}")
        self._frame, self._is_arrow = frame, hasattr(type(frame), "column_names")
        self.headers = list(map(str, frame.column_names if self._is_arrow else frame.columns))
        self._width, self._level = len(self.headers), 0

    def admit_index(self, wanted: object) -> None:
        """A groupby or set_index moves the labels of groups there."""
        levels = list(map(str, getattr(getattr(self._frame, "index", None), "names", ())))
        if wanted is not None and str(wanted) in levels and not headed(self.headers, str(wanted)):
            self._level = levels.index(str(wanted))
            self.headers.append(str(wanted))

    def column(self, at: int) -> Any:
        if at >= self._width:
            return self._frame.index.get_level_values(self._level)
        if self._is_arrow:
            return self._frame.column(at)
        return getattr(self._frame, "iloc", self._frame)[:, at]

    def sample(self, at: int) -> NDArray[np.float64] | None:
        """A column's first entries, with NaN for those that are missing, if they are numbers."""
        first = getattr(column := self.column(at), "iloc", column)[:_SAMPLE_ROWS]
        entries = _entries(first, np.nan)
        if any(
            isinstance(each, bool | complex) or not isinstance(each, Number) for each in entries
        ):
            return None
        try:
            return np.array(entries, dtype=np.float64)
        except (OverflowError, ValueError):
            return None

    def row_names(self) -> list[object] | None:
        index = getattr(self._frame, "index", None)
        if index is None or (index.name is None and index.dtype.kind in "iu"):
            return None
        return list(index)


def frame_arguments(
    source: Any, chosen: Mapping[str, object], capacity: Any, demand: Any
) -> dict[str, Any]:
    """Return keywords of `Problem`. `chosen` has the headers that the user named, by part."""
    frame = _Frame(source)
    frame.admit_index(chosen["group"])
    # A number is for all items, unless it is the header of a column.
    for_all = {
        part: count
        for part in _COUNTS
        if isinstance(count := chosen[part], Number) and not headed(frame.headers, str(count))
    }
    chosen = {part: header for part, header in chosen.items() if part not in for_all}
    if isinstance(named := chosen["weight"], tuple) and not headed(frame.headers, str(named)):
        chosen["weight"] = list(named)  # A tuple may also be a header, of several levels.
    usual = {part: headers for part, headers in SOLVE.items() if part not in for_all}
    found = find_columns(frame.headers, chosen, usual)
    columns = {part: frame.column(at) for part, at in found.items()}
    names = _entries(columns["name"], "") if "name" in columns else frame.row_names()
    guesses_copies = "copies" not in for_all and chosen["copies"] is None
    for doubt in (*(_doubts_on_copies(frame, found) if guesses_copies else ()), *_totals(names)):
        warnings.warn(doubt, InputWarning, stacklevel=3)
    if "min_copies" in columns and missing_entries(columns["min_copies"]).any():
        columns["min_copies"] = _entries(columns["min_copies"], 0)
    return {
        "values": columns["value"],
        "weights": _weights(columns, chosen["weight"], capacity),
        "capacity": capacity,
        "demand": demand,
        "groups": columns.get("group"),
        "names": names,
        **{part: columns[part] for part in _COUNTS if part in columns},
        **for_all,
    }


def _entries(column: Any, for_missing: object) -> list[Any]:
    entries = column.to_pylist() if hasattr(column, "to_pylist") else column.to_list()
    pairs = zip(entries, missing_entries(column).tolist(), strict=True)
    return [for_missing if missing else entry for entry, missing in pairs]


def _weights(columns: Mapping[str, Any], named: object, capacity: Any) -> Any:
    if not isinstance(named, list):
        if has_entries(capacity):
            raise TypeError("capacity has several entries, so weight must list a column for each")
        return columns["weight"]
    if len(set(named)) < len(named):
        raise ValueError("weight names the same column twice")
    if len(named) == 1 and not has_entries(capacity):
        return columns["weight"]
    return dict(zip(named, (columns[part] for part in weight_parts(columns)), strict=True))


def _doubts_on_copies(frame: _Frame, found: Mapping[str, int]) -> Iterator[str]:
    """The copies may stand in a column that is not read, or be counted in an amount already."""
    unread = [at for at in range(len(frame.headers)) if at not in found.values()]
    if "copies" in found:
        yield from _line_totals(frame, found, unread)
        return
    for at in unread:
        if looks_like_copies(header := frame.headers[at]):
            counts = frame.sample(at)
            if counts is not None and not ((counts < 0) | (counts > np.floor(counts))).any():
                yield (
                    f"column {header!r} is not read, so each item counts once: if it holds the "
                    f"copies, use the option copies={header!r}, and otherwise copies=1"
                )


def _line_totals(frame: _Frame, found: Mapping[str, int], unread: list[int]) -> Iterator[str]:
    counts, quantity = frame.sample(found["copies"]), frame.headers[found["copies"]]
    if counts is None or not (counts > 1).any():
        return
    with np.errstate(all="ignore"):
        products = [counts * each for each in map(frame.sample, unread) if each is not None]
    for at in (found[part] for part in ("value", *weight_parts(found))):
        totals = frame.sample(at)
        if totals is not None and totals.any() and any(np.allclose(totals, x) for x in products):
            yield (
                f"column {frame.headers[at]!r} is {quantity!r} times another column, yet a row may "
                f"be taken that often: use the option copies=1, or confirm copies={quantity!r}"
            )


def _totals(names: list[Any] | None) -> Iterator[str]:
    if names and TOTAL_LABEL.fullmatch(last := str(names[-1])):
        yield f"the last row, {last!r}, is taken as an item: drop it if it is a total"
