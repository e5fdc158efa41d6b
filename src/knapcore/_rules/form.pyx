"""A model with rules in the int64 numbers that the solvers take.

Numbers that are too long are rounded so that no solution is lost, and values by a known amount. The
form's bound then gives one for the model, but its solution must be checked against `loosened` rows.
"""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int64_t

from knapcore._groups.scanning cimport magnitude_bits
from knapcore._kernel.arrays cimport Copies, copies_at, integers, length, new_scratch, read_copies
from knapcore._kernel.ruled cimport NO_GROUP, NO_MAX_COUNT, TOTAL_BITS
from knapcore._kernel.ruled_problem cimport RuledProblem
from knapcore._kernel.types cimport capped_add
from knapcore._model.column cimport Column
from knapcore._rules.model cimport ExactRow, RuledModel
from knapcore._rules.multiples cimport Multiples, find_multiples

import numpy as np

from knapcore._rules.blame import refuse_infeasible
from knapcore._rules.bounding import bounded_copies
from knapcore._rules.steps import in_steps

cnp.import_array()

cdef int64_t MOST_TOTAL = (<int64_t>1 << TOTAL_BITS) - 1
# With more copies than this in all, it pays to find out how many of them a solution can have.
cdef int64_t FEW_COPIES = <int64_t>1 << 31


