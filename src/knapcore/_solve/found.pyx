"""The best solution of a model so far and its bound, over all the searches of one call."""

cimport cython
from libc.stdint cimport INT64_MAX

from knapcore._kernel.arrays cimport length
from knapcore._kernel.context cimport RUNNING, STOPPED

from knapcore._model.noise import TOLERANCE_PARTS
from knapcore._types.solution import Progress, relative_gap

cdef object PARTS = TOLERANCE_PARTS
# A tolerant search stops at half the tolerance, which leaves the other half to the rounding.
cdef double TOLERANT_GAP = 0.5 / TOLERANCE_PARTS
# The work of a short try: a few milliseconds, and enough to pass over the items.
cdef int64_t BRIEF_WORK = 1 << 20
cdef int64_t BRIEF_WORK_AN_ITEM = 32
# Making a form and reaching its first solution cannot be cut short.
cdef double SECONDS_TO_BEGIN_AN_ITEM = 1e-7
# Just under the interval at which a solver reports, so that none of those reports is dropped.
cdef double SECONDS_BETWEEN_REPORTS = 0.03


@cython.final
cdef class Found:
    """Whole `counts` that fit, their exact totals as numerators, and a bound; each None at first.

    `rounded` says that some numbers were, and `values_rounded` that values were. A `tolerant`
    search settles for the tolerance: only values that were rounded or are noisy allow that, once
    the `patience` for an exact proof is spent. `form` and `trace` are those of the last search.
    """

    cdef int offer(self, counts, value, weight) except -1:
        """Keep a choice that fits, unless it is worse than the best so far."""
        if self.counts is None or value >= self.value:
            self.counts, self.value, self.weight = counts, value, weight
        return 0

    cdef bint offer_counts(self, counts) except -1:
        """Total whole counts exactly, and offer them if they fit. Return whether they do."""
        weight = self.model.weights.total(counts)
        if not self.model.holds(weight):
            return False
        self.offer(counts, self.model.values.total(counts), weight)
        return True

    cdef int tighten(self, bound) except -1:
        """Note a bound on all the solutions that beat the best so far."""
        if self.counts is not None and bound < self.value:
            bound = self.value
        if self.bound is None or bound < self.bound:
            self.bound = bound
        return 0

    cdef bint is_proved(self) except -1:
        return self.counts is not None and self.would_prove(self.value)

    cdef bint would_prove(self, value) except -1:
        if self.bound is None:
            return False
        if value >= self.bound or not self.tolerant:
            return value >= self.bound
        return (self.bound - value) * PARTS <= max(self.bound, -value)

    cdef bint is_settled(self) except -1:
        return self.counts is not None and self.would_settle(self.value)

    cdef bint would_settle(self, value) except -1:
        """Whether a solution of this value is proved, or within the gap that the user accepts."""
        if self.would_prove(value):
            return True
        if self.limits.gap == 0 or self.bound is None:
            return False
        return relative_gap(value, self.bound) <= self.limits.gap

    cdef double least_gap(self) noexcept:
        return TOLERANT_GAP if self.tolerant else 0

    cdef int64_t exact_work(self) noexcept:
        """Return the limit on a search of inexact values: none if it has a gap to end it."""
        return INT64_MAX if self.tolerant or self.limits.gap >= TOLERANT_GAP else self.patience

    cdef int spend_patience(self, int64_t work) except -1:
        if self.values_rounded or self.model.values.noisy:
            self.patience = max(self.patience - work, 0)
            if self.patience == 0:
                self.tolerant = self.rounded = True
        return 0

    cdef bint may_search_again(self) except -1:
        """Whether there is time for one more search, and nobody has stopped the call."""
        cdef double needed = SECONDS_TO_BEGIN_AN_ITEM * length(self.model.values.digits)
        cdef int halt = STOPPED if self.halt == STOPPED else self.limits.halt_within(needed)
        if halt != RUNNING:
            self.halt = halt
        return halt == RUNNING

    cdef bint report(self, value, bound) except -1:
        """Show the callback a real solution's value, if it is news or the time has come.

        Return whether the callback stopped the call.
        """
        if self.callback is None or self.halt == STOPPED:
            return self.halt == STOPPED
        cdef double elapsed = self.limits.elapsed()
        if value == self.reported and elapsed < self.next_report:
            return False
        self.reported, self.next_report = value, elapsed + SECONDS_BETWEEN_REPORTS
        bound = self.model.shown_bound(max(value, bound), value)
        if self.callback(Progress(self.model.shown_value(value), bound, elapsed)):
            self.halt = STOPPED
        return self.halt == STOPPED


cdef int64_t brief_work(Model model) noexcept:
    return BRIEF_WORK + BRIEF_WORK_AN_ITEM * length(model.values.digits)


cdef Found new_found(Model model, Limits limits):
    cdef Found found = Found.__new__(Found)
    found.model, found.limits, found.callback, found.halt = model, limits, limits.callback, RUNNING
    found.patience = brief_work(model)
    return found
