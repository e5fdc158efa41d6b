"""Tables as text: cuts out the columns, and checks that no cell has shifted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from knapcore._files import limits
from knapcore._files.cells import Cells
from knapcore._files.layout import Layout, is_ruler, no_layout
from knapcore._files.marks import UsualMark
from knapcore._files.request import Instance, Request
from knapcore._files.scan import Scanner
from knapcore._files.separators import Head
from knapcore._files.table import Table, is_numeric, read_items


@dataclass(frozen=True)
class _Shapes:
    """For each row: its line, its number of cells, and that number up to its last with content."""

    lines: NDArray[np.int32]
    widths: NDArray[np.int32]
    filled: NDArray[np.int32]


def no_table(heads: list[Head], request: Request) -> ValueError:
    if not any(head.rows for head in heads if not head.is_blank_separated):
        Scanner(heads[0].data, heads[0].separator).row(1)  # An open quote raises here.
        return ValueError(f"line 1: no header within the first {limits.HEAD_BYTES:,} bytes")
    # Blanks cut titles and names into words, which say little unless some of them are headers.
    telling = [
        head
        for head in heads
        if not head.is_blank_separated
        or len({len(row.cells) for row in head.rows}) == 1
        or not any(len(row.cells) > 1 for other in heads[:-1] for row in other.rows)
    ]
    return no_layout((head.rows for head in telling), request)


def read_delimited(head: Head, layout: Layout, request: Request, notes: list[str]) -> Instance:
    # Where commas part the cells, a point is the decimal mark unless the numbers show otherwise.
    usual = UsualMark("." if head.separator == "," else None)
    return read_items(cut_table(head, layout), request, usual, notes)


def cut_table(head: Head, layout: Layout) -> Table:
    data = head.data
    start = layout.first_item.start if layout.first_item else _past_ruler(head)
    wanted = sorted(set(layout.positions.values()))
    scanner = Scanner(data, head.separator, *start)
    lines, widths, filled, spans = scanner.rest(wanted)
    shapes = _Shapes(lines, widths, filled)
    if len(lines) and lines[-1] == scanner.line - 1 and not data.endswith(b"\n"):
        _check_last_row(layout, shapes)
    if head.is_blank_separated or (head.separator == "," and not layout.has_header):
        _check_equal_widths(head, layout, shapes)
    elif layout.has_header:
        _check_widths(head, layout, shapes)
    columns = {
        part: Cells(layout.headers[at], data, spans[wanted.index(at)], lines, layout.handle(at))
        for part, at in layout.positions.items()
    }
    read = {at for part, at in layout.positions.items() if is_numeric(part) or part == "name"}
    has_others = len(read) < len(layout.headers)
    return Table(layout, columns, head.sample(start) if has_others else [])


def _past_ruler(head: Head) -> tuple[int, int]:
    scanner = Scanner(head.data, head.separator, *head.end)
    row = scanner.row(limits.COLUMNS)
    is_drawn = row is not None and is_ruler(row[1])
    return (min(scanner.position, len(head.data)), scanner.line) if is_drawn else head.end


def _named_width(layout: Layout) -> int:
    return max(at for at, cell in enumerate(layout.headers) if cell) + 1


def _check_widths(head: Head, layout: Layout, shapes: _Shapes) -> None:
    """A cell too many means that a separator split one, and that the rest have shifted."""
    wide = shapes.widths > len(layout.headers)
    last = _named_width(layout) - 1
    numeric = [at for part, at in layout.positions.items() if is_numeric(part)]
    # Empty cells past the header are harmless, unless a comma in a number may have put them there.
    if head.separator != "," or last in numeric:
        wide &= shapes.filled > last + 1
    _refuse_first(wide, head, layout, shapes)


def _check_equal_widths(head: Head, layout: Layout, shapes: _Shapes) -> None:
    """Between blanks an empty cell leaves no trace, and without a header any row may be wrong."""
    _refuse_first(shapes.widths != len(layout.headers), head, layout, shapes)


def _refuse_first(wrong: NDArray[np.bool_], head: Head, layout: Layout, shapes: _Shapes) -> None:
    if not wrong.any():
        return
    row = wrong.argmax()
    model = "the header" if layout.has_header else "the first row"
    held = "a space" if head.is_blank_separated else repr(head.separator)
    remedy = f"put quotation marks around a cell that holds {held}"
    if layout.has_header and (shapes.widths > len(layout.headers)).all():
        remedy = f"give every column a header, or {remedy}"
    elif head.is_blank_separated or not layout.has_header:
        remedy += ", and give every row the same columns"
    raise ValueError(
        f"line {shapes.lines[row]} has {shapes.widths[row]} cells, "
        f"but {model} has {len(layout.headers)}: {remedy}"
    )


def _check_last_row(layout: Layout, shapes: _Shapes) -> None:
    """Without a line end, the only row that is short was cut off, perhaps within a number."""
    width, widths = _named_width(layout), shapes.widths
    if widths[-1] < width and (widths[:-1] >= width).all():
        raise ValueError(
            f"line {shapes.lines[-1]} has {widths[-1]} of {width} cells: the file seems cut off; "
            "if it is whole, end it with a line break"
        )
