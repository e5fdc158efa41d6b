"""Runs a method on the forms of a model, and keeps of each answer what holds for the model."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.arrays cimport length
from knapcore._kernel.context cimport MEMORY_LIMIT, RUNNING, TIME_LIMIT
from knapcore._kernel.search cimport Answer, Search
from knapcore._model.form cimport cautious_form, positive_form, sharper_form
from knapcore._model.model cimport Model
from knapcore._solve.found cimport brief_work, new_found
from knapcore._solve.limits cimport Limits
from knapcore._solve.methods cimport EXACT_METHOD, GREEDY_METHOD, apply_method

# The counts go back to the model and are totalled after the search, yet before the deadline.
cdef double SECONDS_TO_MAP_A_COUNT = 2e-8
# A search whose answer may be overweight leaves this share of the time limit to one that is safe.
cdef double SHARE_OF_TIME_KEPT = 0.1
# The first pause for a callback comes after this much work, a fraction of a millisecond.
cdef int64_t WORK_BEFORE_A_PAUSE = 1 << 17


@cython.final
cdef class Attempt:
    """An answer on a form: its counts there and as whole counts, their exact value, its bound.

    `paused` says that its work ran out, where no limit of the user's did.
    """


@cython.final
@cython.internal
cdef class Reporter:
    """Passes a solver's progress on to the callback, which must see only real solutions' values.

    A solver reports no counts. So where its values are not `real`, the best checked value is shown,
    and a better one makes the solver pause at the work `pause_at`, for its counts to be checked.
    So does a value that may reach the bound of an earlier search, which the solver does not know.
    """

    cdef Found found
    cdef Form form
    cdef Search search
    cdef bint real, bounds
    cdef int64_t pause_at
    cdef object first_value

    def __call__(self, value, bound, _elapsed):
        cdef Found found = self.found
        value = self.form.model_value(value)
        if self.first_value is None:
            self.first_value = value
        is_news = found.callback is not None and not self.real and value > self.first_value
        if is_news or found.would_settle(value):
            self.search.context.work_limit = min(self.search.context.work_limit, self.pause_at)
        if found.callback is None:
            return False
        bound = self.form.model_value(bound) if self.bounds else found.bound
        if not self.real or (found.counts is not None and found.value > value):
            value = found.value
        return found.report(value, bound if found.bound is None else min(bound, found.bound))


cdef int search_until_it_fits(Found found, Method method, Form first, remainder) except -1:
    """Search a form, and if its rounded weights let an overweight choice win, stricter ones.

    Once there is a bound, the exact method only looks briefly for a good solution here. Ties can
    make these forms hard, and `close_gap` will go on from that solution with better means.
    """
    cdef bint briefly = method == EXACT_METHOD and remainder is None
    cdef int64_t work = brief_work(found.model) if briefly else INT64_MAX
    cdef Attempt attempt
    cdef Form sharper
    if not first.weights_rounded:
        search_form(found, method, first, EQUIVALENT, remainder)
        return 0
    if found.halt == RUNNING:
        first_work = INT64_MAX if found.bound is None else work
        attempt = search_form(found, method, first, RELAXED, remainder, first_work)
        if not attempt.fits and found.halt == RUNNING and not found.is_settled():
            sharper = sharper_form(first, attempt.form_counts)
            attempt = search_form(found, method, sharper, RELAXED, remainder, work)
        if attempt.fits and (found.halt != TIME_LIMIT or method != EXACT_METHOD):
            return 0
    if found.counts is None or (not found.is_settled() and found.may_search_again()):
        work = work if found.halt == RUNNING else INT64_MAX
        search_form(found, method, cautious_form(first), RESTRICTED, remainder, work)
    return 0


cdef int offer_greedy(Found found) except -1:
    """Find a first solution that fits, for the callback to see or to fix items by."""
    cdef Found greedy = new_found(found.model, Limits(None, None, None, None, None))
    search_until_it_fits(greedy, GREEDY_METHOD, positive_form(found.model), None)
    return found.offer(greedy.counts, greedy.value, greedy.weight)


cdef Attempt search_form(
    Found found, Method method, Form form, Standing standing, remainder, int64_t work_left=INT64_MAX
):
    """Search a form of the model or, if that is not None, of its `remainder`.

    A search ends when its `work_left` is spent, and so perhaps unproved though no limit is reached.

    The solver begins again from the best solution after each pause: when the patience for an exact
    proof is spent, and when a callback is due a better value. Each of those runs is twice as long
    as the last, so that they add little to the time.
    """
    cdef Attempt attempt
    cdef Answer answer
    cdef Search search
    cdef int64_t pause_at = WORK_BEFORE_A_PAUSE, work_limit
    cdef bint noisy = form.model.values.noisy, inexact = noisy or form.values_rounded, paused
    found.form = form
    found.rounded |= form.values_rounded or form.weights_rounded
    found.values_rounded |= form.values_rounded
    found.tolerant |= noisy and form.values_rounded
    if found.callback is not None and found.reported is None and not _is_real(form, standing):
        offer_greedy(found)
    while True:
        work_limit = found.exact_work() if inexact and method == EXACT_METHOD else INT64_MAX
        search = _new_search(found, method, form, standing, inexact, pause_at)
        start = _start(found, form) if remainder is None else None
        try:
            answer = apply_method(
                method, form.problem, start, search, &found.trace, min(work_limit, work_left)
            )
        finally:
            search.report = None  # It refers to the search.
        paused = _account(found, search, answer, work_limit)
        attempt = _take_answer(found, form, standing, answer, remainder)
        attempt.paused = paused
        if not paused:
            found.halt = answer.result.halt or found.halt
        if found.callback is not None and found.value != found.reported:
            found.report(found.value, found.bound)
        work_left -= search.context.work if work_left != INT64_MAX else 0
        if not paused or work_left <= 0 or found.is_settled() or not found.may_search_again():
            return attempt
        pause_at = 2 * max(pause_at, search.context.work)


cdef inline bint _is_real(Form form, Standing standing) noexcept:
    return standing != RELAXED and not form.values_rounded


cdef bint _account(Found found, Search search, Answer answer, int64_t work_limit) except -1:
    """Charge a try at an exact proof with its work. Return whether the run only paused."""
    cdef int64_t work = search.context.work
    if work_limit != INT64_MAX:
        if answer.result.halt == MEMORY_LIMIT:  # A tolerant search needs less memory.
            found.spend_patience(work_limit)
            return True
        found.spend_patience(work)
    return answer.result.halt == TIME_LIMIT and work >= search.context.work_limit


cdef Search _new_search(
    Found found, Method method, Form form, Standing standing, bint inexact, int64_t pause_at
):
    cdef Limits limits = found.limits
    cdef Reporter reporter = None
    if found.callback is not None or (found.bound is not None and method == EXACT_METHOD):
        reporter = Reporter.__new__(Reporter)
    cdef double reserve = SECONDS_TO_MAP_A_COUNT * length(found.model.values.digits)
    if standing == RELAXED and method == EXACT_METHOD and limits.seconds != INFINITY:
        reserve += SHARE_OF_TIME_KEPT * limits.seconds
    cdef double gap = found.least_gap() if inexact else 0
    cdef Search search = limits.search(gap, form.origin(), reporter, reserve)
    if reporter is not None:
        reporter.found, reporter.form, reporter.search = found, form, search
        reporter.real, reporter.bounds = _is_real(form, standing), standing != RESTRICTED
        reporter.pause_at = pause_at
    return search


cdef object _start(Found found, Form form):
    """Return the best counts so far in the form's terms, or None where it does not hold them."""
    if found.counts is None or form.model.fixed is not found.model.fixed:
        return None
    fixed = form.model.fixed
    return form.kernel_counts(found.counts if fixed is None else found.counts - fixed)


cdef Attempt _take_answer(Found found, Form form, Standing standing, Answer answer, remainder):
    cdef Attempt attempt = Attempt.__new__(Attempt)
    cdef Model model = found.model
    counts = form.model_counts(answer.counts)
    if remainder is None:
        counts = form.model.whole_counts(counts)
    else:
        counts = remainder.counts(counts.tolist())
    attempt.form_counts, attempt.counts = answer.counts, counts
    attempt.bound = form.model_value(answer.result.bound)
    if form.values_rounded:
        attempt.value = model.values.total(counts)
    else:
        attempt.value = form.model_value(answer.result.value)
    if form.weights_rounded or remainder is not None:
        weight = model.weights.total(counts)
    else:
        weight = form.model_weight(answer.result.weight)
    attempt.fits = standing != RELAXED or model.holds(weight)
    if attempt.fits:
        found.offer(counts, attempt.value, weight)
    if standing != RESTRICTED:
        found.tighten(attempt.bound)
    return attempt
