"""Words what a search found as a `Solution`, in the user's numbers."""

cimport numpy as cnp
from cpython.object cimport PyTypeObject

from knapcore._model.column cimport Column

from knapcore._types.solution import Improvement, Relaxation, Solution, Status

cnp.import_array()

cdef object OPTIMAL = Status.OPTIMAL
# In the order of `Halt`.
cdef tuple UNPROVED = (Status.FEASIBLE, Status.TIME_LIMIT, Status.MEMORY_LIMIT, Status.STOPPED)
cdef tuple SLOTS = tuple([
    getattr(Solution, name)
    for name in ("counts", "value", "weight", "bound", "status", "rounded", "_item_names")
])

cdef extern from "Python.h":
    """
    #define set_slot(slot, owner, entry) (Py_TYPE(slot)->tp_descr_set(slot, owner, entry))
    """
    int set_slot(object slot, object owner, object entry) except -1
    object PyType_GenericAlloc(PyTypeObject* kind, Py_ssize_t entries)


cdef object status_of(bint proved, int halt):
    return OPTIMAL if proved else UNPROVED[halt]


cdef object positive_solution(counts, const Result* result, names):
    """Word the result on a problem that was in positive form as given."""
    return _from_result(Solution, counts, result, names)


cdef object positive_improvement(counts, const Result* result, const Trace* trace, names):
    improvement = _from_result(Improvement, counts, result, names)
    improvement.initial_value = trace.initial_value
    improvement.break_item = None if trace.break_item < 0 else trace.break_item
    improvement.window = _window(trace)
    return improvement


cdef object model_solution(Model model, Found found, names):
    return _from_found(Solution, model, found, names)


cdef object model_improvement(Model model, Found found, initial_value, names):
    """`initial_value` is a numerator of the model's values."""
    improvement = _from_found(Improvement, model, found, names)
    improvement.initial_value = model.shown_value(initial_value)
    position = found.trace.break_item
    improvement.break_item = None if position < 0 else found.form.model_position(position)
    improvement.window = _window(&found.trace)
    return improvement


cdef object model_relaxation(Model model, whole):
    """Fill the room that a `BreakSolution` leaves with its break item, and word that in floats.

    Each float is one division of exact numbers, and so correctly rounded.
    """
    cdef Column values = model.values, weights = model.weights
    cdef cnp.ndarray counts = whole.counts, whole_counts = model.whole_counts(counts)
    total, break_item = model.fixed_value + values.total(counts), whole.break_item
    amounts = cnp.PyArray_Cast(whole_counts, cnp.NPY_FLOAT64)
    if break_item is None:
        return Relaxation(float(model.sense * total / values.denominator), amounts, 0.0, None)
    value, weight = values.numerator(break_item), weights.numerator(break_item)
    top, bottom = model.capacity
    part, full = top - weights.total(counts) * bottom, weight * bottom
    amounts[break_item] = float((int(whole_counts[break_item]) * full + part) / full)
    optimum = model.sense * (total * full + value * part) / (full * values.denominator)
    price = model.sense * model.side * value * weights.denominator / (weight * values.denominator)
    return Relaxation(float(optimum), amounts, float(price), break_item)


cdef object _window(const Trace* trace):
    return None if trace.break_item < 0 else (trace.first, trace.last)


cdef object _from_result(kind, counts, const Result* result, names):
    status = status_of(result.value == result.bound, result.halt)
    return new_solution(
        kind, counts, result.value, result.weight, result.bound, status, False, names
    )


cdef object _from_found(kind, Model model, Found found, names):
    value = model.shown_value(found.value)
    bound = value if found.bound == found.value else model.shown_bound(found.bound, found.value)
    weight = model.shown_weight(found.weight)
    status = status_of(found.is_proved(), found.halt)
    return new_solution(kind, found.counts, value, weight, bound, status, found.rounded, names)


cdef object new_solution(kind, counts, value, weight, bound, status, bint rounded, names):
    # A call of some microseconds would notice its __init__, and even looking up the slots by name.
    cdef tuple entries = (counts, value, weight, bound, status, rounded, names)
    cdef Py_ssize_t at
    solution = PyType_GenericAlloc(<PyTypeObject*>kind, 0)
    for at in range(len(entries)):
        set_slot(SLOTS[at], solution, entries[at])
    return solution
