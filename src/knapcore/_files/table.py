"""From a table's cells to items: the part that delimited text and workbooks share."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from knapcore._files.cells import Cells, excerpt
from knapcore._files.layout import Layout, is_needed
from knapcore._files.marks import UsualMark
from knapcore._files.numeric import COUNTS, read_numbers
from knapcore._files.request import Instance, Receipt, Request
from knapcore._files.totals import ends_in_sum, without_named_totals
from knapcore._files.unread import (
    check_line_totals,
    note_column_of_units,
    note_likely_copies,
    unread_numbers,
)

_MOST_LISTED = 20


@dataclass(frozen=True)
class Table:
    layout: Layout
    columns: Mapping[str, Cells]  # by part
    sample: list[list[str]]  # every cell of the first items, where some column is not read
    title: str = ""


def is_numeric(part: str) -> bool:
    return is_needed(part) or part in COUNTS


def read_items(table: Table, request: Request, usual: UsualMark, notes: list[str]) -> Instance:
    layout, columns = table.layout, table.columns
    every = columns["weight"]
    if request.totals != "keep":
        columns = without_named_totals(columns, request.totals)
    _check_flaws(layout, columns)
    cells = {part: column for part, column in columns.items() if is_numeric(part)}
    if "min_copies" in cells:
        cells["min_copies"] = cells["min_copies"].with_zeros_for_blanks()
    # A total often has no number of copies, so that one cell is left until the row is judged.
    last_is_blank = "copies" in cells and len(cells["copies"]) > 0 and not cells["copies"].text(-1)
    if last_is_blank:
        cells["copies"] = cells["copies"].take(slice(-1))
    marks = request.marks(layout.headers, {part: layout.positions[part] for part in cells}, notes)
    numbers, measures = read_numbers(cells, marks, usual, notes)
    unnamed = request.totals != "keep" and len(columns["weight"]) == len(every)
    if unnamed and ends_in_sum(columns, numbers, request.totals):
        rows = slice(len(columns["weight"]) - 1)
        columns = {part: column.take(rows) for part, column in columns.items()}
        numbers = {part: column[rows] for part, column in numbers.items()}
    elif last_is_blank:
        raise columns["copies"].fault(-1, "is not a number")
    _note_rows(table, every, columns["weight"].lines, notes)
    note_column_of_units(layout, table.sample, notes)
    unread = unread_numbers(layout, table.sample)
    if request.copies is None and "copies" in numbers:
        check_line_totals(layout, table.sample, unread, numbers, notes)
    elif request.copies is None:
        note_likely_copies(layout, table.sample, unread, notes)
    return Instance(
        numbers,
        measures,
        columns,
        title=table.title,
        headers={part: column.header for part, column in columns.items() if part != "first"},
        passed_over=[layout.headers[at] or layout.handle(at) for at in unread],
    )


def _check_flaws(layout: Layout, columns: Mapping[str, Cells]) -> None:
    """Only now, since the cells of a row that is left out as a total do no harm."""
    flawed = [
        (line, layout.positions[part], column.flaws[line])
        for part, column in columns.items()
        if column.flaws and part != "first"
        for line in np.intersect1d(list(column.flaws), column.lines)[:1].tolist()
    ]
    if flawed:
        raise ValueError(min(flawed)[-1])


def _note_rows(table: Table, every: Cells, kept: NDArray[np.int32], notes: list[str]) -> None:
    if len(kept) < len(every):
        skipped = np.setdiff1d(every.lines, kept).tolist()
        lines = ", ".join(map(str, skipped[:_MOST_LISTED])) + ", ..." * (
            len(skipped) > _MOST_LISTED
        )
        notes.append(Receipt(f"left out as a total: {every.line_word} {lines}"))
    if not len(kept):
        subject = f"sheet {excerpt(table.title)}" if table.title else "the table"
        notes.append(f"{subject} has a header but no items")
    first = table.layout.first_item
    if (
        first
        and first.parts
        and not table.layout.has_header
        and not all(map(_is_short, first.cells))
    ):
        notes.append(f"{first.place} is read as an item; if it is the header, name its columns")


def _is_short(cell: str) -> bool:
    """Whether a cell is a number or a letter, and so no usual header."""
    return len(cell) < 2 or not cell.replace(" ", "").isalpha()
