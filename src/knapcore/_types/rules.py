"""The rules of a problem as the user gave them, and the checks on their form."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple, TypeAlias

from knapcore._types.aliases import Number, Numbers
from knapcore._types.checks import check_count, check_number
from knapcore._types.rows import has_entries

Limit: TypeAlias = Number | Numbers | Mapping[Any, Number]
PerGroup: TypeAlias = Number | Mapping[Any, Number]

# Each alternative holds a count for every item, so far longer lists would not fit in memory.
MOST_ALTERNATIVES = 100_000


class Rules(NamedTuple):
    """The keywords of the same names. The defaults are no rule at all."""

    min_copies: Any = 0
    min_count: Any = None
    max_count: Any = None
    demand: Any = None
    groups: Any = None
    min_per_group: Any = 0
    max_per_group: Any = 1

    def given(self) -> list[str]:
        """Return the names of the rules that differ from their defaults."""
        return [
            name
            for name, rule, default in zip(self._fields, self, NO_RULES, strict=True)
            if rule is not default and (type(rule) is not int or rule != default)
        ]


NO_RULES = Rules()


def rules_by_name(call: str, min_copies: Any, others: dict[str, Any]) -> Rules | None:
    """Return the rules of a call that takes most of them only in order to refuse them."""
    if not others and type(min_copies) is int and min_copies == 0:
        return None
    for name in others.keys() - Rules._fields:
        raise TypeError(f"{call}() got an unexpected keyword argument {name!r}")
    return Rules(min_copies, **others)


def check_whole(number: Any, label: str, *, allow_infinite: bool = False) -> int | float:
    """Return a whole number that is not negative, or infinity where that is allowed."""
    if type(number) is int and number >= 0:
        return number
    return check_count(check_number(number, label, allow_infinite=allow_infinite), label)


def check_per_group(
    limit: Any, label: str, *, allow_infinite: bool = False
) -> int | float | dict[Hashable, int | float]:
    """Return one checked number, or a dict of them by the groups' labels."""
    if not hasattr(limit, "keys"):
        if has_entries(limit):
            raise TypeError(
                f"{label} must be one number, or a mapping from label to number, "
                f"not {type(limit).__name__}"
            )
        return check_whole(limit, label, allow_infinite=allow_infinite)
    checked = {
        group: check_whole(number, f"{label}[{group!r}]", allow_infinite=allow_infinite)
        for group, number in limit.items()
    }
    if len(checked) < len(limit):
        raise ValueError(f"{label} has the same label twice")
    return checked


def refuse_limits_without_groups(min_per_group: Any, max_per_group: Any) -> None:
    """A limit for each group, with no groups, would be dropped in silence."""
    limits = ("min_per_group", min_per_group, 0), ("max_per_group", max_per_group, 1)
    for name, limit, default in limits:
        if limit is default or limit is None:
            continue
        if check_per_group(limit, name, allow_infinite=True) != default:
            raise ValueError(f"{name} needs groups: give a label for each item")


def check_alternatives(alternatives: Any) -> int:
    """Return how many are asked for."""
    wanted = 0 if alternatives is None else int(check_whole(alternatives, "alternatives"))
    if wanted > MOST_ALTERNATIVES:
        raise ValueError(f"alternatives is {wanted}, but the limit is {MOST_ALTERNATIVES}")
    return wanted
