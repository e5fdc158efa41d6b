"""Finds where the noise of floating-point arithmetic decides the answer to a problem with rules."""

import math
from fractions import Fraction

import numpy as np

from knapcore._model import noise
from knapcore._model.floats import has_many_digits
from knapcore._model.noise import LEEWAY_PARTS
from knapcore._rules.model import ExactRow, RuledModel
from knapcore._solve.warning import warn_caller
from knapcore._types.aliases import Counts, Numerator
from knapcore._types.errors import InfeasibleError


def with_leeway(model: RuledModel) -> RuledModel | None:
    """Return the model with as much more room as noise can explain, or None if no more fits."""
    margins = [_leeway(row) for row in model.rows]
    return model.with_room(margins) if any(margins) else None


def warn_of_noise(
    model: RuledModel, counts: Counts, bound: Numerator, collected: list[Warning] | None
) -> None:
    """Warn if counts that were found with leeway beat the bound, and miss only by noise."""
    value = model.values.total(counts)
    if noise.is_gain(model.base_value + bound, model.base_value + value):
        for name, miss in _misses_by_noise(model, counts)[:1]:
            warn_caller(noise.rounding_warning(name, miss, model.show_value(value)), collected)


def refuse_near_miss(model: RuledModel, counts: Counts) -> None:
    """For a model with no solution: raise if these counts miss being one only by noise."""
    for name, miss in _misses_by_noise(model, counts)[:1]:
        ending = noise.near_miss(name, miss)
        raise InfeasibleError(f"no choice meets the rules, but one misses the {name}{ending}")


def _limits(row: ExactRow) -> list[Numerator]:
    return [limit for limit in (row.demand, row.capacity) if limit is not None]


def _is_noisy(row: ExactRow) -> bool:
    limits = row.given.demand, row.given.capacity
    return row.weights.noisy or any(has_many_digits(each) for each in limits if each is not None)


def _leeway(row: ExactRow) -> Numerator:
    """A share of the limits or, where weights of both signs cancel, of those weights."""
    if not (_limits(row) and _is_noisy(row)):
        return 0
    scale = max(abs(Fraction(limit + row.base_weight)) for limit in _limits(row))
    digits = row.weights.digits
    if digits.min(initial=0) < 0 < digits.max(initial=0) or row.base_weight:
        scale = max(scale, Fraction(_typical_weight(row)))
    margin = scale / LEEWAY_PARTS
    whole_totals = [
        (math.floor(limit + margin), math.ceil(limit - margin)) for limit in _limits(row)
    ]
    if whole_totals == [(math.floor(limit), math.ceil(limit)) for limit in _limits(row)]:
        return margin if row.weights.noisy else 0
    return margin


def _typical_weight(row: ExactRow) -> int:
    """A few times the middle weight, so that one huge weight does not set the leeway for all."""
    items = np.flatnonzero(row.weights.digits)
    return int(10 ** math.ceil(np.median(row.weights.logarithms(items)) + 1)) if len(items) else 0


def _misses_by_noise(model: RuledModel, counts: Counts) -> list[tuple[str, Fraction]]:
    """Return each limit that is missed, with how far; or nothing if any miss is more than noise."""
    misses = []
    whole = counts if model.base is None else counts + model.base
    for row in model.rows:
        if excess := Fraction(row.excess(row.weights.total(counts))):
            gross = row.weights.total(whole * np.sign(row.weights.digits))
            if abs(excess) * LEEWAY_PARTS > 2 * gross:
                return []
            name = (model.capacity_label if excess > 0 else "demand") + row.given.suffix
            misses.append((name, abs(excess) / row.weights.denominator))
    return misses
