from libc.stdint cimport int64_t

from knapcore._kernel.relaxation cimport Band, MarkedBand
from knapcore._kernel.types cimport Count, Index, Value, Weight, copies_within, lowest_bit
from knapcore._single.node cimport Node


# A node made from another one, and the position there of each of its items.
ctypedef struct Part:
    Node node
    Value* values
    Weight* weights
    Count* copies
    Index* positions


cdef bint begin_part(
    const Node* whole, Part* part, Index most, Value fixed_value, Weight capacity
) noexcept nogil
cdef void end_part(Part* part) noexcept nogil
cdef bint band_part(const Node* whole, Part* part, const Band* band) noexcept nogil
cdef bint marked_part(const Node* whole, Part* part, const MarkedBand* band) noexcept nogil
cdef void place_counts(const Part* part, Count* counts) noexcept nogil


cdef inline void add_to_part(
    Part* part, Value value, Weight weight, Count copies, Index position
) noexcept nogil:
    cdef Index at = part.node.knapsack.n
    part.values[at] = value
    part.weights[at] = weight
    part.copies[at] = copies_within(copies, weight, part.node.knapsack.capacity)
    part.positions[at] = position
    part.node.knapsack.n += part.copies[at] > 0


cdef inline int64_t gcd(int64_t a, int64_t b) noexcept nogil:
    """By shifts and subtractions, which cost far less than divisions do."""
    cdef int twos
    if a == 0 or b == 0:
        return a | b
    twos = lowest_bit(a | b)
    a >>= lowest_bit(a)
    while b and a > 1:
        b >>= lowest_bit(b)
        a, b = min(a, b), max(a - b, b - a)
    return a << twos
