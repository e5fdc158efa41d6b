"""From the text after a flag to its setting."""

import math
import re
from argparse import ArgumentTypeError
from decimal import Decimal
from fractions import Fraction

from knapcore._cli.terminal import warn
from knapcore._files.cells import excerpt
from knapcore._files.digits import Mark
from knapcore._files.measures import Amount, parse_amount
from knapcore._files.notation import parse_number, simplest
from knapcore._files.request import DECIMAL_MARKS
from knapcore._types.rules import MOST_ALTERNATIVES


def amount(flag: str, text: str, decimal: str | None) -> Amount:
    parsed = parse_amount(flag, text, decimal)
    if not parsed.looks_like_thousands:
        return parsed
    warn(f"note: {parsed.label} is read as {parsed.number}")  # once, and not for each file
    return parsed._replace(is_doubtful=False)


def column_mark(text: str) -> tuple[str | None, str]:
    column, equals, mark = text.rpartition("=")
    if mark not in DECIMAL_MARKS:
        raise ArgumentTypeError(f"{excerpt(text)} is not '.' or ',', alone or as in 'Votes=.'")
    return column if equals else None, mark


def _number(text: str) -> Decimal:
    try:
        number, mark, unit = parse_number(text)
    except ValueError as error:
        raise ArgumentTypeError(f"{excerpt(text)} {error}") from None
    if unit or mark == Mark.DOUBTFUL_COMMA or number < 0:
        raise ArgumentTypeError(f"{excerpt(text)} is not a plain number of 0 or more")
    return number


def not_negative(text: str) -> float:
    return float(_number(text))


def whole(text: str) -> int:
    if not isinstance(number := simplest(_number(text)), int):
        raise ArgumentTypeError(f"{excerpt(text)} is not a whole number")
    return number


def positive(text: str) -> int:
    if (number := whole(text)) < 1:
        raise ArgumentTypeError("must be at least 1")
    return number


def share(text: str) -> Fraction | Decimal:
    above, slash, below = text.partition("/")
    return Fraction(whole(above), positive(below)) if slash else _number(text)


def byte_size(text: str) -> int:
    if (match := re.fullmatch(r"([0-9.]+) ?([KMGT])(?:I?B)?", text.upper())) is None:
        return whole(text)
    return int(Fraction(_number(match[1])) * 1024 ** " KMGT".index(match[2]))


def copy_range(text: str) -> float | tuple[int, int]:
    if pair := re.fullmatch(r"([0-9]+)[-:]([0-9]+)", text):
        return whole(pair[1]), whole(pair[2])
    return whole_or_inf(text)


def tier_sizes(text: str) -> int | list[int]:
    return [whole(part) for part in text.split(":")] if ":" in text else whole(text)


def whole_or_inf(text: str) -> float:
    return math.inf if _number(text).is_infinite() else whole(text)


def group_limit(text: str) -> tuple[str | None, float]:
    label, equals, number = text.rpartition("=")
    return label.strip() if equals else None, whole_or_inf(number)


def alternatives(text: str) -> int:
    if (number := whole(text)) > MOST_ALTERNATIVES:
        raise ArgumentTypeError(f"the limit is {MOST_ALTERNATIVES:,}")
    return number
