"""Where a table's items begin, and which column plays which part: by header, or else by letter."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile, zip_longest

from knapcore._files import limits
from knapcore._files.notation import is_number
from knapcore._files.request import Request
from knapcore._files.unit_columns import find_unit_columns
from knapcore._types.headers import candidates, find_columns, letter, letter_position
from knapcore._types.units import find_unit

_RULER = re.compile(r"[-=:+ ]*")
_TITLE = re.compile(
    r"# [^,;|]*|[^\W\d][^\d,;|/]{2,}"
)  # above a list; not a damaged amount, nor n/a
_NUMBER_LIKE = re.compile(r"\W{0,3}\d")


@dataclass(frozen=True)
class Row:
    """One of a table's first rows, and how much it looks like the header."""

    place: str
    start: tuple[int, int]  # the offset and the line from which a reader meets this row first
    cells: list[str]
    parts: int  # that have a column
    complete: bool  # every needed part has one

    @property
    def likeness(self) -> tuple[bool, int, int]:
        return self.complete, self.parts, sum(map(bool, self.cells))


@dataclass(frozen=True)
class Layout:
    headers: list[str]  # letters, where the table has none
    positions: dict[str, int]  # by part. "first" is the leftmost, where a total is labelled.
    has_header: bool
    first_item: Row | None = None  # Without it, the items follow the last row that was judged.

    def handle(self, position: int) -> str:
        """What to give an option so that it names this column."""
        header = self.headers[position]
        is_plain = header.isprintable() and 0 < len(header) <= 40
        return header if is_plain and self.headers.count(header) == 1 else letter(position)


def is_needed(part: str) -> bool:
    return part.startswith(("value", "weight"))


def is_ruler(cells: Sequence[str]) -> bool:
    """Whether the row is a line that is drawn under the header, as in Markdown."""
    text = "".join(cells)
    return bool(_RULER.fullmatch(text)) and ("--" in text or "==" in text)


def judge_row(place: str, start: tuple[int, int], cells: list[str], request: Request) -> Row:
    wanted, usual = request.search(cells)
    found = candidates(cells, wanted, usual)
    needed = [part for part in found if is_needed(part)]
    letters = {part: letter_position(wanted.get(part, "")) for part in needed}
    within = {part: at for part, at in letters.items() if at is not None and at < len(cells)}
    # With the letters B and C, the row "B,6,7" is an item that happens to be called B.
    is_item = len(within) == len(needed) and all(is_number(cells[at]) for at in within.values())
    named = any(found[part] for part in needed) and not is_item
    complete = named and all(found[part] or part in within for part in needed)
    return Row(place, start, cells, sum(map(bool, found.values())), complete)


def extend_head(rows: list[Row], row: Row) -> bool:
    """Add a row to a table's first rows, unless it comes after the header; say whether it was.

    A header goes on in a row of units, and gives way to a second one below it, since the first
    may only name groups of columns.
    """
    if not rows or not rows[-1].complete:
        rows.append(row)
        return True
    if any(map(is_number, row.cells)):
        return False
    header, texts = rows[-1], [cell.strip("()[]-–— ") for cell in row.cells]
    if row.complete:
        rows.append(row)
    elif (
        any(texts) and all(map(find_unit, filter(None, texts))) and len(texts) <= len(header.cells)
    ):
        pairs = zip_longest(header.cells, texts, fillvalue="")
        cells = [f"{cell} ({unit})" if unit else cell for cell, unit in pairs]
        rows[-1] = replace(header, start=row.start, cells=cells)
    else:
        return False
    return True


def find_layout(rows: Sequence[Row], request: Request) -> Layout | None:
    """The layout of a table that begins with these rows. A header is the last of them."""
    if rows and rows[-1].complete:
        return _under_header(rows[-1], rows[:-1], request, None)
    if is_bare_list(rows, request):
        request = replace(request, weight=letter(len(_trimmed(rows[0].cells)) - 1))
    wanted = request.search([])[0]
    if not (columns := _needed_letters(wanted, request)):
        return None
    first = next((at for at, row in enumerate(rows) if _may_be_item(row.cells, columns)), None)
    if first is None or max(columns) >= len(rows[first].cells):
        return None
    above = [row for row in rows[:first] if not is_ruler(row.cells)]
    if above and all(at < len(above[-1].cells) and above[-1].cells[at] for at in columns):
        return _under_header(above[-1], [], request, rows[first])
    letters_as_headers = list(map(letter, range(len(rows[first].cells))))
    positions = _locate(rows[first], letters_as_headers, wanted, request)
    return Layout(letters_as_headers, positions, False, rows[first])


def _needed_letters(wanted: dict[str, str], request: Request) -> list[int]:
    """The positions of the needed columns, if each of them is named by a letter."""
    needed = [part for part in (*request.usual, *wanted) if is_needed(part)]
    letters = [letter_position(wanted.get(part, "")) for part in needed]
    return [] if None in letters else [at for at in letters if at is not None]


