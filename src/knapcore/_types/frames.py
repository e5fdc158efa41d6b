"""A problem's arguments from the columns of a pandas, Polars or pyarrow table."""

from collections.abc import Mapping
from typing import Any

from knapcore._types.checks import missing_entries
from knapcore._types.headers import find_columns, weight_parts
from knapcore._types.rows import has_entries


def frame_arguments(
    frame: Any, chosen: Mapping[str, object], capacity: Any, demand: Any
) -> dict[str, Any]:
    """Return keywords of `Problem`. `chosen` has the headers that the user named, by part."""
    if not hasattr(frame, "columns"):
        kind = type(frame).__name__
        raise TypeError(f"frame must be a pandas, Polars or pyarrow table, not {kind}")
    is_arrow = hasattr(type(frame), "column_names")
    headers = list(frame.column_names if is_arrow else frame.columns)
    found = find_columns(headers, chosen)
    cells = getattr(frame, "iloc", frame)
    columns = {part: frame.column(at) if is_arrow else cells[:, at] for part, at in found.items()}
    weights = columns["weight"]
    if isinstance(named := chosen["weight"], list):
        weights = dict(zip(named, (columns[part] for part in weight_parts(found)), strict=True))
        if len(named) == 1 and not has_entries(capacity):
            weights = columns["weight"]
    return {
        "values": columns["value"],
        "weights": weights,
        "capacity": capacity,
        "demand": demand,
        "copies": columns.get("copies", 1),
        "min_copies": columns.get("min_copies", 0),
        "groups": columns.get("group"),
        "names": _names(frame, columns.get("name")),
    }


def _names(frame: Any, column: Any) -> list[object] | None:
    if column is not None:
        texts = column.to_pylist() if hasattr(column, "to_pylist") else column.to_list()
        pairs = zip(texts, missing_entries(column).tolist(), strict=True)
        return ["" if missing else name for name, missing in pairs]
    index = getattr(frame, "index", None)
    if index is None or (index.name is None and index.dtype.kind in "iu"):
        return None
    return list(index)
