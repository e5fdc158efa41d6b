from libc.stdint cimport int64_t, uint8_t

from knapcore._kernel.types cimport Index, Value
from knapcore._rows.node cimport Goal
from knapcore._rows.programme cimport Programme
from knapcore._rows.tightening cimport Range, Trail


cdef enum:
    MOST_LEVELS = 48  # each has at most half the items of the one before


# The half of a box that waits while the other is searched.
ctypedef struct Branch:
    Range range
    Index level
    Index trail_size
    Value bound
    double share


ctypedef struct Tree:
    Programme* levels[MOST_LEVELS]  # allocated when first reached
    Index trail_starts[MOST_LEVELS]
    Index level
    uint8_t* kept
    Trail trail
    Branch* waiting
    Index depth
    Index capacity
    Value bound  # of the present box
    double share  # of the whole tree that the present box stands for
    double done  # the share that is closed
    int64_t work  # so far
    Index least_to_copy  # a programme of fewer items is searched as it is


cdef void plant(Goal* goal, Tree* tree, Programme* programme, Index least_to_copy) noexcept nogil
cdef bint search_tree(Goal* goal, Tree* tree, int64_t work) noexcept nogil
cdef double tree_work_left(const Tree* tree) noexcept nogil
cdef Value tree_bound(const Tree* tree) noexcept nogil
