"""Settles each column's decimal mark, on which it depends whether 1,250 is 1250 or 1.25."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from knapcore._files.cells import Cells, excerpt
from knapcore._files.digits import Mark
from knapcore._files.notation import parse_number, simplest
from knapcore._files.parsed import ParsedColumn

_SHOWS = {".": Mark.POINT, ",": Mark.COMMA}
_MAY_SHOW = {".": Mark.DOUBTFUL_POINT, ",": Mark.DOUBTFUL_COMMA}
_OTHER = {".": ",", ",": "."}


class UsualMark(NamedTuple):
    """The decimal mark that a kind of file has, if it has one."""

    mark: str | None
    is_certain: bool = False  # Its format says so, and no note is due.


def settle_marks(
    columns: Mapping[str, ParsedColumn],
    given: Mapping[str, str | None],
    usual: UsualMark,
    notes: list[str],
) -> dict[str, str | None]:
    """Fix and give each part's mark: the option's, else the one that its column shows, else that of
    the other columns, else the one that is usual in this kind of file.
    """
    shown = {part: _shown(column) for part, column in columns.items()}
    nearby = {mark for marks in shown.values() for mark in marks}
    settled: dict[str, str | None] = {}
    for part, column in columns.items():
        mark = given.get(part) or _own_mark(column, shown[part])
        if mark is None:
            # One mark for the whole table is the simpler advice, where it can be right.
            alone = bool(nearby) or any(_in_doubt(columns[other]) for other in settled)
            mark = _guess(column, nearby, usual, alone=alone, notes=notes)
        if mark is not None:
            _apply(column, mark)
        settled[part] = mark
    return settled


def _shown(column: ParsedColumn) -> set[str]:
    return {mark for mark, sign in _SHOWS.items() if column.first(sign) is not None}


def _in_doubt(column: ParsedColumn) -> dict[str, int]:
    """The first row with each doubtful mark."""
    rows = {mark: column.first(sign) for mark, sign in _MAY_SHOW.items()}
    return {mark: row for mark, row in rows.items() if row is not None}


def _own_mark(column: ParsedColumn, shown: set[str]) -> str | None:
    if len(shown) == 2:
        first, second = sorted(column.first(sign) or 0 for sign in _SHOWS.values())
        earlier = f"{excerpt(column.cells.text(first))} above it"
        complaint = f"has another decimal mark than {earlier}: write the column with one of them"
        raise column.cells.fault(second, complaint)
    return next(iter(shown), None)


def _guess(
    column: ParsedColumn, nearby: set[str], usual: UsualMark, *, alone: bool, notes: list[str]
) -> str | None:
    """The mark of a column that shows none. Where that matters, there is a note or an error."""
    cells, doubts = column.cells, _in_doubt(column)
    mark = next(iter(nearby)) if len(nearby) == 1 else None
    # Prices have no three decimals, so beside a currency sign nothing is usual.
    if not nearby and not column.units and set(doubts) == {usual.mark}:
        mark = usual.mark
    if mark is not None and usual == (mark, True):
        return mark
    for doubtful, row in doubts.items():
        small = parse_number(cells.text(row)).number
        readings = {_OTHER[doubtful]: int(Fraction(small) * 1000), doubtful: simplest(small)}
        if mark is None:
            numbers = " or ".join(map(str, readings.values()))
            options = " or ".join(_option(cells if alone else None, each) for each in readings)
            raise cells.fault(row, f"could be {numbers}: settle it with {options}")
        other = f"if it is {readings[_OTHER[mark]]}, say so with {_option(cells, _OTHER[mark])}"
        notes.append(cells.remark(row, f"is read as {readings[mark]}; {other}"))
    return mark


def _apply(column: ParsedColumn, mark: str) -> None:
    other = _OTHER[mark]
    if (row := column.first(_SHOWS[other])) is not None:
        remedy = f": give the column its own with {_option(column.cells, other)}"
        complaint = f"is not a number with the decimal mark {mark!r}"
        raise column.cells.fault(row, complaint + remedy * (mark not in _shown(column)))
    column.read_as_thousands(_MAY_SHOW[other])


def _option(column: Cells | None, mark: str) -> str:
    """How to give the mark for one column, or else for all."""
    setting = mark if column is None else {column.handle: mark}
    return f"the option decimal={setting!r}"
