"""Finds the point of a frontier for a capacity, and words it as a `Solution`."""

cimport cython
cimport numpy as cnp

from knapcore._frontier.limbs cimport as_int, limbs_of, read_wide
from knapcore._frontier.points cimport Limbs, less, limbs_at
from knapcore._kernel.arrays cimport integers, length
from knapcore._kernel.types cimport Wide
from knapcore._solve.frontier_scale cimport Scale

import math

import numpy as np

from knapcore._types.checks import check_number
from knapcore._types.errors import InfeasibleError
from knapcore._types.solution import Solution, Status

cnp.import_array()

cdef object OPTIMAL = Status.OPTIMAL
cdef object new_object = object.__new__


@cython.final
cdef class ExactPoints:
    """A frontier in the kernel's steps, with all that it takes to answer for any capacity.

    `steps` holds the limbs of the weights, values and bounds, and the trail's handles. `base` is
    `min_copies`, or None. `capacity` is the greatest that was traced, or None for all.
    """

    cdef tuple arguments
    cdef Limbs weights, values, bounds
    cdef cnp.ndarray handles
    cdef Scale weight_scale, value_scale
    cdef object counts_of, base, names, status, capacity
    cdef object lightest, heaviest, top

    def __init__(self, steps, trail, weight_scale, value_scale, base, names, status, capacity):
        # A pickle may give the arrays back in another order of axes.
        weights, values, bounds, self.handles = steps = tuple([
            np.ascontiguousarray(array) if array.strides[array.ndim - 1] != 8 else array
            for array in steps
        ])
        self.arguments = (steps, trail, weight_scale, value_scale, base, names, status, capacity)
        self.weights, self.values = limbs_of(weights), limbs_of(values)
        self.bounds = limbs_of(bounds)
        self.weight_scale, self.value_scale = weight_scale, value_scale
        self.counts_of, self.base, self.names = trail.counts, base, names
        self.status, self.capacity = status, capacity
        self.lightest = as_int(limbs_at(self.weights, 0))
        self.heaviest = as_int(limbs_at(self.weights, length(self.handles) - 1))
        self.top = math.inf if capacity is None else self.weight_scale.steps_within(capacity)

    def __reduce__(self):
        return ExactPoints, self.arguments

    def totals(self):
        """Return the weights and values in the user's kinds of numbers, both rising strictly."""
        steps = self.arguments[0]
        weights = self.weight_scale.totals(steps[0], True)
        values = self.value_scale.totals(steps[1], False)
        # Different totals can have the same float. The best of one weight stays, and then the
        # lightest of one value.
        if self.weight_scale.kind is float and not (rises := np.diff(weights) > 0).all():
            weights, values = [array[np.append(rises, True)] for array in (weights, values)]
        if self.value_scale.kind is float and not (rises := np.diff(values) > 0).all():
            weights, values = [array[np.append(True, rises)] for array in (weights, values)]
        return weights, values

    def at(self, capacity):
        cdef Py_ssize_t point = self.point_for(capacity)
        cdef Wide value = limbs_at(self.values, point), bound = limbs_at(self.bounds, point)
        solution = new_object(Solution)
        counts = self.counts_of(integers(self.handles)[point])
        solution.counts = counts if self.base is None else counts + self.base
        solution.weight = self.weight_scale.total(limbs_at(self.weights, point), 0)
        solution.value = solution.bound = self.value_scale.total(value, 0)
        solution.status, solution.rounded, solution._item_names = OPTIMAL, False, self.names
        if less(value, bound):
            solution.bound, solution.status = self.value_scale.total(bound, 1), self.status
        return solution

    cdef Py_ssize_t point_for(self, capacity) except -1:
        cdef Py_ssize_t half, point = 0, size = length(self.handles)
        if type(capacity) is int:
            steps = self.weight_scale.steps_within(capacity)
        else:
            capacity = check_number(capacity, "capacity", allow_infinite=True)
            is_endless = capacity == math.inf or capacity == -math.inf
            steps = float(capacity) if is_endless else self.weight_scale.steps_within(capacity)
        if steps > self.top:
            raise ValueError(
                f"capacity is {capacity}, but the frontier was traced only up to {self.capacity}"
            )
        if steps < self.lightest:
            weight = self.weight_scale.total(limbs_at(self.weights, 0), 0)
            raise InfeasibleError(
                f"no choice of items fits in {capacity}: the lightest weighs {weight}"
            )
        cdef Wide weight_allowed
        read_wide(min(steps, self.heaviest), &weight_allowed)
        while size > 1:
            half = size // 2
            point += 0 if less(weight_allowed, limbs_at(self.weights, point + half)) else half
            size -= half
        return point
