from libc.stdint cimport int64_t

from knapcore._kernel.positive cimport PositiveProblem
from knapcore._kernel.search cimport Answer, Search
from knapcore._kernel.types cimport Index, Value


cdef enum Method:
    EXACT_METHOD
    IMPROVE_METHOD
    GREEDY_METHOD


# How `improve` came to its answer.
ctypedef struct Trace:
    Value initial_value
    Index break_item  # -1 where everything fits, and there is then no window
    Index first, last  # the window


cdef Answer apply_method(
    Method method,
    PositiveProblem problem,
    object start,
    Search search,
    Trace* trace,
    int64_t work_limit,
)
cdef object find_break_solution(PositiveProblem problem, Search search)
