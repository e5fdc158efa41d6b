"""Turns a branch into a knapsack, prices that in exact integers, and fixes items for a child."""

from libc.math cimport fabs
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy

from knapcore._kernel.context cimport need, pause_at, raised_at, spend
from knapcore._kernel.types cimport (
    Count,
    Knapsack,
    Weight,
    Wide,
    copies_of,
    cross,
    dot,
    highest_bit,
    lowest_bit,
    wide_add,
    wide_high,
    wide_product,
    wide_subtract,
    wide_times,
    widen,
)
from knapcore._single.reduce.parts cimport begin_part, place_counts
from knapcore._single.reduce.pricing cimport (
    Loss,
    Span,
    allowance,
    shift_for,
    span_of,
    surplus,
    to_loss,
)
from knapcore._single.tallies.dual cimport open_simplex
from knapcore._single.tallies.tally cimport MOST_LIMITS, Limit, entry

cdef enum:
    PRICE_BITS = 58  # of the scale, and of the price of weight times the scale

cdef double TWO_TO_62 = 2.0**62


cdef bint open_box(Box* box, Node* node, const Keyed* order, const Branch* branch) noexcept nogil:
    """False on a halt. Copies are not cut to the room left, so that packing all means one thing."""
    cdef Part* part = &box.part
    cdef Index word, rank, i, n = 0
    cdef uint64_t bits
    box.branch, box.vertex.limits = branch, branch.limits
    if not begin_part(node, part, branch.size, branch.packed_value, branch.limits.rows[0].most):
        return False
    box.ranks = <Index*>need(node.context, branch.size * sizeof(Index))
    for word in range(words_for(node) if box.ranks != NULL else 0):
        bits = branch.free[word]
        while bits:
            box.ranks[n] = rank = 64 * word + lowest_bit(bits)
            part.positions[n] = i = order[rank].position
            part.values[n], part.weights[n] = node.knapsack.values[i], order[rank].key
            part.copies[n] = copies_of(&node.knapsack, i)
            bits &= bits - 1
            n += 1
        if pause_at(node.context, 64 * word + 63):
            return False
    part.node.knapsack.n = n
    spend(node.context, n + words_for(node))
    return open_simplex(&box.simplex, node.context, &part.node.knapsack)


cdef bint open_pricing(Box* box, Pricing* pricing) noexcept nogil:
    cdef Index n = box.part.node.knapsack.n
    pricing.gains = <Loss*>need(box.part.node.context, 2 * n * sizeof(Loss))
    if pricing.gains != NULL:
        pricing.base = pricing.gains + n
    pricing.by_ratio, pricing.by_rate, pricing.farthest = NULL, False, INT64_MAX
    return pricing.gains != NULL


cdef bint price_vertex(Box* box, const Vertex* vertex, Pricing* pricing) noexcept nogil:
    """Prices the box at the vertex's prices, from the counts that the simplex method last left.

    For prices y of the rows, a solution is worth the sum of y * (the row's total) and of each
    item's gain times its count. A total is at most its limit, and a count at most the copies, so
    any prices give a bound. False where they are too large for 128 bits, or on a halt.
    """
    cdef const Knapsack* knapsack = &box.part.node.knapsack
    cdef const Limits* limits = &vertex.limits
    cdef Wide prices[MOST_LIMITS]
    cdef Wide* gains = <Wide*>box.simplex.crossings  # as large, and unused between two solves
    cdef Wide bound = widen(0)
    cdef Index i
    cdef int row
    if not choose_scale(knapsack, vertex, pricing):
        return False
    for row in range(limits.n):
        prices[row] = fixed_point(vertex.prices[row] * pricing.scale)
        if row == 0:
            prices[0] = widen(pricing.price)
        bound = wide_add(bound, wide_times(prices[row], binding(&limits.rows[row], prices[row])))
    for i in range(knapsack.n):
        gains[i] = cross(knapsack.values[i], knapsack.weights[i], pricing.price, pricing.scale)
    for row in range(1, limits.n):
        if vertex.prices[row] != 0 and not charge_row(box, limits, row, prices[row], gains):
            return False
    for i in range(knapsack.n):
        pricing.base[i] = knapsack.copies[i] & ~(wide_high(gains[i]) >> 63)
        bound = wide_add(bound, wide_times(gains[i], pricing.base[i]))
    if vertex == &box.vertex and vertex.feasible:
        copy_vertex(box, vertex, pricing.base)
    pricing.value = dot(knapsack.values, pricing.base, knapsack.n)
    pricing.room = knapsack.capacity - dot(knapsack.weights, pricing.base, knapsack.n)
    pricing.ceiling = wide_subtract(bound, wide_product(pricing.value, pricing.scale))
    if wide_high(surplus(&box.part.node, pricing)) >= 0:
        pricing.shift = shift_for(surplus(&box.part.node, pricing))
        pricing.slack_rate = to_loss(widen(pricing.price), pricing.shift)
        for i in range(knapsack.n):
            pricing.gains[i] = to_loss(gains[i], pricing.shift)
    return not spend(box.part.node.context, 3 * knapsack.n + 32)


cdef inline int64_t binding(const Limit* limit, Wide price) noexcept nogil:
    return limit.least if wide_high(price) < 0 else limit.most


