"""Python's door to the solvers of problems with rules."""

cimport cython
cimport numpy as cnp
from cpython.mem cimport PyMem_Free, PyMem_Malloc

from knapcore._kernel.arrays cimport integers, length, new_array
from knapcore._kernel.context cimport Context, copy_counts
from knapcore._kernel.incumbent cimport raise_value
from knapcore._kernel.result cimport Result
from knapcore._kernel.ruled cimport MOST_ROWS, NO_CAPACITY, NO_DEMAND, NO_MAX_COUNT, TOTAL_BITS
from knapcore._kernel.types cimport dot

cnp.import_array()


@cython.final
@cython.no_gc
cdef class RuledProblem:
    """A `RuledKnapsack`, and the int64 arrays that it points into.

    Each row is (weights, demand, capacity). `groups` is None, or the three arrays group_of,
    min_per_group and max_per_group. None leaves a limit open. The caller vouches for the sizes
    that `RuledKnapsack` promises.
    """

    def __cinit__(self, values, list rows not None, copies, Count min_count, max_count, groups):
        cdef RuledKnapsack* knapsack = &self.knapsack
        cdef Py_ssize_t i
        if len(rows) > MOST_ROWS:
            raise ValueError(f"a solver takes at most {<int>MOST_ROWS} rows")
        self.arrays = []
        knapsack.n, knapsack.row_count = len(values), len(rows)
        knapsack.values = self.keep(values, knapsack.n)
        if type(copies) is int:
            self.same_copies = copies
            knapsack.copies, knapsack.copies_mask = &self.same_copies, 0
        else:
            knapsack.copies, knapsack.copies_mask = self.keep(copies, knapsack.n), -1
        knapsack.rows = self.rows = <Row*>PyMem_Malloc((len(rows) + 1) * sizeof(Row))
        if self.rows == NULL:
            raise MemoryError
        for i in range(len(rows)):
            weights, demand, capacity = rows[i]
            self.rows[i].weights = self.keep(weights, knapsack.n)
            self.rows[i].demand = NO_DEMAND if demand is None else demand
            self.rows[i].capacity = NO_CAPACITY if capacity is None else capacity
        knapsack.min_count = min_count
        knapsack.max_count = NO_MAX_COUNT if max_count is None else max_count
        if groups is not None:
            group_of, min_per_group, max_per_group = groups
            knapsack.group_count = len(min_per_group)
            knapsack.group_of = self.keep(group_of, knapsack.n)
            knapsack.min_per_group = self.keep(min_per_group, knapsack.group_count)
            knapsack.max_per_group = self.keep(max_per_group, knapsack.group_count)

    def __dealloc__(self):
        PyMem_Free(self.rows)

    cdef const Count* keep(self, object numbers, Py_ssize_t size) except NULL:
        cdef cnp.ndarray array = cnp.PyArray_FROMANY(
            numbers, cnp.NPY_INT64, 1, 1, cnp.NPY_ARRAY_IN_ARRAY
        )
        if length(array) != size:
            raise ValueError(f"an array has length {length(array)}, and not {size}")
        self.arrays.append(array)
        return integers(array)


cdef Answer run_solver(
    RuledSolver solver, RuledProblem problem, object start, Search search, const void* budgets
):
    """`start` is None, or counts that meet every rule."""
    cdef const RuledKnapsack* knapsack = &problem.knapsack
    cdef cnp.ndarray counts = new_array(knapsack.n)
    cdef Count* chosen = integers(counts)
    cdef const Count* given = NULL
    cdef Context* context
    cdef Result result
    if start is not None:
        given = problem.keep(start, knapsack.n)
    with nogil:
        context = begin_ruled(search, knapsack, given, chosen)
        result = solver(context, &context.incumbent, knapsack, chosen, budgets)
    return search.answer(counts, result)


cdef Context* begin_ruled(
    Search search, const RuledKnapsack* knapsack, const Count* start, Count* counts
) noexcept nogil:
    """Begins a search with `start`, which may be NULL, as its incumbent in `counts`."""
    cdef Context* context = search.begin(knapsack.n)
    context.must_finish = False
    context.incumbent.bound = <Count>1 << TOTAL_BITS
    if start != NULL and copy_counts(context, counts, start, knapsack.n):
        raise_value(&context.incumbent, dot(knapsack.values, counts, knapsack.n))
    return context
