"""A call's arguments as exact numbers: maximise the value within the capacity, with any signs."""

cimport cython
cimport numpy as cnp
from libc.math cimport isfinite
from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.arrays cimport Copies, copies_at, integers, length, read_copies
from knapcore._model.column cimport Column, exact_ratio
from knapcore._model.floats cimport has_many_digits
from knapcore._model.reading cimport read_column, read_copies_argument, read_counts

import numpy as np

from knapcore._model.noise import LEEWAY_PARTS, advice_on_miss
from knapcore._model.reading import MANY
from knapcore._model.wide import negated
from knapcore._types.checks import check_length, check_number, check_same_order

cnp.import_array()

# The leeway that a limit gives also covers the noise of weights up to this many times as large.
cdef int WEIGHT_WITHIN_LEEWAY = 100


@cython.final
cdef class Model:
    """Columns of values and weights, copies as one int or an int64 array, and the capacity.

    `sense` is -1 where the values are costs, and `side` is -1 where the user's `limit` is a demand.
    The values, or the weights and the limit, are then held negated.

    `fixed` holds counts that are taken in any case, or is None. `copies` and `capacity` are what
    those leave; the capacity is a ratio, in numerators of the weights. `noisy` says that a weight
    or the limit is a float of more than 15 digits.
    """

    cpdef object room(self, object weight):
        """Return the floor of what a total weight leaves of the capacity."""
        top, bottom = self.capacity
        return (top - weight * bottom) // bottom

    cdef bint holds(self, object weight) except -1:
        """Whether whole counts of this total weight fit."""
        top, bottom = self.capacity
        return (weight if self.fixed is None else weight - self.fixed_weight) * bottom <= top

    cdef Model with_leeway(self):
        """Return the model with as much more room as noise can explain, or None if no more fits.

        That is a share of the limit or, where weights of both signs cancel, of those weights.
        """
        top, bottom = self.capacity
        scale = abs(top if self.fixed is None else top + self.fixed_weight * bottom)
        if _has_both_signs(self.weights):
            if self.weights.ceiling() * bottom > WEIGHT_WITHIN_LEEWAY * scale:
                cancelling = _cancelling_weight(self.weights) * bottom
                scale = max(scale, cancelling // WEIGHT_WITHIN_LEEWAY)
        more = top + scale // LEEWAY_PARTS
        if not self.weights.noisy and more // bottom == top // bottom:
            return None
        cdef Model roomy = self.twin()
        roomy.capacity = (more, bottom)
        return roomy

    cpdef Model part(self, cnp.ndarray fixed, object copies):
        """Return the model in which `fixed` is taken as well, and `copies` may be added to it."""
        cdef Model part = self.twin()
        weight = self.weights.total(fixed)
        top, bottom = self.capacity
        part.fixed = self.whole_counts(fixed.copy())
        part.fixed_value += self.values.total(fixed)
        part.fixed_weight += weight
        part.capacity = (top - weight * bottom, bottom)
        part.copies = copies if type(copies) is int else copies.copy()
        return part

    cpdef cnp.ndarray whole_counts(self, cnp.ndarray counts):
        """Return the counts with the fixed ones added."""
        if self.fixed is None:
            return counts
        for position in np.flatnonzero(counts >= MANY - self.fixed)[:1]:
            raise OverflowError(f"item {position} needs more copies than a 64-bit count can hold")
        return counts + self.fixed

    cdef Model twin(self):
        cdef Model twin = Model.__new__(Model)
        twin.values, twin.weights, twin.copies = self.values, self.weights, self.copies
        twin.capacity, twin.limit, twin.noisy = self.capacity, self.limit, self.noisy
        twin.sense, twin.side, twin.fixed = self.sense, self.side, self.fixed
        twin.fixed_value, twin.fixed_weight = self.fixed_value, self.fixed_weight
        return twin

    cdef object shown_value(self, object value):
        """Return a numerator of the values as the user's kind of number, with the user's sign."""
        return self.values.express(self.sense * value, 0)

    cdef object shown_bound(self, object bound, object value):
        """Likewise for a bound, which is rounded outwards unless the value reaches it."""
        return self.values.express(self.sense * bound, 0 if bound == value else self.sense)

    cpdef object shown_weight(self, object weight):
        return self.weights.express(self.side * weight, 0)

    cdef int detach(self) except -1:
        """Take copies of the arrays that may still be the caller's own."""
        self.values.digits = self.values.digits.copy()
        self.weights.digits = self.weights.digits.copy()
        if type(self.copies) is not int:
            self.copies = self.copies.copy()
        return 0

    cdef cnp.ndarray check_start(self, object start):
        """Return `start` as contiguous int64 counts, or raise if it is not feasible."""
        cdef Py_ssize_t i, n = length(self.values.digits)
        cdef cnp.ndarray counts = read_counts(start, "start", n, False)
        cdef const int64_t *chosen = integers(counts)
        cdef const int64_t *fixed = integers(self.fixed)
        cdef Copies copies = read_copies(self.copies)
        cdef int64_t least
        if self.labelled is not None:
            check_same_order(**self.labelled, start=start)
        for i in range(n):
            least = 0 if fixed == NULL else fixed[i]
            if chosen[i] < least:
                raise ValueError(f"start[{i}] is less than the {least} copies that must be taken")
            if chosen[i] - least > copies_at(copies, i):
                allowed = least + copies_at(copies, i)
                raise ValueError(f"start[{i}] is more than the {allowed} copies allowed")
            if chosen[i] == INT64_MAX - 1:
                raise OverflowError(f"start[{i}] is too large for a 64-bit count")
        weight = self.weights.total(counts)
        if not self.holds(weight):
            shown = self.shown_weight(weight)
            fault = "more than is allowed" if self.side > 0 else "less than the demand"
            fault += advice_on_miss(self, counts)
            raise ValueError(f"start is not feasible: it weighs {shown}, which is {fault}")
        return counts


cdef Model packing_model(values, weights, capacity, copies):
    cdef Column column = read_column(values, "values")
    cdef Model model = _model(column, read_column(weights, "weights"), capacity, "capacity", copies)
    return _check_order(model, "values", values, weights, copies)


cdef Model cover_model(costs, weights, demand, copies):
    cdef Column column = _negated(read_column(costs, "costs"))
    cdef Model model = _model(column, read_column(weights, "weights"), demand, "demand", copies, -1)
    return _check_order(model, "costs", costs, weights, copies)


cdef Model subset_sum_model(weights, target, copies):
    cdef Column column = read_column(weights, "weights")
    cdef Model model = _model(column, column, target, "target", copies)
    return _check_order(model, "values", None, weights, copies)


cpdef Model column_model(
    Column values, Column weights, limit, int side, copies, int sense, cnp.ndarray min_copies
):
    """Return the model of arguments that are read and checked.

    The values are already negated where `sense` is -1; the weights are as the user gave them.
    `copies` are those that `min_copies`, which may be None, leaves.
    """
    top, bottom = (limit, 1) if type(limit) is int else exact_ratio(limit)
    cdef Model model = Model.__new__(Model)
    model.values, model.weights = values, weights if side > 0 else _negated(weights)
    model.sense, model.side, model.limit, model.copies = sense, side, limit, copies
    model.capacity = ((top if side > 0 else -top) * weights.denominator, bottom)
    model.fixed_value = model.fixed_weight = 0
    model.noisy = weights.noisy or (type(limit) is not int and has_many_digits(limit))
    return model if min_copies is None else model.part(min_copies, copies)


cdef Model _model(Column values, Column weights, limit, str label, copies, int sense=1):
    cdef Py_ssize_t n = length(values.digits)
    if length(weights.digits) != n:
        check_length(length(weights.digits), "weights", n)
    if isinstance(limit, float) and isfinite(<double>limit):
        limit = <double>limit
    elif type(limit) is not int:
        limit = check_number(limit, label)
    return column_model(values, weights, limit, sense, read_copies_argument(copies, n), sense, None)


cdef Model _check_order(Model model, str label, values, weights, copies):
    """Check the arguments that may have labels against each other, and keep them for `start`."""
    if not (_is_unlabelled(values) and _is_unlabelled(weights) and _is_unlabelled(copies)):
        model.labelled = {label: values, "weights": weights, "copies": copies}
        check_same_order(**model.labelled)
    return model


cdef inline Column _negated(Column column):
    return column.negated() or negated(column)  # The first is quicker, and serves nearly always.


cdef bint _has_both_signs(Column column) noexcept:
    cdef const int64_t *digits = integers(column.digits)
    cdef bint positive = False, negative = False
    cdef Py_ssize_t i
    for i in range(length(column.digits)):
        positive |= digits[i] > 0
        negative |= digits[i] < 0
    return positive and negative


cdef object _cancelling_weight(Column weights):
    """Return the heaviest positive weight or the size of the lightest negative: the lesser."""
    sizes = []
    for items in (np.flatnonzero(weights.digits > 0), np.flatnonzero(weights.digits < 0)):
        sizes.append(abs(weights.numerator(items[np.argmax(weights.logarithms(items))])))
    return min(sizes)


cdef inline bint _is_unlabelled(source) noexcept:
    return cnp.PyArray_CheckExact(source) or source is None or type(source) in (list, int, float)
