"""Finds what separates the cells of a table in text, by trying each until one gives a layout."""

import re
from dataclasses import dataclass, replace

from knapcore._files import limits
from knapcore._files.cells import excerpt
from knapcore._files.layout import (
    Layout,
    Row,
    extend_head,
    find_layout,
    is_bare_list,
    is_needed,
    is_ruler,
    judge_row,
)
from knapcore._files.notation import is_number, parse_number
from knapcore._files.request import Request
from knapcore._files.scan import Scanner
from knapcore._types.headers import letter

_SEPARATORS = ("\t", ";", ",", "|")
_PLAINEST_FIRST = "\t;|, "  # The last two also occur within numbers.
_SEP_LINE = re.compile(rb'"?sep=([\t!#-/:-@^|~])"?[ \t,;]*+\n', re.IGNORECASE)
_INDENT = re.compile(rb"^[ \t]+", re.MULTILINE)
_GAP = re.compile(rb"[ \t]{2,}")
_BRACKETED = re.compile(r"\(.*\)|\[.*\]")


@dataclass(frozen=True)
class Head:
    """The rows up to the header under one separator, or all that were tried where it has none."""

    data: bytes
    separator: str
    rows: list[Row]
    end: tuple[int, int]  # the offset and the line after the last of them
    is_aligned: bool = False  # Each gap of several blanks is to become the separator, a tab.

    @property
    def has_header(self) -> bool:
        return bool(self.rows) and self.rows[-1].complete

    @property
    def is_blank_separated(self) -> bool:
        return self.is_aligned or self.separator == " "

    def sample(self, start: tuple[int, int]) -> list[list[str]]:
        """The cells of the first rows from there on."""
        scanner = Scanner(self.data[: start[0] + limits.HEAD_BYTES], self.separator, *start)
        rows: list[list[str]] = []
        while len(rows) < limits.SAMPLE_ROWS and (row := _next_row(scanner)):
            if scanner.position <= start[0] + limits.HEAD_BYTES and not is_ruler(row[1]):
                rows.append(row[1])
        return rows


def find_table(data: bytes, request: Request, notes: list[str]) -> tuple[Head, Layout] | list[Head]:
    """The head and layout under the best separator, or all the heads if none gives a layout."""
    heads = _punctuated_heads(data, request)
    if found := [head for head in heads if head.has_header]:
        heads = [max(found, key=lambda head: (-head.end[0], head.rows[-1].likeness))]
    elif request.format != "tsv" and not _SEP_LINE.match(data):
        spaced = _blank_heads(data, request)
        heads = _with_header(spaced) or _without_header([*heads, *spaced], request, notes)
    laid = [(head, layout) for head in heads if (layout := find_layout(head.rows, request))]
    if not laid:
        return heads
    head, layout = max(laid, key=lambda pair: _fit(*pair)) if len(laid) > 1 else laid[0]
    if not head.has_header and _fit(head, layout) == 0:
        return heads
    return (replace(head, data=_tabbed(data)) if head.is_aligned else head), layout


def _punctuated_heads(data: bytes, request: Request) -> list[Head]:
    if declared := _SEP_LINE.match(data):
        return [head_at(data, declared[1].decode(), (declared.end(), 2), request)]
    heads: list[Head] = []
    reach = limits.HEAD_BYTES
    for separator in "\t" if request.format == "tsv" else _separators_in(data):
        heads.append(head_at(data, separator, (0, 1), request, reach))
        if heads[-1].has_header:
            reach = heads[-1].end[0]
    return heads


def _separators_in(data: bytes) -> list[str]:
    """The separators that occur, those of the first line first. One column needs the tab too."""
    head = data[: limits.HEAD_BYTES]
    found = (each for each in _SEPARATORS if each == "\t" or each.encode() in head)
    first_line = head[:1000].partition(b"\n")[0]
    return sorted(found, key=lambda each: each.encode() not in first_line)


def _blank_heads(data: bytes, request: Request) -> list[Head]:
    """Columns that are lined up may hold single spaces, so they are tried first."""
    heads = [head_at(data, " ", (0, 1), request)]
    beginning = data[: limits.HEAD_BYTES]
    if b"  " in beginning:
        lines = beginning if beginning == data else beginning.rpartition(b"\n")[0] + b"\n"
        heads.insert(0, replace(head_at(_tabbed(lines), "\t", (0, 1), request), is_aligned=True))
    return heads


def _tabbed(data: bytes) -> bytes:
    return _GAP.sub(b"\t", _INDENT.sub(b"", re.sub(rb"(?<![ \t])[ \t]++\n", b"\n", data)))


