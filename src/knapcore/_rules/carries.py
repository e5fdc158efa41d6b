"""Writes limits on numbers of any length exactly, as several rows of short numbers.

A long number is cut into limbs, as in written addition. Each limb has a row, and what one row
carries over to the next is the count of an added item that has no value.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knapcore._rules.form import RuledForm
from knapcore._rules.steps import numerators
from knapcore._types.aliases import Counts, Numerator

_MOST_ROWS = 256  # that a solver takes
# A limb's row holds up to four limbs for each copy, and its total must stay below 2^61.
_BITS_FOR_LIMBS_AND_COPIES = 58


class TooLongError(OverflowError):
    """The numbers need more rows than a solver takes."""


class Carries:
    """Exact limits for a form whose choices have at most `total_copies` copies."""

    def __init__(self, total_copies: int) -> None:
        # No carry is further from 0 than this. Its item's count is the carry plus this.
        self._middle = total_copies + 2
        self._bits = _BITS_FOR_LIMBS_AND_COPIES - self._middle.bit_length()
        self._chains: list[tuple[NDArray[np.object_], int, int]] = []

    def add(
        self, weights: NDArray[np.object_], limit: Numerator, *, strictly: bool = False
    ) -> None:
        """Require that the sum of weights × counts is at most the limit, or `strictly` below."""
        if self._bits < 1:
            raise TooLongError("the copies are too many for exact 64-bit totals")
        scale = 1
        for denominator in {weight.denominator for weight in weights}:
            scale = math.lcm(scale, denominator)
            if scale.bit_length() > _MOST_ROWS * self._bits:
                raise TooLongError("the fractions have too long a common denominator")
        whole = weights * scale // 1
        whole_limit = math.ceil(limit * scale) - 1 if strictly else math.floor(limit * scale)
        heaviest = int(np.abs(whole).max(initial=0))
        reach = heaviest * self._middle
        limbs = max(1, -(-heaviest.bit_length() // self._bits))
        self._chains.append((whole, max(-reach - 1, min(whole_limit, reach)), limbs))

    def join(
        self,
        values: Counts,
        rows: list[tuple[Counts, int | None, int | None]],
        copies: int | Counts,
        min_count: int,
        max_count: int | None,
        groups: tuple[Counts, Counts, Counts] | None,
    ) -> tuple[Any, ...]:
        """Return the arguments of a `RuledProblem`, with the limbs' rows and the carries added."""
        n, added = len(values), sum(limbs - 1 for _, _, limbs in self._chains)

        def longer(numbers: int | Counts, fill: int = 0) -> Counts:
            return np.concatenate((np.full(n, numbers, np.int64), np.full(added, fill, np.int64)))

        joined = [(longer(weights), demand, capacity) for weights, demand, capacity in rows]
        if min_count or max_count is not None:  # The carries are no copies, and must not count.
            joined.append((longer(1), min_count, max_count))
        if len(joined) + added + len(self._chains) > _MOST_ROWS:
            raise TooLongError("the numbers have too many digits")
        carry, base = n, 1 << self._bits
        for weights, limit, limbs in self._chains:
            for limb in range(limbs):
                shift, last = limb * self._bits, limb == limbs - 1
                row = longer(
                    ((np.abs(weights) >> shift) % base * np.sign(weights)).astype(np.int64)
                )
                most = limit >> shift if last else (limit >> shift) % base
                if limb > 0:
                    row[carry - 1], most = 1, most + self._middle
                if not last:
                    row[carry], most, carry = -base, most - base * self._middle, carry + 1
                # The lower side fixes the carry, so that no choice appears twice.
                joined.append((row, None if last else most - base + 1, most))
        if groups is not None:
            groups = longer(groups[0], -1), groups[1], groups[2]
        return longer(values), joined, longer(copies, 2 * self._middle), 0, None, groups


def carries_for(form: RuledForm) -> Carries:
    """Return the exact limits of the rows that a form has loosened."""
    carries = Carries(form.total_copies)
    for row in form.loosened:
        weights = numerators(row.weights) * (np.asarray(form.copies) > 0)
        if row.capacity is not None:
            carries.add(weights, row.capacity)
        if row.demand is not None:
            carries.add(-weights, -row.demand)
    return carries
