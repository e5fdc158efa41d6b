"""The order of the expanding core: the cheapest changes to the base first, in doubling lots."""

from libc.float cimport FLT_MAX
from libc.stdint cimport INT64_MAX, int32_t

from knapcore._kernel.context cimport RUNNING, need, pause_at, spend
from knapcore._kernel.invariants cimport invariant
from knapcore._kernel.ordering cimport before, select, sort
from knapcore._kernel.types cimport (
    capped_add,
    capped_product,
    copies_of,
    copies_within,
    highest_bit,
)
from knapcore._single.loops cimport (
    CHUNK,
    COARSE_LOSS_SHIFT,
    Outside,
    Ranking,
    chunk_size,
    chunks_of,
    loops,
)
from knapcore._single.reduce.pricing cimport Span, allowance, span_of

# Pruning needs a rate only to be no higher than the true one. These margins pass the rounding of
# a quotient of doubles, and of floats.
cdef double RATE_UNIT = 1 - 1e-15
cdef double COARSE_RATE_UNIT = (<Loss>1 << COARSE_LOSS_SHIFT) * (1 - 1e-6)


# The cheapest items that can move one way.
ctypedef struct Movers:
    Keyed* items
    Index n
    Keyed last_inside
    Weight weight  # no less than that of all copies that can move; it sticks at INT64_MAX
    Cheapest outside


cdef bint schedule_lots(
    const Node* node, const Pricing* pricing, Index each_way, Schedule* schedule
) noexcept nogil:
    """Takes into the core the cheapest items to add, and as many to remove. False on a halt."""
    cdef Movers movers[2]
    cdef Loss allowed = allowance(node, pricing)
    cdef Outlook outlook
    cdef Span span
    cdef Index i, way
    invariant(allowed >= 0, "lots are scheduled only while the pricing leaves a gap")
    if not find_movers(node, pricing, allowed, min(each_way, node.knapsack.n), movers):
        return False
    if not order_core(node, pricing, allowed, movers, schedule):
        return False
    for way in range(2):
        schedule.last_inside[way] = movers[way].last_inside
    outlook.removing, outlook.adding = movers[<int>REMOVING].outside, movers[<int>ADDING].outside
    schedule.has_outside = min(outlook.removing.loss, outlook.adding.loss) < RULED_OUT
    outlook.adding.rate = min(outlook.adding.rate, pricing.slack_rate)
    outlook.removable = movers[<int>REMOVING].weight
    for way in range(movers[<int>REMOVING].n):
        if pause_at(node.context, way):
            return False
        i = movers[<int>REMOVING].items[way].position
        span = span_of(pricing, i, copies_of(&node.knapsack, i), allowed)
        outlook.removable -= span.down * node.knapsack.weights[i]
    schedule.outlooks[schedule.core_size] = outlook
    for i in range(schedule.core_size - 1, -1, -1):
        if pause_at(node.context, i):
            return False
        foresee(&outlook, &schedule.core[i])
        schedule.outlooks[i] = outlook
    return True


cdef bint find_movers(
    const Node* node, const Pricing* pricing, Loss allowed, Index each_way, Movers* movers
) noexcept nogil:
    """For adding and for removing, finds the `each_way` cheapest items and sums up all the others.

    It takes one pass. Items gather in a buffer of twice that size. When it is full, the dearer half
    is evicted, and the dearest that stays sets the bar for those to come. So few items pass the bar
    that a vector loop can deal with nearly all, where the numbers are small.
    """
    cdef const Knapsack* knapsack = &node.knapsack
    cdef Keyed* items = <Keyed*>need(node.context, 4 * (each_way + 1) * sizeof(Keyed))
    cdef bint screening = knapsack.narrow and not pricing.by_rate
    cdef Index i, way, chunk, first, last
    cdef int32_t marks[CHUNK]
    if items == NULL:
        return False
    for way in range(2):
        movers[way].items, movers[way].n = items + 2 * (each_way + 1) * way, 0
        movers[way].last_inside, movers[way].weight = Keyed(INT64_MAX, 0), 0
        movers[way].outside = Cheapest(RULED_OUT, RULED_OUT)
    for chunk in range(chunks_of(knapsack.n)):
        first = chunk * CHUNK
        last = first + chunk_size(first, knapsack.n)
        if not (screening and chunk):
            for i in range(first, last):
                consider_item(node, pricing, allowed, movers, i, each_way)
        elif screen(knapsack, pricing, allowed, movers, first, marks):
            for i in range(first, last):
                if marks[i - first]:
                    consider_item(node, pricing, allowed, movers, i, each_way)
        if spend(node.context, last - first):
            return False
    for way in range(2):
        evict(node, pricing, &movers[way], way, each_way)
    return node.context.halt == RUNNING