def head_at(
    data: bytes,
    separator: str,
    start: tuple[int, int],
    request: Request,
    reach: int = limits.HEAD_BYTES,
) -> Head:
    scanner = Scanner(data[: limits.HEAD_BYTES], separator, *start)
    rows: list[Row] = []
    for _ in range(limits.HEAD_ROWS + 1):
        is_sought = not rows or not rows[-1].complete
        if is_sought and (len(rows) == limits.HEAD_ROWS or start[0] >= reach):
            break
        row = _next_row(scanner)
        if row is None or (scanner.position > limits.HEAD_BYTES < len(data)):
            break
        if not extend_head(rows, _judged(f"line {row[0]}", start, row[1], separator, request)):
            break
        start = min(scanner.position, len(data)), scanner.line
    return Head(data, separator, rows, start)


def _next_row(scanner: Scanner) -> tuple[int, list[str]] | None:
    try:
        return scanner.row(limits.COLUMNS + 1)
    except ValueError:  # Quotes need not pair up under the wrong separator.
        return None


def _judged(
    place: str, start: tuple[int, int], cells: list[str], separator: str, request: Request
) -> Row:
    row = judge_row(place, start, cells, request)
    if separator == " " and row.complete:
        return judge_row(place, start, _with_units_joined(cells), request)
    if cells[0].startswith("# ") and not row.complete:  # as numpy.savetxt writes a header
        uncommented = judge_row(place, start, [cells[0][2:], *cells[1:]], request)
        return uncommented if uncommented.complete else row
    return row


def _with_units_joined(words: list[str]) -> list[str]:
    """The headers in "name weight (kg)"."""
    headers = words[:1]
    for word in words[1:]:
        if _BRACKETED.fullmatch(word):
            headers[-1] += f" {word}"
        else:
            headers.append(word)
    return headers


def _with_header(spaced: list[Head]) -> list[Head]:
    """The head, if any, whose header is more than a title with the right words in it."""
    plausible = []
    for head in (head for head in spaced if head.has_header):
        *above, header = head.rows
        sample = head.sample(head.end)
        if header.cells[0] == "#" and sample and len(sample[0]) < len(header.cells):
            header = replace(header, cells=header.cells[1:])
        head = replace(head, rows=[*above, header])
        if all(len(row) == len(header.cells) for row in sample) and (sample or not above):
            return [head]
        if sample and len(sample[0]) > 1 and any(map(is_number, sample[0])):
            plausible.append(head)
    return plausible[:1]


def _without_header(heads: list[Head], request: Request, notes: list[str]) -> list[Head]:
    """The heads from which a table without a header may be read, the likeliest first."""
    heads = [head for head in heads if not head.has_header]
    heads.sort(key=lambda head: _PLAINEST_FIRST.index(" " if head.is_aligned else head.separator))
    whole = heads[0]
    if "value" not in request.usual and request.weight is None and len(whole.rows) == 1:
        for head in heads:
            cells = head.rows[0].cells if head.rows else []
            fewest = 3 if is_number(whole.rows[0].cells[0]) and head is not whole else 2
            if len(cells) >= fewest and all(map(is_number, cells)):
                column = "".join(f"{cell}\n" for cell in cells).encode()
                return [head_at(column, "\t", (0, 1), request)]
    if all(len(row.cells) == 1 and is_number(row.cells[0]) for row in whole.rows):
        split = next((head for head in heads[1:] if _splits_evenly(head)), None)
        if split is None or request.decimal is not None:
            return heads
        if request.weight is not None:
            return heads[1:]
        if is_bare_list(whole.rows, request):
            _doubt_list(whole.rows[0], split, notes)
    return heads


def _splits_evenly(head: Head) -> bool:
    """Whether each row is the same number of numbers, none with a zero before it as in 7,05."""
    cells = [cell for row in head.rows for cell in row.cells]
    widths = {len(row.cells) for row in head.rows}
    if len(widths) != 1 or widths == {1} or not all(map(is_number, cells)):
        return False
    return not any(re.match("0[0-9]", cell) or parse_number(cell).unit for cell in cells)


def _doubt_list(first: Row, split: Head, notes: list[str]) -> None:
    """Lines such as 12,5 are amounts or pairs. Only those that all look like cents are read."""
    subject = f"{first.place}: {excerpt(first.cells[0])}"
    last = letter(len(split.rows[0].cells) - 1)
    columns = f"for separate columns, name one as with the option weight={last!r}"
    if all(re.fullmatch(r"[^,]+,[0-9]{2}", ",".join(row.cells)) for row in split.rows):
        notes.append(f"{subject} is read as one amount; {columns}")
        return
    shown = {parse_number(split.separator.join(row.cells)).mark.name for row in split.rows}
    marks = [mark for mark, other in ((",", "POINT"), (".", "COMMA")) if other not in shown]
    options = " or ".join(f"the option decimal={mark!r}" for mark in marks or ".")
    raise ValueError(f"{subject} may be one amount or several: for one, use {options}; {columns}")


def _fit(head: Head, layout: Layout) -> float:
    """The share of the first items that have a number in each needed column."""
    needed = [at for part, at in layout.positions.items() if is_needed(part)]
    sample = head.sample(layout.first_item.start if layout.first_item else head.end)
    fits = sum(all(at < len(row) and is_number(row[at]) for at in needed) for row in sample)
    return fits / max(len(sample), 1)