cdef bint charge_row(
    Box* box, const Limits* limits, int row, Wide price, Wide* gains
) noexcept nogil:
    cdef const Knapsack* knapsack = &box.part.node.knapsack
    cdef Wide charge
    cdef Index i
    for i in range(knapsack.n):
        charge = wide_times(price, entry(limits, row, knapsack.weights[i]))
        gains[i] = wide_subtract(gains[i], charge)
    return not spend(box.part.node.context, knapsack.n // 2)


cdef bint choose_scale(
    const Knapsack* knapsack, const Vertex* vertex, Pricing* pricing
) noexcept nogil:
    """Totals and limits are below 2^62, and so are their sums times a price in fixed point."""
    cdef double price = max(vertex.prices[0], 0), largest = max(price, 1)
    cdef int row
    for row in range(1, vertex.limits.n):
        # The total of a tally is at most that of the weights over its least weight, or its unit.
        largest += fabs(vertex.prices[row]) * share_of_weight(knapsack, &vertex.limits.rows[row])
    if not largest < 2.0**PRICE_BITS:
        return False
    pricing.scale = <int64_t>1 << (PRICE_BITS - highest_bit(<int64_t>largest))
    pricing.price = <int64_t>(price * pricing.scale)
    return True


cdef inline double share_of_weight(const Knapsack* knapsack, const Limit* limit) noexcept nogil:
    """No total or limit of the tally is larger than this share of 2^61."""
    return max(limit.reach / 2.0**61, 2.0**-60)


cdef inline Wide fixed_point(double number) noexcept nogil:
    """For a number below 2^124. The nearest whole number is not needed, only a near one."""
    cdef int64_t high = <int64_t>(number / TWO_TO_62)
    return wide_add(
        wide_product(high, <int64_t>1 << 62), widen(<int64_t>(number - high * TWO_TO_62))
    )


cdef void copy_vertex(const Box* box, const Vertex* vertex, Count* counts) noexcept nogil:
    """The vertex that was last solved, with its basic items rounded down."""
    cdef const Knapsack* knapsack = &box.part.node.knapsack
    cdef Index i
    cdef int at
    memcpy(counts, box.simplex.counts, knapsack.n * sizeof(Count))
    for at in range(vertex.limits.n):
        i = vertex.limits.basis[at]
        if i >= 0 and vertex.levels[at] > 0:
            counts[i] = min(<Count>(vertex.levels[at] + 1e-6), knapsack.copies[i])


cdef void narrow_into(
    const Box* box, const Vertex* vertex, const Pricing* pricing, Index words, Branch* child
) noexcept nogil:
    """Makes the branch of the vertex's limits, and fixes the items that its losses decide.

    Basic items stay free, so that the child can start from the same basis.
    """
    cdef const Knapsack* knapsack = &box.part.node.knapsack
    cdef Limits* limits = &child.limits
    cdef Loss allowed = allowance(&box.part.node, pricing)
    cdef Index i, rank
    cdef Span span
    memcpy(child.free, box.branch.free, 2 * words * sizeof(uint64_t))
    child.limits, child.packed_value, child.size = vertex.limits, box.branch.packed_value, 0
    for i in range(knapsack.n):
        span, rank = span_of(pricing, i, knapsack.copies[i], allowed), box.ranks[i]
        if span.down + span.up or 0 < pricing.base[i] < knapsack.copies[i] or is_basic(vertex, i):
            if is_basic(vertex, i):
                limits.basis[place_of(vertex, i)] = child.size
            child.size += 1
            continue
        child.free[rank >> 6] ^= <uint64_t>1 << (rank & 63)
        if pricing.base[i]:
            child.packed[rank >> 6] |= <uint64_t>1 << (rank & 63)
            child.packed_value += knapsack.copies[i] * knapsack.values[i]
            pack(limits, knapsack.weights[i], knapsack.copies[i])
    spend(box.part.node.context, knapsack.n * (2 + limits.n // 4) + words)


cdef inline void pack(Limits* limits, Weight weight, Count copies) noexcept nogil:
    cdef int64_t total
    cdef int row
    for row in range(limits.n):
        total = copies * entry(limits, row, weight)
        limits.rows[row].least -= total
        limits.rows[row].most -= total


cdef inline int place_of(const Vertex* vertex, Index i) noexcept nogil:
    cdef int at
    for at in range(vertex.limits.n):
        if vertex.limits.basis[at] == i:
            return at
    return -1


cdef inline bint is_basic(const Vertex* vertex, Index i) noexcept nogil:
    return place_of(vertex, i) >= 0


cdef void write_incumbent(const Box* box, Node* node, const Keyed* order) noexcept nogil:
    """Writes the best solution that was found in the box into the node's counts."""
    cdef Index rank, i
    cdef Count packed
    for rank in range(node.knapsack.n):
        if raised_at(node.context, rank):
            return
        i = order[rank].position
        packed = box.branch.packed[rank >> 6] >> (rank & 63) & 1
        node.counts[i] = packed * copies_of(&node.knapsack, i)
    place_counts(&box.part, node.counts)
    node.improved = True
    spend(node.context, node.knapsack.n)
