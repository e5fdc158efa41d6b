"""A column's cells as exact decimals, each by the fastest of three parsers that takes it."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knapcore._files.affixes import affixed_numbers
from knapcore._files.cells import Cells, joined
from knapcore._files.digits import Mark, bare_numbers, faithful_floats
from knapcore._files.notation import as_written, decimal_places, parse_number, simplest
from knapcore._types.units import Unit

Numbers = NDArray[Any] | list[int | float | Decimal | Fraction]

_BATCH = 1 << 16  # cells held as text at a time
_PROBES = 64  # cells that tell how a column is written
_MANTISSA_LIMIT = 10**18  # and the next, as `faithful_floats` needs them
_MOST_PLACES = 22
_DIGIT_OUTSIDE_A_UNIT = re.compile(r"(?<![mt])\d", re.IGNORECASE)  # m2 and ft3 are units


class ParsedColumn:
    """Each number is mantissa / 10**places, with a doubtful mark taken for the decimal one."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self._mantissas = np.zeros(len(cells), np.int64)
        self._places = np.zeros(len(cells), np.int8)
        self.marks = np.full(len(cells), int(Mark.DECLINED), np.uint8)
        self._long: dict[int, Decimal | Fraction] = {}  # what the arrays cannot hold, by row
        self._codes: dict[Unit | None, int] = {None: 0}
        self._code_of_row = np.zeros(len(cells), np.uint16)
        parsers = [self._parse_bare, self._parse_affixed]
        if _is_mostly_affixed(cells):
            parsers.reverse()
        for parse in (*parsers, self._parse_rest):
            if self.first(Mark.DECLINED) is not None:
                parse()

    def _parse_bare(self) -> None:
        data, spans = self.cells.data, self.cells.spans
        if (declined := self.marks == int(Mark.DECLINED)).all():
            self._mantissas, self._places, self.marks = bare_numbers(data, spans)
        else:
            rows = np.flatnonzero(declined)
            found = bare_numbers(data, spans[rows])
            self._mantissas[rows], self._places[rows], self.marks[rows] = found

    def _parse_rest(self) -> None:
        declined = np.flatnonzero(self.marks == int(Mark.DECLINED))
        for first in range(0, len(declined), _BATCH):
            self._parse_declined(declined[first : first + _BATCH])

    def _parse_affixed(self) -> None:
        data, spans = self.cells.data, self.cells.spans
        pair_of_row, pairs = affixed_numbers(data, spans, self._mantissas, self._places, self.marks)
        meanings = [(1, None), *(_meaning(*pair) for pair in pairs)]
        signs = np.array([sign for sign, _ in meanings], np.int8)
        codes = np.array([self._code(unit) for _, unit in meanings], np.uint16)
        self._code_of_row = codes.take(pair_of_row)
        if (signs != 1).any():
            sign_of_row = signs.take(pair_of_row)
            self._mantissas *= sign_of_row
            self.marks[sign_of_row == 0] = Mark.DECLINED

    def _parse_declined(self, rows: NDArray[np.intp]) -> None:
        numbers = list(map(self._parse, rows.tolist(), self.cells.take(rows).texts()))
        bare = joined([str(number).encode() for number in numbers])
        self._mantissas[rows], self._places[rows], marks = bare_numbers(*bare)
        for at in np.flatnonzero(marks == Mark.DECLINED).tolist():
            self._long[int(rows[at])] = numbers[at]

    def _parse(self, row: int, text: str) -> Decimal:
        try:
            number, self.marks[row], unit = parse_number(text)
        except ValueError as error:
            raise self.cells.fault(row, str(error)) from None
        if len(self._codes) > np.iinfo(self._code_of_row.dtype).max:
            raise self.cells.fault(row, "is in yet another unit than the cells above it")
        self._code_of_row[row] = self._code(unit)
        return number

    def _code(self, unit: Unit | None) -> int:
        return self._codes.setdefault(unit, len(self._codes))

    @property
    def units(self) -> list[Unit]:
        """Those that the cells name."""
        return [unit for unit in self._codes if unit is not None]

    def rows_in(self, unit: Unit | None) -> NDArray[np.bool_]:
        return np.asarray(self._code_of_row == self._codes[unit])

    def set_units(self, names: list[str], units: Mapping[str, Unit]) -> None:
        """Give each row the unit that another column names for it."""
        codes = {name: self._code(unit) for name, unit in units.items()}
        self._code_of_row = np.array([codes[name] for name in names], np.uint16)

    def first(self, mark: Mark) -> int | None:
        matches = self.marks == int(mark)
        return int(matches.argmax()) if matches.any() else None

    def read_as_thousands(self, doubtful: Mark) -> None:
        rows = self.marks == int(doubtful)
        self._mantissas[rows] *= 10 ** (3 - self._places[rows].astype(np.int64))
        self._places[rows] = 0

    def multiply(self, unit: Unit, factor: Fraction) -> None:
        """Multiply the numbers that are in this unit, exactly."""
        rows = self.rows_in(unit)
        quick = np.zeros_like(rows)
        shift = decimal_places(factor)
        if shift is not None and shift <= _MOST_PLACES:
            times = int(factor * 10**shift)
            quick = rows & (abs(self._mantissas) < _MANTISSA_LIMIT // times)
            quick &= self._places <= _MOST_PLACES - shift
            quick[list(self._long)] = False
            self._scale(np.flatnonzero(quick), times, shift)
        for row in np.flatnonzero(rows & ~quick).tolist():
            self._long[row] = as_written(Fraction(self._exact(row)) * factor)
            self._mantissas[row] = self._places[row] = 0

    def _scale(self, rows: NDArray[np.intp], times: int, shift: int) -> None:
        mantissas, places = self._mantissas[rows] * times, self._places[rows] + np.int8(shift)
        while (spare := (places > 0) & (mantissas // 10 * 10 == mantissas)).any():
            mantissas = np.where(spare, mantissas // 10, mantissas)
            places -= spare
        self._mantissas[rows], self._places[rows] = mantissas, places

    def finite(self) -> Numbers:
        """The numbers as int64 or float64 where that loses nothing, and else as a list."""
        for row, number in self._long.items():
            if number == math.inf:
                raise self.cells.fault(row, "is not a finite number")
        if any(isinstance(number, Fraction) for number in self._long.values()):
            return [Fraction(self._exact(row)) for row in range(len(self.cells))]
        long = self._simplest_long()
        if not self._places.any() and all(isinstance(each, int) for each in long.values()):
            return self._whole(long)
        floats = faithful_floats(self._mantissas, self._places)
        for row in [*np.flatnonzero(np.isnan(floats)).tolist(), *long]:
            floats[row] = float(number := self._exact(row))
            if Decimal(repr(float(number))) != number:
                return [self._exact(row) for row in range(len(floats))]
        return floats

    def counts(self) -> Numbers:
        """The numbers, which must be whole and not negative, or unbounded."""
        long = self._simplest_long()
        wrong = np.flatnonzero((self._places > 0) | (self._mantissas < 0))[:1].tolist()
        for row, number in long.items():
            if number < 0 or not (isinstance(number, int) or number == math.inf):
                wrong.append(row)
        if wrong:
            raise self.cells.fault(min(wrong), "is not a number of copies: 0, 1, 2, ... or inf")
        return self._whole(long)

    def _simplest_long(self) -> dict[int, int | float | Decimal]:
        return {row: simplest(each) for row, each in self._long.items() if type(each) is Decimal}

    def _whole(self, long: dict[int, int | float | Decimal]) -> Numbers:
        if all(-(2**63) <= number < 2**63 for number in long.values()):
            self._mantissas[list(long)] = list(long.values())
            return self._mantissas
        return [long.get(row, number) for row, number in enumerate(self._mantissas.tolist())]

    def _exact(self, row: int) -> Decimal | Fraction:
        if row in self._long:
            return self._long[row]
        return Decimal(f"{self._mantissas[row]}e-{self._places[row]}")


def _is_mostly_affixed(cells: Cells) -> bool:
    """This only decides which parser goes first, and so saves a pass over the column."""
    if len(cells) < _PROBES:
        return False
    probes = np.ascontiguousarray(cells.spans[:: len(cells) // _PROBES])
    _, _, marks = bare_numbers(cells.data, probes)
    return 2 * int(np.count_nonzero(marks == Mark.DECLINED)) > len(probes)


def _meaning(before: bytes, after: bytes) -> tuple[int, Unit | None]:
    """The sign and unit that affixes give a number. The sign is 0 where they do more than that."""
    texts = before.decode(), after.decode()
    if any(map(_DIGIT_OUTSIDE_A_UNIT.search, texts)):
        return 0, None
    try:
        number, mark, unit = parse_number("1".join(texts))
    except ValueError:
        return 0, None
    return (int(number), unit) if mark == Mark.NONE else (0, None)
