from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.relaxation cimport Relaxation
from knapcore._kernel.types cimport Count, Index, Item, Knapsack, Value, Weight
from knapcore._method.ladder cimport Ladder, Trial


cdef enum LastStep:
    RELAX_STEP
    GREEDY_STEP
    IMPROVE_STEP


# How far the method has come on one problem.
ctypedef struct MethodRun:
    Relaxation relaxation
    Count* counts
    Value value
    Weight room
    Value initial_value
    Index break_rank, first, last  # with the window, as ranks among all the items


ctypedef struct Loop:
    Context* context
    Ladder ladder
    Weight capacity
    Trial greedy
    Index first, last  # the window
    Index floor  # a trial that displaces an item before this rank cannot win
    int64_t trials_left
    Value best
    Trial winner  # its item is -1 until a trial beats `best`


cdef bint take_steps(
    Context* context, const Knapsack* knapsack, LastStep until, const Count* start, MethodRun* run
) noexcept nogil
cdef Value improve_sorted(
    Context* context, const Item* items, Index n, Weight capacity, int64_t trials, Count* counts
) noexcept nogil
