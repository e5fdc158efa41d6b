"""The positive int64 form of a model, and the way back from it.

Signs and the room are settled in exact numbers. Only then are the sizes of the remaining items
counted in steps, which is exact wherever int64 allows. Otherwise values are rounded up and weights
down, so that the form's bound holds for the model. A solution may then be overweight, which is what
the sharper and the cautious form are for.
"""

cimport cython
cimport numpy as cnp
from cpython.pystate cimport PyThreadState
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t, uint8_t
from libc.string cimport memcmp

from knapcore._kernel.arrays cimport (
    Copies,
    begin_pass,
    capped_magnitude,
    copies_at,
    end_pass,
    integers,
    length,
    magnitude,
    new_array,
    new_scratch,
    read_copies,
)
from knapcore._kernel.positive cimport PositiveProblem, borrow
from knapcore._kernel.relaxation cimport Relaxation, relax
from knapcore._kernel.search cimport Search
from knapcore._kernel.types cimport Knapsack, capped_add, copies_of, copies_within
from knapcore._model.column cimport Column, decimal_step, gather, new_column
from knapcore._model.model cimport Model
from knapcore._model.signs cimport Items, find_base, find_moves, moves_at, read_items

import numpy as np

from knapcore._model.reading import MANY
from knapcore._model.trimming import refuse_infeasible

cnp.import_array()


