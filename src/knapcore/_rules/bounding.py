"""Cuts unlimited or huge copies down to those that the best solutions can have."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from knapcore._model.reading import MANY, UNLIMITED
from knapcore._rules.blame import refuse_infeasible
from knapcore._rules.model import RuledModel
from knapcore._rules.programme import Ending, Programme, Range, Watch
from knapcore._rules.steps import numerators
from knapcore._types.aliases import Counts, Numerator
from knapcore._types.errors import UnboundedError

# One cut can lead to the next, but a chain of them may also creep on for ever.
_MOST_ROUNDS = 4
# Totals of copies beyond this leave the solvers too few bits for the weights.
_TOO_MANY_COPIES = 2**56


class EndlessGainError(Exception):
    """The value improves without end, if any choice meets the rules. One then lies in `copies`."""

    def __init__(self, copies: Counts, error: Exception) -> None:
        self.copies, self.error = copies, error


class _Inequality(NamedTuple):
    """The sum of weights × counts is at most the limit."""

    weights: NDArray[np.object_]
    limit: Numerator


def bounded_copies(
    model: RuledModel, given: int | Counts, alternatives: int, fractional: bool, watch: Watch
) -> Counts:
    """Return finite copies within which an optimum lies, and that many next best choices.

    With `fractional` they hold the optimum of the linear programme instead, and no new limit
    touches it, so that its prices stay the same. Raises `EndlessGainError`, or InfeasibleError
    where that shows on the way. `watch` may end the one step that can take long.
    """
    copies = _cut_by_counts(model, np.full(model.n, given, np.int64), fractional)
    values = numerators(model.values)
    rows = [numerators(row.weights) for row in model.rows]
    inequalities = [
        _Inequality(side * weights, side * limit)
        for weights, row in zip(rows, model.rows, strict=True)
        for side, limit in ((1, row.capacity), (-1, row.demand))
        if limit is not None
    ]
    for _ in range(_MOST_ROUNDS):
        before = copies.copy()
        for inequality in inequalities:
            _cut_to_what_fits(model, copies, inequality, fractional)
        _cut_to_what_is_needed(model, copies, values <= 0, inequalities, alternatives + fractional)
        if np.array_equal(before, copies):
            break
    if copies.sum(dtype=np.float64) > _TOO_MANY_COPIES:
        _cut_by_programme(model, copies, values, rows, alternatives, watch)
    return copies


def affordable_copies(model: RuledModel, given: int | Counts, least_value: Numerator) -> Counts:
    """Cut the finite copies of items that lose value to those of any choice worth so much."""
    copies = np.full(model.n, given, np.int64)
    _cut_to_what_fits(model, copies, _Inequality(-numerators(model.values), -least_value), 0)
    return copies


def _cut(copies: Counts, items: NDArray[Any], most: Any) -> None:
    copies[items] = np.minimum(copies[items].astype(object), most)


def _cut_by_counts(model: RuledModel, copies: Counts, spare: int) -> Counts:
    if model.max_count is not None and model.max_count < MANY - spare:
        np.minimum(copies, model.max_count + spare, out=copies)
    if model.grouping is not None:
        most = np.append(model.max_per_group, UNLIMITED)[model.grouping.group_of]
        np.minimum(copies, most + spare * (most < MANY), out=copies)
    return copies


def _total(weights: NDArray[np.object_], copies: Counts, items: NDArray[np.bool_]) -> Any:
    """The weight of all copies of these items, or None where it has no limit."""
    return None if (copies[items] >= MANY).any() else (weights * copies)[items].sum()


def _cut_to_what_fits(
    model: RuledModel, copies: Counts, inequality: _Inequality, spare: int
) -> None:
    weights, limit = inequality
    lightest = _total(weights, copies, weights < 0)
    if lightest is None:
        return
    if lightest > limit:
        refuse_infeasible(model)
    heavy = weights > 0
    _cut(copies, heavy, (limit - lightest) // weights[heavy] + spare)


def _cut_to_what_is_needed(
    model: RuledModel,
    copies: Counts,
    worthless: NDArray[np.bool_],
    inequalities: list[_Inequality],
    spare: int,
) -> None:
    """Cut an item that gains nothing to the copies that alone meet every limit that it helps.

    A choice with over `spare` more than those gives as many others, no worse, by putting some back.
    """
    needed = np.full(model.n, model.min_count, object)
    if model.grouping is not None:
        needed = np.maximum(needed, np.append(model.min_per_group, 0)[model.grouping.group_of])
    for weights, limit in inequalities:
        helping = weights < 0
        heaviest = _total(weights, copies, weights > 0)
        if heaviest is None:
            worthless = worthless & ~helping
        else:
            needed[helping] = np.maximum(needed[helping], -((heaviest - limit) // weights[helping]))
    _cut(copies, worthless, needed[worthless] + spare)


def _cut_by_programme(
    model: RuledModel,
    copies: Counts,
    values: NDArray[np.object_],
    rows: list[NDArray[np.object_]],
    alternatives: int,
    watch: Watch,
) -> None:
    programme = programme_of(model, copies, rows, MANY)
    ending = programme.maximise([1] * model.n, watch)
    if ending is Ending.INFEASIBLE:
        refuse_infeasible(model)
    everything = np.arange(model.n)
    if ending is Ending.OPTIMAL:
        _cut(copies, everything, math.floor(sum(programme.amounts)) + 1)
        if copies.sum(dtype=np.float64) <= _TOO_MANY_COPIES:
            return
    endless = programme.maximise(list(values), watch) is Ending.UNBOUNDED
    error = _endless_error(model, copies, values, rows, watch) if endless else None
    reach = _proximity(rows, model.n, len(programme.basic), alternatives)
    _cut(copies, everything, np.array(programme.amounts, dtype=object) // 1 + reach)
    if error is not None:
        raise EndlessGainError(copies, error)


def _proximity(rows: list[NDArray[np.object_]], n: int, m: int, alternatives: int) -> int:
    """Return how far from a vertex that is the fractional optimum the best whole choices may lie.

    A choice that is further off can step towards the vertex often enough to give that many others
    that are no worse. Of the `m` rules, those beyond `rows` are limits on counts.
    """
    sizes = [_lowest_terms(row) for row in rows]
    # Cook, Gerards, Schrijver and Tardos (1986): n times the largest subdeterminant. The limits on
    # counts are totally unimodular, and so add nothing to that.
    by_items = (n + alternatives + 1) * math.prod(max(1, sum(row)) for row in sizes)
    # Eisenbrand and Weismantel (2018): the steps can be ordered so that their running totals stay
    # among this many points, and those between two visits to one point can be left out.
    points = math.prod(2 * m * max(1, *row) + 1 for row in sizes) * (2 * m + 1) ** (m - len(rows))
    return min(by_items, (m + alternatives + 1) * points + 1)


def _lowest_terms(row: NDArray[np.object_]) -> list[int]:
    """Return the sizes of a row's weights, as whole numbers with no common divisor."""
    scale = math.lcm(*(weight.denominator for weight in row))
    whole = [abs(int(weight * scale)) for weight in row]
    divisor = math.gcd(*whole) or 1
    return [size // divisor for size in whole]


def _endless_error(
    model: RuledModel,
    copies: Counts,
    values: NDArray[np.object_],
    rows: list[NDArray[np.object_]],
    watch: Watch,
) -> Exception:
    """Copies that are finite but beyond int64 make the gain huge, and not endless."""
    programme = programme_of(model, copies, rows, UNLIMITED)
    if programme.maximise(list(values), watch) is Ending.UNBOUNDED:
        return UnboundedError("within the rules, unlimited copies improve the value without end")
    return OverflowError("the best choice needs more copies than a 64-bit count can hold")


def programme_of(
    model: RuledModel, copies: Counts, rows: list[NDArray[np.object_]], endless: int
) -> Programme:
    """Return the linear relaxation. Copies from `endless` up are taken to have no limit."""
    matrix = [*rows, np.full(model.n, 1, object)]
    ranges: list[Range] = [(row.demand, row.capacity) for row in model.rows]
    ranges.append((model.min_count, model.max_count))
    if model.grouping is not None:
        limits = zip(model.min_per_group.tolist(), model.max_per_group.tolist(), strict=True)
        for group, (least, most) in enumerate(limits):
            if least > 0 or most < MANY:
                matrix.append((model.grouping.group_of == group).astype(np.int64).astype(object))
                ranges.append((least, most if most < MANY else None))
    uppers = [None if count >= endless else count for count in copies.tolist()]
    return Programme(matrix, ranges, uppers)
