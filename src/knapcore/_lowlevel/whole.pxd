"""A call from compiled code with whole values."""

from libc.stdint cimport INT64_MAX, uint64_t

from knapcore._kernel.positive cimport check_form
from knapcore._kernel.result cimport Result
from knapcore._kernel.types cimport (
    MOST_LANES,
    Count,
    Index,
    Knapsack,
    Value,
    Wide,
    capped_sum,
    wide_high,
    wide_low,
    wide_product,
)
from knapcore._lowlevel.call cimport (
    KNAPCORE_TOO_LARGE,
    Call,
    Choice,
    choose_items,
    free_copies,
    search,
    search_choice,
    write_counts,
)


cdef inline int solve_wholes(Call* call, const Value* values, Value* totals) noexcept nogil:
    """Arrays that are in positive form as they stand are not copied."""
    cdef Knapsack knapsack = Knapsack(
        values, call.weights, call.copies, -1, call.n, call.capacity, False
    )
    cdef Count ones[MOST_LANES]
    cdef Result result
    cdef int lane, status
    if call.copies == NULL:
        for lane in range(MOST_LANES):
            ones[lane] = 1
        knapsack.copies, knapsack.copies_mask = ones, 0
    if call.n and check_form(&knapsack):
        status = search(call, &knapsack, call.counts, &result)
    else:
        status = solve_chosen(call, values, &result)
    if status >= 0:
        totals[0], totals[1], totals[2] = result.value, result.weight, result.bound
    return status


cdef inline int solve_chosen(Call* call, const Value* values, Result* result) noexcept nogil:
    cdef Choice choice
    cdef Index i
    cdef uint64_t free_value
    cdef int status = choose_items(call, values, &choice)
    if status < 0:
        return status
    for i in range(choice.knapsack.n):
        choice.values[i] = values[choice.positions[i]]
    status = search_choice(call, &choice, result)
    if status < 0:
        return status
    free_value = value_of_free_copies(call, values)
    if free_value > <uint64_t>(INT64_MAX - result.bound):
        return KNAPCORE_TOO_LARGE
    result.value += <Value>free_value
    result.bound += <Value>free_value
    write_counts(call, values, &choice)
    return status


cdef inline uint64_t value_of_free_copies(const Call* call, const Value* values) noexcept nogil:
    """It sticks at 2^63."""
    cdef uint64_t total = 0
    cdef Wide value
    cdef Index i
    for i in range(call.n):
        value = wide_product(values[i], free_copies(call, values, i))
        total = capped_sum(total, wide_low(value) | -<uint64_t>(wide_high(value) != 0))
    return total
