"""Brings a column's cells, and the limits that are held against it, to one unit."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from knapcore._files.cells import excerpt
from knapcore._files.digits import Mark
from knapcore._files.header_units import declared_by
from knapcore._files.notation import as_written, decimal_places, parse_number, simplest
from knapcore._files.parsed import ParsedColumn
from knapcore._types.units import Unit

_DECIMAL_DATA = ("kB", "MB", "GB", "TB", "PB")


@dataclass(frozen=True)
class Measure:
    """How a column's numbers are to be understood."""

    header: str = ""
    unit: Unit | None = None
    mark: str | None = None  # the decimal one
    is_arbitrary: bool = False  # The cells had several units, and nothing preferred this one.
    is_tentative: bool = False  # Only the header has the unit, and it may be a label.
    is_unscaled: bool = False  # The header speaks of thousands, but the cells have their own unit.
    has_unit_column: bool = False  # Another column gave the cells their units.


class Amount(NamedTuple):
    """A limit that was given as text."""

    number: int | float | Decimal
    unit: Unit | None
    is_doubtful: bool  # Its point could mark thousands.
    option: str
    text: str = ""

    @property
    def looks_like_thousands(self) -> bool:
        """Nobody ends three decimals in a zero, as in 250.000."""
        return self.is_doubtful and round(self.number, 2) == self.number

    @property
    def label(self) -> str:
        return f"{self.option} {excerpt(self.text)}"


def parse_amount(option: str, text: str, decimal: str | None) -> Amount:
    label = f"{option} {excerpt(text)}"
    try:
        number, mark, unit = parse_number(text)
    except ValueError as error:
        if text.strip().casefold() != "-inf":
            raise ValueError(f"{label} {error}") from None
        number, mark, unit = Decimal("-Infinity"), Mark.NONE, None
    if mark == Mark.DOUBTFUL_COMMA or (mark == Mark.DOUBTFUL_POINT and decimal == ","):
        suffix = f" {unit.name}" if unit else ""
        readings = f"{int(Fraction(number) * 1000)}{suffix} or {number:.4f}{suffix}"
        raise ValueError(f"{label} is ambiguous: write {readings}")
    return Amount(
        simplest(number), unit, mark == Mark.DOUBTFUL_POINT and decimal is None, option, text
    )


def unify_units(column: ParsedColumn, mark: str | None, notes: list[str]) -> Measure:
    """Convert the cells to the header's unit, or else to one of their own."""
    cells, units = column.cells, column.units
    header = declared_by(cells.header)
    if not units:
        return Measure(cells.header, header.scaled_unit, mark, is_tentative=header.is_tentative)
    declared = header.unit
    if declared and header.is_tentative and not declared.kinds & units[0].kinds:
        declared = None
    kinds = common_kinds(column, declared)
    target = (declared or _finest(units))._replace(kinds=kinds)
    others = [unit for unit in units if unit.size != target.size]
    if others and declared is None and (bare := column.rows_in(None)).any():
        complaint = "has no unit, and the other cells have several: give it one"
        raise cells.fault(int(bare.argmax()), complaint)
    for unit in others:
        column.multiply(unit, unit.size / target.size)
        _note_decimal_data(unit, target, notes)
    if others and declared:
        notes.append(f"the cells of column {excerpt(cells.header)} are converted to {target.name}")
    is_arbitrary = bool(others) and declared is None
    return Measure(cells.header, target, mark, is_arbitrary, is_unscaled=header.scale != 1)


def common_kinds(column: ParsedColumn, declared: Unit | None = None) -> frozenset[str]:
    """What all of a column's units measure. It is an error if there is nothing."""
    rows = {unit: int(column.rows_in(unit).argmax()) for unit in column.units}
    units = sorted(rows, key=rows.__getitem__)
    narrowest, kinds = declared or units[0], (declared or units[0]).kinds
    for unit in units:
        if not kinds & unit.kinds:
            where = "the header says" if narrowest is declared else "cells above it are"
            complaint = f"is not in {narrowest.name}, as {where}: write the column in one unit"
            raise column.cells.fault(rows[unit], complaint)
        if not kinds <= unit.kinds:
            narrowest, kinds = unit, kinds & unit.kinds
    return kinds


def _finest(units: list[Unit]) -> Unit:
    """The smallest unit in which the others are decimals, as lb is in kg but kg is not in lb."""

    def rank(target: Unit) -> tuple[bool, Fraction]:
        return any(decimal_places(each.size / target.size) is None for each in units), target.size

    return min(units, key=rank)


def _note_decimal_data(one: Unit, other: Unit, notes: list[str]) -> None:
    larger = max(one, other, key=lambda unit: unit.size)
    if larger.name in _DECIMAL_DATA:
        binary = f"{larger.name[0].upper()}iB"
        notes.append(
            f"1 {larger.name} is {int(larger.size):,} bytes; for powers of 1024, write {binary}"
        )


def in_unit(limit: Any, option: str, measure: Measure, notes: list[str]) -> Any:
    """A limit as a number in its column's unit. It is an Amount, or else has no unit."""
    amount = limit if isinstance(limit, Amount) else Amount(limit, None, False, option)
    number, given, unit = amount.number, amount.unit, measure.unit
    column = f"column {excerpt(measure.header)}"
    if amount.looks_like_thousands or (amount.is_doubtful and measure.mark == ","):
        notes.append(f"{amount.label} is read as {number}")
    if given is None:
        if measure.is_arbitrary and unit and number not in (0, float("inf"), float("-inf")):
            example = f"{number} {unit.name}"
            raise ValueError(
                f"{column} has several units: give {amount.option} one, as in {example!r}"
            )
        return number
    if unit is None or (measure.is_tentative and not given.kinds & unit.kinds):
        lacking = f"{column} names no unit" if measure.header else "the file names no unit"
        notes.append(f"{amount.label} is read as {number}, since {lacking}")
        return number
    if not given.kinds & unit.kinds:
        raise ValueError(
            f"{amount.label} cannot be converted to {unit.name}, the unit of {column}: "
            f"give it in {unit.name}"
        )
    if measure.is_unscaled:
        notes.append(f"{amount.label} is not scaled to the thousands or millions of {column}")
    if given.size == unit.size:
        return number
    _note_decimal_data(given, unit, notes)
    converted = as_written(Fraction(str(number)) * given.size / unit.size)
    return simplest(converted) if isinstance(converted, Decimal) else converted