cdef inline bint screen(
    const Knapsack* knapsack,
    const Pricing* pricing,
    Loss allowed,
    Movers* movers,
    Index first,
    int32_t* marks,
) noexcept nogil:
    """Leaves a chunk's items outside, but for those that it marks; says whether there are any."""
    cdef bint has_ties = pricing.by_ratio != NULL, marked
    cdef Outside outside[2]
    cdef Cheapest* cheapest
    cdef Ranking ranking
    cdef int way
    ranking.gains, ranking.base, ranking.allowed = pricing.gains, pricing.base, allowed
    ranking.tie_breaks = pricing.by_ratio.gains if has_ties else pricing.gains
    ranking.tie_mask, ranking.tie_shift = -<Loss>has_ties, TIE_BREAK_SHIFT
    ranking.tie_offset = <Loss>1 << TIE_OFFSET_BITS
    for way in range(2):
        ranking.first_outside[way] = movers[way].last_inside.key
        outside[way] = Outside(RULED_OUT, 0, FLT_MAX)
    marked = loops.screen_movers(
        knapsack, first, chunk_size(first, knapsack.n), &ranking, outside, marks
    )
    for way in range(2):
        if outside[way].weight:
            cheapest = &movers[way].outside
            cheapest.loss = min(cheapest.loss, outside[way].loss)
            cheapest.rate = min(cheapest.rate, <Loss>(outside[way].rate * COARSE_RATE_UNIT))
            movers[way].weight = capped_add(movers[way].weight, outside[way].weight)
    return marked


cdef inline void consider_item(
    const Node* node, const Pricing* pricing, Loss allowed, Movers* movers, Index i, Index each_way
) noexcept nogil:
    """Nearly every item moves one way at most. Which way is random, so no branch asks that."""
    cdef Span span = span_of(pricing, i, copies_of(&node.knapsack, i), allowed)
    cdef Index way = span.up > 0
    consider(node, pricing, &movers[way], way, i, span.up + (span.down & (way - 1)), each_way)
    if span.down & -way:
        consider(node, pricing, &movers[0], REMOVING, i, span.down, each_way)


cdef inline void consider(
    const Node* node,
    const Pricing* pricing,
    Movers* movers,
    Index way,
    Index i,
    Count copies,
    Index each_way,
) noexcept nogil:
    """Puts an item in the buffer if some copies can move this way, and it passes the bar.

    The bar is the rank of the dearest item that the last eviction kept. An item that fails it only
    lowers the least loss and rate outside. Either way, the weight of its copies is added up.
    """
    cdef Keyed rank = rank_of(&node.knapsack, pricing, i)
    movers.weight = capped_add(movers.weight, copies * node.knapsack.weights[i])
    # Both numbers are negative only if it passes the bar and has copies. One branch for the two
    # tests is predicted better. An item without copies counts outside as if it were ruled out.
    if ((rank.key - movers.last_inside.key) & -copies) >= 0:
        leave_outside(node, pricing, movers, way, i, RULED_OUT & -<Loss>(copies == 0))
        return
    movers.items[movers.n] = rank
    movers.n += 1
    if movers.n > 2 * each_way:
        evict(node, pricing, movers, way, each_way)


