"""The door to the kernels: integer problems that are already in positive form."""

cimport cython
cimport numpy as cnp
from cpython.long cimport PyLong_AsLongLongAndOverflow, PyLong_CheckExact
from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.types cimport capped_product, copies_of, wide_less, wide_product, widen
from knapcore._kernel.vector cimport survey

cnp.import_array()

cdef enum:
    NARROW_BITS = 31  # the vector passes multiply numbers of so many bits, and add up the products

cdef Index ITEMS_WORTH_RELEASING_THE_GIL = 1 << 15
# Longer ones are left to `_model`, which answers Ctrl-C while it reads them.
cdef Index LONGEST_LIST = 1 << 16


@cython.final
@cython.no_gc
cdef class PositiveProblem:
    """A `Knapsack`, and the arrays that it points into."""

    @property
    def n(self) -> int:
        return self.knapsack.n


cpdef PositiveProblem borrow(object values, object weights, object capacity, object copies):
    """The problem, if it is in positive form and in int64 arrays or short lists; else None."""
    cdef PositiveProblem problem = point_at(values, weights, capacity, copies)
    cdef bint positive
    if problem is None:
        return None
    if problem.knapsack.n < ITEMS_WORTH_RELEASING_THE_GIL:
        positive = check_form(&problem.knapsack)
    else:
        with nogil:
            positive = check_form(&problem.knapsack)
    return problem if positive else None


cdef PositiveProblem point_at(object values, object weights, object capacity, object copies):
    """The half of `borrow` that needs the GIL. No kernel may see it before `check_form` has."""
    cdef PositiveProblem problem = PositiveProblem.__new__(PositiveProblem)
    cdef Knapsack* knapsack = &problem.knapsack
    cdef int lane
    knapsack.capacity = plain_integer(capacity)
    problem.values = plain_array(values)
    problem.weights = plain_array(weights)
    if knapsack.capacity < 0 or problem.values is None or problem.weights is None:
        return None
    knapsack.n = length(problem.values)
    if length(problem.weights) != knapsack.n:
        return None
    knapsack.values = numbers_in(problem.values)
    knapsack.weights = numbers_in(problem.weights)

    problem.same_copies[0] = plain_integer(copies)
    if problem.same_copies[0] > 0:
        for lane in range(1, MOST_LANES):
            problem.same_copies[lane] = problem.same_copies[0]
        knapsack.copies = problem.same_copies
        knapsack.copies_mask = 0
    else:
        problem.copies = plain_array(copies)
        if problem.copies is None or length(problem.copies) != knapsack.n:
            return None
        knapsack.copies = numbers_in(problem.copies)
        knapsack.copies_mask = -1
    return problem


cdef bint check_form(Knapsack* knapsack) noexcept nogil:
    """Says whether the problem is in positive form, and notes whether it is narrow."""
    cdef Index i, n = knapsack.n
    cdef int64_t value = survey(knapsack.values, n)
    cdef int64_t weight = survey(knapsack.weights, n)
    cdef int64_t copies = survey(knapsack.copies, n) if knapsack.copies_mask else knapsack.copies[0]
    if (value | weight | copies) < 0:
        return False
    if copies == 1 and n >= MOST_LANES:
        knapsack.copies_mask = 0  # they are all 1, so later passes need not read them
    knapsack.narrow = (value | weight | copies) >> NARROW_BITS == 0
    if knapsack.narrow:
        if weight * copies <= knapsack.capacity and totals_are_narrow((value | weight) * copies, n):
            return True
        return check_products(knapsack)
    if fits(value, copies, INT64_MAX) and fits(weight, copies, knapsack.capacity):
        return True
    for i in range(n):
        copies = copies_of(knapsack, i)
        if not fits(knapsack.values[i], copies, INT64_MAX):
            return False
        if not fits(knapsack.weights[i], copies, knapsack.capacity):
            return False
    return True


cdef inline bint totals_are_narrow(int64_t largest, Index n) noexcept nogil:
    return capped_product(largest, n) >> 2 * NARROW_BITS == 0


cdef bint check_products(Knapsack* knapsack) noexcept nogil:
    """The same item by item, for narrow numbers: the most copies are often the lightest item's."""
    cdef const int64_t* values = knapsack.values
    cdef const int64_t* weights = knapsack.weights
    cdef const Count* copies = knapsack.copies
    cdef int64_t weight, capacity = knapsack.capacity, rooms = 0, products = 0
    cdef Index i, mask = knapsack.copies_mask
    for i in range(knapsack.n):
        weight = weights[i] * copies[i & mask]
        rooms |= capacity - weight
        products |= weight | values[i] * copies[i & mask]
    knapsack.narrow = totals_are_narrow(products, knapsack.n)
    return rooms >= 0


cdef object new_counts(Index n):
    """An int64 array that is not yet filled."""
    cdef cnp.npy_intp size = n
    return cnp.PyArray_EMPTY(1, &size, cnp.NPY_INT64, 0)


cdef Count* numbers_in(object array) noexcept:
    """The data of a contiguous int64 array."""
    return <Count*>cnp.PyArray_DATA(<cnp.ndarray>array)


cdef inline bint fits(int64_t each, Count copies, int64_t most) noexcept nogil:
    return not wide_less(widen(most), wide_product(each, copies))


cdef inline Index length(object array) noexcept:
    return cnp.PyArray_DIM(<cnp.ndarray>array, 0)


cdef inline int64_t plain_integer(object number) except? -1:
    """The number if it is an int that int64 holds, and otherwise -1."""
    cdef int overflow
    return PyLong_AsLongLongAndOverflow(number, &overflow) if PyLong_CheckExact(number) else -1


cdef object plain_array(object numbers):
    cdef cnp.ndarray array
    cdef Count* data
    cdef Index i, n
    if cnp.PyArray_CheckExact(numbers):
        array = <cnp.ndarray>numbers
        if (
            cnp.PyArray_NDIM(array) == 1
            and cnp.PyArray_ISSIGNED(array)
            and cnp.PyArray_ITEMSIZE(array) == 8
            and cnp.PyArray_ISCARRAY_RO(array)
        ):
            return array
        return None
    if type(numbers) is not list and type(numbers) is not tuple:
        return None
    if len(numbers) > LONGEST_LIST:
        return None
    # A tuple cannot change its length under us, whatever another thread does.
    cdef tuple entries = tuple(numbers)
    n = len(entries)
    array = <cnp.ndarray>new_counts(n)
    data = numbers_in(array)
    for i in range(n):
        data[i] = plain_integer(entries[i])
        if data[i] < 1:
            return None
    return array
