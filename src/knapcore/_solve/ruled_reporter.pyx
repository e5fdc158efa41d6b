"""Passes the progress of a search with rules to the callback, in the user's numbers."""

cimport cython
from libc.math cimport INFINITY

from knapcore._types.solution import Progress

# A rounded value is reported only if the rounding is below one part in this many of it.
cdef object REPORTED_PARTS = 10**12


@cython.final
cdef class RuledReporter:
    """`value` and `bound` are the best that are known of the model so far, or None.

    The flags say whether the solver's values and bounds on this form are true of the model too.
    """

    def __cinit__(
        self, Limits limits, RuledForm form, value, bound, bint values_hold, bint bounds_hold
    ):
        self.limits, self.form, self.value, self.bound = limits, form, value, bound
        self.values_hold, self.bounds_hold = values_hold, bounds_hold

    def __call__(self, value, bound, _elapsed):
        cdef RuledModel model = self.form.model
        step = self.form.value_step
        if value is not None and self.values_hold:
            error = self.form.value_above + self.form.value_below
            value = value * step - self.form.value_below  # Its solution is worth at least this.
            if error * REPORTED_PARTS <= abs(model.base_value + value):
                if not (error and model.values.kind is int):
                    self.value = value if self.value is None else max(self.value, value)
        if self.bounds_hold:
            bound = bound * step + self.form.value_above
            self.bound = bound if self.bound is None else min(self.bound, bound)
        return report(self.limits, model, self.value, self.bound)


cdef bint report(Limits limits, RuledModel model, value, bound) except -1:
    """Call back with numerators of the model. Return whether the search is to stop.

    The value is None before the first solution. The bound may be None too, before the first bound.
    """
    if bound is None:
        return bool(limits.callback(Progress(None, model.sense * INFINITY, limits.elapsed())))
    shown = None if value is None else model.show_value(value)
    proved = value is not None and bound <= value
    shown_bound = shown if proved else model.show_value(bound, 1)
    return bool(limits.callback(Progress(shown, shown_bound, limits.elapsed())))
