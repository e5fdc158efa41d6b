"""Builds the smaller problems that reductions leave, each divided by its common factors."""

from libc.stdint cimport UINT32_MAX, UINT64_MAX, uint32_t, uint64_t

from knapcore._kernel.context cimport (
    RUNNING,
    Context,
    need,
    pause_at,
    raised_at,
    spend,
    touch_pages,
)
from knapcore._kernel.positive cimport check_form
from knapcore._kernel.types cimport Item, Knapsack, copies_of, lowest_bit
from knapcore._kernel.vector cimport survey
from knapcore._single.loops cimport CHUNK, chunk_size, chunks_of, loops

cdef enum:
    FIRST_LOOK = 8  # so many numbers seldom share a factor by chance


# Exact division as a multiplication modulo 2^64 (Granlund and Montgomery, 1994).
ctypedef struct Divisor:
    int64_t number
    int twos
    uint64_t inverse  # of the odd part
    uint64_t most  # the largest quotient there is


cdef bint begin_part(
    const Node* whole, Part* part, Index most, Value fixed_value, Weight capacity
) noexcept nogil:
    """Makes room for `most` items. What the part leaves out must be of no interest."""
    cdef int64_t* numbers = <int64_t*>need(whole.context, 5 * (most + 1) * sizeof(int64_t))
    if numbers == NULL:
        return False
    most += 1
    part.node = whole[0]
    part.node.knapsack.values = part.values = numbers
    part.node.knapsack.weights = part.weights = numbers + most
    part.node.knapsack.copies = part.copies = numbers + 2 * most
    part.node.knapsack.copies_mask = -1
    part.node.knapsack.n = 0
    part.node.knapsack.capacity = capacity
    part.positions = numbers + 3 * most
    part.node.counts = numbers + 4 * most
    part.node.improved = part.node.merged = False
    part.node.watched = NULL
    part.node.offset += whole.unit * fixed_value
    part.node.elsewhere = max(whole.elsewhere, whole.incumbent.to_beat)
    return True


cdef void end_part(Part* part) noexcept nogil:
    """A halt may leave its numbers half divided. No stage starts on it then."""
    cdef Node* node = &part.node
    cdef Index n = node.knapsack.n
    cdef int64_t factor = divide_out(node.context, part.weights, n)
    if factor > 1:
        node.knapsack.capacity //= factor
    node.unit *= divide_out(node.context, part.values, n)
    if node.unit > 1 and node.bound > node.offset:
        node.bound -= (node.bound - node.offset) % node.unit
    touch_pages(node.context, node.counts, n)
    check_form(&node.knapsack)
    spend(node.context, n)


cdef bint band_part(const Node* whole, Part* part, const Band* band) noexcept nogil:
    """The band's items, in its order, with all that rank above it packed."""
    cdef Index i
    cdef Item item
    cdef Weight capacity = whole.knapsack.capacity - <Weight>band.above.weight
    if not begin_part(whole, part, band.n, <Value>band.above.value, capacity):
        return False
    for i in range(band.n):
        if pause_at(whole.context, i):
            return False
        item = band.items[i]
        add_to_part(part, item.value, item.weight, item.copies, item.position)
    end_part(part)
    return True


cdef bint marked_part(const Node* whole, Part* part, const MarkedBand* band) noexcept nogil:
    """The same for a band that is only marked, and may hold most of the whole's items."""
    cdef Weight capacity = whole.knapsack.capacity - <Weight>band.above.weight
    cdef Index i
    if not begin_part(whole, part, band.n, <Value>band.above.value, capacity):
        return False
    if copy_marked(whole, part, band.bits):
        part.node.knapsack.n = band.n
    else:
        for i in range(band.n):
            if whole.context.halt != RUNNING or pause_at(whole.context, i):
                return False
            add_to_part(part, part.values[i], part.weights[i], part.copies[i], part.positions[i])
    end_part(part)
    return True


