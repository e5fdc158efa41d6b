from libc.stdint cimport int64_t

from knapcore._model.form cimport Form
from knapcore._model.model cimport Model
from knapcore._solve.limits cimport Limits
from knapcore._solve.methods cimport Trace


cdef class Found:
    cdef Model model
    cdef Limits limits
    cdef object counts, value, weight, bound
    cdef int halt
    cdef bint rounded, values_rounded, tolerant
    cdef int64_t patience
    cdef Form form
    cdef Trace trace
    cdef object callback, reported
    cdef double next_report

    cdef int offer(self, counts, value, weight) except -1
    cdef bint offer_counts(self, counts) except -1
    cdef int tighten(self, bound) except -1
    cdef bint is_proved(self) except -1
    cdef bint would_prove(self, value) except -1
    cdef bint is_settled(self) except -1
    cdef bint would_settle(self, value) except -1
    cdef double least_gap(self) noexcept
    cdef int64_t exact_work(self) noexcept
    cdef int spend_patience(self, int64_t work) except -1
    cdef bint may_search_again(self) except -1
    cdef bint report(self, value, bound) except -1


cdef int64_t brief_work(Model model) noexcept
cdef Found new_found(Model model, Limits limits)