@cython.final
cdef class Form:
    """A `problem` for the kernels, made of the `size` items that the mask `kept` marks.

    A kept item with copies in `base` counts the copies put back; any other, the copies taken.
    `base` is None where it is empty, and `kept` where the model is in positive form as given.
    """

    cdef cnp.ndarray model_counts(self, cnp.ndarray counts):
        if self.base is None and (self.kept is None or self.size == length(self.kept)):
            return counts
        cdef Py_ssize_t i, at = 0, n = length(self.kept)
        cdef cnp.ndarray expanded = new_array(n)
        cdef int64_t *target = integers(expanded)
        cdef const int64_t *source = integers(counts)
        cdef const int64_t *base = integers(self.base)
        cdef const uint8_t *kept = _mask(self)
        cdef int64_t count
        for i in range(n):
            count = source[at] if kept[i] else 0
            target[i] = base[i] - count if base != NULL and base[i] else count
            at += kept[i]
        return expanded

    cdef cnp.ndarray kernel_counts(self, cnp.ndarray counts):
        """Map a feasible choice to the form. Return None where rounding or trimming lost it."""
        if self.kept is None:
            return counts
        if self.base is not None:
            flipped = self.model.weights.digits < 0
            counts = np.where(flipped, np.maximum(self.base - counts, 0), counts)
        counts = np.minimum(gather(counts, self.kept, self.size), self.copies)
        weight = _dot(self.weights, counts)
        return counts if weight <= self.capacity else None

    cdef object model_position(self, Py_ssize_t position):
        return position if self.kept is None else int(np.flatnonzero(self.kept)[position])

    cdef object model_value(self, object value):
        """Return a numerator: the exact one, or one above it where values were rounded."""
        return self.base_value + value * self.value_step

    cdef object model_weight(self, object weight):
        return self.model.fixed_weight + self.base_weight + weight * self.weight_step

    cdef double origin(self) except? -1:
        """Return the base's value in the kernel's units."""
        if not self.base_value:
            return 0
        return max(-1e300, min(self.base_value // self.value_step, 1e300))


cpdef Form positive_form(Model model):
    cdef Form form = Form.__new__(Form)
    form.model = model
    form.base_value, form.base_weight = model.fixed_value, 0
    form.value_step = form.weight_step = 1
    form.problem = borrow_as_given(model)
    if form.problem is not None:
        return form
    form.base = find_base(model)
    if form.base is not None:
        form.base_value += model.values.total(form.base)
        form.base_weight = model.weights.total(form.base)
    room = model.room(form.base_weight)
    if room < 0:
        lightest = np.zeros_like(model.weights.digits) if form.base is None else form.base
        refuse_infeasible(model, lightest)
    _set_weights(form, room)
    _set_values(form)
    return form


cdef Form sharper_form(Form first, cnp.ndarray counts):
    """Round the weights again, so that the bound still holds but these kernel counts do not fit.

    The form is exact at the corner of the box nearest to `counts`. From there a copy put back
    frees its weight rounded up, and a copy taken costs its weight rounded down.
    """
    cdef Column weights = first.model.weights
    corner = np.where(counts > first.copies // 2, first.copies, 0).astype(np.int64)
    chosen = first.model_counts(corner)
    moves = chosen if first.base is None else np.abs(chosen - first.base)
    up = np.minimum(weights.in_steps(first.weight_step, True), MANY)
    steps = np.where(moves > 0, up, weights.in_steps(first.weight_step, False))
    spare = first.model.room(weights.total(chosen)) // first.weight_step
    return _with_weights(first, steps, spare + _dot(steps, moves))


cdef Form cautious_form(Form first):
    """Round the weights up, so that every solution fits. The bound is then of no use."""
    steps = first.model.weights.in_steps(first.weight_step, True)
    return _with_weights(first, steps, first.model.room(first.base_weight) // first.weight_step)


cdef Form _with_weights(Form first, cnp.ndarray steps, object capacity):
    cdef Form form = Form.__new__(Form)
    form.model, form.base, form.weight_step = first.model, first.base, first.weight_step
    form.base_value, form.base_weight = first.base_value, first.base_weight
    form.capacity, form.weights_rounded = capacity, True
    _keep_what_fits(form, steps)
    _lift_weightless(form)
    _set_values(form)
    return form


cdef PositiveProblem borrow_as_given(Model model):
    """Return the kernels' problem if the numerators need no change, or else None."""
    if not (model.values.is_plain() and model.weights.is_plain()):
        return None
    problem = borrow(model.values.digits, model.weights.digits, model.room(0), model.copies)
    if problem is None or problem.knapsack.narrow or not _overflows(problem):
        return problem
    return None


cdef inline uint8_t *_mask(Form form) noexcept:
    return <uint8_t *>cnp.PyArray_DATA(form.kept)


cdef object _dot(cnp.ndarray numbers, cnp.ndarray counts):
    return new_column(numbers, None, 1, int).total(counts)


cdef int _set_weights(Form form, object room) except -1:
    """Choose the step, and keep the items and copies that fit in the room."""
    cdef Column column = form.model.weights
    cdef bint exact = True
    if room >= MANY:
        room = _useful_room(form, room)
    if room >= MANY:
        form.weight_step = column.divisor()
        exact = room // form.weight_step < MANY
        if not exact:
            form.weight_step = decimal_step(room)
    form.capacity = room // form.weight_step
    _keep_what_fits(form, column.in_steps(form.weight_step, False))
    if exact:
        return 0
    upper = gather(column.in_steps(form.weight_step, True), form.kept, form.size)
    form.weights_rounded = memcmp(integers(upper), integers(form.weights), 8 * form.size) != 0
    if form.weights_rounded and column.kind is int:
        raise OverflowError("the weights and the capacity are too large for 64-bit totals")
    return _lift_weightless(form)


cdef object _useful_room(Form form, object room):
    """Cut a huge room to the weight of all that could go into it."""
    moves = find_moves(form.model, form.base)
    if moves.max(initial=0) >= MANY:
        return room
    return min(room, -(-form.model.weights.total(moves) // 1))


cdef int _keep_what_fits(Form form, cnp.ndarray steps) except -1:
    cdef Py_ssize_t i, size = 0, n = length(steps)
    cdef Items items = read_items(form.model, form.base)
    cdef bint single = items.copies.each == NULL and items.copies.common <= 1
    cdef cnp.ndarray clipped = None if single else new_scratch(n)
    form.kept = new_array(n, cnp.NPY_BOOL)
    cdef const int64_t *sizes = integers(steps)
    cdef int64_t *counts = integers(clipped)
    cdef uint8_t *kept = _mask(form)
    cdef int64_t count, capacity = form.capacity
    cdef PyThreadState *state = begin_pass(n)
    for i in range(n):
        count = copies_within(magnitude(moves_at(&items, i)), capped_magnitude(sizes[i]), capacity)
        if not single:
            counts[size] = count
        kept[i] = count > 0
        size += count > 0
    end_pass(state)
    form.size = size
    form.copies = 1 if single else clipped if size == n else clipped[:size]
    form.weights = gather(steps, form.kept, size)
    return 0


cdef int _lift_weightless(Form form) except -1:
    """Give a step of weight, and the room for it, to each copy whose weight was rounded to 0."""
    cdef int64_t *weights = integers(form.weights)
    cdef Copies copies = read_copies(form.copies)
    cdef Py_ssize_t i
    for i in range(form.size):
        if weights[i] == 0:
            weights[i] = 1
            form.capacity = capped_add(form.capacity, copies_at(copies, i))
    if form.capacity >= MANY:
        raise OverflowError("an item is so light that its copies pass a 64-bit count")
    return 0


cdef int _set_values(Form form) except -1:
    """Take the finest step in which the fractional optimum fits, and make the problem."""
    cdef Column column = form.model.values.magnitudes(form.kept, form.size)
    form.value_step = 1
    if _try_values(form, column.in_steps(1, True)):
        return 0
    form.value_step = column.divisor()
    if form.value_step > 1 and _try_values(form, column.in_steps(form.value_step, True)):
        return 0
    if column.kind is int:
        raise OverflowError("the values are too large for 64-bit totals")
    form.values_rounded = True
    form.value_step = decimal_step(column.ceiling())
    cdef cnp.ndarray steps = column.in_steps(form.value_step, True)
    factor = _coarsening(form, steps)
    form.value_step *= factor
    if not _try_values(form, new_column(steps, None, 1, int).in_steps(factor, True)):
        raise OverflowError("the copies are too many for 64-bit totals")
    return 0


cdef bint _try_values(Form form, cnp.ndarray values) except -1:
    """Make the problem, unless a value or the fractional optimum passes int64."""
    cdef PositiveProblem problem = borrow(values, form.weights, form.capacity, form.copies)
    form.problem = problem
    return problem is not None and (problem.knapsack.narrow or not _overflows(problem))


cdef bint _overflows(PositiveProblem problem) except -1:
    """Whether the fractional optimum passes int64, or a value may have been cut off to fit."""
    cdef const Knapsack *knapsack = &problem.knapsack
    cdef int64_t total = 0
    cdef Py_ssize_t i
    for i in range(knapsack.n):
        if knapsack.values[i] == INT64_MAX:
            return True
        total = capped_add(total, knapsack.values[i] * copies_of(knapsack, i))
    return total == INT64_MAX and relax_knapsack(knapsack).overflows


cdef Relaxation relax_knapsack(const Knapsack *knapsack) except *:
    cdef Search search = Search.__new__(Search, INFINITY, INT64_MAX, 0.0, 0.0, None, None)
    cdef Relaxation relaxation
    cdef bint had_memory
    with nogil:
        had_memory = relax(search.begin(knapsack.n), knapsack, &relaxation, 0, NULL)
    search.finish()
    if not had_memory:
        raise MemoryError(f"not enough memory for {knapsack.n} items")
    return relaxation


cdef object _coarsening(Form form, cnp.ndarray steps):
    """Return a factor for the step that brings an estimate of the optimum well within int64."""
    cdef const int64_t *values = integers(steps)
    cdef const int64_t *weights = integers(form.weights)
    cdef Copies copies = read_copies(form.copies)
    cdef double total = 0, ratio = 0, count = 0
    cdef Py_ssize_t i
    for i in range(form.size):
        count += copies_at(copies, i)
        total += <double>values[i] * copies_at(copies, i)
        ratio = max(ratio, <double>values[i] / weights[i])
    # The solver's cuts need spare bits. Each copy adds a step of error, so many copies need them
    # all, as does a base, whose value may cancel most of the total.
    cdef double aim = 2.0**55 if count < 1e5 and form.base is None else 2.0**62
    return int(min(total, ratio * form.capacity) / aim) + 1
