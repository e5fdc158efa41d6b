"""The checked options of one call. Its clock starts when they are made."""

cimport cython
from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.time cimport perf_counter
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.context cimport RUNNING, STOPPED, TIME_LIMIT
from knapcore._kernel.search cimport Search, StopFlag

from knapcore._types.checks import check_number

DEFAULT_MEMORY_LIMIT = 2 * 1024**3


@cython.final
cdef class Limits:
    """Limits(time_limit, memory_limit, gap, callback, stop), with None for each default.

    A worker sets `warnings` to a list. The call's warnings then go there instead of being issued,
    so that they can be shown where the user's code runs.
    """

    def __cinit__(self, time_limit, memory_limit, gap, callback, stop):
        self.seconds = INFINITY if time_limit is None else _amount(time_limit, "time_limit")
        cdef double memory = _amount(
            DEFAULT_MEMORY_LIMIT if memory_limit is None else memory_limit, "memory_limit"
        )
        self.memory = <int64_t>memory if memory < 9e18 else INT64_MAX
        self.gap = 0 if gap is None else _amount(gap, "gap")
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be callable, not {type(callback).__name__}")
        self.callback, self.stop = callback, stop
        if self.seconds != INFINITY or callback is not None:
            self.began = perf_counter()

    cdef double elapsed(self) noexcept:
        """Seconds since the call began; valid only with a time limit or a callback."""
        return perf_counter() - self.began

    cdef int halt_within(self, double ahead) noexcept:
        """Return why the call must end, counting the time limit as `ahead` seconds earlier.

        It is RUNNING where the call may go on.
        """
        if self.stop is not None and self.stop.raised:
            return STOPPED
        if self.seconds != INFINITY and self.elapsed() + ahead >= self.seconds:
            return TIME_LIMIT
        return RUNNING

    cdef Search search_from_now(self):
        """Return a context with the whole time limit, for one problem of a batch."""
        return new_search(self.seconds, self.memory, self.gap, 0.0, None, self.stop)

    cdef Search search(self, double least_gap, double origin, object report, double reserve):
        """Return a kernel's context, with the time that is left but for `reserve` seconds."""
        cdef double left = self.seconds
        if left != INFINITY:
            left = max(0.0, left - self.elapsed() - reserve)
        cdef double gap = max(self.gap, least_gap)
        return new_search(left, self.memory, gap, origin, report, self.stop)


cdef inline Search new_search(
    double seconds, int64_t memory, double gap, double origin, object report, StopFlag stop
):
    """As `Search(...)`, without making Python objects of the numbers."""
    cdef Search search = Search.__new__(Search)
    search.time_limit, search.memory_limit, search.gap, search.origin = seconds, memory, gap, origin
    search.report, search.stop = report, stop
    return search


cdef double _amount(number, str label) except -1:
    cdef int overflow
    cdef double amount = -1
    if type(number) is float:
        amount = number
    elif type(number) is int:
        amount = <double>PyLong_AsLongLongAndOverflow(number, &overflow)
    if amount >= 0:
        return amount
    number = check_number(number, label, allow_infinite=True)
    if number < 0:
        raise ValueError(f"{label} is negative")
    return number if number < INT64_MAX else INFINITY
