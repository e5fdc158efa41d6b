"""A solved instance, as the report, the output file and the plot see it."""

from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction

from knapcore._cli.questions import Question
from knapcore._files import limits
from knapcore._files.measures import header_unit
from knapcore._files.notation import as_written
from knapcore._types.problem import Problem
from knapcore._types.solution import Solution

# Wide enough that no sum or product of numbers from a file is rounded.
EXACT = Context(prec=4 * (limits.DIGITS + limits.EXPONENT))
# For a number that has no end as a decimal, such as 20 kg in lb.
_ENDLESS = Context(prec=12)


@dataclass(frozen=True)
class Answer:
    label: str  # the file, and the instance within it
    question: Question
    problem: Problem  # whose capacity is the demand or the target, where that is the question
    headers: dict[str, str]
    solution: Solution
    units: dict[str, str]  # by part, where the report must name them

    def heading(self, part: str) -> str:
        """The table's own header for a part, or else our word for it."""
        words = {"name": "item", "value": self.question.value or "weight", "weight": "weight"}
        heading = self.headers.get(part, words[part])
        is_unsaid = part in self.units and header_unit(heading) is None
        return f"{heading} ({self.units[part]})" if is_unsaid else heading

    def amount(self, number: object, part: str) -> str:
        return f"{written(number)} {self.units.get(part, '')}".rstrip()

    def name(self, position: int) -> str:
        """An item's name, or its position where it has none."""
        names = self.problem.names
        return names[position] if names and names[position] else f"#{position}"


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
