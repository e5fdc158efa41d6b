"""The solver as C functions, which need no Python object and no GIL.

`solve` and `solve_real` are their ctypes forms, for Numba and ctypes:

    status = solve(n, values, weights, copies, capacity, time_limit, counts, totals)

The arrays go by address, as `array.ctypes.data`, and must be contiguous int64. For `solve_real`,
values and totals are float64. `copies` may be 0 for one of each. `totals` receives the value, the
weight and the bound. The status is OPTIMAL, a positive one at a limit, or a negative one where
nothing was written.
"""

from cpython.pycapsule cimport PyCapsule_New

from knapcore._kernel.memory cimport close_memory
from knapcore._lowlevel.call cimport (
    KNAPCORE_API_VERSION,
    KNAPCORE_CAPSULE_NAME,
    Call,
    KnapcoreApi,
    open_call,
)
from knapcore._lowlevel.real cimport solve_reals
from knapcore._lowlevel.whole cimport solve_wholes

import ctypes as _ctypes


cdef int knapcore_solve(
    int64_t n,
    const int64_t* values,
    const int64_t* weights,
    const int64_t* copies,
    int64_t capacity,
    double time_limit,
    int64_t* counts,
    int64_t* totals,
) noexcept nogil:
    cdef Call call
    if not open_call(&call, n, values, weights, copies, capacity, time_limit, counts, totals):
        return BAD_INPUT
    cdef int status = solve_wholes(&call, values, totals)
    close_memory(&call.context.memory)
    return status


cdef int knapcore_solve_real(
    int64_t n,
    const double* values,
    const int64_t* weights,
    const int64_t* copies,
    int64_t capacity,
    double time_limit,
    int64_t* counts,
    double* totals,
) noexcept nogil:
    cdef Call call
    if not open_call(&call, n, values, weights, copies, capacity, time_limit, counts, totals):
        return BAD_INPUT
    cdef int status = solve_reals(&call, values, totals)
    close_memory(&call.context.memory)
    return status


cdef object as_ctypes(void* function):
    integer, pointer = _ctypes.c_int64, _ctypes.c_void_p
    arguments = integer, pointer, pointer, pointer, integer, _ctypes.c_double, pointer, pointer
    return _ctypes.CFUNCTYPE(_ctypes.c_int, *arguments)(<size_t>function)


solve = as_ctypes(<void*>knapcore_solve)
solve_real = as_ctypes(<void*>knapcore_solve_real)

cdef KnapcoreApi API = KnapcoreApi(KNAPCORE_API_VERSION, knapcore_solve, knapcore_solve_real)
_C_API = PyCapsule_New(&API, KNAPCORE_CAPSULE_NAME, NULL)
