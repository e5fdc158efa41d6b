from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.incumbent cimport Incumbent
from knapcore._kernel.types cimport Count, Value
from knapcore._rows.programme cimport Programme


# What the search is after. Values here are in units of `step`, the common divisor of the items'.
ctypedef struct Goal:
    Context* context
    Incumbent* incumbent
    Value step
    Value wanted  # the least value that is of interest
    Count* best  # the last solution that was found, by the columns of the first programme
    bint found


cdef enum Verdict:
    CLOSED = 0  # proved to hold nothing that is wanted
    SOLVED = 1  # priced, and the linear solution is there to branch on
    UNSOLVED = 2  # priced, but the simplex method failed
    HALTED = 3


cdef void raise_wanted(Goal* goal) noexcept nogil
cdef void offer_point(Goal* goal, const Programme* programme) noexcept nogil
cdef Verdict examine(Goal* goal, Programme* programme, bint thorough) noexcept nogil
