"""Columns of Python objects: big ints, Decimals, Fractions, and mixtures of them with floats."""

import math
from decimal import Decimal
from fractions import Fraction
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knapcore._model.column import Column, exact_ratio
from knapcore._model.floats import has_many_digits
from knapcore._types.aliases import Counts, Numerator
from knapcore._types.checks import EXACT, INT64_MAX, shortest_decimal
from knapcore._types.packing import pack

# The common denominator of unrelated fractions grows with their number. Past this size it is of no
# use for exact solving, and would make the numerators take quadratic memory.
_DENOMINATOR_BITS = 2048


class WideColumn(Column):
    """A column whose numerators pass int64. `digits` holds only their signs."""

    def __init__(self, numerators: list[Any], denominator: int, kind: type, noisy: bool) -> None:
        signs = [(numerator > 0) - (numerator < 0) for numerator in numerators]
        super().__init__(np.array(signs, dtype=np.int64), denominator, kind, noisy)
        self._numerators: list[Numerator] = numerators

    def numerator(self, position: int) -> Numerator:
        return self._numerators[position]

    def logarithms(self, positions: NDArray[Any]) -> NDArray[np.float64]:
        ratios = (self._numerators[position].as_integer_ratio() for position in positions.tolist())
        return np.array([math.log10(abs(top)) - math.log10(bottom) for top, bottom in ratios])

    def negated(self) -> Column:
        return WideColumn(
            [-each for each in self._numerators], self.denominator, self.kind, self.noisy
        )

    def total(self, counts: Counts) -> Numerator:
        terms = zip(self._numerators, counts.tolist(), strict=True)
        return sum(numerator * count for numerator, count in terms if count)

    def ceiling(self) -> int:
        return max((math.ceil(max(each, -each)) for each in self._numerators), default=0)

    def divisor(self) -> int:
        if any(each.denominator != 1 for each in self._numerators):
            return 1
        return math.gcd(*map(int, self._numerators)) or 1

    def magnitudes(self, kept: NDArray[np.bool_], size: int) -> Column:
        sizes = [abs(each) for each in compress(self._numerators, kept.tolist())]
        return WideColumn(sizes, self.denominator, self.kind, self.noisy)

    def in_steps(self, step: int, upwards: bool) -> Counts:
        sign = -1 if upwards else 1
        steps = [min(abs(sign * max(each, -each) // step), INT64_MAX) for each in self._numerators]
        return np.array(steps, dtype=np.int64)


def object_column(entries: list[Any]) -> Column:
    """Bring checked numbers to one denominator. The most exact kind among them is the column's."""
    kinds = set(map(type, entries))
    noisy = not kinds <= {int, Decimal, Fraction} and any(map(has_many_digits, entries))
    if Fraction in kinds:
        return _fraction_column([exact_ratio(entry) for entry in entries], noisy)
    if kinds <= {int}:
        return numerator_column(entries, 1, int, noisy)
    decimals = [
        Decimal(entry) if isinstance(entry, int | Decimal) else shortest_decimal(entry)
        for entry in entries
    ]
    places = max(0, -min(int(decimal.as_tuple().exponent) for decimal in decimals))
    numerators = [int(decimal.scaleb(places, EXACT)) for decimal in decimals]
    return numerator_column(numerators, 10**places, Decimal if Decimal in kinds else float, noisy)


def negated(column: Column) -> Column:
    """Return the column with every sign turned."""
    return column.negated() or WideColumn(
        [-each for each in column.digits.tolist()], column.denominator, column.kind, column.noisy
    )


def _fraction_column(ratios: list[tuple[int, int]], noisy: bool) -> Column:
    common = 1
    for denominator in {denominator for _, denominator in ratios}:
        common = math.lcm(common, denominator)
        if common.bit_length() > _DENOMINATOR_BITS:
            # The numerators stay Fractions. Each is beyond int64, so none is taken for whole.
            scale = max(bottom for _, bottom in ratios) << 64
            numerators = [Fraction(top * scale, bottom) for top, bottom in ratios]
            return WideColumn(numerators, scale, Fraction, noisy)
    return numerator_column(
        [top * (common // bottom) for top, bottom in ratios], common, Fraction, noisy
    )


def numerator_column(numerators: list[Any], denominator: int, kind: type, noisy: bool) -> Column:
    """Return the plainest column that holds the numerators."""
    digits = pack(numerators)
    if digits is None or digits.dtype != np.int64:
        return WideColumn(numerators, denominator, kind, noisy)
    return Column(digits, denominator, kind, noisy)
