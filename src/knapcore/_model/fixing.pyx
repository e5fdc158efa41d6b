"""Fixes most items of a rounded model in one compiled pass, so that few need long arithmetic."""

cimport numpy as cnp
from libc.stdint cimport INT64_MAX, int64_t, uint8_t

from knapcore._kernel.arrays cimport admit_signals, integers, length, new_array
from knapcore._kernel.relaxation cimport Relaxation
from knapcore._kernel.types cimport Item, Knapsack, Wide, cross, item_at, wide_less, widen
from knapcore._model.form cimport relax_knapsack

import numpy as np

cnp.import_array()


cdef Model open_part(Form form, object incumbent):
    """Return a part of the form's model that holds the optimum, unless the incumbent is one.

    The form's bound must hold for the model. An item is fixed where one copy more or less than in
    the form's fractional optimum would take that bound down to the incumbent.
    """
    cdef const Knapsack *knapsack = &form.problem.knapsack
    cdef Relaxation relaxation = relax_knapsack(knapsack)
    cdef Item item, pivot = relaxation.break_item
    wanted = (incumbent - form.base_value) // form.value_step + 1 - relaxation.value
    if pivot.position < 0 or form.kept is None or not -INT64_MAX < wanted < INT64_MAX:
        return form.model
    # The bound less the least better value, times the break item's weight, as each loss is.
    cdef Wide slack = cross(relaxation.room, pivot.weight, wanted, pivot.value)
    if wide_less(slack, widen(0)):
        slack = widen(0)
    cdef cnp.ndarray counts = new_array(knapsack.n), undecided = new_array(knapsack.n, cnp.NPY_BOOL)
    cdef int64_t *taken = integers(counts)
    cdef uint8_t *is_open = <uint8_t *>cnp.PyArray_DATA(undecided)
    cdef bint stays_in, stays_out
    cdef Py_ssize_t i
    for i in range(knapsack.n):
        item = item_at(knapsack, i)
        stays_in = wide_less(slack, cross(item.value, item.weight, pivot.value, pivot.weight))
        stays_out = wide_less(slack, cross(pivot.value, pivot.weight, item.value, item.weight))
        taken[i] = item.copies if stays_in else 0
        is_open[i] = not (stays_in or stays_out)
        admit_signals(i)
    movable = np.zeros(length(form.kept), bool)
    movable[form.kept] = undecided
    fixed = np.where(movable, 0, form.model_counts(counts))
    return form.model.part(fixed, np.where(movable, np.int64(form.model.copies), 0))
