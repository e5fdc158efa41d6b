"""The names of the kernels' types, and exact arithmetic on them."""

from libc.stdint cimport INT64_MAX, int64_t, uint64_t

ctypedef int64_t Value
ctypedef int64_t Weight
ctypedef int64_t Count
ctypedef int64_t Index


cdef extern from "wide.h" nogil:
    ctypedef struct Wide:
        pass

    int lowest_bit(uint64_t x)
    int highest_bit(uint64_t x)
    Wide widen(int64_t x)
    uint64_t wide_low(Wide x)
    int64_t wide_high(Wide x)
    Wide wide_product(int64_t a, int64_t b)
    Wide wide_times(Wide a, int64_t b)
    Wide wide_add(Wide a, Wide b)
    Wide wide_subtract(Wide a, Wide b)
    bint wide_less(Wide a, Wide b)
    Wide wide_shift_right(Wide x, int bits)
    int64_t wide_clamp(Wide x)
    int64_t wide_quotient(Wide x, int64_t by)
    int wide_length(Wide x)
    uint64_t capped_sum(uint64_t total, uint64_t more)


cdef extern from "knapsack.h" nogil:
    ctypedef struct Knapsack:
        const Value* values
        const Weight* weights
        const Count* copies
        Index copies_mask
        Index n
        Weight capacity
        bint narrow

    ctypedef struct Line:
        Value value
        Weight weight
        Wide margin
        Index position

    ctypedef struct Totals:
        uint64_t value
        uint64_t weight

    enum: MOST_LANES


ctypedef struct Item:
    Value value
    Weight weight
    Count copies
    Index position


cdef inline Count copies_of(const Knapsack* knapsack, Index i) noexcept nogil:
    return knapsack.copies[i & knapsack.copies_mask]


cdef inline Item item_at(const Knapsack* knapsack, Index i) noexcept nogil:
    cdef Item item
    item.value = knapsack.values[i]
    item.weight = knapsack.weights[i]
    item.copies = copies_of(knapsack, i)
    item.position = i
    return item


cdef inline Wide cross(Value value, Weight weight, Value by_value, Weight by_weight) noexcept nogil:
    """The reduced cost at the second ratio, times its weight: positive if the first is higher."""
    return wide_subtract(wide_product(value, by_weight), wide_product(weight, by_value))


cdef inline bint ratio_exceeds(
    Value value, Weight weight, Value other_value, Weight other_weight
) noexcept nogil:
    return wide_less(widen(0), cross(value, weight, other_value, other_weight))


cdef inline int64_t capped_product(int64_t a, int64_t b) noexcept nogil:
    return wide_clamp(wide_product(a, b))


cdef inline int64_t capped_add(int64_t a, int64_t b) noexcept nogil:
    """For numbers that are not negative."""
    return INT64_MAX if a > INT64_MAX - b else a + b


cdef inline Count copies_within(Count copies, int64_t each, int64_t most) noexcept nogil:
    """How many of the copies, of size each >= 0, total at most `most`; 0 if that is negative.

    It divides only where some of them do and some do not, and so never by zero.
    """
    copies &= -<Count>(each <= most)
    most = max(most, 0)
    return most // each if wide_less(widen(most), wide_product(copies, each)) else copies


cdef inline int64_t dot(const int64_t* numbers, const Count* counts, Index n) noexcept nogil:
    """The total of feasible counts."""
    cdef int64_t total = 0
    cdef Index i
    for i in range(n):
        total += numbers[i] * counts[i]
    return total


cdef inline Line make_line(Value value, Weight weight, Index position) noexcept nogil:
    cdef Line line
    line.value = value
    line.weight = weight
    line.margin = widen(0)
    line.position = position
    return line


cdef inline Line line_through(const Item* item) noexcept nogil:
    return make_line(item.value, item.weight, item.position)


cdef inline Line line_above_all() noexcept nogil:
    return make_line(1, 0, 0)


cdef inline Line line_below_all() noexcept nogil:
    return make_line(0, 1, 0)


cdef inline Index count_bits(uint64_t bits) noexcept nogil:
    """Adds the bits up in pairs, fours and bytes; the baseline processor has no such command."""
    bits -= (bits >> 1) & 0x5555555555555555ULL
    bits = (bits & 0x3333333333333333ULL) + ((bits >> 2) & 0x3333333333333333ULL)
    return (((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56
