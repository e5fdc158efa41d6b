"""Which column of a table or frame plays which part."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from string import ascii_uppercase

from knapcore._types.units import find_unit

# For each part, groups of usual headers. The first group with a match decides, and two matches
# within it are an ambiguity.
Usual = Mapping[str, tuple[tuple[str, ...], ...]]

_VALUES = ("value", "profit", "vote", "benefit", "utility")
_WEIGHTS = ("weight", "size", "mass")
_NAMES = ("name", "item name", "project name", "item", "project", "product", "title", "label")
_OPTIONAL: Usual = {
    "copies": (("copies", "quantity", "quantities", "qty"),),
    "name": tuple((header,) for header in (*_NAMES, "invoice", "description", "id")),
}
SOLVE: Usual = {"value": (_VALUES,), "weight": ((*_WEIGHTS, "cost"),), **_OPTIONAL}
COVER: Usual = {"value": (("cost",), ("price",), ("value",)), "weight": (_WEIGHTS,), **_OPTIONAL}
SUBSET_SUM: Usual = {"weight": ((*_WEIGHTS, "cost", "amount"), ("value", "price")), **_OPTIONAL}

TOTAL_WORDS = (
    *("total", "totals", "subtotal", "sub-total", "sub total", "grand total", "sum", "totaal"),
    *("totale", "totalt", "summe", "gesamt", "gesamtsumme", "somme", "suma", "summa", "razem"),
    *("Итого", "итого", "ИТОГО", "合計", "合计", "总计", "합계"),
)
TOTAL_LABEL = re.compile(rf"(?:{'|'.join(TOTAL_WORDS)}) ?(?:\([^()]*\))?:?", re.IGNORECASE)

_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|[$€£¥:*]|[ _,](?:in )?(?:k?g|lbs?|eur|usd|gbp|pln)$")
_LIKE_COPIES = re.compile(
    r"\b(?:copies|quantit\w+|qty|qnty|counts?|cnt|stock|avail\w*|inventory|supply|multiplicity"
    r"|pieces|pcs|units|on hand|anzahl|menge|stück\w*|bestand|cantidad|quantidade|aantal|antal"
    r"|ilość|liczba|qté|количество|数量)\b"
    r"|^(?:n|num|nb|number|amount|max|maximum|limit|(?:upper )?bounds?|ub|times|how many|copy)$"
    r"|^(?:n|num|number|no\.?|max|#) ?(?:of )?(?:items|count|copies|units|qty)$|^instock$"
)
_BEFORE_UNIT = re.compile(r"^((?i:weight|size|mass))(?: *[-/] *|(?=[A-Z]))")  # as in weightKg
_CAPITAL_WITHIN = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_MOST_LISTED = 12
_LONGEST = 300  # characters that are compared loosely; normalising can take quadratic time


def find_columns(
    headers: Iterable[object],
    chosen: Mapping[str, object],
    usual: Usual = SOLVE,
    *,
    lettered: bool = False,
) -> dict[str, int]:
    """Give the position of the column for each part that has one.

    ``chosen`` maps parts ("value", "weight", "copies", "name", "group", "min_copies") to the header
    that the user named, or to None. A list for "weight" gives the parts "weight", "weight 2" and so
    on. If ``lettered``, a name that no header has may be a spreadsheet's letter for a column.
    Raises ValueError where a part is ambiguous, or is needed and has no column.
    """
    texts = [str(header) for header in headers]
    wanted = named_parts(chosen)
    found = {}
    for part, matches in candidates(texts, wanted, usual, lettered=lettered).items():
        role = part.split()[0]
        option = f"the option {role}="
        if len(matches) > 1:
            rivals = listed([texts[position] for position in matches])
            remedy = f"choose one with {option}"
            if len({texts[position] for position in matches}) == 1:
                by_letter = f", or choose one by its letter with {option}{letter(matches[0])!r}"
                remedy = f"rename one{by_letter * lettered}"
            raise ValueError(f"the columns {rivals} could each be the {role}: {remedy}")
        if matches:
            found[part] = matches[0]
        elif part in wanted:
            raise ValueError(
                f"no column is headed {wanted[part]!r}, as {option} asks; "
                f"the headers are {listed(texts)}"
            )
        elif part not in _OPTIONAL:
            raise ValueError(
                f"no column for the {part} among {listed(texts)}: name it with {option}"
            )
    return found


def named_parts(chosen: Mapping[str, object]) -> dict[str, str]:
    """The header that the user named for each part, with a part for each of a list of weights."""
    named = {part: str(header) for part, header in chosen.items() if header is not None}
    if isinstance(several := chosen.get("weight"), list):
        if not several:
            raise ValueError("weight is an empty list: name at least one column")
        named["weight"] = str(several[0])
        named |= {f"weight {row}": str(header) for row, header in enumerate(several[1:], 2)}
    return named


def weight_parts(parts: Iterable[str]) -> list[str]:
    """Those of the parts that are weights, in the order of their capacities."""
    return [part for part in parts if part.startswith("weight")]


def candidates(
    headers: Sequence[str], wanted: Mapping[str, str], usual: Usual, *, lettered: bool = False
) -> dict[str, list[int]]:
    """Give, for each part, the positions of all the columns that could play it."""
    named = {part: headed(headers, name, lettered=lettered) for part, name in wanted.items()}
    taken = {position for matches in named.values() for position in matches}
    free = [(at, bare(header)) for at, header in enumerate(headers) if at not in taken]
    found = {part: [] if part in named else _usual(free, usual[part]) for part in usual}
    if "weight" not in named and not found["weight"]:
        found["weight"] = _usual([(at, _unitless(headers[at])) for at, _ in free], usual["weight"])
    return found | named


def headed(headers: Sequence[str], wanted: str, *, lettered: bool = False) -> list[int]:
    """The positions of the headers that are most like the wanted one."""
    for form in (str, _folded, bare):
        goal = form(wanted)
        if matches := [at for at, header in enumerate(headers) if form(header) == goal]:
            return matches
    position = letter_position(wanted) if lettered else None
    return [position] if position is not None and position < len(headers) else []


def looks_like_copies(header: str) -> bool:
    """Whether a column that is not among the usual ones may hold the copies all the same."""
    return bool(_LIKE_COPIES.search(bare(_CAPITAL_WITHIN.sub(" ", header[:_LONGEST]))))


def letter(position: int) -> str:
    """A spreadsheet's name for a column: A for 0, Z for 25, AA for 26."""
    rest, last = divmod(position, len(ascii_uppercase))
    return (letter(rest - 1) if rest else "") + ascii_uppercase[last]


