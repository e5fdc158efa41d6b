"""Traces a frontier as finely as its limits allow."""

import math
import time
from typing import NamedTuple

from knapcore._frontier.driver import Attempt
from knapcore._kernel.search import Search
from knapcore._solve.frontier_form import FrontierForm
from knapcore._solve.frontier_scale import Scale
from knapcore._types.solution import Status

_TIME_LIMIT, _MEMORY_LIMIT = 1, 2  # as in the kernel's `Halt`

# A wider gap saves nothing more.
_WIDEST_GAP = 0.5
# Where a limit may defeat the gap that was asked for, coarser frontiers are traced, each finer than
# the last by this factor, down to the finest.
_REFINEMENT = 4
_FINEST_GAP = 1e-12
# The first of them has no search at all, since no gap passes this: it is the hull's corners.
_ANY_GAP = 2.0
# A coarse frontier is as a rule far better than its gap at large capacities, and keeps this detail.
_DETAIL = 1e-3
# Most frontiers are easy, so the asked one has the first turn, up to this part of the time. Then
# come the coarse ones, and after the second part the asked one again.
_FIRST_TURN, _COARSE_TURN = 0.125, 0.4
# Once memory has failed, coarse frontiers end with the first that costs this part of the work that
# was lost, or at least this much.
_PART_OF_LOST_WORK, _LEAST_WORK = 0.25, 2**24

# What it takes to turn one total into the user's kind, in seconds and bytes.
_INT_COST, _FLOAT_COST, _OBJECT_COST = (5e-9, 0), (1e-7, 8), (2e-6, 120)


class Allowance(NamedTuple):
    """The limits of a call, with `began` on the clock of `time.perf_counter`."""

    began: float
    seconds: float
    memory: int
    gap: float


class Tracer:
    """Keeps the finest frontier so far. The first is the lightest choice alone."""

    def __init__(self, form: FrontierForm, allowance: Allowance, **budgets: int) -> None:
        self._form, self._allowance, self._budgets = form, allowance, budgets
        self._gap = min(allowance.gap, _WIDEST_GAP)
        self._coarse_gap = _WIDEST_GAP / _REFINEMENT
        self._may_use_table = True
        costs = [_cost(scale, form.wide) for scale in (form.weight_scale, form.value_scale)]
        self._upkeep = {
            "seconds": sum(seconds for seconds, _ in costs),
            "bytes": sum(size for _, size in costs),
        }
        self.best = self._first_point = form.problem.first_point()

    def trace(self) -> Status:
        """Leave the finest frontier in `best`, and say why it is no finer."""
        asked = self._within_gap(_FIRST_TURN)
        if asked.halt == _TIME_LIMIT:
            self._refine(_COARSE_TURN, math.inf)
            if not self._is_done():
                asked = self._within_gap(1)
        if asked.halt == _MEMORY_LIMIT:
            self._refine(1, max(_LEAST_WORK, asked.work * _PART_OF_LOST_WORK))
        if self._is_done():
            return Status.FEASIBLE if self.best.gap else Status.OPTIMAL
        return Status.MEMORY_LIMIT if asked.halt == _MEMORY_LIMIT else Status.TIME_LIMIT

    def _is_done(self) -> bool:
        return self.best.gap <= self._allowance.gap

    def _within_gap(self, turn: float) -> Attempt:
        """Totals of both signs can outgrow the gap that they were traced with. Then it narrows."""
        while True:
            attempt = self._attempt(self._gap, turn)
            if attempt.halt or self._is_done():
                return attempt
            self._gap = self._gap / _REFINEMENT if self._gap > _FINEST_GAP else 0.0

    def _refine(self, turn: float, most_work: float) -> None:
        if self.best is self._first_point:
            self._attempt(_ANY_GAP, turn)
        while self._coarse_gap > max(self._gap, _FINEST_GAP) and not self._is_done():
            attempt = self._attempt(self._coarse_gap, turn)
            if attempt.halt or attempt.work > most_work:
                return
            self._coarse_gap = min(self._coarse_gap, self.best.gap) / _REFINEMENT

    def _attempt(self, gap: float, turn: float) -> Attempt:
        """It may run until the part `turn` of the time limit is over."""
        began, seconds, memory, asked_gap = self._allowance
        thinning = min(gap, max(asked_gap, _DETAIL))
        left = max(0.0, seconds * turn - (time.perf_counter() - began))
        search = Search(left, max(0, memory - _bytes_of(self.best)), 0.0, 0.0, None, None)
        attempt = self._form.problem.attempt(
            self._form.room,
            gap,
            thinning,
            search,
            self._upkeep,
            self._may_use_table,
            **self._budgets,
        )
        if attempt.halt == _MEMORY_LIMIT and attempt.used_table and gap > 0:
            self._may_use_table = False  # A list within a gap may well be smaller.
            return self._attempt(gap, turn)
        if attempt.halt == 0 and attempt.gap <= self.best.gap:
            self.best = attempt
        return attempt


def _cost(scale: Scale, wide: bool) -> tuple[float, int]:
    if scale.kind is float:
        return _FLOAT_COST
    return _INT_COST if scale.kind is int and not wide else _OBJECT_COST


def _bytes_of(attempt: Attempt) -> int:
    arrays = attempt.weights, attempt.values, attempt.bounds, attempt.handles
    return sum(array.nbytes for array in arrays) + attempt.trail.nbytes
