"""Searches a model through its positive forms: one as a rule, more where int64 is too narrow."""

cimport cython
from libc.stdint cimport INT64_MAX

from knapcore._kernel.context cimport RUNNING, STOPPED
from knapcore._model.column cimport decimal_step
from knapcore._model.form cimport Form, cautious_form, positive_form, sharper_form
from knapcore._model.model cimport Model
from knapcore._solve.limits cimport Limits
from knapcore._solve.methods cimport EXACT_METHOD, Method, apply_method

import math
from contextlib import suppress

import numpy as np

from knapcore._model import cases
from knapcore._model.fractional import fractional_bound
from knapcore._types.solution import Progress, relative_gap

# Rounded numbers are optimal within one part in this many. The search stops at half that gap:
# their last digits are noise, and a proof down to those could take for ever.
cdef object TOLERANCE_PARTS = 10**9
cdef double ROUNDED_GAP = 0.5 / TOLERANCE_PARTS
# The counts go back to the model and are totalled after the search, yet before the deadline.
cdef double SECONDS_TO_MAP_A_COUNT = 2e-8


@cython.final
cdef class Reporter:
    """Passes a kernel's progress to the callback, in the user's numbers."""

    def __cinit__(self, Limits limits, Form form, known_bound):
        self.limits, self.form, self.known_bound = limits, form, known_bound

    def __call__(self, value, bound, _elapsed):
        if self.form is not None:
            value = self.form.model_value(value)
            bound = self.form.model_value(bound) if self.known_bound is None else self.known_bound
            bound = self.form.model.shown_bound(max(value, bound), value)
            value = self.form.model.shown_value(value)
        return self.limits.callback(Progress(value, bound, self.limits.elapsed()))


@cython.final
cdef class Found:
    """A solver's `answer` on a `form`, with its counts and totals mapped back to the model."""

    cdef bint is_proved(self) except -1:
        if not self.rounded:
            return self.value == self.bound
        return (self.bound - self.value) * TOLERANCE_PARTS <= max(abs(self.bound), abs(self.value))


cdef Found search_model(Method method, Model model, start, Limits limits):
    """Return a choice that fits and is no worse than `start`, with a bound for the model."""
    cdef Found found
    try:
        form = positive_form(model)
    except OverflowError:
        if method != EXACT_METHOD or not cases.can_split(model):
            raise
        found = _search_cases(model, limits)
    else:
        found = _search_until_it_fits(method, form, start, limits)
    if start is not None and (start_value := model.values.total(start)) > found.value:
        found.counts, found.value = start.copy(), start_value
        found.weight = model.weights.total(start)
    if method == EXACT_METHOD and found.rounded and _rounding_left_a_gap(found, limits):
        return _close_gap(model, found, limits)
    return found


cdef bint _rounding_left_a_gap(Found found, Limits limits) except -1:
    if found.halt != RUNNING or found.is_proved():
        return False
    return relative_gap(found.value, found.bound) > limits.gap


cdef Found _close_gap(Model model, Found found, Limits limits):
    cdef Found finer
    # Very many copies multiply the rounding, but also bring the fractional optimum close.
    with suppress(OverflowError):
        found.bound = min(found.bound, fractional_bound(model))
    if not _rounding_left_a_gap(found, limits) or model.values.digits.max() > 0:
        return found
    if model.fixed is not None:
        return found
    # One prohibitive cost makes the step coarse for all. No optimum spends more on an item than
    # this solution costs, and without those copies the step is finer.
    step = decimal_step(math.ceil(-found.value))
    costs = np.abs(model.values.in_steps(step, False).clip(-INT64_MAX))
    affordable = (-found.value // step) // np.maximum(costs, 1)
    copies = np.where(costs > 0, np.minimum(model.copies, affordable), model.copies)
    form = positive_form(model.part(np.zeros_like(copies), copies))
    finer = _search_until_it_fits(EXACT_METHOD, form, found.counts, limits)
    found.bound, found.halt = min(found.bound, finer.bound), finer.halt
    if finer.value > found.value:
        found.counts, found.value, found.weight = finer.counts, finer.value, finer.weight
    return found


cdef Found _search_cases(Model model, Limits limits):
    cdef Found found, best = None
    whole_bound = fractional_bound(model)
    for form in cases.split(model):
        found = _search_form(EXACT_METHOD, form, None, limits, whole_bound)
        bound = found.bound if best is None else max(best.bound, found.bound)
        if best is None or found.value > best.value:
            best = found
        best.bound, best.halt = bound, found.halt
        if found.halt != RUNNING:
            best.bound = whole_bound
            break
    return best


cdef Found _search_until_it_fits(Method method, Form first, start, Limits limits):
    cdef Found found = _search_form(method, first, start, limits, None)
    if _is_overweight(found):
        sharper = sharper_form(first, found.answer.counts)
        found = _search_again(method, sharper, start, limits, found)
    if _is_overweight(found):
        bound = found.bound
        found = _search_again(method, cautious_form(first), start, limits, found)
        found.bound = bound
    return found


cdef bint _is_overweight(Found found) except -1:
    return found.form.weights_rounded and found.form.model.room(
        found.weight - found.form.model.fixed_weight
    ) < 0


cdef Found _search_again(Method method, Form form, start, Limits limits, Found before):
    if before.halt == STOPPED:
        limits = Limits(0, limits.memory, None, None, None)
    cdef Found found = _search_form(method, form, start, limits, before.bound)
    found.bound, found.halt = min(found.bound, before.bound), before.halt or found.halt
    return found


cdef Found _search_form(Method method, Form form, start, Limits limits, known_bound):
    cdef Found found = Found.__new__(Found)
    cdef Model model = form.model
    found.form = form
    found.rounded = form.values_rounded or form.weights_rounded
    report = None if limits.callback is None else Reporter(limits, form, known_bound)
    if start is not None:
        start = form.kernel_counts(start if model.fixed is None else start - model.fixed)
    cdef double reserve = SECONDS_TO_MAP_A_COUNT * len(model.values.digits)
    search = limits.search(ROUNDED_GAP if found.rounded else 0, form.origin(), report, reserve)
    found.answer = apply_method(method, form.problem, start, search, &found.trace)
    value, weight = found.answer.result.value, found.answer.result.weight
    found.counts = model.whole_counts(form.model_counts(found.answer.counts))
    found.bound, found.halt = form.model_value(found.answer.result.bound), found.answer.result.halt
    found.value = (
        model.values.total(found.counts) if form.values_rounded else form.model_value(value)
    )
    if form.weights_rounded:
        found.weight = model.weights.total(found.counts)
    else:
        found.weight = model.fixed_weight + form.model_weight(weight)
    return found
