"""A call's arguments and rules as exact numbers, counted from the copies that must be taken."""

cimport cython
cimport numpy as cnp
from libc.math cimport isfinite
from libc.stdint cimport int64_t

from knapcore._kernel.arrays cimport integers, length
from knapcore._kernel.ruled cimport NO_GROUP, NO_MAX_COUNT
from knapcore._kernel.types cimport capped_add, dot
from knapcore._model.column cimport Column, exact_ratio
from knapcore._model.reading cimport read_column, read_counts, read_copies_argument
from knapcore._types.grouping cimport Grouping

from fractions import Fraction

import numpy as np

from knapcore._model.reading import MANY
from knapcore._model.wide import negated
from knapcore._types.checks import check_length, check_same_order
from knapcore._types.errors import InfeasibleError
from knapcore._types.rows import GivenRow, has_entries, split_rows
from knapcore._types.rules import NO_RULES, check_whole, refuse_limits_without_groups

cnp.import_array()

cdef object new_tuple = tuple.__new__
cdef object USUAL_MIN_PER_GROUP = NO_RULES.min_per_group
cdef object USUAL_MAX_PER_GROUP = NO_RULES.max_per_group


@cython.final
cdef class ExactRow:
    """A column of weights, with what its limits leave after the base.

    The limits are numerators of the column, as ints or Fractions, or None where they are open.
    `given` is the row as the user wrote it. `is_short` says that every total is known to fit int64.
    """

    cdef object total(self, cnp.ndarray counts):
        """Return the numerator of the weight of contiguous counts that are within the copies."""
        if self.is_short:
            return dot(integers(self.weights.digits), integers(counts), length(counts))
        return self.weights.total(counts)

    cpdef object excess(self, object weight):
        """Return how far a total is above the capacity or, as a negative, below the demand."""
        if self.capacity is not None and weight > self.capacity:
            return weight - self.capacity
        if self.demand is not None and weight < self.demand:
            return weight - self.demand
        return 0


@cython.final
cdef class RuledModel:
    """The problem of what to add to the `base`, which is `min_copies`, or None without those.

    The copies and every limit are what the base leaves. `sense` is -1 for a cover, whose costs are
    held negated as `values`. `max_count` is None where it is open. `shape` is that of `split_rows`.
    `labelled` has the arguments that may carry labels, such as a pandas index, by their names.
    """

    cdef int take_base(self, object min_copies) except -1:
        cdef ExactRow row
        if has_entries(min_copies):
            base = read_counts(min_copies, "min_copies", self.n, False)
        else:
            base = np.full(self.n, min(check_whole(min_copies, "min_copies"), MANY), np.int64)
        if not base.any():
            return 0
        for item in np.flatnonzero(base >= MANY)[:1]:
            raise OverflowError(f"min_copies of item {item} is too large for a 64-bit count")
        copies = np.broadcast_to(np.int64(self.copies), self.n)
        for item in np.flatnonzero(base > copies)[:1]:
            raise InfeasibleError(
                f"min_copies asks for {base[item]} of item {item}, but copies allows {copies[item]}"
            )
        self.base, self.copies = base.copy(), np.where(copies >= MANY, copies, copies - base)
        self.base_value, self.base_count = self.values.total(base), _exact_sum(base)
        for row in self.rows:
            row.base_weight = row.weights.total(base)
            row.demand = None if row.demand is None else row.demand - row.base_weight
            row.capacity = None if row.capacity is None else row.capacity - row.base_weight
        self.min_count = max(0, self.min_count - self.base_count)
        self.max_count = None if self.max_count is None else self.max_count - self.base_count
        if self.grouping is not None:
            taken, most = group_totals(self.grouping, base), self.max_per_group
            self.min_per_group = np.maximum(self.min_per_group - taken, 0)
            self.max_per_group = np.where(most == NO_MAX_COUNT, most, most - taken)
        return 0

    cpdef RuledModel with_room(self, list margins):
        """Return the model in which both limits of each row lie further out by its margin.

        Rows past the end of `margins` are left out.
        """
        cdef RuledModel twin = RuledModel.__new__(RuledModel)
        cdef ExactRow row, wider
        twin.n, twin.sense, twin.values, twin.copies = self.n, self.sense, self.values, self.copies
        twin.shape, twin.capacity_label, twin.rows = self.shape, self.capacity_label, []
        twin.base, twin.base_value, twin.base_count = self.base, self.base_value, self.base_count
        twin.min_count, twin.max_count = self.min_count, self.max_count
        twin.grouping = self.grouping
        twin.min_per_group, twin.max_per_group = self.min_per_group, self.max_per_group
        for row, margin in zip(self.rows, margins):
            wider = ExactRow.__new__(ExactRow)
            wider.weights, wider.given, wider.base_weight = row.weights, row.given, row.base_weight
            wider.demand = None if row.demand is None else row.demand - margin
            wider.capacity = None if row.capacity is None else row.capacity + margin
            twin.rows.append(wider)
        return twin

    cdef RuledModel without_values(self):
        """Return the model in which every choice is worth nothing."""
        cdef RuledModel twin = self.with_room([0] * len(self.rows))
        twin.values, twin.base_value = Column(np.zeros(self.n, np.int64), 1, int), 0
        return twin

    cdef int detach(self) except -1:
        """Take copies of the arrays that may still be the caller's own."""
        self.values.digits = self.values.digits.copy()
        for row in self.rows:
            (<ExactRow>row).weights.digits = row.weights.digits.copy()
        if type(self.copies) is not int:
            self.copies = self.copies.copy()
        if self.grouping is not None:
            self.grouping.group_of = self.grouping.group_of.copy()
        return 0

    cpdef object show_value(self, object value, int outwards=0):
        """Return the user's value or cost of the base and this much more; a bound `outwards`."""
        return self.values.express(self.sense * (self.base_value + value), self.sense * outwards)

    cpdef object show_weight(self, ExactRow row, object weight):
        """Return the user's weight of the base and this much more."""
        return row.weights.express(row.base_weight + weight, 0)


