"""What the signs of a model decide: a base to start from, and the moves away from it."""

cimport numpy as cnp
from libc.stdint cimport int64_t

from knapcore._kernel.arrays cimport Copies, copies_at, integers, length, new_scratch, read_copies
from knapcore._model.model cimport Model

from knapcore._model.trimming import trim_base

cnp.import_array()


cpdef cnp.ndarray find_base(Model model):
    """Return the choice from which the form counts, or None where that is the empty one.

    It has every item of negative weight in full, and every weightless item of positive value. No
    choice is lighter. Putting back a copy of negative value and weight then gains value and uses
    room, just as taking a copy of an ordinary item does.
    """
    cdef const int64_t *values = integers(model.values.digits)
    cdef const int64_t *weights = integers(model.weights.digits)
    cdef Py_ssize_t i = 0, n = length(model.values.digits)
    while i < n and not _is_free(values[i], weights[i]):
        i += 1
    if i == n:
        return None
    cdef cnp.ndarray base = new_scratch(n)
    cdef int64_t *counts = integers(base)
    cdef Copies copies = read_copies(model.copies)
    cdef int64_t seen = 0
    for i in range(n):
        counts[i] = copies_at(copies, i) if _is_free(values[i], weights[i]) else 0
        seen |= counts[i]
    if seen > 1:
        trim_base(model, base)
    return base


cdef inline bint _is_free(int64_t value, int64_t weight) noexcept:
    return weight <= 0 and (weight < 0 or value > 0)


cpdef cnp.ndarray find_moves(Model model, cnp.ndarray base):
    """Return the copies of each item that are worth taking or, if negative, putting back."""
    cdef Py_ssize_t i, n = length(model.values.digits)
    cdef cnp.ndarray moves = new_scratch(n)
    cdef int64_t *counts = integers(moves)
    cdef Items items = read_items(model, base)
    for i in range(n):
        counts[i] = moves_at(&items, i)
    return moves


cdef Items read_items(Model model, cnp.ndarray base) except *:
    return Items(
        integers(model.values.digits),
        integers(model.weights.digits),
        integers(base),
        read_copies(model.copies),
    )
