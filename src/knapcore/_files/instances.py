"""The formats with a row for each item in which knapsack instances are published."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knapcore._files import limits
from knapcore._files.cells import Cells, excerpt
from knapcore._files.digits import Mark
from knapcore._files.marks import UsualMark
from knapcore._files.measures import Amount
from knapcore._files.notation import parse_number, simplest
from knapcore._files.numeric import Numbers, read_numbers
from knapcore._files.request import Instance, Request
from knapcore._files.scan import Scanner
from knapcore._files.table import is_numeric
from knapcore._types.headers import headed, letter, letter_position

_END = rb"[ \t]*+(?:\n\s*+|\Z)"
_BEGINNINGS = {
    "ukp": rb"(?:#[^\n]*+\s*+)*+[nmc] *+: *+[0-9]++" + _END + rb"(?:[nmc] *+:|#|begin|\Z)",
    "pisinger": rb"knapPI_\w++" + _END + rb"(?:n |\Z)|[^\n]++\s++n +[0-9]++" + _END + rb"c ",
    "jooken": rb"[0-9]++" + _END + rb"[0-9]++[ \t]++\S",
    "kplib": rb"[0-9]++" + _END + rb"(?:[^\s,;|]++" + _END + rb"|\Z)",
    "plain": rb"[0-9]++(?:\.[0-9]++)?[ \t]++[-+0-9.]\S*+" + _END,
}
_PATTERNS = {name: re.compile(rb"\s*+(?:%b)" % start) for name, start in _BEGINNINGS.items()}
_MOST_COLUMNS = 4  # that any of the formats has


def recognise(data: bytes) -> str | None:
    """The format that the text begins like, if any."""
    return next((name for name, pattern in _PATTERNS.items() if pattern.match(data)), None)


class _Rows:
    """A cursor over the rows of a file that are not empty."""

    def __init__(self, data: bytes, separator: str, request: Request, notes: list[str]) -> None:
        self._data, self.request, self._notes = data, request, notes
        self._wanted = request.search([])[0]
        letters = [letter_position(name) or 0 for name in self._wanted.values()]
        reach = max([_MOST_COLUMNS, *(at + 1 for at in letters if at < limits.LETTERS)])
        scanner = Scanner(data, separator)
        self._lines, _, self._widths, self._spans = scanner.rest(list(range(reach)))
        self._next = 0
        self.is_lettered = any(letters) or "A" in self._wanted.values()

    def left(self) -> int:
        return len(self._lines) - self._next

    def width(self, ahead: int = 0) -> int:
        return int(self._widths[self._next + ahead]) if self.left() > ahead else 0

    def peek(self) -> str:
        """The next row's text, or nothing at the end."""
        if not self.left():
            return ""
        inside = int(self._spans[:, self._next].max()) - 1
        start, end = self._data.rfind(b"\n", 0, inside) + 1, self._data.find(b"\n", inside)
        return self._data[start : end if end >= 0 else None].decode().strip()

    def skip(self) -> None:
        self._next += 1

    def line(self) -> int:
        """That of the next row, or of the last at the end."""
        return int(self._lines[: self._next + 1][-1]) if len(self._lines) else 1

    def fault(self, expected: str) -> ValueError:
        line = self.line()
        if self.left():
            return ValueError(f"line {line}: expected {expected}, not {excerpt(self.peek())}")
        return ValueError(f"line {line}: the file ends here, but {expected} should follow")

    def expect(self, pattern: str, expected: str) -> re.Match[str]:
        match = re.fullmatch(pattern, self.peek(), re.IGNORECASE)
        if match is None:
            raise self.fault(expected)
        self.skip()
        return match

    def count(self, prefix: str = "") -> int:
        return int(self.expect(rf"{prefix}([0-9]{{1,18}})", "the number of items")[1])

    def capacity(self, prefix: str = "", suffix: str = "") -> Any:
        match = re.fullmatch(rf"{prefix}(\S+){suffix}", self.peek(), re.IGNORECASE)
        text = match[1] if match else ""
        try:
            number, mark, unit = parse_number(text)
        except ValueError:
            raise self.fault("the capacity") from None
        if number.is_infinite() or mark not in (Mark.NONE, Mark.POINT, Mark.DOUBTFUL_POINT):
            raise self.fault("the capacity as a plain number")
        self.skip()
        return (
            Amount(simplest(number), unit, False, "its capacity", text)
            if unit
            else simplest(number)
        )

    def items(self, n: int, *headers: str) -> Instance:
        """The next n rows, which hold one cell for each header."""
        rows = slice(self._next, self._next + min(n, self.left()))
        wrong = np.flatnonzero(self._widths[rows] != len(headers))
        found = int(wrong[0]) if len(wrong) else rows.stop - rows.start
        self._next += found
        if found < n:
            raise self.fault(f"item {found + 1} of {n} ({', '.join(headers)})")
        positions = self._positions(headers[: len(self._spans)])
        cells = {
            part: Cells(part, self._data, self._spans[at][rows], self._lines[rows], letter(at))
            for part, at in positions.items()
        }
        numeric = {part: at for part, at in positions.items() if part not in ("name", "group")}
        numbers, measures = read_numbers(
            {part: cells[part] for part in numeric},
            self.request.marks(headers, numeric, self._notes),
            UsualMark(".", is_certain=True),
            self._notes,
        )
        if "index" in cells and len(wrong := _out_of_order(numbers["index"])):
            raise cells["index"].fault(wrong[0], "is out of order")
        unread = [letter(at) for at in range(len(headers)) if at not in positions.values()]
        letters = {part: letter(at) for part, at in positions.items() if part not in ("index", "x")}
        kept = {part: column for part, column in numbers.items() if is_numeric(part)}
        return Instance(kept, measures, cells, letters=letters, passed_over=unread)

    def _positions(self, headers: tuple[str, ...]) -> dict[str, int]:
        """Each part's column: the one that an option names, or else the one that the format has."""
        named = {}
        for part, name in self._wanted.items():
            if matches := headed(headers, name, lettered=True):
                named[part] = matches[0]
            else:
                self._notes.append(
                    f"the option {part.split()[0]}={name!r} is not used: an instance file has no "
                    f"headers, and its columns go by the letters A to {letter(len(headers) - 1)}"
                )
        own = {header: at for at, header in enumerate(headers) if header.islower()}
        if self.request.count_for_all("copies") is not None:
            own.pop("copies", None)
        for part, other in (("value", "weight"), ("weight", "value")):
            if part not in named and own[part] in named.values():
                is_free = other in named and own[other] not in named.values()
                named[part] = own[other] if is_free else own[part]
        return {part: at for part, at in own.items() if at not in named.values()} | named

    def end(self, n: int) -> None:
        if self.left():
            raise self.fault(f"the end of the file after {n} items")