cdef void evict(
    const Node* node, const Pricing* pricing, Movers* movers, Index way, Index each_way
) noexcept nogil:
    cdef Index rank
    if movers.n <= each_way:
        return
    select(node.context, movers.items, 0, each_way, movers.n)
    movers.last_inside = movers.items[0]
    for rank in range(each_way):
        if before(&movers.last_inside, &movers.items[rank]):
            movers.last_inside = movers.items[rank]
    for rank in range(each_way, movers.n):
        leave_outside(node, pricing, movers, way, movers.items[rank].position, 0)
    movers.n = each_way


cdef inline void leave_outside(
    const Node* node, const Pricing* pricing, Movers* movers, Index way, Index i, Loss least
) noexcept nogil:
    cdef Loss loss = max((1 - 2 * way) * pricing.gains[i], least)
    lower_cheapest(&movers.outside, loss, node.knapsack.weights[i])


cdef Count useful_copies(
    const Node* node, const Pricing* pricing, Loss allowed, const Movers* movers, Index way, Index i
) noexcept nogil:
    """An optimum adds no more than the others can make room for, and leaves no room for a copy."""
    cdef Span span = span_of(pricing, i, copies_of(&node.knapsack, i), allowed)
    cdef Weight others, weight = node.knapsack.weights[i]
    if way == ADDING:
        others = movers[<int>REMOVING].weight - span.down * weight + pricing.room
        return copies_within(span.up, weight, max(others, 0))
    if movers[<int>ADDING].weight == INT64_MAX:
        return span.down
    others = capped_add(movers[<int>ADDING].weight - span.up * weight, max(-pricing.room, 0))
    return copies_within(span.down, weight, capped_add(others, weight))


cdef bint order_core(
    const Node* node, const Pricing* pricing, Loss allowed, const Movers* movers, Schedule* schedule
) noexcept nogil:
    """Among lots that lose alike, the small come first, and adding alternates with removing."""
    cdef Index rank, way, slot, n = 0, slots = 2 * max(movers[0].n, movers[1].n)
    cdef Count size, full_size = 1
    cdef Count* left = <Count*>need(node.context, slots * sizeof(Count))
    cdef const Keyed* mover
    cdef Keyed* order
    cdef Lot* lots
    if left == NULL:
        return False
    for slot in range(slots):
        if pause_at(node.context, slot):
            return False
        rank, way = slot >> 1, slot & 1
        left[slot] = 0
        if rank < movers[way].n:
            mover = &movers[way].items[rank]
            left[slot] = useful_copies(node, pricing, allowed, movers, way, mover.position)
            n += highest_bit(left[slot]) + 1 if left[slot] else 0
    lots = <Lot*>need(node.context, n * sizeof(Lot))
    order = <Keyed*>need(node.context, n * sizeof(Keyed))
    schedule.core = <Lot*>need(node.context, n * sizeof(Lot))
    schedule.outlooks = <Outlook*>need(node.context, (n + 1) * sizeof(Outlook))
    schedule.core_size = n
    n = 0
    while n < schedule.core_size and not spend(node.context, slots):
        full_size = 2 * full_size if n else 1
        for slot in range(slots):
            if pause_at(node.context, slot):
                return False
            if left[slot]:
                mover = &movers[slot & 1].items[slot >> 1]
                size = min(full_size, left[slot])
                left[slot] -= size
                lots[n] = make_lot(&node.knapsack, pricing, slot & 1, mover.position, size)
                order[n] = Keyed(capped_product(mover.key, 1 if pricing.by_rate else size), n)
                n += 1
    sort(node.context, order, 0, n)
    for rank in range(n):
        if pause_at(node.context, rank):
            return False
        schedule.core[rank] = lots[order[rank].position]
    return node.context.halt == RUNNING


cdef inline void foresee(Outlook* outlook, const Lot* lot) noexcept nogil:
    if lot.size > 0:
        lower_cheapest(&outlook.adding, lot.loss, lot.weight)
    else:
        lower_cheapest(&outlook.removing, lot.loss, -lot.weight)
        outlook.removable -= lot.weight


cdef inline void lower_cheapest(Cheapest* cheapest, Loss loss, Weight weight) noexcept nogil:
    cheapest.loss = min(cheapest.loss, loss)
    cheapest.rate = min(cheapest.rate, <Loss>(<double>loss / weight * RATE_UNIT))
