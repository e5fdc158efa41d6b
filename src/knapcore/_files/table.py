"""From a table's cells to items: the part that delimited text and workbooks share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from knapcore._files.cells import Cells, excerpt
from knapcore._files.layout import Layout, is_needed
from knapcore._files.marks import UsualMark
from knapcore._files.numeric import COUNTS, Numbers, read_numbers
from knapcore._files.request import Instance, Receipt, Request
from knapcore._files.totals import ends_in_sum, note_summary, without_named_totals
from knapcore._files.unit_columns import UNIT_OF, note_several_units
from knapcore._files.unread import (
    check_line_totals,
    note_likely_copies,
    unread_columns,
    unread_numbers,
)

Held = TypeVar("Held")

_MOST_LISTED = 20
_FEWEST_COUNTED = 3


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
    cells = _numeric_cells(columns)
    marks = request.marks(layout.headers, {part: layout.positions[part] for part in cells}, notes)
    units = {part: columns[UNIT_OF + part] for part in cells if UNIT_OF + part in columns}
    numbers, measures = read_numbers(cells, marks, usual, notes, units)
    idle = {UNIT_OF + part for part in units if not measures[part].has_unit_column}
    layout = replace(layout, positions=_without(layout.positions, idle))
    columns = _without(columns, {UNIT_OF + part for part in units})
    unnamed = request.totals != "keep" and len(columns["weight"]) == len(every)
    if unnamed and ends_in_sum(columns, numbers, request.totals):
        rows = slice(len(columns["weight"]) - 1)
        columns = {part: column.take(rows) for part, column in columns.items()}
        numbers = {part: column[rows] for part, column in numbers.items()}
    elif "copies" in cells and len(cells["copies"]) < len(columns["copies"]):
        raise columns["copies"].fault(-1, "is not a number")
    _note_rows(table, every, columns["weight"].lines, notes)
    if request.totals is None:
        note_summary(columns, notes)
    if request.format is None and not layout.has_header:
        _note_count_as_item(layout, columns, notes)
    unread = _judge_unread(layout, table.sample, request, numbers, notes)
    return Instance(
        numbers,
        measures,
        columns,
        title=table.title,
        headers={part: column.header for part, column in columns.items() if part != "first"},
        passed_over=[layout.headers[at] or layout.handle(at) for at in unread],
    )


def _numeric_cells(columns: Mapping[str, Cells]) -> dict[str, Cells]:
    """A total often has no copies, so a blank last cell of those waits until its row is judged."""
    cells = {part: column for part, column in columns.items() if is_numeric(part)}
    if "min_copies" in cells:
        cells["min_copies"] = cells["min_copies"].as_counts()
    if (copies := cells.get("copies")) and not copies.text(-1):
        cells["copies"] = copies.take(slice(-1))
    return cells


def _without(by_part: Mapping[str, Held], parts: set[str]) -> dict[str, Held]:
    return {part: each for part, each in by_part.items() if part not in parts}


def _judge_unread(
    layout: Layout,
    sample: list[list[str]],
    request: Request,
    numbers: Mapping[str, Numbers],
    notes: list[str],
) -> list[int]:
    """Heed what the other columns say about those that are read. Gives those with numbers."""
    others = unread_columns(layout, sample)
    needed = (at for part, at in layout.positions.items() if is_needed(part))
    note_several_units(layout.headers, others, needed, notes)
    unread = unread_numbers(others)
    if request.copies is None and "copies" in numbers:
        check_line_totals(layout, sample, unread, numbers, notes)
    elif request.copies is None:
        note_likely_copies(layout, sample, unread, notes)
    return unread


def _note_count_as_item(layout: Layout, columns: Mapping[str, Cells], notes: list[str]) -> None:
    """Instances often begin with their number of items, alone or beside the capacity."""
    rows, first = len(columns["weight"]), layout.first_item
    # Among fewer rows, such a number is mostly chance.
    if first and rows > _FEWEST_COUNTED and len(first.cells) <= 2 and str(rows - 1) in first.cells:
        notes.append(
            f"{first.place} is read as an item, though it may count the {rows - 1} below it: "
            "remove it, or confirm it with the option format='csv'"
        )


def _check_flaws(layout: Layout, columns: Mapping[str, Cells]) -> None:
    """Only now, since the cells of a row that is left out as a total do no harm."""
    flawed = [
        (line, layout.positions[part], column.flaws[line])
        for part, column in columns.items()
        if column.flaws and part != "first" and not part.startswith(UNIT_OF)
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
