"""Users' text on a terminal: harmless, and measured in columns."""

import shutil
import sys
import unicodedata

# What a report shows at most. --output and --json hold everything.
MOST_ROWS = 40
NAME_COLUMNS = 48
HEADING_COLUMNS = 20
# Embeddings, overrides and isolates would reorder the numbers that follow a name.
_DIRECTIONS = (*range(0x202A, 0x202F), *range(0x2066, 0x206A))
_ESCAPES = {
    code: ascii(chr(code))[1:-1]
    for code in (*range(0x20), *range(0x7F, 0xA0), 0x2028, 0x2029, *_DIRECTIONS)
}


def harmless(text: str) -> str:
    """The text with its control characters spelled out."""
    return text.translate(_ESCAPES)


def width(text: str) -> int:
    return sum(map(_columns, text))


def _columns(character: str) -> int:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def shortened(text: str, most: int) -> str:
    """Harmless text on one line of at most so many columns."""
    text = harmless(" ".join(text[: 8 * most].split()))
    if width(text) <= most:
        return text
    while width(text) > most - 3:
        text = text[:-1]
    return text.rstrip() + "..."


def warn(message: str) -> None:
    if sys.stderr is not None:
        print(f"knapcore: {harmless(message)}", file=sys.stderr, flush=True)


class StatusLine:
    """One line on standard error that is written over, if that is a terminal."""

    def __init__(self) -> None:
        self.enabled = sys.stderr is not None and sys.stderr.isatty()
        self._shown = 0

    def show(self, text: str) -> None:
        if self.enabled:
            text = text[: shutil.get_terminal_size().columns - 1]
            print(f"\r{text:{self._shown}}", end="", file=sys.stderr, flush=True)
            self._shown = len(text)

    def clear(self) -> None:
        if self._shown:
            # Two more columns for the "^C" that a terminal echoes.
            print(f"\r{'':{self._shown + 2}}\r", end="", file=sys.stderr, flush=True)
            self._shown = 0
