"""The linear relaxation of a problem with rules."""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from knapcore._kernel.search import Search
from knapcore._model.reading import MANY
from knapcore._rows.relaxation import relax
from knapcore._rules.blame import refuse_infeasible
from knapcore._rules.bounding import EndlessGainError, programme_of
from knapcore._rules.form import finite_copies, ruled_form
from knapcore._rules.model import RuledModel
from knapcore._rules.programme import Ending
from knapcore._rules.steps import MOST_TOTAL, in_steps, numerators
from knapcore._types.aliases import Counts, Numerator
from knapcore._types.rows import shaped
from knapcore._types.solution import Relaxation

# A rounded number with fewer steps than this has lost digits that the result would show.
_FEWEST_STEPS = 2**30

_Point = tuple[NDArray[np.float64], list[Numerator]]


def relax_ruled(model: RuledModel) -> Relaxation:
    """Solve in floating point where that serves, and else in fractions."""
    try:
        copies = finite_copies(model, 0, True, None)
    except EndlessGainError as endless:
        raise endless.error from None
    point = None
    with suppress(ArithmeticError):  # The totals overflow, or the rows are nearly dependent.
        point = _in_floats(model, copies)
    amounts, prices = point or _in_fractions(model, copies)
    whole = np.floor(amounts).astype(np.int64)
    value = model.base_value + model.values.total(whole)
    for item in np.flatnonzero(amounts - whole).tolist():
        value += model.values.numerator(item) * Fraction(amounts[item] - whole[item])
    scale = model.values.denominator
    shown = [
        float(price * row.weights.denominator / scale)
        for price, row in zip(prices, model.rows, strict=True)
    ]
    return Relaxation(
        float(value / scale),
        amounts if model.base is None else amounts + model.base,
        shaped(model.shape, [row.given.key for row in model.rows], shown),
        None,
    )


def _in_floats(model: RuledModel, copies: int | Counts) -> _Point | None:
    """Return the amounts, and the prices between numerators; None if rounding blurs too much."""
    form = ruled_form(model.with_room([]), copies, finest=True)
    if form.values_rounded and _is_blurred(form.values):
        return None
    rows, units = [], []
    for row in model.rows:
        weights, step, rounded, reach = in_steps(row.weights, copies, form.total_copies, False)
        if rounded and _is_blurred(weights):
            return None
        # Part of a copy can fill part of a step, so the limits need finer steps than the weights.
        limits = [Fraction(each) / step for each in (row.demand, row.capacity) if each is not None]
        finer = min(math.lcm(*(each.denominator for each in limits)), MOST_TOTAL // (reach + 1))
        unit, reach = Fraction(step, max(finer, 1)), reach * max(finer, 1)
        if any((each / unit * step).denominator > 1 and each < _FEWEST_STEPS for each in limits):
            return None
        demand = -reach if row.demand is None else max(math.floor(row.demand / unit), -reach)
        capacity = reach if row.capacity is None else min(math.ceil(row.capacity / unit), reach)
        if demand > capacity:
            return None
        sides = None if demand == -reach else demand, None if capacity == reach else capacity
        rows.append((weights * max(finer, 1), *sides))
        units.append(unit)
    form.rows = rows
    found = relax(form.problem(), Search(math.inf, MANY, 0.0, 0.0, None, None))
    if found is None:
        return None if any(unit > 1 for unit in units) else refuse_infeasible(model)
    pairs = zip(found[1].tolist(), units, strict=True)
    return found[0], [Fraction(price) * form.value_step / unit for price, unit in pairs]


def _is_blurred(steps: Counts) -> bool:
    sizes = np.abs(steps)
    return 2 * int(np.count_nonzero(sizes < _FEWEST_STEPS)) >= len(sizes)


def _in_fractions(model: RuledModel, copies: int | Counts) -> _Point:
    rows = [numerators(row.weights) for row in model.rows]
    programme = programme_of(model, np.full(model.n, copies, np.int64), rows, MANY)
    if programme.maximise(list(numerators(model.values))) is not Ending.OPTIMAL:
        refuse_infeasible(model)
    return np.array(programme.amounts, dtype=np.float64), programme.prices[: len(rows)]
