"""Tables in xlsx workbooks, through openpyxl."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice, repeat
from typing import Any

import numpy as np

from knapcore._files import limits
from knapcore._files.archive import (
    Formulas,
    RationedFile,
    RefusalError,
    allowance,
    inspect_archive,
    merged_areas,
)
from knapcore._files.cells import Cells, excerpt, joined
from knapcore._files.foreign import refuse_binary
from knapcore._files.formulas import FormulaWatch
from knapcore._files.layout import Layout, Row, extend_head, find_layout, judge_row, no_layout
from knapcore._files.marks import UsualMark
from knapcore._files.quiet import warnings_ignored
from knapcore._files.request import Instance, Request
from knapcore._files.spelling import number_text, plain_text
from knapcore._files.table import Table, is_numeric, read_items


@dataclass
class _Ration:
    """The characters that cells may still hold. Any number of them can share one long text."""

    left: int

    def take(self, values: list[Any]) -> list[Any]:
        self.left -= sum(len(value) if isinstance(value, str) else 1 for value in values)
        if self.left < 0:
            raise RefusalError("its cells unpack past the limit for its size: save it as CSV")
        return values


@dataclass(frozen=True)
class _Sheet:
    results: Any
    twin: Any  # the same sheet with its formulas, if the workbook has any
    formulas: Formulas
    first: int  # the row of the first item
    label_ends: Mapping[int, int]  # by its first row, the last of each merged cell among the groups


def read_workbook(data: bytes, request: Request, notes: list[str]) -> list[Instance]:
    """The table of the sheet that is asked for, or else that of each visible sheet with one."""
    refuse_binary(data)
    ration = _Ration(allowance(data))
    with _damage_explained():
        formulas = inspect_archive(data)
        book = _open(data, results=True)
        twins = _open(data, results=False) if formulas.present else None
        heads = [(sheet, _head(sheet, request, ration)) for sheet in _sheets(book, request.sheet)]
    instances, tableless = [], []
    for sheet, rows in heads:
        if layout := find_layout(rows, request):
            twin = None if twins is None else twins[sheet.title]
            first = layout.first_item.start[1] if layout.first_item else rows[-1].start[1] + 1
            with _damage_explained():
                ends = _label_ends(data, sheet, layout)
                table = _cut_sheet(
                    _Sheet(sheet, twin, formulas, first, ends), layout, ration, notes
                )
            instances.append(read_items(table, request, UsualMark(None), notes))
        elif rows:
            tableless.append(sheet.title)
    if not instances:
        raise no_layout((rows for _, rows in heads), request)
    notes += (f"sheet {excerpt(each)} has no table of items, and is left out" for each in tableless)
    return instances


@contextmanager
def _damage_explained() -> Iterator[None]:
    """On a damaged file, openpyxl and zipfile raise errors of almost every type."""
    try:
        with warnings_ignored("openpyxl"):  # of styles and extensions that it drops
            yield
    except (RefusalError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error.__cause__ or error).split())[:100]
        raise ValueError(f"it is not a readable xlsx workbook ({cause})") from error


def _open(data: bytes, *, results: bool) -> Any:
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise RefusalError(
            "a workbook needs openpyxl, from the extra 'xlsx': python -m pip install openpyxl"
        ) from None
    return load_workbook(RationedFile(data), read_only=True, data_only=results, keep_links=False)


def _sheets(book: Any, wanted: str | int | None) -> list[Any]:
    sheets = book.worksheets
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    name = str(wanted).strip().casefold()
    named = [sheet for sheet in sheets if sheet.title.strip().casefold() == name]
    numbered = [sheet for position, sheet in enumerate(sheets) if str(position) == name]
    if matches := numbered if isinstance(wanted, int) else named or numbered:
        return matches[:1]
    titles = ", ".join(excerpt(sheet.title) for sheet in sheets[:20])
    raise RefusalError(f"it has no sheet {wanted!r}, only {titles}")


def _rows(sheet: Any, first: int = 1, width: int | None = None) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # Many writers declare them wrongly.
    for number, cells in enumerate(sheet.iter_rows(min_row=first, max_col=width), first):
        if number > limits.SHEET_ROWS:
            raise RefusalError(f"it has a sheet past the limit of {limits.SHEET_ROWS:,} rows")
        yield number, cells


def _texts(sheet: Any, first: int, ration: _Ration) -> Iterator[tuple[int, list[str]]]:
    """The number and the cells of each row that has any, for as long as they are few enough."""
    size = 0
    for number, cells in _rows(sheet, first):
        texts = list(map(plain_text, ration.take([cell.value for cell in cells])))
        size += len(texts) + sum(map(len, texts))
        if size > limits.HEAD_BYTES:
            break
        if any(texts):
            yield number, texts


def _head(sheet: Any, request: Request, ration: _Ration) -> list[Row]:
    """The rows up to the header, or all that were tried."""
    rows: list[Row] = []
    for number, texts in islice(_texts(sheet, 1, ration), limits.HEAD_ROWS):
        row = judge_row(f"{_row_word(sheet)} {number}", (0, number), texts, request)
        if not extend_head(rows, row):
            break
    return rows


def _row_word(sheet: Any) -> str:
    return f"sheet {excerpt(sheet.title)}, row"


def _label_ends(data: bytes, sheet: Any, layout: Layout) -> dict[int, int]:
    from openpyxl.utils import range_boundaries

    if "group" not in layout.positions:
        return {}
    areas = map(range_boundaries, merged_areas(data, sheet._worksheet_path))
    return {top: bottom for left, top, _, bottom in areas if left - 1 == layout.positions["group"]}


def _spread_labels(labels: list[bytes], rows: list[int], ends: Mapping[int, int]) -> None:
    """A merged cell shows its label beside all its rows, but only the first of them holds it."""
    end = 0
    for at, row in enumerate(rows):
        if row <= end:
            labels[at] = labels[at - 1]
        end = ends.get(row, end)


def _cut_sheet(sheet: _Sheet, layout: Layout, ration: _Ration, notes: list[str]) -> Table:
    positions, title = layout.positions, sheet.results.title
    numeric = {at for part, at in positions.items() if is_numeric(part)}
    cells: dict[int, list[bytes]] = {at: [] for at in sorted(positions.values())}
    watch = FormulaWatch(title, sheet.formulas, positions)
    numbers: list[int] = []
    for number, row in _body(sheet, list(cells), watch, ration):
        numbers.append(number)
        for at, column in cells.items():
            text = number_text(row[at]) if at in numeric else plain_text(row[at].value)
            column.append(b'"%b"' % text.replace('"', '""').encode(errors="replace"))
    if sheet.label_ends:
        _spread_labels(cells[positions["group"]], numbers, sheet.label_ends)
    lines, row_word = np.array(numbers, dtype=np.int32), _row_word(sheet.results)
    flaws = watch.flaws(notes)
    columns = {
        part: Cells(
            layout.headers[at], *joined(cells[at]), lines, layout.handle(at), row_word, flaws[at]
        )
        for part, at in positions.items()
    }
    sample = islice(_texts(sheet.results, sheet.first, ration), limits.SAMPLE_ROWS)
    return Table(layout, columns, [texts for _, texts in sample], title)


def _body(
    sheet: _Sheet, wanted: list[int], watch: FormulaWatch, ration: _Ration
) -> Iterator[tuple[int, Any]]:
    """The rows that have any of the wanted cells."""
    first, width = sheet.first, wanted[-1] + 1
    twins: Iterator[tuple[int, Any]] = (
        repeat((0, ())) if sheet.twin is None else _rows(sheet.twin, first, width)
    )
    for (number, cells), (_, twin) in zip(_rows(sheet.results, first, width), twins, strict=False):
        unsaved = bool(twin) and watch.see(number, cells, twin)
        values = ration.take([cells[at].value for at in wanted])
        if unsaved or any(value is not None and str(value).strip() for value in values):
            yield number, cells
