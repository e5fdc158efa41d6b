from libc.stdint cimport int64_t

from knapcore._groups.budgets cimport GroupBudgets
from knapcore._kernel.ruled_problem cimport RuledProblem
from knapcore._kernel.search cimport Answer, Search


cdef class Ranking:
    cdef readonly list values
    cdef readonly object counts
    cdef readonly object rest_bound
    cdef readonly int halt


cpdef Answer find_best(RuledProblem problem, object start, Search search)
cdef Answer find_best_within(RuledProblem problem, Search search, const GroupBudgets* budgets)
cpdef Ranking find_ranking(
    RuledProblem problem,
    object start,
    Search search,
    Py_ssize_t wanted,
    int64_t most_states=*,
)
