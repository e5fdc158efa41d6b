"""One number as people write it: with a currency sign or unit, and thousands separators."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from knapcore._files import limits
from knapcore._files.digits import Mark
from knapcore._types.units import Unit, find_unit

_TO_ASCII = {
    **{wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)},
    **str.maketrans("\u2212\u2019\u00a0\u2009\u202f\u3000￥", "-'    ¥"),
    **dict.fromkeys((0x200B, 0x200E, 0x200F, 0xFEFF)),  # invisible, left by copying
}
_UNIT_BEFORE = r"(?:kr\.|руб\.|[^\d\s()+\-.,]++)"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?:(?P<before>{_UNIT_BEFORE}) *(?P<late_sign>-?))?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?)\.?(?:e(?P<exponent>[-+]?[0-9]+))?"
    r"(?P<after> *[^\d\s()+\-.,'][^\s()]*)?",
    re.IGNORECASE,
)
_BRACKETED = re.compile(
    rf"({_UNIT_BEFORE}?) *\(([^-+()]*)\)", re.IGNORECASE
)  # an accountant's minus
# Ledgers put the minus last, as in 15.25-. After the mark it stands for no cents, as in 70,-.
_DASHED = re.compile(r"([^-+()]*[0-9])([.,])?-((?: [^-+()0-9]+)?)")
# 5m, 5 M and 5B may be millions and billions. Only these spellings are metres and bytes.
_LIKE_MULTIPLES = {"m": " m", "b": " B"}
_MASSES_BEFORE = ("kg", "g", "lb", "lbs", "oz")  # Any other letters before digits make a code: B12.
_DOUBTFUL = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
# Groups of three, or India's groups of two before the last.
_GROUPED = re.compile(
    r"[1-9][0-9]{0,2}([.,' ])(?:[0-9]{3}\1)*[0-9]{3}|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
)
_UNBOUNDED = ("inf", "infinity", "infinite", "unlimited", "unbounded", "∞")
_SURE = {".": Mark.POINT, ",": Mark.COMMA}


class Written(NamedTuple):
    number: Decimal  # with a doubtful mark taken for the decimal one
    mark: Mark
    unit: Unit | None


def parse_number(text: str) -> Written:
    """Read a number exactly. The ValueError's message continues a sentence about the text."""
    if len(text) > 3 * limits.DIGITS:
        raise ValueError(f"is too long for a number, which has at most {limits.DIGITS} digits")
    text = (text if text.isascii() else text.translate(_TO_ASCII)).strip()
    if text.endswith(")") and (bracketed := _BRACKETED.fullmatch(text)):
        text = f"-{bracketed[1]}{bracketed[2].strip()}"
    elif "-" in text and (dashed := _DASHED.fullmatch(text)):
        text = f"{'' if dashed[2] else '-'}{dashed[1]}{dashed[3]}"
    match = _NUMBER.fullmatch(text)
    if match is None and text.casefold() in _UNBOUNDED:
        return Written(Decimal("Infinity"), Mark.NONE, None)
    if match is None or (match["sign"] and match["late_sign"]):
        raise ValueError("is not a number")
    unit = _unit(match["before"], match["after"])
    whole, fraction, mark = _split(match["digits"], match["exponent"] is not None)
    if len(whole) + len(fraction) > limits.DIGITS:
        raise ValueError(f"has more than the limit of {limits.DIGITS} digits")
    exponent = int(match["exponent"] or 0)
    if abs(exponent) > limits.EXPONENT:
        raise ValueError(f"has an exponent past the limit of {limits.EXPONENT}")
    number = Decimal(f"{match['sign'] or match['late_sign'] or ''}{whole}.{fraction}e{exponent}")
    return Written(number, mark, unit)


def _unit(before: str | None, after: str | None) -> Unit | None:
    """The unit that the text on both sides of a number names. That after it keeps its spaces."""
    first, last = (find_unit(text.strip()) if text else None for text in (before, after))
    if before and not (first and (first.is_money or before.casefold() in _MASSES_BEFORE)):
        raise ValueError("is not a number")
    if after:
        plain = _LIKE_MULTIPLES.get(after.strip().casefold())
        if last is None or (plain and (first or not after.endswith(plain))):
            raise ValueError("is not a number")
    if first is None or last is None:
        return first or last
    if first.kinds & last.kinds and first.size == last.size:  # as in $5 USD
        return last._replace(kinds=first.kinds & last.kinds)
    name = f"{first.name} {last.name}"
    return Unit(name, frozenset([name]))


def _split(digits: str, has_exponent: bool) -> tuple[str, str, Mark]:
    """The digits before and after the decimal mark, and what they show of that mark."""
    last = max(digits.rfind("."), digits.rfind(","))
    if last >= 0 and digits.count(digits[last]) == 1:
        whole, fraction, mark = digits[:last], digits[last + 1 :], _SURE[digits[last]]
        if not has_exponent and _DOUBTFUL.fullmatch(digits):
            mark = Mark.DOUBTFUL_POINT if mark == Mark.POINT else Mark.DOUBTFUL_COMMA
    else:
        whole, fraction = digits, ""
        mark = Mark.NONE if last < 0 else _SURE["," if digits[last] == "." else "."]
    if _GROUPED.fullmatch(whole):
        whole = re.sub("[.,' ]", "", whole)
    if not (whole + fraction).isdigit():
        raise ValueError("is not a number: its separators are out of place")
    return whole, fraction, mark


def is_number(text: str) -> bool:
    try:
        parse_number(text)
    except ValueError:
        return False
    return True


def simplest(number: Decimal) -> int | float | Decimal:
    """An int, or else a float that prints as the number, or else the number as it is."""
    if number.is_finite() and number == int(number):
        return int(number)
    return float(number) if Decimal(repr(float(number))) == number else number


def decimal_places(number: Fraction) -> int | None:
    """The places that the number needs as a decimal, or None if it has no end."""
    rest, powers = number.denominator, {2: 0, 5: 0}
    for prime in powers:
        while rest % prime == 0:
            rest //= prime
            powers[prime] += 1
    return max(powers.values()) if rest == 1 else None


def as_written(number: Fraction) -> Decimal | Fraction:
    """The same number as a decimal, if one is equal to it."""
    places = decimal_places(number)
    return number if places is None else Decimal(f"{int(number * 10**places)}e-{places}")
