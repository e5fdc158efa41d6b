from libc.stdint cimport int64_t

from knapcore._kernel.types cimport Count, Value
from knapcore._rows.budgets cimport Budgets
from knapcore._rows.node cimport Goal
from knapcore._rows.programme cimport Programme


# What earlier meetings of one kind have cost.
ctypedef struct Experience:
    double query_work  # of one query, in the last meeting
    double caution  # times their estimate that meetings are taken to cost, since one overran


# The solutions whose count of items is within a range, and what the meetings know about them.
ctypedef struct Region:
    Count fewest
    Count most
    Value bound
    Value linear_bound
    Experience plain
    Experience folded  # of meetings with a lattice
    double work_to_close  # as expected of one meeting; infinite where none can


ctypedef struct Regions:
    Region whole
    Region sides[2]  # the higher bound first
    bint has_sides


cdef Regions split_by_count(Goal* goal, const Programme* root) noexcept nogil
cdef double meet_in_regions(
    Goal* goal, const Programme* root, Regions* regions, int64_t work, const Budgets* budgets
) noexcept nogil
cdef Value regions_bound(const Regions* regions) noexcept nogil
