"""Counts a column of long numbers in steps, so that its totals fit the solvers."""

import numpy as np
from numpy.typing import NDArray

from knapcore._model.column import Column
from knapcore._types.aliases import Counts

MOST_TOTAL = 2**61 - 1
# Where digits must go anyway, a few more bits go too: the solvers' quick paths need them.
_ROUNDED_TOTAL = 2**58


def in_steps(
    column: Column, copies: int | Counts, total_copies: int, upwards: bool
) -> tuple[Counts, int, bool, int]:
    """Return the numbers in steps, the step, whether it rounds, and a size that no total passes.

    An item with no copies gets 0, so that its size blurs nothing.
    """
    signs = np.sign(column.digits) * (copies > 0)
    total = -(-column.total(signs * copies) // 1)
    step = 1 if total <= MOST_TOTAL else column.divisor()
    if total // step > MOST_TOTAL:
        # Rounding adds up to one step a copy. That has to fit, and should stay a small share.
        room = max(1, min(_ROUNDED_TOTAL + (total_copies << 30), MOST_TOTAL - total_copies))
        step = 10 ** ((total // room).bit_length() * 3 // 10)
        while total // step >= room:
            step *= 10
    down = np.abs(column.in_steps(step, False)) * signs
    up = np.abs(column.in_steps(step, True)) * signs
    rounded = not np.array_equal(down, up)
    steps = np.maximum(down, up) if upwards else np.minimum(down, up)
    return steps, step, rounded, min(total // step + rounded * total_copies, MOST_TOTAL)


def numerators(column: Column) -> NDArray[np.object_]:
    """Return the exact numerators as Python numbers, for the rare work that int64 cannot do."""
    if type(column) is Column and column.shifts is None:
        return column.digits.astype(object)
    size = len(column.digits)
    return np.fromiter(map(column.numerator, range(size)), dtype=object, count=size)
