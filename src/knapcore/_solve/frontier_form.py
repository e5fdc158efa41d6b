"""Brings a model to the form that the frontier's kernel takes: finite copies, and whole steps."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from knapcore._frontier.driver import FrontierProblem
from knapcore._kernel.search import Search
from knapcore._model.column import Column
from knapcore._model.floats import has_many_digits
from knapcore._model.reading import MANY, UNLIMITED
from knapcore._rules.blame import refuse_infeasible
from knapcore._rules.model import RuledModel, group_totals
from knapcore._rules.steps import numerators
from knapcore._solve.frontier_scale import Scale, limbs_of_digits
from knapcore._types.aliases import Counts
from knapcore._types.errors import UnboundedError

_NO_GROUP = -1
_LIMB_BITS = 62
# The kernel's limits on totals, less a bit or two: the totals are only estimated here.
_MOST_NARROW = 2.0**59
_MOST_WIDE = 2.0**120
_MOST_COPIES = 2.0**62
# Logarithms lose some digits. This much more always covers that.
_SAFE_FACTOR = 1 + 1e-9
# If these first numbers have no common divisor, which is usual, the rest need not be tried.
_DIVISOR_SAMPLE = 32


class FrontierForm(NamedTuple):
    """The kernel's problem, and the way back. `room` is in steps above the lightest choice."""

    problem: FrontierProblem
    room: int
    weight_scale: Scale
    value_scale: Scale
    wide: bool


class _Steps(NamedTuple):
    """Numerator i is unit * digits[i] * 10^shifts[i]. `total` is about their sum, in units."""

    digits: NDArray[Any]
    shifts: NDArray[np.int16] | None
    unit: int
    total: float


