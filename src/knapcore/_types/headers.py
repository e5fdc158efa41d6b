"""Which column of a table or frame plays which part."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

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

_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|[$€£¥:*]|[ _,](?:in )?(?:k?g|lbs?|eur|usd|gbp|pln)$")
_MOST_LISTED = 12
_LONGEST = 300  # characters that are compared loosely; normalising can take quadratic time


def find_columns(
    headers: Iterable[object], chosen: Mapping[str, object], usual: Usual = SOLVE
) -> dict[str, int]:
    """Give the position of the column for each part that has one.

    ``chosen`` maps parts ("value", "weight", "copies", "name") to the header that the user named,
    or to None. Raises ValueError where a part is ambiguous, or is needed and has no column.
    """
    texts = [str(header) for header in headers]
    found = {}
    for part, matches in candidates(texts, chosen, usual).items():
        option = f"the option {part}="
        if len(matches) > 1:
            rivals = _listed([texts[position] for position in matches])
            alike = len({texts[position] for position in matches}) == 1
            remedy = "rename one" if alike else f"choose one with {option}"
            raise ValueError(f"the columns {rivals} could each be the {part}: {remedy}")
        if matches:
            found[part] = matches[0]
        elif chosen.get(part) is not None:
            raise ValueError(
                f"no column is headed {str(chosen[part])!r}, as {option} asks; "
                f"the headers are {_listed(texts)}"
            )
        elif part not in _OPTIONAL:
            raise ValueError(
                f"no column for the {part} among {_listed(texts)}: name it with {option}"
            )
    return found


def candidates(
    headers: Sequence[str], chosen: Mapping[str, object], usual: Usual
) -> dict[str, list[int]]:
    """Give, for each part, the positions of all the columns that could play it."""
    named = {
        part: _named(headers, str(chosen[part])) for part in usual if chosen.get(part) is not None
    }
    taken = {position for matches in named.values() for position in matches}
    free = [(at, _bare(header)) for at, header in enumerate(headers) if at not in taken]
    return {part: named[part] if part in named else _usual(free, usual[part]) for part in usual}


def _named(headers: Sequence[str], wanted: str) -> list[int]:
    for form in (str, _folded, _bare):
        goal = form(wanted)
        if matches := [at for at, header in enumerate(headers) if form(header) == goal]:
            return matches
    return []


def _usual(free: list[tuple[int, str]], groups: tuple[tuple[str, ...], ...]) -> list[int]:
    for group in groups:
        if matches := [at for at, bare in free if bare in group or bare.removesuffix("s") in group]:
            return matches
    return []


def _folded(header: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", header[:_LONGEST]).casefold().split())


def _bare(header: str) -> str:
    """``"Weight (kg)"`` and ``"weight_kg"`` are both ``"weight"``."""
    return " ".join(_UNIT.sub(" ", _folded(header)).replace("_", " ").split()).rstrip(",.")


def _listed(headers: Sequence[str]) -> str:
    shown = ", ".join(repr(header[:40]) for header in headers[:_MOST_LISTED])
    return shown + (", ..." if len(headers) > _MOST_LISTED else "")
