cimport cython

from knapcore._kernel.context cimport Context
from knapcore._kernel.ruled cimport Row, RuledKnapsack, RuledSolver
from knapcore._kernel.search cimport Answer, Search
from knapcore._kernel.types cimport Count


@cython.final
cdef class RuledProblem:
    cdef RuledKnapsack knapsack
    cdef Row* rows
    cdef Count same_copies
    cdef list arrays

    cdef const Count* keep(self, object numbers, Py_ssize_t size) except NULL


cdef Answer run_solver(
    RuledSolver solver, RuledProblem problem, object start, Search search, const void* budgets
)
cdef Context* begin_ruled(
    Search search, const RuledKnapsack* knapsack, const Count* start, Count* counts
) noexcept nogil
