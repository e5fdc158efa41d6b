"""A call from compiled code with real values.

The values are scaled by a power of two and rounded up to whole numbers, so that the solver's bound
holds for them too. The counts are then valued as given, and are called optimal only where that
value comes within the tolerance of the bound.
"""

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, floor, frexp, ldexp
from libc.stdint cimport uint64_t

from knapcore._kernel.result cimport Result
from knapcore._kernel.types cimport Count, Index, Knapsack, Value, copies_of, lowest_bit
from knapcore._lowlevel.call cimport (
    KNAPCORE_OPTIMAL,
    KNAPCORE_PRECISION_LIMIT,
    KNAPCORE_TOO_LARGE,
    Call,
    Choice,
    choose_items,
    free_copies,
    search_choice,
    write_counts,
)


cdef extern from *:
    """
    #define REAL_TOLERANCE 1e-9
    #define SEARCH_GAP 5e-10
    #define ROUNDING_GAP 1e-10
    #define SUM_MARGIN 1e-15
    """
    const double REAL_TOLERANCE  # as the manual promises
    const double SEARCH_GAP  # of that, for the search: values with noise in them need no more
    const double ROUNDING_GAP  # and what rounding the values should take at most
    const double SUM_MARGIN  # above the relative error of a few operations on doubles


cdef enum:
    EXACT_BITS = 53  # doubles hold every whole number below 2^53
    # The scaled optimum has so many bits. The usual number leaves the solver's later stages the
    # spare bits that they need. The greater is for many copies, each of which adds an error.
    USUAL_BITS = 57
    MOST_BITS = 62


# A sum of doubles that are not negative, with Kahan's correction: its error does not grow with n.
ctypedef struct Sum:
    double total
    double lost


# What the chosen items' values are like. All but `exponent` are in units of 2^exponent.
ctypedef struct Sizes:
    int exponent
    double at_least  # the optimum
    double at_most
    double copies  # that a solution can have at most, a plain number
    bint whole


cdef inline int solve_reals(Call* call, const double* values, double* totals) noexcept nogil:
    cdef Choice choice
    cdef Result result
    cdef double free_value, value, bound
    cdef int shift = 0, status = choose_items(call, values, &choice)
    cdef bint exact
    if status < 0:
        return status
    exact = scale_values(values, &choice, &shift)
    call.context.incumbent.gap = 0 if exact else SEARCH_GAP
    status = search_choice(call, &choice, &result)
    if status < 0:
        return status
    value = value_of_counts(values, &choice)
    bound = ldexp(<double>result.bound, -shift)
    if not exact:
        bound = max(bound * (1 + SUM_MARGIN), value)
        if not within_tolerance(value, bound):
            bound = min(bound, dual_bound(values, &choice, value, call.capacity - result.weight))
    free_value = value_of_free_copies(call, values)
    value, bound = value + free_value, bound + free_value
    if not bound < INFINITY or not value < INFINITY:
        return KNAPCORE_TOO_LARGE
    if status == KNAPCORE_OPTIMAL and not within_tolerance(value, bound):
        status = KNAPCORE_PRECISION_LIMIT
    write_counts(call, values, &choice)
    totals[0], totals[1], totals[2] = value, result.weight, bound
    return status


cdef inline bint within_tolerance(double value, double bound) noexcept nogil:
    return bound - value <= (REAL_TOLERANCE - SUM_MARGIN) * value


cdef inline bint scale_values(const double* values, Choice* choice, int* shift) noexcept nogil:
    """Writes the values times 2^shift, rounded up. True where they are small whole numbers."""
    cdef Sizes sizes = sizes_of(values, choice)
    cdef Index i, n = choice.knapsack.n
    cdef uint64_t all_bits = 0
    cdef double scaled
    cdef int spare, bits = 0
    frexp(sizes.at_most, &bits)
    cdef bint exact = sizes.whole and bits + sizes.exponent <= EXACT_BITS
    cdef double error = ldexp(sizes.copies, bits - USUAL_BITS)
    shift[0] = USUAL_BITS if error <= ROUNDING_GAP * sizes.at_least else MOST_BITS
    shift[0] = 0 if exact else shift[0] - bits - sizes.exponent
    for i in range(n):
        scaled = ldexp(values[choice.positions[i]], shift[0])
        choice.values[i] = max(<Value>scaled + (floor(scaled) < scaled), 1)
        all_bits |= choice.values[i]
    # Halves and quarters need few bits, and small numbers take the vector paths.
    spare = lowest_bit(all_bits) if n else 0
    for i in range(n if spare else 0):
        choice.values[i] >>= spare
    shift[0] -= spare
    return exact


cdef inline Sizes sizes_of(const double* values, const Choice* choice) noexcept nogil:
    cdef const Knapsack* knapsack = &choice.knapsack
    cdef Sizes sizes = Sizes(0, 0, 0, 0, True)
    cdef double value, largest = 0, best_ratio = 0
    cdef Index i
    for i in range(knapsack.n):
        value = values[choice.positions[i]]
        largest = max(largest, value)
        sizes.whole &= floor(value) == value
    frexp(largest, &sizes.exponent)
    for i in range(knapsack.n):
        value = ldexp(values[choice.positions[i]], -sizes.exponent)
        best_ratio = max(best_ratio, value / knapsack.weights[i])
        sizes.at_least = max(sizes.at_least, value * copies_of(knapsack, i))
        sizes.at_most += value * copies_of(knapsack, i)
        sizes.copies += copies_of(knapsack, i)
    sizes.at_most = min(sizes.at_most, best_ratio * knapsack.capacity)
    sizes.copies = min(sizes.copies, <double>knapsack.capacity)
    return sizes


cdef inline double dual_bound(
    const double* values, const Choice* choice, double value, Count room
) noexcept nogil:
    """A bound that owes nothing to the rounded values, for where copies are very many.

    No copy that is left out has a better ratio than `price`. So a change gains at most that price
    on the unused room, and on each copy that it removes, what that copy is worth less than it.
    """
    cdef const Knapsack* knapsack = &choice.knapsack
    cdef double shortfall, price = 0
    cdef Sum gain = Sum(0, 0)
    cdef Index i
    for i in range(knapsack.n):
        if choice.counts[i] < copies_of(knapsack, i):
            price = max(price, values[choice.positions[i]] / knapsack.weights[i])
    # A price that underflows has lost more than the margin covers.
    if price < DBL_MIN:
        return INFINITY
    price *= 1 + SUM_MARGIN
    add(&gain, price * room)
    for i in range(knapsack.n):
        shortfall = price * knapsack.weights[i] - values[choice.positions[i]]
        add(&gain, max(shortfall, 0.0) * choice.counts[i])
    return (value + gain.total) * (1 + SUM_MARGIN) if gain.total < INFINITY else INFINITY


cdef inline double value_of_counts(const double* values, const Choice* choice) noexcept nogil:
    cdef Sum value = Sum(0, 0)
    cdef Index i
    for i in range(choice.knapsack.n):
        add(&value, values[choice.positions[i]] * choice.counts[i])
    return value.total


cdef inline double value_of_free_copies(const Call* call, const double* values) noexcept nogil:
    cdef Sum value = Sum(0, 0)
    cdef Index i
    for i in range(call.n):
        if call.weights[i] == 0:
            add(&value, values[i] * free_copies(call, values, i))
    return value.total


cdef inline void add(Sum* so_far, double term) noexcept nogil:
    cdef double corrected = term + so_far.lost
    cdef double total = so_far.total + corrected
    so_far.lost = corrected - (total - so_far.total)
    so_far.total = total
