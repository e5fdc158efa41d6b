"""Reduced costs: what each copy loses against a bound, and so which counts stay possible."""

from knapcore._kernel.context cimport RUNNING, copy_counts, need, pause_at, spend
from knapcore._kernel.invariants cimport invariant
from knapcore._kernel.memory cimport give_back
from knapcore._kernel.relaxation cimport write_break_solution
from knapcore._kernel.types cimport capped_add, cross, highest_bit, wide_quotient, widen
from knapcore._single.loops cimport CHUNK, chunk_size, chunks_of, loops
from knapcore._single.reduce.parts cimport add_to_part, begin_part, end_part, gcd


cdef bint price_by_ratio(
    const Node* node, const Relaxation* relaxation, Pricing* pricing
) noexcept nogil:
    """Prices capacity at the break ratio. The relaxation's bound must still be of interest."""
    cdef const Knapsack* knapsack = &node.knapsack
    cdef Index chunk
    pricing.gains = <Loss*>need(node.context, 2 * knapsack.n * sizeof(Loss))
    if pricing.gains == NULL:
        return False
    pricing.base = pricing.gains + knapsack.n
    pricing.by_ratio, pricing.by_rate, pricing.heaviest = NULL, False, 0
    if not write_break_solution(node.context, knapsack, relaxation, pricing.base):
        return False
    pricing.value, pricing.room = relaxation.value, relaxation.room
    pricing.price, pricing.scale = relaxation.break_item.value, relaxation.break_item.weight
    pricing.ceiling = wide_product(pricing.room, pricing.price)
    invariant(wide_high(surplus(node, pricing)) >= 0, "only an open node is priced")
    pricing.shift = shift_for(surplus(node, pricing))
    pricing.slack_rate = to_loss(widen(pricing.price), pricing.shift)
    for chunk in range(chunks_of(knapsack.n)):
        pricing.heaviest = max(pricing.heaviest, price_chunk(knapsack, pricing, chunk * CHUNK))
        if pause_at(node.context, (chunk + 1) * CHUNK - 1):
            return False
    # The proximity theorem of Eisenbrand and Weismantel (2018), and one for the fractional copy.
    pricing.farthest = capped_add(capped_add(pricing.heaviest, pricing.heaviest), 2)
    spend(node.context, knapsack.n)
    return True


cdef inline Weight price_chunk(
    const Knapsack* knapsack, const Pricing* pricing, Index first
) noexcept nogil:
    """Writes the gains, and returns the heaviest weight."""
    cdef Index i, size = chunk_size(first, knapsack.n)
    cdef Weight heaviest = 0
    cdef SmallPrices prices
    cdef Wide gain
    if knapsack.narrow and pricing.shift <= 0:
        prices = small_prices(pricing, 0)
        return loops.plain_gains(knapsack, first, size, &prices, pricing.gains + first)
    for i in range(first, first + size):
        gain = cross(knapsack.values[i], knapsack.weights[i], pricing.price, pricing.scale)
        pricing.gains[i] = to_loss(gain, pricing.shift)
        heaviest = max(heaviest, knapsack.weights[i])
    return heaviest


cdef Value bound_after(const Pricing* pricing, Loss loss) noexcept nogil:
    """The bound on the solutions that lose at least this much, which is within the allowance."""
    cdef Wide total = wide_add(wide_product(pricing.value, pricing.scale), pricing.ceiling)
    cdef Wide lost = widen(loss >> max(-pricing.shift, 0))
    cdef int _
    for _ in range(pricing.shift):
        lost = wide_add(lost, lost)
    return wide_quotient(wide_subtract(total, lost), pricing.scale)


cdef Freedom freedom_of(const Node* node, const Pricing* pricing) noexcept nogil:
    """After a halt it is that of the first few items."""
    return count_freedom(node, pricing, 1)


cdef bint narrows(const Node* node, const Pricing* pricing, double share) noexcept nogil:
    """Whether at most this share of the node's lots stay free, or those have a common factor."""
    cdef Freedom freedom = count_freedom(node, pricing, share)
    if node.context.halt != RUNNING:
        return False
    if freedom.free_items < node.knapsack.n and freedom.shares_factor:
        return True
    return freedom.free_lots < freedom.lots and freedom.free_lots <= share * freedom.lots


cdef Freedom count_freedom(const Node* node, const Pricing* pricing, double share) noexcept nogil:
    """Stops once more than this share of the lots are free, and have no common factor."""
    cdef const Knapsack* knapsack = &node.knapsack
    cdef Loss allowed = allowance(node, pricing)
    cdef Freedom freedom = Freedom(count_lots(knapsack), 0, 0, True)
    cdef Index movers[CHUNK]
    cdef Index i, first = 0
    cdef int at, size, found
    cdef int64_t value_factor = 0, weight_factor = 0
    cdef Span span
    cdef double most = share * freedom.lots
    while first < knapsack.n and (freedom.shares_factor or freedom.free_lots <= most):
        size = chunk_size(first, knapsack.n)
        found = list_movers(knapsack, pricing, allowed, first, size, movers)
        for at in range(found):
            i = movers[at]
            span = span_of(pricing, i, copies_of(knapsack, i), allowed)
            freedom.free_lots += highest_bit((span.down + span.up) | 1) + 1
            if value_factor != 1:
                value_factor = gcd(knapsack.values[i], value_factor)
            if weight_factor != 1:
                weight_factor = gcd(knapsack.weights[i], weight_factor)
        freedom.free_items += found
        freedom.shares_factor = value_factor != 1 or weight_factor != 1
        first += size
        if spend(node.context, size):
            break
    return freedom


cdef inline Index count_lots(const Knapsack* knapsack) noexcept nogil:
    cdef Index i, lots = 0
    if knapsack.copies_mask == 0:
        return knapsack.n * (highest_bit(knapsack.copies[0]) + 1)
    for i in range(knapsack.n):
        lots += highest_bit(knapsack.copies[i]) + 1
    return lots


cdef bint narrowed_part(
    Node* node, const Pricing* pricing, Part* part, Count* least
) noexcept nogil:
    """The copies that stay free, beyond the `least` that each item must have.

    There is no part if those do not fit, or if the search has halted.
    """
    cdef const Knapsack* knapsack = &node.knapsack
    cdef Loss allowed = allowance(node, pricing)
    cdef Value value = pricing.value
    cdef Weight room = pricing.room
    cdef Index* movers = <Index*>need(node.context, knapsack.n * sizeof(Index))
    cdef Index at, i, chunk, size, n = 0
    cdef Span span
    if movers == NULL or not copy_counts(node.context, least, pricing.base, knapsack.n):
        return False
    for chunk in range(chunks_of(knapsack.n)):
        size = chunk_size(chunk * CHUNK, knapsack.n)
        n += list_movers(knapsack, pricing, allowed, chunk * CHUNK, size, movers + n)
        if pause_at(node.context, (chunk + 1) * CHUNK - 1):
            return False
    for at in range(n):
        if pause_at(node.context, at):
            return False
        i = movers[at]
        span = span_of(pricing, i, copies_of(knapsack, i), allowed)
        least[i] -= span.down
        value -= span.down * knapsack.values[i]
        room += span.down * knapsack.weights[i]
    if room < 0 or not begin_part(node, part, n, value, room):
        return False
    for at in range(n):
        if pause_at(node.context, at):
            return False
        i = movers[at]
        span = span_of(pricing, i, copies_of(knapsack, i), allowed)
        add_to_part(part, knapsack.values[i], knapsack.weights[i], span.down + span.up, i)
    give_back(&node.context.memory, movers)
    end_part(part)
    return True
