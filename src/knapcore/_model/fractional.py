"""The fractional optimum of a model as it is given.

The positive form drops the copies that cannot fit whole. A part of one still fits, so a model with
such copies, or with signs or long numbers, has its break item found here.
"""

import math
from bisect import bisect_right
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knapcore._model.model import Model
from knapcore._model.signs import find_base, find_moves
from knapcore._model.trimming import refuse_huge_counts, refuse_infeasible
from knapcore._types.aliases import Counts

# Far above the error of a difference of two logarithms, even of numbers with 10,000 digits.
_MARGIN = 1e-10


class BreakSolution(NamedTuple):
    """The fractional optimum without the last part of the break item, which may be None."""

    counts: Counts
    break_item: int | None


def break_solution(model: Model) -> BreakSolution:
    """Return the whole copies of the fractional optimum, and its break item."""
    found = find_base(model)
    base = np.zeros_like(model.weights.digits) if found is None else found
    if model.room(model.weights.total(base)) < 0:
        refuse_infeasible(model, base)
    moves = find_moves(model, base)
    order, runs, guess = _rough_order(model, moves, _room(model, base))

    def moved(rank: int) -> Counts:
        counts = base.copy()
        counts[order[:rank]] += moves[order[:rank]]
        return counts

    def overfull(run: int) -> bool:
        return run == len(runs) or model.room(model.weights.total(moved(runs[run]))) < 0

    fitting = guess
    if overfull(guess - 1) or not overfull(guess):
        fitting = bisect_right(range(len(runs)), False, key=overfull)
    counts = moved(runs[fitting - 1])
    tied = [] if fitting == len(runs) else order[runs[fitting - 1] : runs[fitting]].tolist()
    break_item = _walk(model, counts, moves, tied)
    refuse_huge_counts(counts)
    return BreakSolution(counts, break_item)


def fractional_bound(model: Model) -> int:
    """Return the numerator of the fractional optimum, rounded up."""
    whole = break_solution(model)
    value = model.fixed_value + model.values.total(whole.counts)
    if whole.break_item is not None:
        value += _room(model, whole.counts) * _ratio(model, whole.break_item)
    return math.ceil(value)


def _rough_order(
    model: Model, moves: Counts, room: Fraction
) -> tuple[NDArray[np.intp], NDArray[np.intp], int]:
    """Sort the items that move by falling ratio, and cut the order into runs of near ties.

    Only within a run can the order be wrong. Also guess the first cut that is past the room.
    """
    items = np.flatnonzero(moves)
    weights = model.weights.logarithms(items)
    keys = weights - model.values.logarithms(items)
    order = np.argsort(keys)
    runs = np.concatenate(([0], np.flatnonzero(np.diff(keys[order]) > _MARGIN) + 1, [len(items)]))
    scale = math.log10(math.floor(room) + 1)
    shares = 10 ** np.clip(weights - scale, -99, 1) * np.abs(moves[items])
    fitting = np.searchsorted(np.cumsum(shares[order]), 1)
    return items[order], runs, int(np.searchsorted(runs, fitting, "right"))


def _walk(model: Model, counts: Counts, moves: Counts, items: list[int]) -> int | None:
    """Make the items' moves in exact ratio order, up to the first that does not fit."""
    room = _room(model, counts)
    for item in sorted(sorted(items), key=lambda item: _ratio(model, item), reverse=True):
        weight = model.weights.numerator(item) * int(moves[item])
        if weight > room:
            return item
        room -= weight
        counts[item] += moves[item]
    return None


def _room(model: Model, counts: Counts) -> Fraction:
    return Fraction(*model.capacity) - model.weights.total(counts)


def _ratio(model: Model, item: int) -> Fraction:
    return Fraction(model.values.numerator(item), model.weights.numerator(item))
