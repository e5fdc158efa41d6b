"""Closes the gap that rounding left between a solution and its bound.

The solution is nearly optimal, so exact arithmetic can fix most items. Those that are left often
fit in int64, or round far more finely, and go back to the solver. Failing that, they are listed.
"""

from knapcore._model.fixing cimport open_part
from knapcore._model.form cimport positive_form
from knapcore._model.model cimport Model, column_model
from knapcore._solve.attempt cimport RELAXED, offer_greedy, search_form, search_until_it_fits
from knapcore._solve.listing cimport list_choices
from knapcore._solve.methods cimport EXACT_METHOD
from knapcore._solve.pacing cimport Pacer

from fractions import Fraction

import numpy as np

from knapcore._model.multiples import shorter_weighing, values_as_multiples
from knapcore._model.reading import MANY
from knapcore._model.remainder import Remainder
from knapcore._model.wide import numerator_column
from knapcore._solve.pacing import SearchEnded

# Another round of the solver is worth its time if the values' step is this many times finer.
cdef int LEAST_REFINEMENT = 16
# A value of this many steps keeps six digits when it is rounded.
cdef object STEPS_OF_A_CLEAR_VALUE = 10**6


cdef Attempt search_multiples(Found found, Form roomy):
    """Search the model with leeway in whole multiples of one unit, or return None if it has none.

    The leeway covers the noise, so the multiples alone decide, and the solver sees small integers.
    """
    cdef Pacer pacer = Pacer(found)
    cdef Form form
    if found.counts is None:
        offer_greedy(found)
    try:
        remainder = Remainder(open_part(roomy, found.value), found.value, pacer.pace)
        if remainder.hopeless:
            found.tighten(found.value)
            return None
        weighing = shorter_weighing(remainder, pacer.pace)
        form = None if weighing is None else _form_of(remainder, weighing, found, pacer)
    except SearchEnded:
        return None
    return None if form is None else search_form(found, EXACT_METHOD, form, RELAXED, remainder)


cdef int close_gap(Found found, Form first) except -1:
    """Go on until the call is settled or a limit ends it. `first` is the model's own form."""
    if found.is_settled():
        return 0
    if _lost_only_last_digits(first):
        found.tolerant = True
    try:
        _refine(found, first)
    except SearchEnded:
        pass
    if found.value != found.reported:
        found.report(found.value, found.bound)
    return 0


cdef bint _lost_only_last_digits(Form form) except -1:
    """Whether floats were rounded, yet none by much. An exact proof is then not worth a try."""
    if not form.values_rounded or form.model.values.kind is not float:
        return False
    return np.min(form.problem.values, initial=STEPS_OF_A_CLEAR_VALUE) == STEPS_OF_A_CLEAR_VALUE


cdef int _refine(Found found, Form first) except -1:
    cdef Pacer pacer = Pacer(found)
    cdef Form form
    last_step = None
    while True:
        pacer.check()
        remainder = Remainder(open_part(first, found.value), found.value, pacer.pace)
        if not remainder.hopeless and not remainder.stocks:
            found.offer_counts(remainder.counts([]))
        if remainder.hopeless or not remainder.stocks:
            return found.tighten(found.value)
        form = _form_of(remainder, shorter_weighing(remainder, pacer.pace), found, pacer)
        if form is None or not (last_step is None or _is_finer(form, last_step)):
            return list_choices(found, remainder, pacer)
        search_until_it_fits(found, EXACT_METHOD, form, remainder)
        if not (form.values_rounded or form.weights_rounded):
            return 0
        last_step = form.value_step


cdef bint _is_finer(Form form, last_step) except -1:
    if form.values_rounded or form.weights_rounded:
        return form.value_step * LEAST_REFINEMENT <= last_step
    return True


cdef Form _form_of(remainder, weighing, Found found, Pacer pacer):
    """Return the form of the open stocks, under the `weighing` if there is one; or None."""
    cdef bint noisy = found.model.values.noisy
    cdef Form form
    stocks = remainder.stocks
    if any(stock.copies >= MANY for stock in stocks):
        return None
    raised = values_as_multiples(remainder, pacer.pace) if noisy and found.tolerant else None
    weights = [stock.weight for stock in stocks] if weighing is None else weighing.weights
    cdef Model model = column_model(
        numerator_column(raised or [stock.value for stock in stocks], 1, Fraction, noisy),
        numerator_column(weights, 1, Fraction, False),
        remainder.room if weighing is None else weighing.room,
        1,
        np.array([stock.copies for stock in stocks], np.int64),
        1,
        None,
    )
    model.fixed_value = remainder.value
    try:
        form = positive_form(model)
    except OverflowError:
        return None
    form.values_rounded |= raised is not None
    return form
