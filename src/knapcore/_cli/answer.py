"""A solved instance, as the report, the output file and the plot see it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from numpy.typing import NDArray

from knapcore._cli.questions import Question
from knapcore._files import limits
from knapcore._files.header_units import declared_by
from knapcore._files.notation import as_written
from knapcore._types.problem import Problem
from knapcore._types.solution import Solution

# Wide enough that no sum or product of numbers from a file is rounded.
EXACT = Context(prec=4 * (limits.DIGITS + limits.EXPONENT))
# For a number that has no end as a decimal, such as 20 kg in lb.
_ENDLESS = Context(prec=12)


class WeightRow(NamedTuple):
    """One kind of weight with its limits, each of which is None where that side is open."""

    part: str
    weights: NDArray[Any]
    capacity: Any
    demand: Any


@dataclass(frozen=True)
class Answer:
    label: str  # the file, and the instance within it
    question: Question
    problem: Problem  # whose capacity is the target, where that is the question
    headers: dict[str, str]
    solution: Solution
    units: dict[str, str]  # by part, where the report must name them
    alternatives: int | None = None  # as many as were asked for

    @cached_property
    def rows(self) -> list[WeightRow]:
        problem = self.problem
        capacities = by_row(problem.capacity)
        demands = [None] * len(capacities) if problem.demand is None else by_row(problem.demand)
        weights = problem.weights
        columns = list(weights) if isinstance(problem.capacity, tuple) else by_row(weights)
        return [
            WeightRow(f"weight {at + 1}" if at else "weight", column, _closed(most), _closed(least))
            for at, (column, most, least) in enumerate(
                zip(columns, capacities, demands, strict=True)
            )
        ]

    @property
    def has_rules(self) -> bool:
        """Whether there is more to it than the question's one limit."""
        problem, (row, *others) = self.problem, self.rows
        counted = problem.min_count is not None or problem.max_count is not None
        two_sided = row.capacity is not None and row.demand is not None
        grouped = problem.groups is not None
        return bool(others or counted or two_sided or grouped or problem.min_copies.any())

    def heading(self, part: str) -> str:
        """The table's own header for a part, or else our word for it."""
        words = {"name": "item", "value": self.question.value or "weight"}
        words["weight"] = "weight 1" if len(self.rows) > 1 else "weight"
        heading = self.headers.get(part) or words.get(part, part)
        is_unsaid = part in self.units and declared_by(heading).unit is None
        return f"{heading} ({self.units[part]})" if is_unsaid else heading

    def amount(self, number: object, part: str) -> str:
        return f"{written(number)} {self.units.get(part, '')}".rstrip()

    def name(self, position: int) -> str:
        """An item's name, or its position where it has none."""
        names = self.problem.names
        return names[position] if names and names[position] else f"#{position}"

    def group(self, position: int) -> str:
        groups = self.problem.groups
        return "" if groups is None or groups[position] is None else str(groups[position])


def by_row(held: Any) -> list[Any]:
    """The entries of a limit or a total, which with several rows is a tuple or a dict."""
    if isinstance(held, Mapping):
        return list(held.values())
    return list(held) if isinstance(held, tuple) else [held]


def _closed(limit: Any) -> Any:
    return None if limit in (math.inf, -math.inf) else limit


def as_decimal(number: object) -> Decimal:
    """A float means the decimal that prints as it."""
    if isinstance(number, Fraction) and isinstance(number := as_written(number), Fraction):
        return _ENDLESS.divide(number.numerator, number.denominator)
    return Decimal(str(number))


def as_fraction(number: object) -> Fraction:
    return number if isinstance(number, Fraction) else Fraction(as_decimal(number))


def written(number: object) -> str:
    """A number in full, with no exponent and no zeros at the end of its fraction."""
    return f"{EXACT.plus(as_decimal(number).normalize(EXACT)):f}"
