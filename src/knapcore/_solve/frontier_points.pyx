"""Finds the point of a frontier for a capacity, and words it as a `Solution`."""

cimport cython
cimport numpy as cnp

from knapcore._frontier.limbs cimport as_int, limbs_of, read_wide
from knapcore._frontier.points cimport Limbs, less, limbs_at
from knapcore._kernel.arrays cimport integers, length
from knapcore._kernel.types cimport Wide
from knapcore._model.column cimport exact_ratio
from knapcore._solve.frontier_scale cimport Scale

import math
from fractions import Fraction

import numpy as np

from knapcore._model.floats import has_many_digits
from knapcore._model.noise import LEEWAY_PARTS, is_gain, rounding_warning
from knapcore._solve.warning import warn_caller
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
    `min_copies`, or None. `capacity` is the greatest of interest, or None for all; points that miss
    it only by noise may follow. `noisy` says that some weights are floats of many digits.
    """

    cdef tuple arguments
    cdef Limbs weights, values, bounds
    cdef cnp.ndarray handles
    cdef Scale weight_scale, value_scale
    cdef object counts_of, base, names, status, capacity
    cdef object lightest, heaviest, top
    cdef bint noisy

    def __init__(self, steps, trail, scales, base, names, status, capacity, noisy):
        # A pickle may give the arrays back in another order of axes.
        weights, values, bounds, self.handles = steps = tuple([
            np.ascontiguousarray(array) if array.strides[array.ndim - 1] != 8 else array
            for array in steps
        ])
        self.arguments = (steps, trail, scales, base, names, status, capacity, noisy)
        self.weights, self.values = limbs_of(weights), limbs_of(values)
        self.bounds = limbs_of(bounds)
        self.weight_scale, self.value_scale = scales
        self.counts_of, self.base, self.names = trail.counts, base, names
        self.status, self.capacity, self.noisy = status, capacity, noisy
        self.lightest = as_int(limbs_at(self.weights, 0))
        self.heaviest = as_int(limbs_at(self.weights, length(self.handles) - 1))
        self.top = math.inf if capacity is None else self.weight_scale.steps_within(capacity)

    def __reduce__(self):
        return ExactPoints, self.arguments

    def totals(self):
        """Return the weights and values in the user's kinds of numbers, both rising strictly."""
        steps, end = self.arguments[0], self.last_within(self.top) + 1
        weights = self.weight_scale.totals(steps[0][:, :end], True)
        values = self.value_scale.totals(steps[1][:, :end], False)
        # Different totals can have the same float. The best of one weight stays, and then the
        # lightest of one value.
        if self.weight_scale.kind is float and not (rises := np.diff(weights) > 0).all():
            weights, values = [array[np.append(rises, True)] for array in (weights, values)]
        if self.value_scale.kind is float and not (rises := np.diff(values) > 0).all():
            weights, values = [array[np.append(True, rises)] for array in (weights, values)]
        return weights, values

    def at(self, capacity):
        if type(capacity) is not int:
            capacity = check_number(capacity, "capacity", allow_infinite=True)
        steps = self.steps_for(capacity)
        cdef Py_ssize_t point = self.last_within(steps)
        if self.noisy or type(capacity) is not int:
            self.check_noise(capacity, steps, point)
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

    def check_last_point(self):
        """Warn as `at` would at the frontier's own capacity."""
        self.check_noise(self.capacity, self.top, self.last_within(self.top))

    cdef int check_noise(self, capacity, steps, Py_ssize_t point) except -1:
        """Warn where a better point than this one misses the capacity only by noise."""
        if point + 1 == length(self.handles):
            return 0
        cdef Py_ssize_t better = self.last_within(steps + self.weight_scale.leeway(steps))
        if better == point or not (self.noisy or has_many_digits(capacity)):
            return 0
        weight = self.weight_scale.numerator(limbs_at(self.weights, better))
        limit = Fraction(*exact_ratio(capacity))
        miss = Fraction(weight, self.weight_scale.denominator) - limit
        cdef Wide bound = limbs_at(self.bounds, point), value = limbs_at(self.values, better)
        if miss * LEEWAY_PARTS <= abs(limit) and is_gain(
            self.value_scale.numerator(bound), self.value_scale.numerator(value)
        ):
            warn_caller(rounding_warning("capacity", miss, self.value_scale.total(value, 0)))
        return 0

    cdef object steps_for(self, capacity):
        if type(capacity) is not int and (capacity == math.inf or capacity == -math.inf):
            steps = float(capacity)
        else:
            steps = self.weight_scale.steps_within(capacity)
        if steps > self.top:
            raise ValueError(
                f"capacity is {capacity}, but the frontier was traced only up to {self.capacity}"
            )
        if steps < self.lightest:
            weight = self.weight_scale.total(limbs_at(self.weights, 0), 0)
            raise InfeasibleError(
                f"no choice of items fits in {capacity}: the lightest weighs {weight}"
            )
        return steps

    cdef Py_ssize_t last_within(self, steps) except -1:
        cdef Py_ssize_t half, point = 0, size = length(self.handles)
        cdef Wide weight_allowed
        read_wide(min(steps, self.heaviest), &weight_allowed)
        while size > 1:
            half = size // 2
            point += 0 if less(weight_allowed, limbs_at(self.weights, point + half)) else half
            size -= half
        return point
