"""What the columns that are not read say about the others. They are judged by their first rows."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from knapcore._files.cells import excerpt
from knapcore._files.digits import Mark
from knapcore._files.layout import Layout, is_needed
from knapcore._files.notation import is_number, parse_number
from knapcore._files.numeric import Numbers
from knapcore._types.headers import bare, looks_like_copies

_TOTAL = re.compile(r"\b(?:(?:sub)?total|extended|sum)\b")
_FOR_ONE = re.compile(r"\b(?:unit|each|per|price|rate)\b")
_FOR_ALL = re.compile(r"\b(?:amount|value|net|gross)\b")
_MATCHES_FOR_A_MISS = 2  # Some rows have a discount.
_CONVINCING_MATCHES = 4  # where no header speaks of a total or a unit price
_PRODUCT_TOLERANCE = 0.005  # relative, for a unit price that is shown rounded


def unread_numbers(unread: Mapping[int, list[str]]) -> list[int]:
    """The positions of those of the columns that mostly hold numbers."""
    return sorted(at for at, cells in unread.items() if _mostly_numbers(cells))


def unread_columns(layout: Layout, sample: list[list[str]]) -> dict[int, list[str]]:
    """By position, the cells with content of each column that plays no part."""
    read = {at for part, at in layout.positions.items() if part != "first"}
    columns: dict[int, list[str]] = {}
    for row in sample:
        for at, cell in enumerate(row[: len(layout.headers)]):
            if cell and at not in read:
                columns.setdefault(at, []).append(cell)
    return columns


def _mostly_numbers(cells: list[str]) -> bool:
    spread = cells[:: len(cells) // 10 + 1]  # Ten of them tell as much as all.
    return 2 * sum(map(is_number, spread)) >= len(spread)


def note_likely_copies(
    layout: Layout, sample: list[list[str]], unread: list[int], notes: list[str]
) -> None:
    for at in unread:
        if looks_like_copies(layout.headers[at]):
            readings = filter(None, (_readings(row, at) for row in sample))
            if all(
                any(each >= 0 and each == each.to_integral() for each in one) for one in readings
            ):
                notes.append(
                    f"column {excerpt(layout.headers[at])} is not read, so each item counts once; "
                    f"if it holds the copies, use the option copies={layout.handle(at)!r}"
                )


def check_line_totals(
    layout: Layout,
    sample: list[list[str]],
    unread: list[int],
    numbers: Mapping[str, Numbers],
    notes: list[str],
) -> None:
    """A column that was found by its header may count units that an amount already includes."""
    if not (np.asarray(numbers["copies"]) > 1).any():
        return
    quantity = layout.positions["copies"]
    name = excerpt(layout.headers[quantity])
    remedy = (
        "take each row at most once with the option copies=1, "
        f"or that many times with the option copies={layout.handle(quantity)!r}"
    )
    says_copies = bare(layout.headers[quantity]) == "copies"
    prices = [other for other in unread if _FOR_ONE.search(bare(layout.headers[other]))]
    sums_only = "value" not in layout.positions
    for at in (at for part, at in layout.positions.items() if is_needed(part)):
        header, amount = bare(layout.headers[at]), excerpt(layout.headers[at])
        is_total = bool(_TOTAL.search(header))
        like_total = is_total or header == "amount"
        factors = {other: _multipliers(sample, at, quantity, other) for other in unread}
        for other, counts in factors.items():
            if counts and (like_total or other in prices or _is_no_chance(counts)):
                raise ValueError(f"column {amount} is {name} times another column: {remedy}")
        is_for_one = says_copies or (_FOR_ONE.search(header) and not is_total)
        if is_for_one and not any(factors.values()):
            continue
        if sums_only and (is_total or (like_total and prices)):
            raise ValueError(f"column {amount} seems to include {name} already: {remedy}")
        if like_total or any(factors.values()) or (sums_only and _FOR_ALL.search(header)):
            notes.append(
                f"a row may be taken as often as {name} says; "
                f"if {amount} is for all of those, use the option copies=1"
            )
        elif sums_only:
            notes.append(f"a row may be taken as often as {name} says, unless the option copies=1")


def _multipliers(sample: list[list[str]], total: int, quantity: int, price: int) -> list[Decimal]:
    """The quantities above 1 for which total = quantity × price, if that holds in most rows."""
    misses, quantities = 0, []
    for row in sample:
        totals, counts, prices = (_readings(row, at) for at in (total, quantity, price))
        if totals and prices and counts and totals[0]:
            products = [float(count) * float(each) for count in counts for each in prices]
            pairs = ((float(one), other) for one in totals for other in products)
            if any(math.isclose(*pair, rel_tol=_PRODUCT_TOLERANCE) for pair in pairs):
                quantities.append(counts[0])
            else:
                misses += 1
    several = [count for count in quantities if count > 1]
    return several if len(several) > _MATCHES_FOR_A_MISS * misses else []


def _is_no_chance(multipliers: list[Decimal]) -> bool:
    """In a small table, weights of 2, 4 and 6 may well be two copies times the row's number."""
    return len(multipliers) >= _CONVINCING_MATCHES and len(set(multipliers)) > 1


def _readings(row: list[str], at: int) -> list[Decimal]:
    """The finite numbers that a cell may be: none, one, or two where its mark is in doubt."""
    try:
        number, mark, _ = parse_number(row[at] if at < len(row) else "")
    except ValueError:
        return []
    if mark in (Mark.DOUBTFUL_POINT, Mark.DOUBTFUL_COMMA):
        return [number, 1000 * number]
    return [number] if number.is_finite() else []
