"""Rows that add up other rows. None is left out, or read as an item, unless the user says so."""

import re
from collections.abc import Mapping

import numpy as np

from knapcore._files.cells import Cells
from knapcore._files.numeric import COUNTS, Numbers
from knapcore._files.scan import rows_beginning
from knapcore._types.headers import TOTAL_LABEL, TOTAL_WORDS

# Items may have such names too, so these get a note and no refusal.
_SUMMARY = re.compile(
    rf"all|overall|average|avg\.?|mean|median|(?:{'|'.join(TOTAL_WORDS)}) .*|.* totals?",
    re.IGNORECASE,
)
_CASE_BITS = 0x202020
_BEGINNINGS = frozenset(
    int.from_bytes(word.encode()[:3], "little") | _CASE_BITS for word in TOTAL_WORDS
)
_LONGEST_LABEL = 100
_REMEDY = "leave it out with the option totals='skip', or keep it with the option totals='keep'"


def without_named_totals(columns: Mapping[str, Cells], totals: str | None) -> Mapping[str, Cells]:
    """Deal with the rows that are called a total, in the first column or by name."""
    items = np.ones(len(columns["first"]), dtype=np.bool_)
    for column in (columns[part] for part in ("first", "name") if part in columns):
        # Only cells that begin like a label are decoded.
        rows = rows_beginning(column.data, column.spans, _BEGINNINGS, _CASE_BITS)
        for row, text in zip(rows.tolist(), column.take(rows).texts(), strict=True):
            if TOTAL_LABEL.fullmatch(text):
                if totals is None:
                    raise column.fault(row, f"may be a total and not an item: {_REMEDY}")
                items[row] = False
    return columns if items.all() else {part: each.take(items) for part, each in columns.items()}


def note_summary(columns: Mapping[str, Cells], notes: list[str]) -> None:
    """The last row may be a summary under another name than "Total"."""
    labels = columns.get("name", columns["first"])
    if len(labels) > 2 and _SUMMARY.fullmatch(labels.text(-1).rstrip(":")[:_LONGEST_LABEL]):
        advice = "remove the row if it is a summary, or confirm it with the option totals='keep'"
        notes.append(labels.remark(-1, f"is read as an item: {advice}"))


def ends_in_sum(
    columns: Mapping[str, Cells], numbers: Mapping[str, Numbers], totals: str | None
) -> bool:
    """Whether to leave out the last row, because each of its numbers adds up those above it."""
    rows = len(columns["weight"])
    nameless = rows > 1 and "name" in columns and _only_last_is_empty(columns["name"])
    tolerance = 1e-2 if nameless else 1e-12  # A sheet's rounded cells need not add up exactly.
    copies = numbers.get("copies")
    sums = (_adds_up(numbers[part], copies, tolerance) for part in numbers if part not in COUNTS)
    # Among three rows, as in 1, 2, 3, such a sum is mostly chance.
    if rows < (3 if nameless else 4) or not all(sums):
        return False
    if totals is None:
        complaint = f"is the sum of the rows above, so its row may be a total: {_REMEDY}"
        raise columns["weight"].fault(-1, complaint)
    return True


def _only_last_is_empty(names: Cells) -> bool:
    return bool(names.text(-2)) and not names.text(-1)


def _adds_up(numbers: Numbers, copies: Numbers | None, tolerance: float) -> bool:
    with np.errstate(all="ignore"):
        try:
            floats = np.asarray(numbers, dtype=np.float64)
            times = None if copies is None else np.asarray(copies[: len(floats) - 1], np.float64)
        except OverflowError:
            return False
        above, last = floats[:-1], floats[-1]
        sums = [above.sum()] if times is None else [above.sum(), (above * times).sum()]
        return bool(last) and any(abs(each - last) <= tolerance * abs(last) for each in sums)
