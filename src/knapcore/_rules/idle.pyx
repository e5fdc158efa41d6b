"""Recognises a problem whose rules, but for one side of one row, no choice can break."""

cimport numpy as cnp
from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.arrays cimport (
    Copies, capped_magnitude, copies_at, integers, length, read_copies
)
from knapcore._kernel.ruled cimport NO_GROUP, NO_MAX_COUNT
from knapcore._kernel.types cimport capped_add, capped_product
from knapcore._model.model cimport column_model
from knapcore._rules.form cimport total_copies
from knapcore._rules.model cimport ExactRow

cnp.import_array()


cdef Model plain_model(RuledModel model):
    """Return the same problem without rules, or None if there is none."""
    cdef ExactRow row
    if not (_count_is_idle(model) and _groups_are_idle(model)):
        return None
    cdef list sides = [(row, 1) for row in model.rows if row.capacity is not None]
    sides += [(row, -1) for row in model.rows if row.demand is not None]
    cdef list binding = sides if len(sides) == 1 else []
    for row, side in sides if len(sides) > 1 else ():
        if len(binding) < 2 and not _side_is_idle(model, row, side):
            binding.append((row, side))
    if len(binding) > 1 or not sides:
        return None
    row, side = binding[0] if binding else sides[0]
    limit = row.given.capacity if side > 0 else row.given.demand
    return column_model(
        model.values, row.weights, limit, side, model.copies, model.sense, model.base
    )


cdef bint _count_is_idle(RuledModel model) except -1:
    if model.min_count > 0:
        return False
    if model.max_count is None:
        return True
    return total_copies(model.copies, model.n) <= min(model.max_count, INT64_MAX - 2)


cdef bint _groups_are_idle(RuledModel model) except -1:
    if model.grouping is None:
        return True
    cdef cnp.npy_intp size = length(model.min_per_group)
    cdef const int64_t* least = integers(model.min_per_group)
    cdef const int64_t* most = integers(model.max_per_group)
    cdef const int64_t* group_of = integers(model.grouping.group_of)
    cdef cnp.ndarray totals = cnp.PyArray_ZEROS(1, &size, cnp.NPY_INT64, False)
    cdef int64_t* sums = integers(totals)
    cdef Copies copies = read_copies(model.copies)
    cdef Py_ssize_t i, group
    for i in range(model.n):
        group = group_of[i]
        if group != NO_GROUP and most[group] != NO_MAX_COUNT:
            sums[group] = capped_add(sums[group], copies_at(copies, i))
            if sums[group] > most[group]:
                return False
    for group in range(size):
        if least[group] > 0:
            return False
    return True


cdef bint _side_is_idle(RuledModel model, ExactRow row, int side) except -1:
    """Whether all the items that press on this side fit together. It may miss that they do."""
    limit = row.capacity if side > 0 else -row.demand
    if limit < 0:
        return False
    # The digits of a column that is not plain tell only the signs.
    cdef int64_t room = min(limit // 1, INT64_MAX - 2) if row.weights.is_plain() else 0
    cdef const int64_t* weights = integers(row.weights.digits)
    cdef Copies copies = read_copies(model.copies)
    cdef Py_ssize_t i
    for i in range(model.n):
        if weights[i] > 0 if side > 0 else weights[i] < 0:
            room -= capped_product(capped_magnitude(weights[i]), copies_at(copies, i))
            if room < 0:
                return False
    return True
