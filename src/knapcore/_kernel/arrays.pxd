# Small helpers for passes over contiguous int64 arrays.

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from cpython.pystate cimport PyThreadState
from libc.stdint cimport INT64_MAX, int64_t, uint64_t


cdef extern from "Python.h":
    PyThreadState *PyEval_SaveThread()
    void PyEval_RestoreThread(PyThreadState *state)


cdef enum:
    PIECE = 1 << 18  # Items that a pass takes between two looks at Ctrl-C.
    HUGE_PAGE_BYTES = 1 << 21  # on Linux
    FEWEST_WITHOUT_GIL = 1 << 14  # A pass over fewer items costs less than taking the GIL back.


cdef struct Copies:  # One number for each item or, where `each` is NULL, one for all.
    const int64_t *each
    int64_t common


cdef inline cnp.ndarray new_array(cnp.npy_intp n, int dtype=cnp.NPY_INT64):
    return cnp.PyArray_EMPTY(1, &n, dtype, False)


cdef inline cnp.ndarray new_scratch(cnp.npy_intp n):
    """An int64 array for use within one call. A large one lies on whole huge pages.

    NumPy asks Linux for those but does not align its arrays, and the small pages at their ends
    cost more to fault in than the pass that fills them.
    """
    cdef size_t page = HUGE_PAGE_BYTES
    if 8 * <size_t>n < page:
        return new_array(n)
    cdef cnp.ndarray padded = new_array(n + 2 * page // 8)
    cdef Py_ssize_t first = -<size_t>cnp.PyArray_DATA(padded) % page // 8
    return padded[first:first + n]


cdef inline int64_t *integers(cnp.ndarray array) noexcept:
    return NULL if array is None else <int64_t *>cnp.PyArray_DATA(array)


cdef inline Py_ssize_t length(cnp.ndarray array) noexcept:
    return cnp.PyArray_DIM(array, 0)


cdef inline Copies read_copies(object copies) except *:
    return Copies(NULL, copies) if type(copies) is int else Copies(integers(copies), 0)


cdef inline int64_t copies_at(Copies copies, Py_ssize_t i) noexcept nogil:
    return copies.common if copies.each == NULL else copies.each[i]


cdef inline uint64_t magnitude(int64_t number) noexcept nogil:
    cdef uint64_t sign = -(<uint64_t>number >> 63)
    return (<uint64_t>number ^ sign) - sign


cdef inline int64_t capped_magnitude(int64_t number) noexcept nogil:
    return <int64_t>min(magnitude(number), <uint64_t>INT64_MAX)


cdef inline PyThreadState *begin_pass(Py_ssize_t n) noexcept:
    """Release the GIL for a pass over n items, if it is a long one."""
    return PyEval_SaveThread() if n >= FEWEST_WITHOUT_GIL else NULL


cdef inline int end_pass(PyThreadState *state) except -1:
    if state == NULL:
        return 0
    PyEval_RestoreThread(state)
    return PyErr_CheckSignals()


cdef inline int admit_signals(Py_ssize_t i) except -1:
    """Let Ctrl-C and other threads in now and then, in a slow pass that holds the GIL."""
    return 0 if (i + 1) & (PIECE - 1) else end_pass(begin_pass(PIECE))