def _out_of_order(indices: Numbers) -> NDArray[np.intp]:
    """Where the numbers do not count up from 0 or 1."""
    first = int(len(indices) > 0 and indices[0] == 1)
    return np.flatnonzero(np.asarray(indices) != np.arange(first, first + len(indices)))


def _pisinger(rows: _Rows) -> Iterator[Instance]:
    while rows.left():
        title = rows.expect(".+", "the name of an instance")[0]
        n, capacity = rows.count(r"n\s+"), rows.capacity(r"c\s+")
        for word in ("z", "time"):
            rows.expect(rf"{word}\s+\S+", f"the line {word!r}")
        items = rows.items(n, "index", "value", "weight", "x")
        rows.expect("-{3,}", f"'-----' after {n} items")
        yield replace(items, capacity=capacity, title=title)


def _jooken(rows: _Rows) -> Iterator[Instance]:
    n = rows.count()
    items = rows.items(
        n, *(["index"] * (rows.width() != 2 or rows.width(1) == 3)), "value", "weight"
    )
    capacity = rows.capacity()
    rows.end(n)
    yield replace(items, capacity=capacity)


def _kplib(rows: _Rows) -> Iterator[Instance]:
    n, capacity = rows.count(), rows.capacity()
    items = rows.items(n, "value", "weight")
    rows.end(n)
    yield replace(items, capacity=capacity)


def _plain(rows: _Rows) -> Iterator[Instance]:
    count = re.match(r"([0-9]{1,18})\s", rows.peek())
    if count is None:
        raise rows.fault("the number of items and the capacity")
    yield _plain_items(rows, int(count[1]), rows.capacity(r"[0-9]+\s+"))


def _capacity_first(rows: _Rows) -> Iterator[Instance]:
    """The number of items stands beside the capacity, or below it, or is left out."""
    if count := re.fullmatch(r"\S+\s+([0-9]{1,18})", rows.peek()):
        capacity, n = rows.capacity(suffix=r"\s+[0-9]+"), int(count[1])
    else:
        capacity = rows.capacity()
        n = rows.count() if rows.width() == 1 else rows.left()
    yield _plain_items(rows, n, capacity)


def _plain_items(rows: _Rows, n: int, capacity: Any) -> Instance:
    line, width = rows.line(), rows.width()
    further = ["copies"] if width == 3 else []
    if rows.is_lettered and 3 < width <= limits.LETTERS:
        further = list(map(letter, range(2, width)))
    items = rows.items(n, "value", "weight", *further)
    is_guess = "copies" in items.numbers and rows.request.format is None and not rows.is_lettered
    if is_guess and n > 3 and not len(_out_of_order(items.numbers["value"])):
        raise ValueError(
            f"line {line}: the first column counts the rows, so these may not be value, weight and "
            "copies: pass over it with the option value='B' and the option weight='C', "
            "or confirm them with the option format='plain'"
        )
    if rows.left() == 1 and rows.width() == n and re.fullmatch(r"[01](?:\s++[01])*+", rows.peek()):
        rows.skip()  # a solution
    rows.end(n)
    return replace(items, capacity=capacity)


def _ukp(rows: _Rows) -> Iterator[Instance]:
    n = capacity = None
    while (row := rows.peek()).startswith("#") or n is None or capacity is None:
        if row.startswith("#"):
            rows.skip()
        elif n is None and not row.startswith("c"):
            n = rows.count(r"[nm]\s*:\s*")
        else:
            capacity = rows.capacity(r"c\s*:\s*")
    rows.expect(r"begin\s+data", "'begin data'")
    items = rows.items(n, "weight", "value")
    rows.expect(r"end\s+data", f"'end data' after {n} items")  # A solver's report may follow.
    yield replace(items, capacity=capacity, copies=math.inf)


_READERS: dict[str, Callable[[_Rows], Iterator[Instance]]] = {
    "pisinger": _pisinger,
    "jooken": _jooken,
    "kplib": _kplib,
    "plain": _plain,
    "capacity-first": _capacity_first,
    "ukp": _ukp,
}


def read_instances(data: bytes, format: str, request: Request, notes: list[str]) -> list[Instance]:
    return list(_READERS[format](_Rows(data, "," if format == "pisinger" else " ", request, notes)))
