"""What a search with rules has found, in the exact numbers of its model."""

cimport cython

from knapcore._rules.model cimport ExactRow

from fractions import Fraction
from operator import itemgetter

from knapcore._model.noise import TOLERANCE_PARTS

# Rounded values are optimal within this relative distance of their bound.
cdef double TOLERANCE = 1.0 / TOLERANCE_PARTS


@cython.final
cdef class Findings:
    """At most `wanted` different `solutions`, best first, each a pair of a value and counts.

    No other solution beats `rest_bound`, which is None where there is no other. Values, counts and
    bounds are all what is added to the model's base. `values_rounded` is never set for integers,
    which are proved exactly or not at all.

    `near_miss` has the best counts that were found with leeway, if they break a limit.
    `may_be_endless` says that no finite bound is known. There are then no solutions, and
    `rest_bound` only tells whether there may be any.
    """

    cdef object value_at(self, Py_ssize_t rank):
        return self.solutions[rank][0]

    cdef object bound_at(self, Py_ssize_t rank):
        """Return a bound on all solutions but those before this rank, or None if there are none."""
        if rank >= len(self.solutions):
            return self.rest_bound
        value = self.value_at(rank)
        return value if self.rest_bound is None else max(value, self.rest_bound)

    cdef bint is_within(self, Py_ssize_t rank, double gap) except -1:
        value, bound = self.value_at(rank), self.bound_at(rank)
        if value == bound:
            return True
        size = max(abs(self.model.base_value + value), abs(self.model.base_value + bound))
        return gap > 0 and bound - value <= Fraction(min(gap, 2.0)) * size

    cdef bint is_proved(self, Py_ssize_t rank) except -1:
        return self.is_within(rank, TOLERANCE if self.values_rounded else 0)

    cdef int add(self, list solutions) except -1:
        """Take in more solutions, which may be listed already."""
        if self.solutions and solutions:
            listed = {counts.tobytes() for _, counts in self.solutions}
            solutions = [each for each in solutions if each[1].tobytes() not in listed]
        self.solutions += solutions
        if len(self.solutions) > 1:
            self.solutions.sort(key=itemgetter(0), reverse=True)
            self.rest_bound = self.bound_at(self.wanted)
            del self.solutions[self.wanted:]
        return 0

    cdef bint keep_what_fits(self, list rows) except -1:
        """Drop the solutions that break one of the rows, and return whether there were none."""
        cdef Py_ssize_t before = len(self.solutions)
        cdef ExactRow row
        for row in rows:
            self.solutions = [
                each for each in self.solutions if not row.excess(row.weights.total(each[1]))
            ]
        return len(self.solutions) == before

    cdef int take_in(self, Findings later, bint has_bound) except -1:
        """Add what a later search found. `has_bound` says that this is not the first."""
        if not has_bound:
            self.rest_bound = later.rest_bound
        elif self.rest_bound is None or later.rest_bound is None:
            self.rest_bound = None
        else:
            self.rest_bound = min(self.rest_bound, later.rest_bound)
        self.halt, self.values_rounded = later.halt, later.values_rounded
        self.weights_rounded |= later.weights_rounded
        return self.add(later.solutions)


cdef Findings no_findings(RuledModel model, Py_ssize_t wanted):
    """Those of a model with no solution."""
    cdef Findings findings = Findings.__new__(Findings)
    findings.model, findings.wanted, findings.solutions = model, wanted, []
    return findings