def frontier_form(model: RuledModel) -> FrontierForm:
    """Raise where the model has no first point, no last one, or too many digits."""
    (row,) = model.rows
    copies = _useful_copies(model)
    _refuse_endless_start(model, copies)
    if row.capacity is not None:
        _cut_to_what_fits(model, copies)
    _refuse_endless_end(copies)
    groups = _binding_groups(model, copies)
    # A gap is relative to the whole value, so the kernel has to know that of min_copies too.
    values = _in_steps(
        model.values, copies if model.base is None else np.maximum(copies, model.base), "values"
    )
    weights = _in_steps(row.weights, copies, "weights")
    wide = max(values.total, weights.total) >= _MOST_NARROW
    unlimited = Search(math.inf, UNLIMITED, 0.0, 0.0, None, None)
    problem = FrontierProblem(
        _limbs(values, wide),
        _limbs(weights, wide),
        copies,
        groups,
        model.base_value // values.unit,
        unlimited,
    )
    room = int(weights.total * _SAFE_FACTOR) + 1
    if row.capacity is not None:
        room = min(room, row.capacity // weights.unit - problem.lightest)
    if room < 0:
        refuse_infeasible(model)
    weight_scale = _scale(row.weights, row.base_weight, weights.unit)
    if row.capacity is not None and (row.weights.noisy or has_many_digits(row.given.capacity)):
        room += weight_scale.leeway(problem.lightest + room)  # to see what misses it only by noise
    return FrontierForm(problem, room, weight_scale, _scale(model.values, 0, values.unit), wide)


def _useful_copies(model: RuledModel) -> Counts:
    """An item that neither gains nor makes room serves only to meet its group's least number."""
    useless = (model.values.digits <= 0) & (model.rows[0].weights.digits >= 0)
    if model.grouping is None:
        return np.where(useless, np.int64(0), model.copies)
    if (model.min_per_group > model.max_per_group).any():
        refuse_infeasible(model)
    group_of = model.grouping.group_of
    least = np.append(model.min_per_group, 0)[group_of]
    most = np.append(model.max_per_group, UNLIMITED)[group_of]
    return np.minimum(model.copies, np.where(useless, least, most))


def _refuse_endless_start(model: RuledModel, copies: Counts) -> None:
    if copies.max(initial=0) < MANY:
        return
    endless = (copies == UNLIMITED) & (model.rows[0].weights.digits <= 0)
    for item in np.flatnonzero(endless & (model.values.digits > 0))[:1]:
        raise UnboundedError(f"unlimited copies of item {item} improve the value without end")
    for item in np.flatnonzero(endless)[:1]:
        raise ValueError(
            f"the frontier has no first point: item {item} has unlimited copies of negative weight"
        )
    _refuse_endless_end(np.where(model.rows[0].weights.digits <= 0, copies, 0))


def _refuse_endless_end(copies: Counts) -> None:
    if copies.sum(dtype=np.float64) < _MOST_COPIES:
        return
    for item in np.flatnonzero(copies == UNLIMITED)[:1]:
        raise ValueError(f"item {item} has unlimited copies, so the frontier needs a capacity")
    raise OverflowError(f"item {copies.argmax()} has too many copies: the sum of all passes 2**62")


def _cut_to_what_fits(model: RuledModel, copies: Counts) -> None:
    """Floats may leave a copy too many, which does no harm, but never too few."""
    (row,) = model.rows
    assert row.capacity is not None
    signs = row.weights.digits
    room = row.capacity - row.weights.total(copies * (signs < 0))
    if room < 0:
        refuse_infeasible(model)
    heavy = np.flatnonzero(signs > 0)
    exponents = math.log10(math.ceil(room) or 0.5) - row.weights.logarithms(heavy)
    fitting = 10 ** np.minimum(exponents, math.log10(_MOST_COPIES)) * _SAFE_FACTOR
    copies[heavy] = np.minimum(copies[heavy], fitting.astype(np.int64))


def _binding_groups(model: RuledModel, copies: Counts) -> tuple[Counts, Counts, Counts]:
    """The members of a group whose limits cannot bind are freed from it."""
    if model.grouping is None:
        nothing = np.empty(0, np.int64)
        return np.full(model.n, _NO_GROUP, np.int64), nothing, nothing
    least, most, group_of = model.min_per_group, model.max_per_group, model.grouping.group_of
    totals = group_totals(model.grouping, copies)
    if (totals < least).any():
        refuse_infeasible(model)
    binds = np.append((least > 0) | (totals > most), False)
    return np.where(binds[group_of], group_of, _NO_GROUP), least, most


def _in_steps(column: Column, copies: Counts, label: str) -> _Steps:
    """An item with no copies gets 0, so that its size plays no part."""
    usable = copies > 0
    if type(column) is not Column:
        steps = _objects_in_steps(numerators(column) * usable, copies)
    elif column.shifts is None:
        steps = _whole_steps(column.digits * usable, copies)
    else:
        digits = column.digits * usable
        shifts = column.shifts[digits != 0]
        least = int(shifts.min()) if len(shifts) else 0
        shifts = ((column.shifts - least) * (digits != 0)).astype(np.int16)
        sizes = np.abs(digits) * 10.0 ** np.minimum(shifts, math.log10(_MOST_WIDE) + 1)
        steps = _Steps(digits, shifts, 10**least, _total(sizes, copies))
    if steps.total >= _MOST_WIDE:
        raise OverflowError(
            f"a frontier is exact, so its totals may have 36 digits at most, and those of the "
            f"{label} need more: round the {label}, above all the smallest"
        )
    return steps


def _whole_steps(digits: Counts, copies: Counts) -> _Steps:
    unit = math.gcd(*digits[:_DIVISOR_SAMPLE].tolist())
    if unit != 1:
        unit = max(1, int(np.gcd.reduce(digits)))
        digits = digits // unit
    return _Steps(digits, None, unit, _total(np.abs(digits, dtype=np.float64), copies))


def _objects_in_steps(entries: NDArray[np.object_], copies: Counts) -> _Steps:
    if any(entry.denominator != 1 for entry in entries):
        return _Steps(entries, None, 1, math.inf)
    whole = [int(entry) for entry in entries]
    unit = math.gcd(*whole) or 1
    digits = np.array([entry // unit for entry in whole], dtype=object)
    return _Steps(digits, None, unit, float(min((np.abs(digits) * copies).sum(), _MOST_WIDE)))


def _total(sizes: NDArray[np.float64], copies: Counts) -> float:
    return float((sizes * copies).sum())


def _limbs(steps: _Steps, wide: bool) -> NDArray[np.int64]:
    digits = steps.digits
    if digits.dtype == object:
        rows = [digits % 2**_LIMB_BITS, digits >> _LIMB_BITS] if wide else [digits]
        return np.array(rows, dtype=np.int64)
    if steps.shifts is None and not wide:
        return digits[np.newaxis]
    return limbs_of_digits(digits, steps.shifts, wide)


def _scale(column: Column, offset: Any, unit: int) -> Scale:
    """The offset is a Fraction only in a column of many unrelated Fractions."""
    top, bottom = offset.as_integer_ratio()
    return Scale(top, unit * bottom, column.denominator * bottom, column.kind)
