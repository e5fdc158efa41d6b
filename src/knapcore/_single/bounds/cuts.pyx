"""Stronger bounds from a second row: a rounding cut, or a branch on the number of copies.

proposals.pyx finds multipliers for each candidate row. The best proposal is priced here in exact
integers: any multipliers that are not negative give a valid bound.
"""

from libc.stdint cimport INT64_MAX, int32_t, int64_t

from knapcore._kernel.context cimport RUNNING, copy_counts, need, pause_at, spend
from knapcore._kernel.invariants cimport CHECKED, invariant
from knapcore._kernel.types cimport (
    Count,
    Index,
    Knapsack,
    Wide,
    copies_of,
    copies_within,
    cross,
    highest_bit,
    wide_add,
    wide_clamp,
    wide_high,
    wide_product,
    wide_subtract,
    wide_times,
    widen,
)
from knapcore._single.bounds.proposals cimport (
    Proposal,
    WorkingSet,
    open_working_set,
    propose,
    small_coefficients,
    whole_bound,
)
from knapcore._single.bounds.second_row cimport SecondRow, coefficient, count_row, gomory_row
from knapcore._single.loops cimport CHUNK, SmallPrices, chunk_size, chunks_of, loops
from knapcore._single.node cimport close, note_local_bound, to_beat
from knapcore._single.reduce.pricing cimport (
    Loss,
    bound_after,
    shift_for,
    small_prices,
    surplus,
    to_loss,
)

cdef enum:
    LARGEST_MULTIPLE = 6  # of the weight row that is cut; each costs a run of the simplex method
    # With weights and a bound below this many bits, no sum here or in the core can overflow.
    MOST_BITS = 61
    PRICE_BITS = 58  # of the larger multiplier in fixed point, where gains take 128 bits
    GAIN_BITS = 59  # of all the terms of a gain, where it is to take 64

# Multipliers and levels past these come from rounding, and would not convert to integers.
cdef double LARGEST_PRICE = 1e17
cdef double LARGEST_LEVEL = 1e18
# 64-bit gains leave the multipliers fewer bits. That may raise the bound by so much at the worst.
cdef double MOST_LOST_TO_ROUNDING = 0.125


cdef void strengthen(
    Node* node, const Relaxation* relaxation, const Pricing* by_ratio, Sides* sides
) noexcept nogil:
    """Gives sides only if they lower the relaxation's bound. The caller releases the buffers."""
    cdef WorkingSet working
    cdef Proposal proposals[2]
    cdef int side, count, n = 0
    cdef Value bound = -1
    # `farthest` is twice the heaviest weight, whose multiples the rows take.
    if (relaxation.bound | by_ratio.farthest) >> MOST_BITS:
        return
    if not open_working_set(&working, node, relaxation, by_ratio):
        return
    count = choose_rows(&working, proposals)
    for side in range(count):
        if not certify(&working, &proposals[side], &sides.pricings[n]):
            return
        if wide_high(surplus(node, &sides.pricings[n])) >= 0:
            sides.bounds[n] = bound_after(&sides.pricings[n], 0)
            bound = max(bound, sides.bounds[n])
            n += 1
    if count and n == 0:
        close(node)
    elif count and bound < relaxation.bound:
        sides.n = n
        if n == 2 and sides.bounds[0] > sides.bounds[1]:
            sides.bounds[0], sides.bounds[1] = sides.bounds[1], sides.bounds[0]
            sides.pricings[0], sides.pricings[1] = sides.pricings[1], sides.pricings[0]
        note_local_bound(node, bound)


