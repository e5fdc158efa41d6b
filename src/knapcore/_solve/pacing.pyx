"""Keeps work on Python's long integers within the limits of a call."""

cimport cython

from knapcore._kernel.arrays cimport PIECE, begin_pass, end_pass
from knapcore._kernel.context cimport RUNNING

cdef enum:
    STEPS_BETWEEN_CHECKS = 1 << 10
    WORK_A_STEP = 64  # A few operations on long integers, in the solver's units of work.

cdef double SECONDS_TO_FREE_AN_OBJECT = 1e-7


class SearchEnded(Exception):
    """A limit is reached or the call is settled. It never leaves the package."""


@cython.final
cdef class Pacer:
    """Counts steps, and now and then answers Ctrl-C, calls back and raises `SearchEnded`."""

    def __cinit__(self, Found found):
        self.found = found

    def pace(self, entries):
        """Yield the entries, each as one step."""
        for entry in entries:
            self.step()
            yield entry

    cdef int step(self) except -1:
        self.steps += 1
        if self.steps % STEPS_BETWEEN_CHECKS == 0:
            self.found.spend_patience(STEPS_BETWEEN_CHECKS * WORK_A_STEP)
            end_pass(begin_pass(PIECE))  # Other threads and signals get their turn.
            self.check()
        return 0

    cdef int check(self) except -1:
        cdef Found found = self.found
        cdef double to_free = self.objects_held * SECONDS_TO_FREE_AN_OBJECT
        if found.is_settled() or found.halt != RUNNING or not found.may_search_again():
            raise SearchEnded
        found.halt = found.limits.halt_within(to_free)
        if found.halt != RUNNING or found.report(found.value, found.bound):
            raise SearchEnded
        return 0