def is_bare_list(rows: Sequence[Row], request: Request) -> bool:
    """Whether only amounts are asked for, and the rows are one column of them."""
    if "value" in request.usual or request.weight is not None or not rows:
        return False
    if any(sum(map(bool, row.cells)) != 1 for row in rows):
        return False
    cells = [_trimmed(row.cells)[-1] for row in rows]
    amounts = list(dropwhile(_TITLE.fullmatch, cells))
    # Under several words, "12 500" may be two columns.
    has_words = any(" " in title for title in cells[: len(cells) - len(amounts)])
    may_split = has_words and any(re.search("[ ,]", amount) for amount in amounts)
    return bool(amounts) and is_number(amounts[0]) and not may_split


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max(at for at, cell in enumerate(cells) if cell) + 1]


def _may_be_item(cells: list[str], columns: list[int]) -> bool:
    """Generous, so that a damaged first item gets its error and is not taken for a title."""
    needed = [cells[at] for at in columns if at < len(cells)]
    if any(_NUMBER_LIKE.match(cell) or is_number(cell) for cell in needed):
        return True
    return all(map(is_number, filter(None, cells)))


def _under_header(
    header: Row, above: Sequence[Row], request: Request, first_item: Row | None
) -> Layout:
    positions = _locate(header, header.cells, request.search(header.cells)[0], request)
    needed = [at for part, at in positions.items() if is_needed(part)]
    for row in above:
        numeric = all(at < len(row.cells) and is_number(row.cells[at]) for at in needed)
        # One number beside a word may be a detail such as "Year, 2024".
        if numeric and (len(needed) > 1 or sum(map(bool, row.cells)) > 2):
            raise ValueError(
                f"{row.place} looks like an item, but stands above the header: move or remove it"
            )
    return Layout(header.cells, positions, True, first_item)


def _locate(
    row: Row, headers: list[str], wanted: dict[str, str], request: Request
) -> dict[str, int]:
    if len(headers) > limits.COLUMNS:
        raise ValueError(f"{row.place} has more than the limit of {limits.COLUMNS:,} columns")
    try:
        positions = find_columns(headers, wanted, request.search(headers)[1], lettered=True)
    except ValueError as error:
        raise ValueError(f"{row.place}: {error}") from None
    needed = {part: at for part, at in positions.items() if is_needed(part)}
    units = find_unit_columns(headers, needed)
    positions |= {part: at for part, at in units.items() if at not in positions.values()}
    return {**positions, "first": next(at for at, cell in enumerate(row.cells) if cell)}


def no_layout(tables: Iterable[Sequence[Row]], request: Request) -> ValueError:
    """Why none of these readings of a file, each given by its first rows, has a layout."""
    tables = [rows for rows in tables if rows]
    if not tables:
        return ValueError("it is empty")
    best = max((row for rows in tables for row in rows), key=lambda row: row.likeness)
    rows = max(tables, key=lambda rows: len(number_columns(rows)))
    if _needed_letters(request.search([])[0], request) and (letters := number_columns(rows)):
        return ValueError(
            f"{rows[0].place}: the options name other columns than those with numbers, "
            f"which are {', '.join(letters)}"
        )
    if best.parts == 0 and any(map(is_number, best.cells)):
        return ValueError(f"{rows[0].place}: {_no_header(number_columns(rows), request)}")
    try:
        _under_header(best, [], request, None)
    except ValueError as error:
        return error
    return ValueError(f"{best.place}: no row has numbers in the columns that the options name")


def number_columns(rows: Sequence[Row]) -> list[str]:
    """The letters of the columns that hold numbers in most of the rows."""
    columns = zip_longest(*(row.cells[: limits.LETTERS] for row in rows), fillvalue="")
    return [
        letter(at)
        for at, cells in enumerate(columns)
        if 2 * sum(map(is_number, cells)) >= len(rows)
    ]


def by_letter(letters: list[str], request: Request) -> str | None:
    """Options that would read a table without a header from the last of these columns."""
    parts = [part for part in request.usual if is_needed(part)]
    if len(letters) < len(parts):
        return None
    pairs = zip(parts, letters[-len(parts) :], strict=True)
    return " and ".join(f"the option {part}={column!r}" for part, column in pairs)


def _no_header(letters: list[str], request: Request) -> str:
    if options := by_letter(letters, request):
        return (
            "this is no known instance format, and a table needs a header, such as "
            f"'name,value,weight', or columns that are named by letter, as with {options}"
        )
    if letters:
        return "it has one column of numbers, not values and weights: for amounts, use subset-sum"
    return (
        "this is no known instance format, and a table needs a header row, "
        f"such as 'name,value,weight', among its first {limits.HEAD_ROWS} rows"
    )
