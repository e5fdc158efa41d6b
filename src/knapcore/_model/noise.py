"""What to tell the user where the noise of floating-point arithmetic decides an answer.

A float of more than 15 digits came out of arithmetic, and is a little off what its maker meant. It
still means what it prints. But where a limit is missed by no more than such noise, we say so.
"""

from decimal import Context
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from knapcore._types.aliases import Counts, Numerator, Total
from knapcore._types.errors import RoundingWarning

if TYPE_CHECKING:
    from knapcore._model.model import Model

# A miss of up to one part in this many is noise: thousands of operations on floats add up to it.
LEEWAY_PARTS = 10**12
# Values that differ by no more than one part in this many count as equal where they are rounded.
TOLERANCE_PARTS = 10**9


def is_gain(value: Numerator, better: Numerator) -> bool:
    """Whether `better` passes `value` by more than the tolerance."""
    return (better - value) * TOLERANCE_PARTS > max(better, -value)


def rounding_warning(limit_name: str, miss: Fraction, better: Total) -> RoundingWarning:
    """Word the warning for a choice of value `better` that misses a limit by `miss`."""
    return RoundingWarning(
        f"a better choice, of value {better}, misses the {limit_name}{near_miss(limit_name, miss)}"
    )


def near_miss(limit_name: str, miss: Fraction) -> str:
    """Word the end of a message on a limit that is missed by noise: by how much, and what to do."""
    return (
        f" by only {_two_digits(miss)}, which looks like the noise of floating-point arithmetic: "
        f"round the weights and the {limit_name} to the places you mean, or allow a little room"
    )


def advice_on_miss(model: "Model", counts: Counts) -> str:
    """Return `near_miss` for whole counts that miss the limit by noise, and otherwise nothing."""
    miss = miss_by_noise(model, counts) if model.noisy else None
    return "" if miss is None else near_miss(limit_name(model), miss)


def limit_name(model: "Model") -> str:
    """Return what the user calls the model's limit."""
    if model.side < 0:
        return "demand"
    return "target" if model.values is model.weights else "capacity"


def miss_by_noise(model: "Model", counts: Counts) -> Fraction | None:
    """Return by how much whole counts miss the limit, or None unless that is noise."""
    weights = model.weights
    limit = Fraction(*model.capacity) + model.fixed_weight
    miss = weights.total(counts) - limit
    gross = weights.total(counts * np.sign(weights.digits))
    if model.noisy and 0 < miss * LEEWAY_PARTS <= max(abs(limit), gross):
        return miss / weights.denominator
    return None


def _two_digits(number: Fraction) -> str:
    """Return the number as text. It may be too small for a float."""
    return f"{Context(prec=2).divide(number.numerator, number.denominator):.2g}"
