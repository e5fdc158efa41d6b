"""What the readers are asked for, and what they give."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from knapcore._files.cells import Cells, excerpt
from knapcore._files.measures import Measure
from knapcore._files.notation import parse_number, simplest
from knapcore._files.numeric import COUNTS, Numbers
from knapcore._types.headers import SOLVE, Usual, headed, named_parts

INSTANCE_FORMATS = ("pisinger", "jooken", "kplib", "plain", "capacity-first", "ukp", "orlib")
FORMATS = (*INSTANCE_FORMATS, "pabulib", "csv", "tsv", "xlsx")
DECIMAL_MARKS = (".", ",")
TOTALS = ("skip", "keep")
RULES = (
    "demand",
    "min_count",
    "max_count",
    "min_per_group",
    "max_per_group",
)  # that need no column


class Receipt(str):
    """A note on what an option did as it was asked to. It is printed, but is no warning."""

    __slots__ = ()


@dataclass(frozen=True)
class Request:
    """The options of `read`, with the usual headers for the question that is asked.

    In a mapping, the key None gives the setting for every column or label that is not listed.
    """

    capacity: Any = None
    format: str | None = None
    value: str | None = None
    weight: str | list[str] | None = None
    copies: str | float | None = None
    name: str | None = None
    sheet: str | int | None = None
    encoding: str | None = None
    decimal: str | Mapping[Any, str] | None = None
    totals: str | None = None
    group: str | None = None
    min_copies: str | int | None = None
    demand: Any = None
    min_count: int | None = None
    max_count: int | None = None
    min_per_group: Any = None
    max_per_group: Any = None
    usual: Usual = field(default_factory=lambda: SOLVE)
    needs_capacity: bool = True  # A frontier does not.

    def __post_init__(self) -> None:
        choices = [("format", self.format, FORMATS), ("totals", self.totals, TOTALS)]
        choices += [("decimal", mark, DECIMAL_MARKS) for mark in self._marks.values()]
        for name, given, allowed in choices:
            if given not in (None, *allowed):
                listed = ", ".join(map(repr, allowed))
                raise ValueError(f"{name} must be one of {listed}, not {given!r}")

    @property
    def lacks_capacity(self) -> bool:
        """Whether a table would be refused for want of one."""
        return self.capacity is None and self.needs_capacity

    @property
    def _marks(self) -> Mapping[Any, str | None]:
        return self.decimal if isinstance(self.decimal, Mapping) else {None: self.decimal}

    @property
    def common_mark(self) -> str | None:
        """The decimal mark that was given for all columns."""
        return self._marks.get(None)

    def marks(
        self, headers: Sequence[str], positions: Mapping[str, int], notes: list[str]
    ) -> dict[str, str | None]:
        """The decimal mark that was given for each part's column, or for the part by its name."""
        marks: dict[str, str | None] = dict.fromkeys(positions, self.common_mark)
        for key, mark in self._marks.items():
            if key is not None:
                meant = headed(headers, str(key), lettered=True) or [positions.get(key, -1)]
                parts = [part for part, at in positions.items() if at in meant]
                marks |= dict.fromkeys(parts, mark)
                if not parts:
                    unknown = excerpt(str(key))
                    notes.append(
                        f"the option decimal= is not used for {unknown}: no such column is read"
                    )
        return marks

    def search(self, headers: Sequence[str]) -> tuple[dict[str, str], Usual]:
        """The headers that were named, by part, and the usual ones for the other parts.

        Copies that are given as a number need no column, unless one is headed by that number.
        """
        chosen = {part: getattr(self, part) for part in (*self.usual, "group", "min_copies")}
        if isinstance(self.weight, tuple):
            chosen["weight"] = list(self.weight)
        wanted, usual = named_parts(chosen), dict(self.usual)
        for part in COUNTS:
            if self.count_for_all(part) is not None and not headed(headers, wanted[part]):
                del wanted[part]
                usual.pop(part, None)
        return wanted, usual

    def count_for_all(self, part: str) -> int | float | None:
        """The number that was given in place of the header of a column of copies."""
        if (given := getattr(self, part)) is None:
            return None
        try:
            number = simplest(parse_number(str(given)).number)
        except ValueError:
            return None
        if isinstance(number, int):
            return number
        return math.inf if number == math.inf else None

    def note_unused(self, options: Sequence[str], reason: str, notes: list[str]) -> None:
        given = (name for name in options if getattr(self, name) is not None)
        notes += (f"the option {name}= is not used: {reason}" for name in given)


@dataclass(frozen=True)
class Instance:
    """One problem as its file has it, before the options' limits and rules join it."""

    numbers: Mapping[str, Numbers]  # by part
    measures: Mapping[str, Measure] = field(default_factory=dict)
    cells: Mapping[str, Cells] = field(default_factory=dict)  # of the names and groups
    capacity: Any = None  # A table has none.
    rules: Mapping[str, Any] = field(default_factory=dict)  # that the file states
    copies: float = 1  # where no column gives them
    title: str = ""  # tells it from the others in its file
    headers: dict[str, str] = field(default_factory=dict)  # of a table's columns, by part
    letters: dict[str, str] = field(default_factory=dict)  # of an instance file's columns
    passed_over: Sequence[str] = ()  # the headers of the columns of numbers that were not read
