"""Tells the saved results of a sheet's formulas from what scripts leave in their place."""

from collections.abc import Mapping
from typing import Any

from knapcore._files.archive import Formulas
from knapcore._files.cells import excerpt
from knapcore._types.headers import letter

_RECALCULATE = (
    "open the workbook in a spreadsheet, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in "
    "LibreOffice) and save it"
)


class FormulaWatch:
    """openpyxl saves no result for a formula, and XlsxWriter saves 0 unless it is told another."""

    def __init__(self, title: str, formulas: Formulas, positions: Mapping[str, int]) -> None:
        self._title, self._formulas = title, formulas
        self._deciding = {at for part, at in positions.items() if part not in ("name", "first")}
        self._name = positions.get("name")
        self._unsaved: dict[int, list[int]] = {at: [] for at in positions.values()}  # rows
        self._zeros: dict[int, list[int]] = {at: [] for at in positions.values()}
        self._computed: set[int] = set()  # the columns with a result other than 0
        self._array_ends: dict[int, int] = {}  # by column, the last row of an array formula

    def see(self, row: int, results: Any, twins: Any) -> bool:
        """Take in a row, and say whether a formula in it has no result at all."""
        for twin in twins:
            if twin.data_type == "f" and (area := getattr(twin.value, "ref", None)):
                self._see_array(area)
        unsaved = False
        for at in self._zeros:
            if twins[at].data_type != "f" and row > self._array_ends.get(at, 0):
                continue
            if results[at].value is None and results[at].data_type == "n":
                self._unsaved[at].append(row)
                unsaved |= at in self._deciding
            elif results[at].value == 0 and self._formulas.placeholders:
                self._zeros[at].append(row)
            else:
                self._computed.add(at)
        return unsaved

    def _see_array(self, area: str) -> None:
        """Only the first cell of an array formula holds its text."""
        from openpyxl.utils import range_boundaries

        left, _, right, bottom = range_boundaries(area)
        self._array_ends |= {at: bottom for at in self._zeros if left <= at + 1 <= right}

    def flaws(self, notes: list[str]) -> dict[int, dict[int, str]]:
        """By column and row, why a cell cannot be read. Lesser doubts are added to the notes."""
        flaws: dict[int, dict[int, str]] = {}
        for at, zeros in self._zeros.items():
            flaws[at] = {
                row: self._lacks(at, row, "with no saved result") for row in self._unsaved[at]
            }
            if at in self._deciding and at not in self._computed:
                flaws[at] |= {row: self._lacks(at, row, "that was never computed") for row in zeros}
            elif zeros and (at in self._deciding or at == self._name):
                notes.append(
                    self._lacks(at, zeros[0], "that is read as 0, but may not have been computed")
                )
        if self._formulas.stale and self._computed & self._deciding:
            subject = f"sheet {excerpt(self._title)} is computed only on request"
            notes.append(f"{subject}, so its results may be out of date: {_RECALCULATE}")
        return flaws

    def _lacks(self, at: int, row: int, fault: str) -> str:
        place = f"sheet {excerpt(self._title)}, cell {letter(at)}{row}"
        return f"{place} holds a formula {fault}: {_RECALCULATE}"
