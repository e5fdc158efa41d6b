"""What every solver returns. The counts go into a buffer of the caller's."""

from knapcore._kernel.context cimport RUNNING, Context, Halt
from knapcore._kernel.incumbent cimport Incumbent
from knapcore._kernel.types cimport Value, Weight


cdef enum Failure:
    NO_FAILURE = 0
    OVERFLOWS = 1  # the value can pass 64 bits
    NO_MEMORY = 2  # not even for a first answer
    DECLINED = 3  # a special solver leaves the problem, or the rest of its proof, to the next


ctypedef struct Result:
    Value value  # NO_VALUE where no solution was found
    Value bound  # NO_VALUE where there is none to find
    Weight weight  # of the counts under one row; 0 where the solver leaves that to its caller
    Halt halt  # RUNNING where no limit cost anything
    Failure failure


cdef inline Result result_of(const Context* context, const Incumbent* incumbent) noexcept nogil:
    cdef Halt halt = RUNNING if incumbent.bound <= incumbent.to_beat else context.halt
    return Result(incumbent.value, max(incumbent.bound, incumbent.value), 0, halt, NO_FAILURE)


cdef inline Result failed(Failure failure) noexcept nogil:
    return Result(0, 0, 0, RUNNING, failure)
