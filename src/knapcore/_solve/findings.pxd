cimport cython

from knapcore._rules.model cimport RuledModel


@cython.final
cdef class Findings:
    cdef RuledModel model
    cdef Py_ssize_t wanted
    cdef list solutions
    cdef object rest_bound
    cdef object near_miss
    cdef int halt
    cdef bint values_rounded, weights_rounded, may_be_endless

    cdef object value_at(self, Py_ssize_t rank)
    cdef object bound_at(self, Py_ssize_t rank)
    cdef bint is_within(self, Py_ssize_t rank, double gap) except -1
    cdef bint is_proved(self, Py_ssize_t rank) except -1
    cdef int add(self, list solutions) except -1
    cdef bint keep_what_fits(self, list rows) except -1
    cdef int take_in(self, Findings later, bint has_bound) except -1


cdef Findings no_findings(RuledModel model, Py_ssize_t wanted)
