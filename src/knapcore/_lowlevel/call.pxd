"""One call from compiled code, whatever the type of its values: its checks, items and search."""

from cpython.time cimport perf_counter
from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.context cimport TIME_LIMIT, Context, need, open_context
from knapcore._kernel.positive cimport check_form
from knapcore._kernel.result cimport NO_MEMORY, OVERFLOWS, Result
from knapcore._kernel.types cimport Count, Index, Knapsack, Value, Weight, copies_within
from knapcore._single.driver cimport solve_single


cdef extern from "knapcore.h" nogil:
    enum:
        KNAPCORE_API_VERSION
        KNAPCORE_OPTIMAL
        KNAPCORE_TIME_LIMIT
        KNAPCORE_MEMORY_LIMIT
        KNAPCORE_PRECISION_LIMIT
        KNAPCORE_BAD_INPUT
        KNAPCORE_UNBOUNDED
        KNAPCORE_TOO_LARGE
        KNAPCORE_NO_MEMORY

    const char* KNAPCORE_CAPSULE_NAME

    ctypedef struct KnapcoreApi:
        int version
        int (*solve)(
            int64_t, const Value*, const Weight*, const Count*, Weight, double, Count*, Value*
        ) noexcept nogil
        int (*solve_real)(
            int64_t, const double*, const Weight*, const Count*, Weight, double, Count*, double*
        ) noexcept nogil


cdef enum:
    NUMBER_BYTES = 8  # of an int64 and of a double
    TOTALS = 3  # the value, the weight and the bound
    MOST_ITEMS_BITS = 40  # no machine holds more, so a larger n is an error of the caller's
    MEMORY_LIMIT_BITS = 31  # 2 GiB, as for a call from Python


ctypedef fused Number:
    Value
    double


ctypedef struct Call:
    Context context
    Index n
    const Weight* weights
    const Count* copies  # or NULL
    Weight capacity
    Count* counts


# The items that are worth something, weigh something and fit, each with the copies that fit.
ctypedef struct Choice:
    Knapsack knapsack
    Value* values  # the knapsack's, which the caller of `choose_items` writes
    Index* positions
    Count* counts


cdef inline bint open_call(
    Call* call,
    Index n,
    const void* values,
    const Weight* weights,
    const Count* copies,
    Weight capacity,
    double time_limit,
    Count* counts,
    void* totals,
) noexcept nogil:
    """False for arguments that are bad whatever the arrays hold. Else `close_memory` follows."""
    cdef const void* inputs[3]
    cdef size_t addresses = <size_t>counts | <size_t>totals
    cdef int i
    if n >> MOST_ITEMS_BITS != 0 or capacity < 0 or not time_limit >= 0 or totals == NULL:
        return False
    if n and (values == NULL or weights == NULL or counts == NULL):
        return False
    inputs[0], inputs[1], inputs[2] = values, weights, copies
    for i in range(3):
        addresses |= <size_t>inputs[i]
        # The solver writes counts while it still reads the items.
        if inputs[i] != NULL and overlap(inputs[i], n, counts, n):
            return False
    if addresses % NUMBER_BYTES or (n and overlap(totals, TOTALS, counts, n)):
        return False
    call.n, call.weights, call.copies = n, weights, copies
    call.capacity, call.counts = capacity, counts
    open_context(&call.context, n, perf_counter(), time_limit, <int64_t>1 << MEMORY_LIMIT_BITS)
    return True


cdef inline bint overlap(const void* a, Index a_size, const void* b, Index b_size) noexcept nogil:
    return (
        <size_t>b - <size_t>a < <size_t>a_size * NUMBER_BYTES
        or <size_t>a - <size_t>b < <size_t>b_size * NUMBER_BYTES
    )


cdef inline Count copies_given(const Call* call, Index i) noexcept nogil:
    return 1 if call.copies == NULL else call.copies[i]


cdef inline Count free_copies(const Call* call, const Number* values, Index i) noexcept nogil:
    """The copies of an item that every optimum takes, since they add value and no weight."""
    return copies_given(call, i) & -<Count>((call.weights[i] == 0) & (values[i] > 0))


cdef inline int choose_items(Call* call, const Number* values, Choice* choice) noexcept nogil:
    """Returns 0, or the status that refuses the items."""
    cdef Index i, kept = 0, space = call.n + 1
    cdef Weight* weights = <Weight*>need(&call.context, 5 * space * NUMBER_BYTES)
    cdef Count* copies
    cdef bint bad = False, unbounded = False
    if weights == NULL:
        return KNAPCORE_NO_MEMORY
    copies, choice.values = weights + space, weights + 2 * space
    choice.positions, choice.counts = weights + 3 * space, weights + 4 * space
    for i in range(call.n):
        bad |= (call.weights[i] | copies_given(call, i)) < 0
        if Number is double:
            bad |= values[i] - values[i] != 0  # true for infinities and NaN alone
    if bad:
        return KNAPCORE_BAD_INPUT
    for i in range(call.n):
        unbounded |= free_copies(call, values, i) == INT64_MAX
        weights[kept], choice.positions[kept] = call.weights[i], i
        copies[kept] = copies_within(copies_given(call, i), call.weights[i], call.capacity)
        kept += (values[i] > 0) & (call.weights[i] > 0) & (copies[kept] > 0)
    choice.knapsack = Knapsack(choice.values, weights, copies, -1, kept, call.capacity, False)
    return KNAPCORE_UNBOUNDED if unbounded else 0


cdef inline int search(
    Call* call, const Knapsack* knapsack, Count* counts, Result* result
) noexcept nogil:
    """Solves a problem in positive form, and returns the status."""
    result[0] = solve_single(&call.context, &call.context.incumbent, knapsack, NULL, counts, NULL)
    if result.failure == OVERFLOWS:
        return KNAPCORE_TOO_LARGE
    if result.failure == NO_MEMORY:
        return KNAPCORE_NO_MEMORY
    if result.bound <= call.context.incumbent.to_beat:
        return KNAPCORE_OPTIMAL
    return KNAPCORE_TIME_LIMIT if result.halt == TIME_LIMIT else KNAPCORE_MEMORY_LIMIT


cdef inline int search_choice(Call* call, Choice* choice, Result* result) noexcept nogil:
    # Only a value can break the form by now: all the copies of one item are worth too much.
    if not check_form(&choice.knapsack):
        return KNAPCORE_TOO_LARGE
    return search(call, &choice.knapsack, choice.counts, result)


cdef inline void write_counts(
    const Call* call, const Number* values, const Choice* choice
) noexcept nogil:
    cdef Index i
    for i in range(call.n):
        call.counts[i] = free_copies(call, values, i)
    for i in range(choice.knapsack.n):
        call.counts[choice.positions[i]] = choice.counts[i]