@cython.final
cdef class RuledForm:
    """`values` are in steps of `value_step`. `rows` leaves out those that no choice can break.

    A choice's true value lies at most `value_above` over its value here, and `value_below` under.
    `loosened` lists the model's rows that admit a little more here than they do there.
    """

    cdef int set_values(self, bint finest) except -1:
        """Rounding up gives the `finest` bounds, but hides patterns that the solvers can use."""
        cdef RuledModel model = self.model
        self.values, self.value_step, self.values_rounded, _ = _in_steps(model.values, self, True)
        self.value_above = self.value_below = 0
        if not self.values_rounded:
            return 0
        count = self.total_copies
        count = count if model.max_count is None else min(count, model.max_count)
        self.value_below = count * self.value_step
        if finest or model.values.kind is int:
            return 0
        cdef Multiples found = find_multiples(model.values, self.copies)
        if found is not None:
            self.values, self.value_step = found.multiples, found.unit
            self.value_above, self.value_below = found.above, found.below
        elif model.rows and model.values is (<ExactRow>model.rows[0]).weights:
            # Rounded down like the weights, the values still equal them.
            self.values = _in_steps(model.values, self, False)[0]
            self.value_above, self.value_below = self.value_below, 0
        return 0

    cdef int add_row(self, ExactRow row, bint cautious) except -1:
        cdef Multiples found = find_multiples(row.weights, self.copies)
        if found is not None and (short := found.short_row(row.demand, row.capacity)) is not None:
            return self.add_limits(short[0], short[1], short[2], short[3])
        weights, step, rounded, reach = _in_steps(row.weights, self, False)
        row.is_short |= weights is row.weights.digits and self.copies is self.model.copies
        capacity = reach if row.capacity is None else row.capacity // step
        demand = -reach if row.demand is None else -(-row.demand // step)
        # Each copy may weigh up to a step more than it does here.
        if rounded and cautious:
            capacity -= 0 if row.capacity is None else self.total_copies
        elif rounded:
            demand -= self.total_copies
            self.loosened.append(row)
        return self.add_limits(weights, reach, demand, capacity)

    cdef int add_limits(self, weights, reach, demand, capacity) except -1:
        """No total of the weights passes `reach` in size."""
        if max(demand, -reach) > min(capacity, reach):
            refuse_infeasible(self.model)
        if demand > -reach or capacity < reach:
            sides = None if demand <= -reach else demand, None if capacity >= reach else capacity
            self.rows.append((weights, *sides))
        return 0

    cpdef RuledProblem problem(self, carries=None):
        """Return what a solver takes; with `carries`, their rows and items as well."""
        cdef RuledModel model = self.model
        groups, max_count = None, model.max_count
        if model.grouping is not None:
            groups = model.grouping.group_of, model.min_per_group, _open_above(model)
        if max_count is not None and max_count >= self.total_copies:
            max_count = None
        arguments = self.values, self.rows, self.copies, model.min_count, max_count, groups
        return RuledProblem(*(arguments if carries is None else carries.join(*arguments)))


cpdef RuledForm ruled_form(RuledModel model, object copies, bint cautious=False, bint finest=False):
    """`copies` are finite. A `cautious` form loses some solutions instead of admitting more."""
    cdef RuledForm form = RuledForm.__new__(RuledForm)
    form.model, form.copies, form.total_copies = model, copies, total_copies(copies, model.n)
    if form.total_copies > MOST_TOTAL:
        raise OverflowError("the rules allow more copies than a 64-bit total can hold")
    if model.min_count > form.total_copies or not _limits_agree(model):
        refuse_infeasible(model)
    form.set_values(finest)
    form.rows, form.loosened = [], []
    for row in model.rows:
        form.add_row(row, cautious)
    return form


cpdef object finite_copies(RuledModel model, Py_ssize_t alternatives, bint fractional, watch):
    """Return copies that leave the optimum and that many alternatives, and are not needlessly many.

    The arguments and errors are those of `bounded_copies`.
    """
    if not _limits_agree(model):
        refuse_infeasible(model)
    copies = model.copies
    if total_copies(copies, model.n) > FEW_COPIES and not fractional:
        copies = _clipped_copies(model)
    if total_copies(copies, model.n) > FEW_COPIES:
        return bounded_copies(model, copies, alternatives, fractional, watch)
    return copies


cdef tuple _in_steps(Column column, RuledForm form, bint upwards):
    """Return the numbers in steps, the step, whether it rounds, and a size that no total passes."""
    if column.is_plain():
        reach = (form.total_copies or 1) << magnitude_bits(integers(column.digits), form.model.n)
        if reach <= MOST_TOTAL:
            return column.digits, 1, False, reach
    return in_steps(column, form.copies, form.total_copies, upwards)


cpdef object total_copies(copies, Py_ssize_t n):
    """The sum of the copies; where each has its own, at most 2^63 - 1."""
    if type(copies) is int:
        return copies * max(n, 1)
    cdef const int64_t* each = integers(copies)
    cdef int64_t total = 0
    cdef Py_ssize_t i
    for i in range(n):
        total = capped_add(total, each[i])
    return total


cdef bint _limits_agree(RuledModel model) except -1:
    """Whether no least count passes its greatest, nor all that a solver can count."""
    if model.max_count is not None and model.min_count > model.max_count:
        return False
    if model.grouping is None:
        return True
    cdef const int64_t* least = integers(model.min_per_group)
    cdef const int64_t* most = integers(model.max_per_group)
    cdef int64_t signs = 0, bits = 0
    cdef Py_ssize_t group
    for group in range(length(model.min_per_group)):
        signs |= most[group] | (max(most[group], 0) - least[group])
        bits |= least[group]
    return signs >= 0 and bits <= MOST_TOTAL


cdef cnp.ndarray _open_above(RuledModel model):
    """The greatest counts of the groups, with those that no total can reach made open."""
    cdef const int64_t* most = integers(model.max_per_group)
    cdef int64_t bits = 0
    cdef Py_ssize_t group
    for group in range(length(model.max_per_group)):
        bits |= most[group]
    if bits <= MOST_TOTAL:
        return model.max_per_group
    return np.where(model.max_per_group > MOST_TOTAL, NO_MAX_COUNT, model.max_per_group)


cdef cnp.ndarray _clipped_copies(RuledModel model):
    """Cut the copies by the limits on counts, and by capacities that nothing adds room to."""
    cdef cnp.ndarray clipped = new_scratch(model.n)
    cdef int64_t* copies = integers(clipped)
    cdef Copies given = read_copies(model.copies)
    cdef int64_t most = NO_MAX_COUNT
    cdef const int64_t* group_of
    cdef Py_ssize_t i
    cdef ExactRow row
    if model.max_count is not None and model.max_count <= MOST_TOTAL:
        most = model.max_count
    for i in range(model.n):
        copies[i] = min(copies_at(given, i), most)
    if model.grouping is not None:
        group_of = integers(model.grouping.group_of)
        limits = _open_above(model)
        for i in range(model.n):
            if group_of[i] != NO_GROUP:
                copies[i] = min(copies[i], integers(limits)[group_of[i]])
    for row in model.rows:
        if row.weights.is_plain() and row.capacity is not None and 0 <= row.capacity <= MOST_TOTAL:
            _clip_to_capacity(copies, row.weights.digits, row.capacity // 1)
    return clipped


cdef void _clip_to_capacity(int64_t* copies, cnp.ndarray row, int64_t capacity) noexcept:
    cdef const int64_t* weights = integers(row)
    cdef int64_t signs = 0
    cdef Py_ssize_t i
    for i in range(length(row)):
        signs |= weights[i]
    if signs >= 0:
        for i in range(length(row)):
            if weights[i]:
                copies[i] = min(copies[i], capacity // weights[i])
