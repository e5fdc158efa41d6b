cimport numpy as cnp
from libc.stdint cimport int64_t

from knapcore._kernel.arrays cimport Copies, copies_at
from knapcore._model.model cimport Model


cdef struct Items:  # Of the values and weights, only the signs count.
    const int64_t *values
    const int64_t *weights
    const int64_t *base
    Copies copies


cpdef cnp.ndarray find_base(Model model)
cpdef cnp.ndarray find_moves(Model model, cnp.ndarray base)
cdef Items read_items(Model model, cnp.ndarray base) except *


cdef inline int64_t moves_at(const Items *items, Py_ssize_t i) noexcept nogil:
    if items.weights[i] < 0:
        return -items.base[i] if items.values[i] < 0 else 0
    return copies_at(items.copies, i) if items.values[i] > 0 and items.weights[i] else 0
