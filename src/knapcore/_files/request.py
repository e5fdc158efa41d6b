"""What the readers are asked for, and what they give."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from knapcore._files.column import Numbers
from knapcore._types.headers import SOLVE, Usual

FORMATS = ("pisinger", "jooken", "kplib", "plain", "ukp", "csv", "tsv", "xlsx")
DECIMAL_MARKS = (".", ",")
TOTALS = ("skip", "keep")


@dataclass(frozen=True)
class Request:
    """The options of `read`, with the usual headers for the question that is asked."""

    capacity: Any = None
    format: str | None = None
    value: str | None = None
    weight: str | None = None
    copies: str | None = None
    name: str | None = None
    sheet: str | int | None = None
    encoding: str | None = None
    decimal: str | None = None
    totals: str | None = None
    usual: Usual = field(default_factory=lambda: SOLVE)

    def __post_init__(self) -> None:
        for name, allowed in (("format", FORMATS), ("decimal", DECIMAL_MARKS), ("totals", TOTALS)):
            if (given := getattr(self, name)) not in (None, *allowed):
                choices = ", ".join(map(repr, allowed))
                raise ValueError(f"{name} must be one of {choices}, not {given!r}")

    @property
    def columns(self) -> dict[str, str | None]:
        return {part: getattr(self, part) for part in self.usual}


@dataclass(frozen=True)
class Instance:
    """The numbers of one problem as its file has them. A table has no capacity."""

    values: Numbers
    weights: Numbers
    capacity: Any = None
    copies: Numbers | float = 1
    names: list[str] | None = None
    title: str = ""  # tells it from the others in its file
    headers: dict[str, str] = field(default_factory=dict)  # of a table's columns, by part
    skipped: Sequence[int] = ()  # the lines that were left out as totals
