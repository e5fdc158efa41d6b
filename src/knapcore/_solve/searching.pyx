"""Searches a model through its positive forms: one as a rule, more where int64 is too narrow."""

from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.context cimport MEMORY_LIMIT, RUNNING
from knapcore._model.convergents cimport looks_like_multiples
from knapcore._model.form cimport Form, positive_form
from knapcore._solve.attempt cimport (
    EQUIVALENT, RELAXED, RESTRICTED, Attempt, Standing, search_form, search_until_it_fits
)
from knapcore._solve.closing cimport close_gap, search_multiples
from knapcore._solve.found cimport new_found
from knapcore._solve.methods cimport EXACT_METHOD

import numpy as np

from knapcore._model import cases, noise
from knapcore._model.fractional import fractional_bound
from knapcore._solve.warning import warn_caller
from knapcore._types.errors import InfeasibleError, UnboundedError

# Weights that are multiples of one unit are searched as they are only for about as long as it takes
# to find those multiples. So the wrong guess of the two costs no more than the right one.
cdef int64_t WORK_BEFORE_MULTIPLES = 1 << 15, WORK_AN_ITEM_BEFORE_MULTIPLES = 256


cdef Found search_model(Method method, Model model, start, Limits limits):
    """Return a choice that fits and is no worse than `start`, with a bound for the model."""
    cdef Found found = new_found(model, limits)
    cdef Form roomy = _roomy_form(model) if model.noisy and method == EXACT_METHOD else None
    if start is not None:
        found.offer_counts(start)
    if method == EXACT_METHOD and model.noisy and _is_filled_by_nothing(model):
        _offer_nothing(found)
        found.tighten(found.value)
    elif roomy is None:
        _search(found, method)
    else:
        _search_with_leeway(found, roomy)
    if found.halt != RUNNING and method == EXACT_METHOD and found.value < model.fixed_value:
        _offer_nothing(found)
    found.tolerant |= found.values_rounded  # Whatever ended the try at an exact proof.
    if method != EXACT_METHOD and model.noisy and found.is_proved():
        _try_leeway(found, method)
    return found


cdef int _try_leeway(Found found, Method method) except -1:
    """A heuristic that happens to prove its answer owes the same warning as the exact method."""
    cdef Form roomy = _roomy_form(found.model)
    if roomy is not None:
        near = new_found(roomy.model, found.limits)
        search_until_it_fits(near, method, roomy, None)
        if noise.is_gain(found.bound, near.value):
            _warn_of_near_miss(found, near.counts, near.value)
    return 0


cdef bint _is_filled_by_nothing(Model model) except -1:
    """Whether it is a subset sum with no room. Among long floats no search would find that fill."""
    return model.values is model.weights and model.capacity[0] == 0


cdef int _offer_nothing(Found found) except -1:
    """Offer the empty choice, which with both signs can lie far from where a search begins."""
    return found.offer_counts(found.model.whole_counts(np.zeros_like(found.model.values.digits)))


cdef int _search(Found found, Method method) except -1:
    cdef Form form
    cdef bint is_open = False
    try:
        form = positive_form(found.model)
    except OverflowError:
        if method != EXACT_METHOD or not cases.can_split(found.model):
            raise
    else:
        if method == EXACT_METHOD and not form.weights_rounded:
            is_open = _search_before_multiples(found, form, EQUIVALENT).paused
        else:
            search_until_it_fits(found, method, form, None)
        if method == EXACT_METHOD and (is_open or found.rounded) and found.halt == RUNNING:
            close_gap(found, form)
        return 0
    return _search_cases(found)