cpdef RuledModel ruled_model(
    values, weights, capacity, copies, rules, int sense=1, str capacity_label="capacity"
):
    """`values` is None where the weights are the values. `rules` is a `Rules`."""
    min_copies, min_count, max_count, demand, groups, min_per_group, max_per_group = rules
    cdef RuledModel model = RuledModel.__new__(RuledModel)
    model.sense, model.capacity_label = sense, capacity_label
    if _is_bare(weights) and _is_simple(capacity) and _is_simple(demand):
        given_rows = [new_tuple(GivenRow, (0, "", weights, capacity, demand))]
    else:
        given_rows, model.shape = split_rows(weights, capacity, demand, capacity_label)
    model.labelled = {}
    _note_labels(model, "values" if sense > 0 else "costs", values)
    for given in given_rows:
        if not _is_bare(given[2]):
            model.labelled["weights" + given.suffix] = given.weights
    _note_labels(model, "copies", copies)
    _note_labels(model, "min_copies", min_copies)
    _note_labels(model, "groups", groups)
    if model.labelled:
        check_same_order(**model.labelled)
    if values is not None:
        model.values = read_column(values, "values" if sense > 0 else "costs")
    model.rows = [_exact_row(given) for given in given_rows]
    if values is None:
        model.values = (<ExactRow>model.rows[0]).weights
    elif sense < 0:
        model.values = negated(model.values)
    model.n = length(model.values.digits)
    cdef ExactRow row
    for row in model.rows:
        if length(row.weights.digits) != model.n:
            check_length(length(row.weights.digits), "weights" + row.given.suffix, model.n)

    model.copies = read_copies_argument(copies, model.n)
    if min_count is not None and not _is_whole(min_count):
        min_count = check_whole(min_count, "min_count")
    if max_count is not None and not _is_whole(max_count):
        max_count = check_whole(max_count, "max_count", allow_infinite=True)
    model.min_count, model.max_count = min_count or 0, max_count if type(max_count) is int else None
    if groups is None:
        if min_per_group is not USUAL_MIN_PER_GROUP or max_per_group is not USUAL_MAX_PER_GROUP:
            refuse_limits_without_groups(min_per_group, max_per_group)
    else:
        model.grouping = Grouping(groups, model.n, min_per_group, max_per_group)
        model.min_per_group = model.grouping.min_per_group
        model.max_per_group = model.grouping.max_per_group
    model.base_value = model.base_count = 0
    if min_copies is not None and (type(min_copies) is not int or min_copies != 0):
        model.take_base(min_copies)
    return model


# These three pass the usual arguments without a call into Python, which a short solve would notice.
cdef inline bint _is_bare(numbers) noexcept:
    return cnp.PyArray_CheckExact(numbers) or type(numbers) is list


cdef inline bint _is_simple(limit) except -1:
    return limit is None or type(limit) is int or (type(limit) is float and isfinite(limit))


cdef inline bint _is_whole(number) except -1:
    return type(number) is int and number >= 0


cdef inline int _note_labels(RuledModel model, str name, argument) except -1:
    if not (_is_bare(argument) or argument is None or type(argument) is int):
        model.labelled[name] = argument
    return 0


cdef ExactRow _exact_row(given):
    cdef ExactRow row = ExactRow.__new__(ExactRow)
    _, suffix, weights, capacity, demand = given
    row.given, row.base_weight = given, 0
    row.weights = read_column(weights, "weights" + suffix)
    row.capacity, row.demand = _numerator(capacity, row.weights), _numerator(demand, row.weights)
    return row


cdef object _numerator(limit, Column weights):
    if limit is None:
        return None
    if type(limit) is int:
        return limit * weights.denominator
    top, bottom = exact_ratio(limit)
    whole, rest = divmod(top * weights.denominator, bottom)
    return Fraction(top * weights.denominator, bottom) if rest else whole


cdef object _exact_sum(cnp.ndarray counts):
    return (int((counts >> 32).sum()) << 32) + int((counts & 0xFFFFFFFF).sum())


cpdef cnp.ndarray group_totals(Grouping grouping, cnp.ndarray counts):
    """Return the sum of contiguous `counts` in each group. Sums stick at 2^63 - 1."""
    cdef cnp.ndarray totals = np.zeros(length(grouping.min_per_group), np.int64)
    cdef const int64_t* group_of = integers(grouping.group_of)
    cdef const int64_t* each = integers(counts)
    cdef int64_t* sums = integers(totals)
    cdef Py_ssize_t i
    for i in range(length(counts)):
        if group_of[i] != NO_GROUP:
            sums[group_of[i]] = capped_add(sums[group_of[i]], each[i])
    return totals