cdef int choose_rows(WorkingSet* working, Proposal* best) noexcept nogil:
    """Finds the second row that gives the lowest bound, and returns how many proposals it wrote.

    A cut holds for every solution, so it is one proposal. A branch on the count is two, one for
    each side, and its bound is the higher of theirs. There is none if no row beats the relaxation.
    """
    cdef const Relaxation* relaxation = working.relaxation
    cdef double lowest = relaxation.bound - relaxation.value
    cdef double settled = to_beat(working.node) - relaxation.value
    # The break item's weight, or as much of it as any item's copies can be multiplied by.
    cdef int64_t each = copies_within(relaxation.break_item.weight, working.most_copies, INT64_MAX)
    cdef int multiple, count = 0
    cdef Proposal at_most
    cdef SecondRow row
    for multiple in range(1, LARGEST_MULTIPLE + 1):
        row = gomory_row(relaxation, multiple)
        if lowest > settled and row.threshold and propose(working, row, lowest, &best[0]):
            lowest, count = whole_bound(best[0].objective), 1
    if lowest > settled and propose(working, count_row(False, each), lowest, &at_most):
        if propose(working, count_row(True, each), lowest, &best[1]):
            best[0], count = at_most, 2
    return count if working.node.context.halt == RUNNING else 0


cdef bint certify(
    const WorkingSet* working, const Proposal* proposal, Pricing* pricing
) noexcept nogil:
    """Prices every item exactly. False if the proposal is too far off to be of any use.

    No solution that obeys the row is worth more than the base, plus each row's unused room at its
    price, plus the gain of every copy that the prices favour moving. That sum is the ceiling.
    """
    cdef double largest = max(proposal.weight_price, proposal.row_price, 1.0)
    cdef int64_t row_price, scale
    cdef Wide row_room
    if not largest < LARGEST_PRICE or not choose_base(working, proposal, pricing, &row_room):
        return False
    scale = small_scale(working, proposal)
    pricing.scale = scale if scale else <int64_t>1 << (PRICE_BITS - highest_bit(<int64_t>largest))
    pricing.price = fixed_point(proposal.weight_price, pricing.scale)
    row_price = fixed_point(proposal.row_price, pricing.scale)
    pricing.shift = shift_for(
        wide_product(working.relaxation.bound - to_beat(working.node), pricing.scale)
    )
    pricing.slack_rate = to_loss(widen(pricing.price), pricing.shift)
    pricing.ceiling = wide_add(
        wide_product(pricing.room, pricing.price), wide_times(row_room, row_price)
    )
    if scale and pricing.shift <= 0:
        return price_small_items(working, &proposal.row, row_price, pricing)
    return price_items(working, proposal.row, row_price, pricing)


cdef int64_t small_scale(const WorkingSet* working, const Proposal* proposal) noexcept nogil:
    """The largest scale at which every gain fits in 64 bits; 0 if that would be too coarse."""
    cdef double heaviest = working.most_weight, in_row = (proposal.row.multiple + 1) * heaviest
    cdef double copies = <double>working.most_copies * working.node.knapsack.n
    cdef double terms = (
        working.most_value
        + heaviest * max(proposal.weight_price, 0.0)
        + in_row * max(proposal.row_price, 0.0)
    )
    cdef int64_t scale
    if not working.small or not terms < LARGEST_PRICE:
        return 0
    scale = <int64_t>1 << (GAIN_BITS - highest_bit(<int64_t>terms))
    return scale if copies * (heaviest + in_row) / 2 <= MOST_LOST_TO_ROUNDING * scale else 0


cdef bint price_items(
    const WorkingSet* working, SecondRow row, int64_t row_price, Pricing* given
) noexcept nogil:
    """Writes the gains, and raises the ceiling by all that moving from the base could gain."""
    cdef Knapsack knapsack = working.node.knapsack
    cdef Pricing pricing = given[0]
    cdef const Count* packed = working.by_ratio.base
    cdef Wide gain
    cdef Count move
    cdef Index i
    for i in range(knapsack.n):
        gain = wide_subtract(
            cross(knapsack.values[i], knapsack.weights[i], pricing.price, pricing.scale),
            wide_product(coefficient(&row, knapsack.weights[i], packed[i] > 0), row_price),
        )
        pricing.gains[i] = to_loss(gain, pricing.shift)
        # All the copies fit, so each of these products is below 2^125.
        move = (copies_of(&knapsack, i) & ~(wide_high(gain) >> 63)) - pricing.base[i]
        pricing.ceiling = wide_add(pricing.ceiling, wide_times(gain, move))
        if wide_high(pricing.ceiling) >> MOST_BITS > 0 or pause_at(working.node.context, i):
            return False
    given.ceiling = pricing.ceiling
    return not spend(working.node.context, 2 * knapsack.n)


