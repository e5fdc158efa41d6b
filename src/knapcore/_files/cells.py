"""A column of cells, which knows where in the file each one stands."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from knapcore._files.scan import texts

_TRUTHS = {
    **dict.fromkeys(("yes", "y", "true", "x", "✓", "✔"), b"1"),
    **dict.fromkeys(("no", "n", "false", ""), b"0"),
}


@dataclass(frozen=True)
class Cells:
    """Cells as spans of UTF-8 text, each with the line that it stands on."""

    header: str
    data: bytes
    spans: NDArray[np.int32]
    lines: NDArray[np.int32]
    handle: str = ""  # what an option would call it: its header, or else its letter
    line_word: str = "line"
    flaws: Mapping[int, str] = field(default_factory=dict)  # by line: why a cell cannot be trusted

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: slice | NDArray[Any]) -> Self:
        return replace(self, spans=self.spans[rows], lines=self.lines[rows])

    def headed(self, header: str) -> Self:
        return replace(self, header=header, handle=header)

    def filled(self) -> NDArray[np.bool_]:
        """Which cells are more than nothing, or than a pair of quotes."""
        starts, lengths = self.spans[:, 0], self.spans[:, 1] - self.spans[:, 0]
        filled: NDArray[np.bool_] = lengths > 0
        filled[lengths == 2] = np.frombuffer(self.data, np.uint8)[starts[lengths == 2]] != ord('"')
        return filled

    def as_counts(self) -> Self:
        """The cells with 0 for blanks, and with 1 and 0 for words such as yes and no."""
        filled = self.filled()
        if filled.any() and self.text(int(filled.argmax())).casefold() in _TRUTHS:
            digits = [_TRUTHS.get(text.casefold(), text.encode()) for text in self.texts()]
            data, spans = joined(digits)
            return replace(self, data=data, spans=spans)
        spans = np.where(filled[:, None], self.spans, [len(self.data), len(self.data) + 1])
        return replace(self, data=self.data + b"0", spans=spans.astype(np.int32))

    def texts(self) -> list[str]:
        return texts(self.data, self.spans)

    def text(self, row: int) -> str:
        return texts(self.data, self.spans[[row]])[0]

    def fault(self, row: int, complaint: str) -> ValueError:
        return ValueError(self.remark(row, complaint))

    def remark(self, row: int, complaint: str) -> str:
        """A sentence that quotes a cell and goes on with the complaint."""
        text = self.text(row)
        quoted = excerpt(text) if text else "an empty cell"
        place = f"{self.line_word} {self.lines[row]}, column {excerpt(self.header)}"
        return f"{place}: {quoted} {complaint}"


def joined(cells: list[bytes]) -> tuple[bytes, NDArray[np.int32]]:
    """Separate cells as one text, and their spans in it."""
    offsets = np.cumsum([0, *map(len, cells)], dtype=np.int32)
    return b"".join(cells), np.column_stack((offsets[:-1], offsets[1:]))


def excerpt(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")
