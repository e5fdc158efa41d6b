"""Reduced costs: what each copy loses against a bound, and so which counts stay possible."""

from knapcore._kernel.context cimport RUNNING, need, pause_at, spend
from knapcore._kernel.relaxation cimport write_break_solution
from knapcore._kernel.types cimport (
    Knapsack,
    capped_add,
    copies_of,
    cross,
    highest_bit,
    wide_quotient,
    widen,
)
from knapcore._single.reduce.parts cimport add_to_part, begin_part, end_part, gcd


cdef bint price_by_ratio(
    const Node* node, const Relaxation* relaxation, Pricing* pricing
) noexcept nogil:
    """Prices capacity at the break ratio. The relaxation's bound must still be of interest."""
    cdef const Knapsack* knapsack = &node.knapsack
    cdef const Value* values = knapsack.values
    cdef const Weight* weights = knapsack.weights
    cdef Value by_value = relaxation.break_item.value
    cdef Weight by_weight = relaxation.break_item.weight, heaviest = 0
    cdef Index i
    cdef int shift
    cdef Loss* gains = <Loss*>need(node.context, 2 * knapsack.n * sizeof(Loss))
    if gains == NULL:
        return False
    pricing.gains = gains
    pricing.base = gains + knapsack.n
    pricing.by_ratio, pricing.by_rate = NULL, False
    if not write_break_solution(node.context, knapsack, relaxation, pricing.base):
        return False
    pricing.value = relaxation.value
    pricing.room = relaxation.room
    pricing.ceiling = wide_product(relaxation.room, by_value)
    pricing.price, pricing.scale = by_value, by_weight
    pricing.shift = shift = shift_for(surplus(node, pricing))
    pricing.slack_rate = to_loss(widen(by_value), shift)
    for i in range(knapsack.n):
        if pause_at(node.context, i):
            return False
        gains[i] = to_loss(cross(values[i], weights[i], by_value, by_weight), shift)
        heaviest = max(heaviest, weights[i])
    # The proximity theorem of Eisenbrand and Weismantel (2018), and one for the fractional copy.
    pricing.farthest = capped_add(capped_add(heaviest, heaviest), 2)
    spend(node.context, knapsack.n)
    return True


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
    cdef const Knapsack* knapsack = &node.knapsack
    cdef Loss allowed = allowance(node, pricing)
    cdef Freedom freedom = Freedom(0, 0, 0, False)
    cdef Index i
    cdef int64_t value_factor = 0, weight_factor = 0
    cdef Count copies
    cdef Span span
    for i in range(knapsack.n):
        if pause_at(node.context, i):
            break
        copies = copies_of(knapsack, i)
        span = span_of(pricing, i, copies, allowed)
        freedom.lots += highest_bit(copies) + 1
        if span.down + span.up:
            freedom.free_lots += highest_bit(span.down + span.up) + 1
            freedom.free_items += 1
            if value_factor != 1:
                value_factor = gcd(knapsack.values[i], value_factor)
            if weight_factor != 1:
                weight_factor = gcd(knapsack.weights[i], weight_factor)
    spend(node.context, knapsack.n)
    freedom.shares_factor = value_factor != 1 or weight_factor != 1
    return freedom


cdef bint narrows(const Node* node, const Pricing* pricing, double share) noexcept nogil:
    """Whether at most this share of the node's lots stay free, or those have a common factor."""
    cdef Freedom freedom = freedom_of(node, pricing)
    if node.context.halt != RUNNING:
        return False
    if freedom.free_items < node.knapsack.n and freedom.shares_factor:
        return True
    return freedom.free_lots < freedom.lots and freedom.free_lots <= share * freedom.lots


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
    cdef Index i, free_items = 0
    cdef Span span
    for i in range(knapsack.n):
        if pause_at(node.context, i):
            return False
        span = span_of(pricing, i, copies_of(knapsack, i), allowed)
        least[i] = pricing.base[i] - span.down
        value -= span.down * knapsack.values[i]
        room += span.down * knapsack.weights[i]
        free_items += span.down + span.up > 0
    if room < 0 or not begin_part(node, part, free_items, value, room):
        return False
    for i in range(knapsack.n):
        if pause_at(node.context, i):
            return False
        span = span_of(pricing, i, copies_of(knapsack, i), allowed)
        if span.down + span.up:
            add_to_part(part, knapsack.values[i], knapsack.weights[i], span.down + span.up, i)
    end_part(part)
    return True