cdef bint price_small_items(
    const WorkingSet* working, const SecondRow* row, int64_t row_price, Pricing* pricing
) noexcept nogil:
    """The same by the vector loops."""
    cdef const Knapsack* knapsack = &working.node.knapsack
    cdef const Count* packed = working.by_ratio.base
    cdef SmallPrices prices = small_prices(pricing, row_price)
    cdef int32_t in_row[CHUNK]
    cdef Index i, chunk, first
    cdef Wide gained
    cdef int size
    for chunk in range(chunks_of(knapsack.n)):
        first = chunk * CHUNK
        size = chunk_size(first, knapsack.n)
        small_coefficients(row, knapsack.weights + first, packed + first, size, in_row)
        for i in range(first, first + size if CHECKED else 0):
            invariant(
                in_row[i - first] == coefficient(row, knapsack.weights[i], packed[i] > 0),
                "the vector loop has the row's own coefficients",
            )
        gained = loops.row_gains(
            knapsack, first, size, pricing.base + first, in_row, &prices, pricing.gains + first
        )
        pricing.ceiling = wide_add(pricing.ceiling, gained)
        if spend(working.node.context, size // 2):
            return False
    return True


cdef inline int64_t fixed_point(double price, int64_t scale) noexcept nogil:
    return <int64_t>(price * scale + 0.5) if price > 0 else 0


cdef bint choose_base(
    const WorkingSet* working, const Proposal* proposal, Pricing* pricing, Wide* row_room
) noexcept nogil:
    """The proposal's solution, rounded towards the break solution."""
    cdef const Knapsack* knapsack = &working.node.knapsack
    cdef const Count* packed = working.by_ratio.base
    cdef Wide value = widen(working.relaxation.value), room = widen(working.relaxation.room)
    cdef Index at, i
    cdef Count change
    cdef double level
    cdef int64_t in_row
    pricing.gains = <Loss*>need(working.node.context, 2 * knapsack.n * sizeof(Loss))
    if pricing.gains == NULL:
        return False
    pricing.base = pricing.gains + knapsack.n
    pricing.by_ratio, pricing.by_rate = working.by_ratio, False
    pricing.heaviest, pricing.farthest = working.most_weight, knapsack.capacity
    if not copy_counts(working.node.context, pricing.base, packed, knapsack.n):
        return False
    row_room[0] = widen(proposal.row.limit)
    for at in range(proposal.n):
        i, level = proposal.moves[at].position, proposal.moves[at].level
        change = <Count>level if -LARGEST_LEVEL < level < LARGEST_LEVEL else 0
        change = max(-packed[i], min(change, copies_of(knapsack, i) - packed[i]))
        in_row = coefficient(&proposal.row, knapsack.weights[i], packed[i] > 0)
        pricing.base[i] += change
        value = wide_add(value, wide_product(change, knapsack.values[i]))
        room = wide_subtract(room, wide_product(change, knapsack.weights[i]))
        row_room[0] = wide_subtract(row_room[0], wide_product(change, in_row))
    pricing.value, pricing.room = wide_clamp(value), wide_clamp(room)
    # A base so far over either row would let the core's sums pass 64 bits.
    if pricing.room < -min(knapsack.capacity, INT64_MAX - 1 - knapsack.capacity):
        return False
    return -1 <= wide_clamp(row_room[0]) >> (MOST_BITS + 1) <= 0