def letter_position(text: str) -> int | None:
    """The inverse of `letter`, or None for other text."""
    if not re.fullmatch("[A-Z]{1,3}", text):
        return None
    position = 0
    for character in text:
        position = len(ascii_uppercase) * position + ascii_uppercase.index(character) + 1
    return position - 1


def _usual(free: list[tuple[int, str]], groups: tuple[tuple[str, ...], ...]) -> list[int]:
    for group in groups:
        if matches := [at for at, text in free if text in group or text.removesuffix("s") in group]:
            return matches
    return []


def _unitless(header: str) -> str:
    """``"Size in MB"`` is ``"size"``. This is a last resort, as it may stand beside a weight."""
    text = bare(_BEFORE_UNIT.sub(r"\1 ", header[:_LONGEST]))
    rest, _, last = text.rpartition(" ")
    return rest.removesuffix(" in").rstrip(",") if rest and find_unit(last) else text


def _folded(header: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", header[:_LONGEST]).casefold().split())


def bare(header: str) -> str:
    """``"Weight (kg)"`` and ``"weight_kg"`` are both ``"weight"``."""
    return " ".join(_UNIT.sub(" ", _folded(header)).replace("_", " ").split()).rstrip(",.")


def listed(headers: Sequence[str]) -> str:
    shown = ", ".join(repr(header[:40]) for header in headers[:_MOST_LISTED])
    return shown + (", ..." if len(headers) > _MOST_LISTED else "")
