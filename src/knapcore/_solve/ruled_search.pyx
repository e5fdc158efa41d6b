"""Searches a model with rules through its forms: one as a rule, more where numbers are rounded."""

cimport cython

from knapcore._kernel.context cimport RUNNING, STOPPED
from knapcore._kernel.search cimport Answer, Search
from knapcore._rules.form cimport RuledForm, finite_copies, ruled_form
from knapcore._solve.choice cimport Ranking, find_best, find_ranking
from knapcore._solve.findings cimport no_findings
from knapcore._solve.ruled_reporter cimport RuledReporter, report

from contextlib import suppress
from fractions import Fraction

from knapcore._rules.bounding import EndlessGainError, affordable_copies
from knapcore._rules.carries import TooLongError, carries_for
from knapcore._rules.steps import numerators
from knapcore._solve.pacing import SearchEnded
from knapcore._types.errors import InfeasibleError

# The search stops at half the tolerance of rounded values, which leaves the rest to the rounding.
cdef double ROUNDED_GAP = 0.5e-9
# The counts are totalled after the search, once for each row, yet before the deadline.
cdef double SECONDS_TO_TOTAL_A_COUNT = 5e-9
# Cutting the copies may pass the time limit by this much, so that a small problem gets a finite
# bound even with a limit of 0. The callback hears from that step at the same interval.
cdef double CUTTING_SECONDS = 0.04


cdef enum Aim:
    BEST  # the best solutions, and a bound
    GLANCE  # only a first bound
    CAUTIOUS  # only solutions, from a form that has lost some
    BETTER  # any solution beyond a given value, or a proof that there is none


cdef Findings search_ruled(
    RuledModel model, RuledModel wider, object start, Limits limits, Py_ssize_t wanted
):
    """Return the `wanted` best solutions of the model, which are no worse than `start`.

    `wider` is None, or the model with a little more room. It is searched first, and the findings
    note a near miss.
    """
    cdef Hunt hunt = Hunt.__new__(Hunt)
    hunt.limits, hunt.findings = limits, no_findings(model, wanted)
    if start is not None:
        hunt.findings.add([(model.values.total(start), start)])
    try:
        hunt.run(model, wider)
    except InfeasibleError:
        hunt.findings.rest_bound = None
    except SearchEnded:
        if not hunt.has_bound:
            hunt.findings.rest_bound, hunt.findings.may_be_endless = 0, True
    return hunt.findings


