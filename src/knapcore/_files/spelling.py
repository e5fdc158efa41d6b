"""A workbook's cell as delimited text would have it."""

import math
import re
from decimal import Decimal
from functools import lru_cache
from typing import Any

from knapcore._types.units import find_unit

_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f])_")  # a control character, such as a carriage return
# What a display format shows as it stands: a currency, text in quotes, or a single character.
_LITERAL = re.compile(r'\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|"([^"]*)"|\\(.)|[_*].|([$€£¥])')
_SCALING = re.compile(r"[0#],+(?![0#,])|%")  # The display then differs from the number.


def plain_text(value: object) -> str:
    if isinstance(value, float) and math.isfinite(value):
        # Spreadsheets keep 15 digits, and show the 3.3000000000000003 of 3 * 1.1 as 3.3.
        return f"{value:.15g}"
    text = "" if value is None else str(value)
    if "_x00" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text).replace("\r\n", "\n")
    return text.strip()


def number_text(cell: Any) -> str:
    """The cell's number, with the unit that its display format gives it."""
    text = plain_text(value := cell.value)
    if isinstance(value, float) and math.isfinite(value):
        # Without a decimal mark, it says nothing about the cells that are text.
        sign, digits, exponent = Decimal(text).as_tuple()
        text = f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
    return text + _displayed_unit(cell.number_format) if type(value) in (int, float) else text


@lru_cache(maxsize=256)
def _displayed_unit(display: str) -> str:
    from openpyxl.styles.numbers import is_builtin

    # The $ of a built-in format stands for the currency of whoever opens the workbook.
    if is_builtin(display):
        return ""
    positive = display.partition(";")[0]
    if _SCALING.search(_LITERAL.sub("", positive)):
        return ""
    text = "".join(filter(None, (each for groups in _LITERAL.findall(positive) for each in groups)))
    name = text.strip()
    return f" {name}" if find_unit(name) and name not in ("M", "b") else ""
