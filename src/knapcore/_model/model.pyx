"""A call's arguments as exact numbers: maximise the value within the capacity, with any signs."""

cimport cython
cimport numpy as cnp
from libc.math cimport isfinite
from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.arrays cimport Copies, copies_at, integers, length, read_copies
from knapcore._model.column cimport Column, exact_ratio
from knapcore._model.reading cimport read_column, read_copies_argument, read_counts

from knapcore._model.wide import negated
from knapcore._types.checks import check_length, check_number

cnp.import_array()


@cython.final
cdef class Model:
    """Columns of values and weights, copies as one int or an int64 array, and the capacity.

    `capacity` is a ratio, in numerators of the weights. `sense` is -1 for a cover, whose costs,
    weights and demand are held negated. `fixed_value` is 0 except in a `part`.
    """

    cpdef object room(self, object weight):
        """Return the floor of what a total weight leaves of the capacity."""
        top, bottom = self.capacity
        return (top - weight * bottom) // bottom

    def part(self, cnp.ndarray fixed not None, cnp.ndarray copies not None):
        """Return the model of what may be added, out of `copies`, to the `fixed` counts."""
        cdef Model part = Model.__new__(Model)
        part.values, part.weights, part.sense = self.values, self.weights, self.sense
        part.fixed_value = self.fixed_value + self.values.total(fixed)
        top, bottom = self.capacity
        part.capacity = (top - self.weights.total(fixed) * bottom, bottom)
        part.copies = copies.copy()
        return part

    cdef object shown_value(self, object value):
        """Return a numerator of the values as the user's kind of number, with the user's sign."""
        return self.values.express(self.sense * value, 0)

    cdef object shown_bound(self, object bound, object value):
        """Likewise for a bound, which is rounded outwards unless the value reaches it."""
        return self.values.express(self.sense * bound, 0 if bound == value else self.sense)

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
        cdef Copies copies = read_copies(self.copies)
        for i in range(n):
            allowed = copies_at(copies, i)
            if chosen[i] > allowed:
                raise ValueError(f"start[{i}] is more than the {allowed} copies allowed")
            if chosen[i] == INT64_MAX - 1:
                raise OverflowError(f"start[{i}] is too large for a 64-bit count")
        weight = self.weights.total(counts)
        if self.room(weight) < 0:
            shown = self.weights.express(self.sense * weight, 0)
            fault = "more than is allowed" if self.sense > 0 else "less than the demand"
            raise ValueError(f"start is not feasible: it weighs {shown}, which is {fault}")
        return counts


cdef Model packing_model(values, weights, capacity, copies):
    cdef Column column = read_column(values, "values")
    return _model(column, read_column(weights, "weights"), capacity, "capacity", copies, 1)


cdef Model cover_model(costs, weights, demand, copies):
    cdef Column column = negated(read_column(costs, "costs"))
    return _model(column, negated(read_column(weights, "weights")), demand, "demand", copies, -1)


cdef Model subset_sum_model(weights, target, copies):
    cdef Column column = read_column(weights, "weights")
    return _model(column, column, target, "target", copies, 1)


cdef Model _model(Column values, Column weights, capacity, str label, copies, int sense):
    cdef Py_ssize_t n = length(values.digits)
    if length(weights.digits) != n:
        check_length(length(weights.digits), "weights", n)
    if isinstance(capacity, float) and isfinite(<double>capacity):
        capacity = <double>capacity
    elif type(capacity) is not int:
        capacity = check_number(capacity, label)
    top, bottom = (capacity, 1) if type(capacity) is int else exact_ratio(capacity)
    cdef Model model = Model.__new__(Model)
    model.values, model.weights, model.sense = values, weights, sense
    model.capacity = (sense * top * weights.denominator, bottom)
    model.copies = read_copies_argument(copies, n)
    model.fixed_value = 0
    return model