@cython.final
@cython.internal
cdef class Hunt:
    """The searches of one model. Each adds to the `findings` of those before it."""

    cdef Limits limits
    cdef Findings findings
    cdef RuledForm form
    cdef bint has_bound
    cdef bint is_silent  # Its values mean nothing to the callback.
    cdef double reported_at  # When `watch` last called back.

    cdef int run(self, RuledModel model, RuledModel wider) except -1:
        if wider is not None:
            with suppress(EndlessGainError):
                self.form = self.form_of(wider)
                if self.search_loosely(model.rows):
                    return self.close_gap(model)
        try:
            self.form = self.form_of(model)
        except EndlessGainError as endless:
            return self.refuse_if_feasible(model, endless)
        self.search_exactly()
        return self.close_gap(model)

    cdef RuledForm form_of(self, RuledModel model):
        # A start must come back with a finite bound, which takes the cut copies.
        watch = self.watch if self.has_bound or not self.findings.solutions else None
        return ruled_form(model, finite_copies(model, self.findings.wanted - 1, False, watch))

    def watch(self):
        """Keep the cutting of the copies within the limits: at one, raise `SearchEnded`."""
        cdef Findings known = self.findings
        cdef Limits limits = self.limits
        known.halt = limits.halt_within(-CUTTING_SECONDS)
        if known.halt != RUNNING:
            raise SearchEnded
        if self.reports() and limits.elapsed() > self.reported_at + CUTTING_SECONDS:
            value = known.value_at(0) if known.solutions else None
            if report(limits, known.model, value, known.bound_at(0)):
                known.halt = STOPPED
                raise SearchEnded
            self.reported_at = limits.elapsed()

    cdef int search_exactly(self) except -1:
        if not self.search_loosely(self.form.loosened):
            try:
                self.search(BEST, [], carries_for(self.form))
            except TooLongError:
                self.search_cautiously()
                if not self.findings.solutions and self.findings.halt == RUNNING:
                    raise
        return 0

    cdef bint search_loosely(self, list doubtful) except -1:
        """Search a form whose solutions may break these rows. Return whether that is the end."""
        if self.form.values_rounded and self.form.model.values.kind is int:
            if self.findings.wanted > 1:
                raise OverflowError("the values are too large to rank with 64-bit totals")
        if doubtful and self.reports() and not self.has_bound:
            # The callback may see only real solutions, so it gets those of a cautious form first.
            self.search(GLANCE, doubtful)
            if self.findings.halt == RUNNING and self.findings.rest_bound is not None:
                self.search_cautiously()
        if self.findings.halt != RUNNING:
            return True
        return self.search(BEST, doubtful) or self.findings.halt != RUNNING

    cdef int search_cautiously(self) except -1:
        """Search only among choices that surely fit. That gives solutions, but no bound."""
        cdef RuledModel model = self.findings.model
        cdef RuledForm form = self.form
        with suppress(InfeasibleError):
            self.form = ruled_form(model, form.copies, True)
            self.search(CAUTIOUS, [])
        self.form = form
        return 0

    cdef bint search(self, Aim aim, list doubtful, carries=None, beyond=None) except -1:
        """Search once. Return whether all that was found obeys the doubtful rows.

        `beyond` is a value that the carries ask to pass.
        """
        cdef Findings known = self.findings
        cdef Search search = self.new_search(aim, not doubtful)
        start = self.start() if aim != CAUTIOUS and carries is None else None
        cdef Findings found = _solve_form(self.form, carries, start, search, known)
        if aim == GLANCE and found.halt == STOPPED:
            found.halt = RUNNING
        elif aim == CAUTIOUS:
            found.rest_bound = known.rest_bound
        elif aim == BETTER and (found.rest_bound is None or found.rest_bound < beyond):
            found.rest_bound = beyond
        best = found.solutions[0] if found.solutions else None
        cdef bint fits = found.keep_what_fits(doubtful)
        if aim == BEST and self.form.model is not known.model and not fits:
            if not found.solutions or found.solutions[0] is not best:
                known.near_miss = best[1]
        known.take_in(found, self.has_bound)
        self.has_bound = True
        # What the solver could not vouch for has now been checked.
        if self.reports() and (doubtful or self.form.values_rounded) and found.solutions:
            if known.halt == RUNNING:
                if report(self.limits, known.model, known.value_at(0), known.bound_at(0)):
                    known.halt = STOPPED
        return fits

    cdef bint reports(self) noexcept:
        return self.limits.callback is not None and not self.is_silent

    cdef object start(self):
        if not self.findings.solutions:
            return None
        counts = self.findings.solutions[0][1]
        return counts if (counts <= self.form.copies).all() else None

    cdef Search new_search(self, Aim aim, bint values_hold):
        cdef RuledModel model = self.form.model
        cdef Findings known = self.findings
        reporter = None
        if aim == GLANCE:
            reporter = _stop_at_once
        elif self.reports():
            value = known.value_at(0) if known.solutions else None
            bound = known.bound_at(0) if self.has_bound else None
            reporter = RuledReporter(self.limits, self.form, value, bound, values_hold, aim == BEST)
        cdef double counts = <double>model.n * (len(model.rows) + 1) * known.wanted
        cdef double reserve = min(SECONDS_TO_TOTAL_A_COUNT * counts, self.limits.seconds / 4)
        cdef double origin = 0
        if model.base_value:
            origin = max(-1e300, min(model.base_value // self.form.value_step, 1e300))
        cdef double gap = ROUNDED_GAP if _has_tolerance(self.form) else 0
        return self.limits.search(gap, origin, reporter, reserve)

    cdef bint rounding_left_a_gap(self) except -1:
        cdef Findings known = self.findings
        cdef Py_ssize_t last = len(known.solutions) - 1
        if not self.form.values_rounded or known.halt != RUNNING or last < 0:
            return False
        return not (known.is_proved(last) or known.is_within(last, self.limits.gap))

    cdef int close_gap(self, RuledModel model) except -1:
        """Go on where the rounding of the values, and no limit, leaves the optimum unproved."""
        cdef Findings known = self.findings
        if not self.rounding_left_a_gap():
            return 0
        # One prohibitive penalty makes the step coarse for all, though no good choice pays it.
        cdef RuledForm coarse = self.form
        copies = coarse.copies
        if len(known.solutions) == known.wanted:
            copies = affordable_copies(model, copies, known.value_at(known.wanted - 1))
        self.form = ruled_form(model, copies, False, True)
        if self.form.value_step < coarse.value_step or coarse.value_above:
            self.search_exactly()
        with suppress(TooLongError):
            while known.wanted == 1 and self.rounding_left_a_gap():
                self.search_beyond(known.value_at(0))
        if known.values_rounded or not self.rounding_left_a_gap():
            return 0
        raise OverflowError("the values are too large for 64-bit totals")

    cdef int search_beyond(self, value) except -1:
        """Ask, in exact limbs, for any choice that beats this value by more than the tolerance."""
        cdef RuledModel model = self.form.model
        if self.findings.values_rounded:
            value += abs(model.base_value + value) * Fraction(ROUNDED_GAP)
        carries = carries_for(self.form)
        carries.add(-numerators(model.values), -value, strictly=True)
        self.search(BETTER, [], carries, value)
        return 0

    cdef int refuse_if_feasible(self, RuledModel model, endless) except -1:
        """An endless gain makes the problem unbounded only if some choice meets the rules."""
        cdef Findings known = self.findings
        cdef Hunt any_choice = Hunt.__new__(Hunt)
        if not known.solutions:
            any_choice.limits, any_choice.findings = self.limits, no_findings(model, 1)
            any_choice.is_silent = True
            any_choice.form = ruled_form(model.without_values(), endless.copies)
            any_choice.search_exactly()
            if not any_choice.findings.solutions:
                known.halt, known.may_be_endless = any_choice.findings.halt, True
                known.rest_bound = any_choice.findings.rest_bound
                return 0
        raise endless.error from None


def _stop_at_once(_value, _bound, _elapsed):
    return True


cdef inline bint _has_tolerance(RuledForm form) noexcept:
    return form.values_rounded and form.model.values.kind is not int


cdef Findings _solve_form(RuledForm form, carries, start, Search search, Findings known):
    cdef Findings found = no_findings(known.model, known.wanted)
    cdef Answer answer
    cdef Ranking ranking
    problem = form.problem(carries)
    if known.wanted == 1:
        answer = find_best(problem, start, search)
        value, bound, found.halt = answer.value, answer.bound, answer.result.halt
        solutions = [] if value is None else [(value, answer.counts)]
    else:
        ranking = find_ranking(problem, start, search, known.wanted)
        bound, found.halt = ranking.rest_bound, ranking.halt
        solutions = list(zip(ranking.values, ranking.counts))
    if carries is not None:  # Their items come last.
        solutions = [(value, counts[:known.model.n].copy()) for value, counts in solutions]
    if form.values_rounded:
        solutions = [(form.model.values.total(counts), counts) for _, counts in solutions]
    elif form.value_step != 1:
        solutions = [(value * form.value_step, counts) for value, counts in solutions]
    found.rest_bound = None if bound is None else bound * form.value_step + form.value_above
    found.values_rounded, found.weights_rounded = _has_tolerance(form), bool(form.loosened)
    found.add(solutions)
    return found
