from libc.stdint cimport int64_t

from knapcore._model.form cimport Form
from knapcore._solve.found cimport Found
from knapcore._solve.methods cimport Method


# What the answer on a form means for the user's model.
cdef enum Standing:
    EQUIVALENT  # its solutions fit, and its bound holds
    RELAXED  # its bound holds, but its solutions may be overweight
    RESTRICTED  # its solutions fit, but it lacks some


cdef class Attempt:
    cdef object form_counts, counts, value, bound
    cdef bint fits, paused


cdef Attempt search_form(
    Found found, Method method, Form form, Standing standing, remainder, int64_t work_left=*
)
cdef int search_until_it_fits(Found found, Method method, Form first, remainder) except -1
cdef int offer_greedy(Found found) except -1
