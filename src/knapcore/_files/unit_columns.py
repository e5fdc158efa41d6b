"""Columns that hold the units of the numbers in another, such as "Currency" or "weight_unit"."""

import re
from collections.abc import Iterable, Mapping, Sequence

from knapcore._files.cells import Cells, excerpt
from knapcore._files.header_units import declared_by
from knapcore._files.parsed import ParsedColumn
from knapcore._types.headers import bare, listed
from knapcore._types.units import find_unit

UNIT_OF = "unit of "  # With the part that it belongs to, this is the column's own part.
_CURRENCY = re.compile(r"\b(?:currency|curr|ccy|währung|devise|moneda|waluta|valuta)\b")
_UNIT = re.compile(r"\b(?:units?|uom|einheit|unité|unidad)\b")


def find_unit_columns(headers: Sequence[str], needed: Mapping[str, int]) -> dict[str, int]:
    """For each part, the column that is named as its unit, or else a "Unit" just after it."""
    texts = list(map(bare, headers))
    found = {}
    for part, at in needed.items():
        for other, text in enumerate(texts):
            owner = _CURRENCY.sub("", _UNIT.sub("", text)).strip()
            is_named = owner == texts[at] and text.startswith(owner)
            if owner != text and (is_named or (not owner and other == at + 1)):
                found[UNIT_OF + part] = other
    return found


def apply_units(column: ParsedColumn, cells: Cells) -> bool:
    """Give a column of bare numbers the units in these cells, if all measure one quantity."""
    names = cells.texts()
    units = {name: unit for name in set(names) if (unit := find_unit(name))}
    if column.units or not units or not units.keys() >= set(names):
        return False
    kinds = [unit.kinds for unit in units.values()]
    header = declared_by(column.cells.header)
    # Beside "Weight (kg)", a column "Unit" says what the item is sold by.
    if header.unit or header.scale != 1 or not frozenset.intersection(*kinds) - {"pieces"}:
        return False
    column.set_units(names, units)
    return True


def note_several_units(
    headers: Sequence[str], unread: Mapping[int, list[str]], needed: Iterable[int], notes: list[str]
) -> None:
    """A column that was not applied may still say that the numbers cannot be added up."""
    after = {at + 1 for at in needed}
    for at, cells in unread.items():
        header = bare(headers[at])
        is_currency = bool(_CURRENCY.search(header)) and not any(map(str.isdigit, cells[0]))
        if not (is_currency or at in after or _UNIT.search(header)):
            continue
        units = {cell: find_unit(cell) for cell in cells}
        meanings = {unit[1:3] if unit else cell.casefold(): cell for cell, unit in units.items()}
        if len(meanings) > 1 and (is_currency or all(units.values())):
            notes.append(
                f"column {excerpt(headers[at])} has several units, "
                f"{listed(list(meanings.values()))}, which are not applied: "
                "convert the numbers, or write each unit in its number's cell"
            )
