"""Beasley's OR-Library format for several capacities, in which line breaks may fall anywhere."""

import re

import numpy as np

from knapcore._files.cells import Cells
from knapcore._files.marks import UsualMark
from knapcore._files.numeric import read_numbers
from knapcore._files.request import Instance, Request
from knapcore._files.scan import words

BEGINNING = re.compile(
    rb"\s*+(?:[0-9]++[ \t]*+\n\s*+)?[1-9][0-9]*+[ \t]++[1-9][0-9]*+[ \t]++[0-9.]++[ \t]*+\n"
    rb"[0-9.\s]*+\Z"
)
_SIZES = 3  # n, m and the optimum


class _Words:
    """A cursor over the numbers of a file."""

    def __init__(self, data: bytes, request: Request, notes: list[str]) -> None:
        spans, lines = words(data)
        self._all = Cells("", data, spans, lines)
        self._mark, self._notes = request.common_mark, notes
        self._next = 0

    def left(self) -> int:
        return len(self._all) - self._next

    def begins_with_count(self) -> bool:
        """A file of one instance may lack it. Then three numbers stand on the first line."""
        lines = self._all.lines
        return int(np.count_nonzero(lines[: _SIZES + 1] == lines[0])) != _SIZES

    def take(self, count: int, what: str) -> Cells:
        if count > self.left():
            line = self._all.lines[-1]
            raise ValueError(f"line {line}: the file ends here, but the {what} should follow")
        self._next += count
        return self._all.take(slice(self._next - count, self._next)).headed(what)

    def size(self, what: str) -> int:
        cells = self.take(1, what)
        if not re.fullmatch("[0-9]{1,18}", cells.text(0)):
            raise cells.fault(0, "is not a whole number")
        return int(cells.text(0))

    def instance(self, title: str) -> Instance:
        n, m = self.size("number of items"), self.size("number of capacities")
        if m == 0 or n == 0:
            raise self._all.headed("size").fault(self._next - 1 - (n == 0), "is not 1 or more")
        self.take(1, "optimum")
        columns = {"value": self.take(n, "values"), "weight": self.take(n * m, "weights")}
        columns["capacity"] = self.take(m, "capacities")
        marks = dict.fromkeys(columns, self._mark)
        numbers, measures = read_numbers(
            columns, marks, UsualMark(".", is_certain=True), self._notes
        )
        capacities, weights = np.asarray(numbers.pop("capacity")).tolist(), numbers["weight"]
        for row in range(m):
            numbers[f"weight {row + 1}" if row else "weight"] = weights[row * n : (row + 1) * n]
        measures = dict.fromkeys(numbers, measures["weight"])
        return Instance(
            numbers, measures, capacity=capacities if m > 1 else capacities[0], title=title
        )


def read_orlib(data: bytes, request: Request, notes: list[str]) -> list[Instance]:
    cursor = _Words(data, request, notes)
    count = cursor.size("number of instances") if cursor.begins_with_count() else 1
    instances = [cursor.instance(f"instance {number}") for number in range(max(count, 1))]
    if cursor.left():
        raise cursor.take(1, "end").fault(0, f"follows the last of {count} instances")
    unused = [part for part in request.search([])[0] if not part.startswith("weight ")]
    request.note_unused(unused, "the orlib format has no columns", notes)
    return instances
