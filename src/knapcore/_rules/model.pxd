cimport cython
cimport numpy as cnp

from knapcore._model.column cimport Column
from knapcore._types.grouping cimport Grouping


@cython.final
cdef class ExactRow:
    cdef readonly Column weights
    cdef readonly object demand, capacity
    cdef readonly object given
    cdef readonly object base_weight
    cdef bint is_short

    cdef object total(self, cnp.ndarray counts)
    cpdef object excess(self, object weight)


@cython.final
cdef class RuledModel:
    cdef readonly Py_ssize_t n
    cdef readonly int sense
    cdef readonly Column values
    cdef readonly list rows
    cdef readonly object shape
    cdef readonly str capacity_label
    cdef readonly dict labelled
    cdef readonly cnp.ndarray base
    cdef readonly object base_value, base_count
    cdef readonly object copies
    cdef readonly object min_count, max_count
    cdef readonly Grouping grouping
    cdef readonly cnp.ndarray min_per_group, max_per_group

    cdef int take_base(self, object min_copies) except -1
    cpdef RuledModel with_room(self, list margins)
    cdef RuledModel without_values(self)
    cdef int detach(self) except -1
    cpdef object show_value(self, object value, int outwards=*)
    cpdef object show_weight(self, ExactRow row, object weight)


cpdef RuledModel ruled_model(
    values, weights, capacity, copies, rules, int sense=*, str capacity_label=*
)
cpdef cnp.ndarray group_totals(Grouping grouping, cnp.ndarray counts)