cdef Attempt _search_before_multiples(Found found, Form form, Standing standing):
    """Search the form, but pause soon if its weights look like multiples of one unit.

    Their totals cluster, with nothing in between, which no bound on the long numbers can see.
    """
    cdef int64_t work = INT64_MAX
    if found.model.weights.noisy and looks_like_multiples(found.model.weights):
        work = WORK_BEFORE_MULTIPLES + WORK_AN_ITEM_BEFORE_MULTIPLES * form.size
    cdef Attempt attempt = search_form(found, EXACT_METHOD, form, standing, None, work)
    if attempt.paused:  # That was the try at an exact proof, where the values allow a tolerance.
        found.spend_patience(found.patience)
    return attempt


cdef int _search_cases(Found found) except -1:
    cdef list bounds = []
    found.tighten(fractional_bound(found.model))
    for form in cases.split(found.model):
        bounds.append(search_form(found, EXACT_METHOD, form, RESTRICTED, None).bound)
        if found.halt != RUNNING:
            return 0
    return found.tighten(max(bounds))


cdef Form _roomy_form(Model model):
    """Return the form of the model with leeway for noise, or None where that is of no use."""
    cdef Model roomy = model.with_leeway()
    if roomy is None:
        return None
    try:
        return positive_form(roomy)
    except (InfeasibleError, UnboundedError, OverflowError):  # The model itself will say which.
        return None


cdef int _search_with_leeway(Found found, Form roomy) except -1:
    """Search with the leeway first: its bound holds, so an answer that fits anyway is final."""
    cdef Attempt near = _search_roomy(found, roomy)
    if found.is_settled():
        return 0
    if found.counts is None or (
        not (near.fits and found.halt == MEMORY_LIMIT) and found.may_search_again()
    ):
        _search(found, EXACT_METHOD)
    counts, value = near.counts, near.value
    if _may_hide_a_gain(found, near):
        counts, value = _best_of(roomy.model, found)
    if noise.is_gain(found.bound, value) and not _warn_of_near_miss(found, counts, value):
        _try_leeway_of_limit(found)
    return 0


cdef int _try_leeway_of_limit(Found found) except -1:
    """Huge weights widen the leeway, by cancelling or by making the rounding coarse. A choice may
    then use it up on more than noise, and so hide one that misses by noise alone.
    """
    cdef Model model = found.model, narrow = model.twin()
    top, bottom = model.capacity
    narrow.capacity = (top + abs(top + model.fixed_weight * bottom) // noise.LEEWAY_PARTS, bottom)
    if narrow.capacity != model.capacity and found.halt == RUNNING:
        counts, value = _best_of(narrow, found)
        if noise.is_gain(found.bound, value):
            _warn_of_near_miss(found, counts, value)
    return 0


cdef tuple _best_of(Model roomier, Found found):
    """Return the counts and the value of the optimum of a model with more room."""
    cdef Found best = new_found(roomier, found.limits)
    best.callback = None
    best.offer(found.counts, found.value, found.weight)
    _search(best, EXACT_METHOD)
    return best.counts, best.value


cdef Attempt _search_roomy(Found found, Form roomy):
    cdef Attempt shorter, near = _search_before_multiples(found, roomy, RELAXED)
    if not near.paused or found.is_settled() or not found.may_search_again():
        return near
    shorter = search_multiples(found, roomy)
    if shorter is not None:
        return shorter
    if found.is_settled() or found.halt != RUNNING:
        return near
    return search_form(found, EXACT_METHOD, roomy, RELAXED, None)


cdef bint _may_hide_a_gain(Found found, Attempt near) except -1:
    """Whether rounded values blurred the search with leeway, so that it proved nothing."""
    if not found.values_rounded or found.halt != RUNNING:
        return False
    return noise.is_gain(found.bound, near.bound) and not noise.is_gain(found.bound, near.value)


cdef bint _warn_of_near_miss(Found found, counts, value) except -1:
    """Return whether the counts do miss the limit by noise."""
    cdef Model model = found.model
    miss = noise.miss_by_noise(model, counts)
    if miss is not None:
        warning = noise.rounding_warning(noise.limit_name(model), miss, model.shown_value(value))
        warn_caller(warning, found.limits.warnings)
    return miss is not None
