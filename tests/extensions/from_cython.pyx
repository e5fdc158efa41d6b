# cython: freethreading_compatible=True
"""A user's Cython module, which tests/test_lowlevel_callers.py builds."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from knapcore.lowlevel cimport BAD_INPUT, OPTIMAL, knapcore_solve, knapcore_solve_real

STATUSES = {"OPTIMAL": OPTIMAL, "BAD_INPUT": BAD_INPUT}


def solve(int64_t[::1] values, int64_t[::1] weights, int64_t capacity, int64_t[::1] counts):
    cdef int64_t totals[3]
    cdef int status
    with nogil:
        status = knapcore_solve(
            values.shape[0], &values[0], &weights[0], NULL, capacity, INFINITY, &counts[0], totals
        )
    return status, totals[0] if status >= 0 else None


def solve_real(double[::1] values, int64_t[::1] weights, int64_t capacity, int64_t[::1] counts):
    cdef double totals[3]
    cdef int status
    with nogil:
        status = knapcore_solve_real(
            values.shape[0], &values[0], &weights[0], NULL, capacity, INFINITY, &counts[0], totals
        )
    return status, totals[0] if status >= 0 else None
