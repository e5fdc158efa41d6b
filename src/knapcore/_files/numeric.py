"""From the columns of one table to its numbers: parsed, under one decimal mark, and in one unit."""

from collections.abc import Mapping
from dataclasses import replace

from knapcore._files.cells import Cells
from knapcore._files.marks import UsualMark, settle_marks
from knapcore._files.measures import Measure, common_kinds, unify_units
from knapcore._files.parsed import Numbers, ParsedColumn
from knapcore._files.unit_columns import apply_units

__all__ = ["COUNTS", "Numbers", "read_numbers"]

COUNTS = ("copies", "min_copies")


def read_numbers(
    columns: Mapping[str, Cells],
    given_marks: Mapping[str, str | None],
    usual_mark: UsualMark,
    notes: list[str],
    unit_columns: Mapping[str, Cells] | None = None,
) -> tuple[dict[str, Numbers], dict[str, Measure]]:
    """Each part's numbers and what they measure. One column may settle the mark of another.

    `unit_columns` has, by part, the cells that may name its units.
    """
    parsed = {part: ParsedColumn(column) for part, column in columns.items()}
    marks = settle_marks(parsed, given_marks, usual_mark, notes)
    numbers, measures = {}, {}
    for part, column in parsed.items():
        if part in COUNTS:
            _check_one_unit(column)
            numbers[part] = column.counts()
        else:
            units = (unit_columns or {}).get(part)
            is_applied = units is not None and apply_units(column, units)
            measure = unify_units(column, marks[part], notes)
            measures[part] = replace(measure, has_unit_column=is_applied)
            numbers[part] = column.finite()
    return numbers, measures


def _check_one_unit(column: ParsedColumn) -> None:
    """Copies are counted and not measured, so their units cannot be converted."""
    for unit in column.units:
        common_kinds(column)
        if unit.size != column.units[0].size:
            complaint = f"is not in {column.units[0].name}, as other copies are"
            raise column.cells.fault(int(column.rows_in(unit).argmax()), complaint)
