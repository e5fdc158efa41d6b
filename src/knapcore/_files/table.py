"""From rows of cells to items: the part that delimited text and workbooks share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from knapcore._files import limits
from knapcore._files.column import Column, read_numbers
from knapcore._files.notation import is_number
from knapcore._files.request import Instance, Request
from knapcore._files.totals import ends_in_sum, without_named_totals
from knapcore._types.headers import candidates, find_columns, named_parts

_NEEDED = ("value", "weight")
NUMERIC_PARTS = (*_NEEDED, "copies")


@dataclass(frozen=True)
class Row:
    """One of a table's first rows, and how much it looks like the header."""

    place: str
    cells: list[str]
    parts: int  # that have a column
    complete: bool  # every needed part has one

    @property
    def likeness(self) -> tuple[bool, int, int]:
        return self.complete, self.parts, sum(map(bool, self.cells))


def judge_row(place: str, cells: list[str], request: Request) -> Row:
    found = candidates(cells, named_parts(request.columns), request.usual)
    complete = all(found[part] for part in _NEEDED if part in found)
    return Row(place, cells, sum(map(bool, found.values())), complete)


def no_header(rows: Iterable[Row], request: Request) -> ValueError:
    """Why the likeliest of these rows, none of them complete, is not a header."""
    best = max(rows, key=lambda row: row.likeness, default=None)
    if best is None:
        return ValueError("it is empty")
    if best.parts == 0 and any(map(is_number, best.cells)):
        return ValueError(
            f"{best.place}: this is no known instance format, and a table needs a header row, "
            f"such as 'name,value,weight', among its first {limits.HEAD_ROWS} rows"
        )
    try:
        locate(best, [], request)
    except ValueError as error:
        return error
    raise AssertionError("a row with every needed column is complete")


def locate(header: Row, above: Sequence[Row], request: Request) -> dict[str, int]:
    """The position of each part's column. "first" is the leftmost, where a total is labelled."""
    if len(header.cells) > limits.COLUMNS:
        raise ValueError(f"{header.place} has more than the limit of {limits.COLUMNS:,} columns")
    try:
        positions = find_columns(header.cells, request.columns, request.usual)
    except ValueError as error:
        raise ValueError(f"{header.place}: {error}") from None
    needed = [positions[part] for part in _NEEDED if part in positions]
    for row in above:
        numeric = all(at < len(row.cells) and is_number(row.cells[at]) for at in needed)
        # One number beside a word may be a detail such as "Year, 2024".
        if numeric and (len(needed) > 1 or sum(map(bool, row.cells)) > 2):
            raise ValueError(f"{row.place} looks like an item, but stands above the header")
    return {**positions, "first": next(at for at, cell in enumerate(header.cells) if cell)}


def read_items(
    columns: Mapping[str, Column], request: Request, usual_mark: str | None, title: str = ""
) -> Instance:
    lines = columns["weight"].lines
    if request.totals != "keep":
        columns = without_named_totals(columns, request.totals)
    cells = {part: columns[part] for part in NUMERIC_PARTS if part in columns}
    # A total often has no number of copies, so that one cell is left until the row is judged.
    last_is_blank = "copies" in cells and len(cells["copies"]) > 0 and not cells["copies"].text(-1)
    if last_is_blank:
        cells["copies"] = cells["copies"].take(slice(-1))
    numbers = read_numbers(cells, request.decimal, usual_mark)
    unnamed = request.totals != "keep" and len(columns["weight"]) == len(lines)
    if unnamed and ends_in_sum(columns, numbers, request.totals):
        rows = slice(len(columns["weight"]) - 1)
        columns = {part: column.take(rows) for part, column in columns.items()}
        numbers = {part: column[rows] for part, column in numbers.items()}
    elif last_is_blank:
        raise columns["copies"].fault(-1, "is not a number")
    return Instance(
        values=numbers.get("value", numbers["weight"]),
        weights=numbers["weight"],
        copies=numbers.get("copies", 1),
        names=columns["name"].texts() if "name" in columns else None,
        title=title,
        headers={part: column.header for part, column in columns.items() if part != "first"},
        skipped=_missing(lines, columns["weight"].lines),
    )


def _missing(lines: NDArray[np.int32], kept: NDArray[np.int32]) -> Sequence[int]:
    return [] if len(lines) == len(kept) else np.setdiff1d(lines, kept).tolist()