cdef bint copy_marked(const Node* whole, const Part* given, const uint64_t* marks) noexcept nogil:
    """Says whether all copies of each item fit in the part. It says no after a halt."""
    cdef Knapsack knapsack = whole.knapsack  # the compiler can keep a copy's fields in registers
    cdef Part part = given[0]
    cdef Weight weight, rooms = 0  # negative once any item's room is
    cdef Index word, i, n = 0
    cdef Count copies
    cdef uint64_t bits
    for word in range((knapsack.n + 63) // 64):
        if pause_at(whole.context, 64 * word + 63):
            return False
        bits = marks[word]
        while bits:
            i = 64 * word + lowest_bit(bits)
            weight, copies = knapsack.weights[i], copies_of(&knapsack, i)
            part.values[n], part.weights[n] = knapsack.values[i], weight
            part.copies[n], part.positions[n] = copies, i
            rooms |= part.node.knapsack.capacity - weight * copies
            n += 1
            bits &= bits - 1
    return rooms >= 0


cdef void place_counts(const Part* part, Count* counts) noexcept nogil:
    """Adds the part's incumbent to the counts of the whole."""
    cdef Index i
    for i in range(part.node.knapsack.n):
        if raised_at(part.node.context, i):
            return
        counts[part.positions[i]] += part.node.counts[i]


cdef int64_t divide_out(Context* context, int64_t* numbers, Index n) noexcept nogil:
    """Divides positive numbers by their greatest common divisor, and returns it."""
    cdef Index i, chunk
    cdef bint small
    cdef int64_t common = 0
    cdef Divisor divisor
    for i in range(min(n, FIRST_LOOK)):
        common = gcd(numbers[i], common)
        if common == 1:
            return 1
    if n == 0:
        return 1
    divisor, small = make_divisor(common), survey(numbers, n) <= UINT32_MAX
    for chunk in range(chunks_of(n)):
        shrink_to_divide(&divisor, numbers + chunk * CHUNK, chunk_size(chunk * CHUNK, n), small)
        if divisor.number == 1 or pause_at(context, (chunk + 1) * CHUNK - 1):
            return 1
    for chunk in range(chunks_of(n)):
        divide(&divisor, numbers + chunk * CHUNK, chunk_size(chunk * CHUNK, n), small)
        if pause_at(context, (chunk + 1) * CHUNK - 1):
            return 1
    return divisor.number


cdef inline void shrink_to_divide(
    Divisor* divisor, const int64_t* numbers, int n, bint small
) noexcept nogil:
    """Replaces the divisor by its greatest factor that divides all these numbers."""
    cdef uint32_t inverse = <uint32_t>divisor.inverse
    cdef int i
    if small and loops.largest_quotient(numbers, n, inverse, divisor.twos) <= divisor.most >> 32:
        return
    for i in range(n):
        if quotient(numbers[i], divisor) > divisor.most:
            divisor[0] = make_divisor(gcd(numbers[i], divisor.number))


cdef inline void divide(const Divisor* divisor, int64_t* numbers, int n, bint small) noexcept nogil:
    cdef int i
    if small:
        loops.divide_exactly(numbers, n, <uint32_t>divisor.inverse, divisor.twos)
    else:
        for i in range(n):
            numbers[i] = <int64_t>quotient(numbers[i], divisor)


cdef Divisor make_divisor(int64_t number) noexcept nogil:
    cdef Divisor divisor
    cdef uint64_t odd
    divisor.number = number
    divisor.twos = lowest_bit(number)
    divisor.most = UINT64_MAX // <uint64_t>number
    divisor.inverse = odd = number >> divisor.twos
    while odd * divisor.inverse != 1:  # Newton's step doubles the number of right bits
        divisor.inverse *= 2 - odd * divisor.inverse
    return divisor


cdef inline uint64_t quotient(uint64_t number, const Divisor* divisor) noexcept nogil:
    """Above `divisor.most` unless the division is exact."""
    number *= divisor.inverse
    return number >> divisor.twos | number << (-divisor.twos & 63)
