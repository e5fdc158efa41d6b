"""What a column's header says of its unit, as in "Weight (kg)", "cost_eur" or "Cost ($000)"."""

import re
import unicodedata
from typing import NamedTuple

from knapcore._types.units import Unit, find_unit

_LONGEST_HEADER = 300
_BRACKETS = re.compile(r"[(\[【] *(?:in +)?([^()\[\]【】]*?) *[)\]】]")
_WORD_BREAKS = re.compile(r"[\s_,:;*\-–()\[\]【】]+|(?<=[a-z]{3})(?=[A-Z$€£¥])")
# Physicists write "mass / kg" for the unit. Any other slash makes a rate, as in "€/kg".
_SLASHED_UNIT = re.compile(r"^(weight|mass|size|volume|length|time) */", re.IGNORECASE)
_DENOMINATOR = re.compile(r"(?:(?<![^\W_])per[ _]+|/ *)(?:[0-9]+ *)?[^\W_]+", re.IGNORECASE)
# These words make another unit of the next, and one that is not known here.
_QUALIFIED = re.compile(r"\b(?:troy|fl|fluid|sq|square|cu|cubic|nautical)[ ._]+\w+", re.IGNORECASE)
_SIGN = r"(?:[$€£¥₹]|eur|usd|gbp|chf|pln)"
_SCALES = {
    10**9: "billions?|bn|mrd",
    10**6: r"millions?|mio\.?|mln|mn",
    10**3: r"thousands?|tsd\.?|tys\.?|(?:x ?)?(?:['’]|1[,. ]?)?000['’]?s?",
    100: r"hundreds?|(?:x ?|(?<=in )|(?<=[(\[]))100",
}
_SCALE_WORDS = {
    scale: re.compile(rf"(?<![^\W_])(?:{words})(?![^\W_])", re.IGNORECASE)
    for scale, words in _SCALES.items()
}
# A lone letter is a multiple only beside a currency: $M, USD m, k EUR.
_SCALE_LETTER = re.compile(
    rf"(?<![a-z])(?:({_SIGN})[ _]?(k|mm?|bn?|mn)|(k|m)[ _]({_SIGN}))(?![a-z0-9])", re.IGNORECASE
)
_LETTERS = {"k": 10**3, "m": 10**6, "mm": 10**6, "mn": 10**6, "b": 10**9, "bn": 10**9}
_PREFIXES = {10**3: "k", 10**6: "M"}
# These may as well be labels or money, as in "Cost B", "Weight (min)" and "Cost (pounds)".
_LIKE_LABELS = ("b", "h", "in", "l", "m", "min", "s", "t", "w", "pound", "pounds")


class Declared(NamedTuple):
    """A header's unit, if it has one, and how many of those a 1 in the column stands for."""

    unit: Unit | None
    scale: int = 1
    is_tentative: bool = False  # The word may mean something else.

    @property
    def scaled_unit(self) -> Unit | None:
        if self.unit is None or self.scale == 1:
            return self.unit
        prefix = _PREFIXES.get(self.scale) if self.unit.is_money else None
        name = f"{prefix}{self.unit.name}" if prefix else f"× {self.scale} {self.unit.name}"
        return self.unit._replace(name=name, size=self.unit.size * self.scale)


def declared_by(header: str) -> Declared:
    text = _QUALIFIED.sub(" ", unicodedata.normalize("NFKC", header[:_LONGEST_HEADER]))
    text, scale = _without_scale(_DENOMINATOR.sub(" ", _SLASHED_UNIT.sub(r"\1 ", text)))
    outside = _words(_BRACKETS.sub(" ", text))
    signs = [word for word in outside[:1] if not word.isalpha()]
    for name in (*_BRACKETS.findall(text), *outside[-1:], *signs):
        if unit := find_unit(name):
            return Declared(unit, scale, name.casefold() in _LIKE_LABELS)
    words = _words(text)
    others = {find_unit(word) for word in words if word.casefold() not in _LIKE_LABELS}
    others.discard(None)
    if len(others) != 1 or any(word[0].isdigit() for word in words):  # as in "25 kg bags"
        return Declared(None, scale)
    return Declared(others.pop(), scale, is_tentative=True)


def _words(text: str) -> list[str]:
    return [word for word in _WORD_BREAKS.split(text) if word]


def _without_scale(text: str) -> tuple[str, int]:
    if match := _SCALE_LETTER.search(text):
        currency, letter = match[1] or match[4], match[2] or match[3]
        return text.replace(match[0], f" {currency} "), _LETTERS[letter.casefold()]
    for scale, words in _SCALE_WORDS.items():
        if words.search(text):
            return words.sub(" ", text), scale
    return text, 1
