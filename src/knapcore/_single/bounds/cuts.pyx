"""Stronger bounds from a second row: a rounding cut, or a branch on the number of copies.

The simplex method proposes multipliers from a working set of items, which grows by the items that
they misprice. The best proposal is then priced in exact integers.
"""

from libc.math cimport floor
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from knapcore._kernel.context cimport RUNNING, copy_counts, need, pause_at, spend
from knapcore._kernel.ordering cimport Keyed, select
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
from knapcore._kernel.vector cimport survey
from knapcore._single.bounds.second_row cimport SecondRow, coefficient, count_row, gomory_row
from knapcore._single.bounds.simplex cimport (
    FIRST_ITEM,
    Variable,
    Programme,
    attraction,
    noise,
    optimise,
    restart,
)
from knapcore._single.node cimport close, note_local_bound, to_beat
from knapcore._single.reduce.pricing cimport Loss, bound_after, shift_for, surplus, to_loss


cdef enum:
    LARGEST_MULTIPLE = 6
    MOST_VARIABLES = 1 << 16
    SAMPLE = 512  # the first pass looks at about so many items
    # A pass brings in the most attractive item of each stretch, and may double the working set.
    FEWEST_STRETCHES = 48
    CHEAP_SAMPLE = 256
    # With weights and a bound below this many bits, no sum here or in the core can overflow.
    MOST_BITS = 61
    PRICE_BITS = 58


# The outcome of the simplex method for one row.
ctypedef struct Proposal:
    SecondRow row
    double objective  # above the break solution's value
    double weight_price
    double row_price
    Variable* variables
    Index n


ctypedef struct Workspace:
    Node* node
    const Relaxation* relaxation
    const Pricing* by_ratio
    Programme programme
    uint8_t* listed  # whether an item is in the working set


cdef void strengthen(
    Node* node, const Relaxation* relaxation, const Pricing* by_ratio, Sides* sides
) noexcept nogil:
    """Gives sides only if they lower the relaxation's bound. The caller releases the buffers."""
    cdef Workspace space
    cdef Proposal proposals[2]
    cdef int side, count, n = 0
    cdef Value bound = -1
    # `farthest` is twice the heaviest weight, whose multiples the rows take.
    if (relaxation.bound | by_ratio.farthest) >> MOST_BITS:
        return
    if not open_workspace(&space, node, relaxation, by_ratio):
        return
    count = choose_rows(&space, proposals)
    for side in range(count):
        if not certify(&space, &proposals[side], &sides.pricings[n]):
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


cdef bint open_workspace(
    Workspace* space, Node* node, const Relaxation* relaxation, const Pricing* by_ratio
) noexcept nogil:
    space.node, space.relaxation, space.by_ratio = node, relaxation, by_ratio
    space.programme.variables = <Variable*>need(
        node.context, most_variables(node) * sizeof(Variable)
    )
    space.listed = <uint8_t*>need(node.context, node.knapsack.n)
    if node.context.halt != RUNNING:
        return False
    memset(space.listed, 0, node.knapsack.n)
    space.programme.n = FIRST_ITEM
    enlist(space, relaxation.break_item.position, 0)
    enlist_cheapest(space)
    return True


cdef void enlist_cheapest(Workspace* space) noexcept nogil:
    """Most changes that a second row brings are to the items that the plain price leaves level."""
    cdef const Loss* gains = space.by_ratio.gains
    cdef Index i, n = space.node.knapsack.n, most = min(n // 16, most_variables(space.node) // 4)
    cdef Keyed sample[CHEAP_SAMPLE]
    cdef Loss dearest = 0
    if n <= SAMPLE:
        return
    for i in range(CHEAP_SAMPLE):
        sample[i] = Keyed(max(gains[i * n // CHEAP_SAMPLE], -gains[i * n // CHEAP_SAMPLE]), i)
    select(space.node.context, sample, 0, CHEAP_SAMPLE // 32, CHEAP_SAMPLE)
    for i in range(CHEAP_SAMPLE // 32):
        dearest = max(dearest, sample[i].key)
    for i in range(n):
        if <uint64_t>(gains[i] + dearest) <= <uint64_t>(2 * dearest) and not space.listed[i]:
            if space.programme.n > most:
                return
            enlist(space, i, 0)


cdef inline Index most_variables(const Node* node) noexcept nogil:
    return FIRST_ITEM + min(node.knapsack.n, MOST_VARIABLES)


cdef void enlist(Workspace* space, Index i, int64_t in_row) noexcept nogil:
    cdef const Knapsack* knapsack = &space.node.knapsack
    cdef Variable* variable = &space.programme.variables[space.programme.n]
    variable.value, variable.weight = knapsack.values[i], knapsack.weights[i]
    variable.coefficient, variable.level, variable.position = in_row, 0, i
    variable.lower = -space.by_ratio.base[i]
    variable.upper = copies_of(knapsack, i) - space.by_ratio.base[i]
    space.listed[i] = True
    space.programme.n += 1


cdef int choose_rows(Workspace* space, Proposal* best) noexcept nogil:
    """The two sides of the count or one cut, whichever bounds lowest; gives their number."""
    cdef const Relaxation* relaxation = space.relaxation
    cdef double lowest = relaxation.bound - relaxation.value
    cdef double settled = to_beat(space.node) - relaxation.value
    cdef int64_t multiple, each_copy = weight_of_a_count(space)
    cdef int count = 0
    cdef Proposal at_most
    cdef SecondRow row
    for multiple in range(1, LARGEST_MULTIPLE + 1):
        row = gomory_row(relaxation, multiple)
        if lowest > settled and row.threshold and propose(space, row, lowest, &best[0]):
            lowest = floor(best[0].objective + 1e-6)
            count = 1
    if lowest > settled and propose(space, count_row(False, each_copy), lowest, &at_most):
        if propose(space, count_row(True, each_copy), lowest, &best[1]):
            best[0], count = at_most, 2
    return count if space.node.context.halt == RUNNING else 0


cdef int64_t weight_of_a_count(const Workspace* space) noexcept nogil:
    """The break item's weight, or as much of it as any item's copies can be multiplied by."""
    cdef const Knapsack* knapsack = &space.node.knapsack
    cdef Count most_copies = survey(knapsack.copies, knapsack.n if knapsack.copies_mask else 1)
    return copies_within(space.relaxation.break_item.weight, most_copies, INT64_MAX)


cdef bint propose(
    Workspace* space, SecondRow row, double enough, Proposal* proposal
) noexcept nogil:
    """Writes the proposal only if its objective stays below `enough`."""
    cdef Programme* programme = &space.programme
    cdef Variable* variable
    cdef Variable typical
    cdef Index i, stride = space.node.knapsack.n // SAMPLE + 1
    enough -= 1e-6
    for i in range(FIRST_ITEM, programme.n):
        variable = &programme.variables[i]
        variable.coefficient = coefficient_of(space, &row, variable.position)
    typical = programme.variables[<int>FIRST_ITEM]
    typical.coefficient = max(typical.coefficient, -typical.coefficient)
    restart(programme, space.relaxation.room, row.limit, &typical)
    while True:
        if not optimise(space.node.context, programme, enough):
            return False
        # One look at a sample settles the rough position of the prices, and turns most rows down.
        if stride > 1:
            enlist_attractive(space, row, stride)
            stride = 1
        elif enlist_attractive(space, row, 1) <= min(0.25, headroom(programme.objective)):
            break
    variable = <Variable*>need(space.node.context, programme.n * sizeof(Variable))
    if variable == NULL:
        return False
    memcpy(variable, programme.variables, programme.n * sizeof(Variable))
    proposal.row, proposal.objective = row, programme.objective
    proposal.weight_price, proposal.row_price = programme.weight_price, programme.row_price
    proposal.variables, proposal.n = variable, programme.n
    return True


cdef inline double headroom(double objective) noexcept nogil:
    """How far the objective can rise and still give the same whole bound."""
    return (floor(objective + 1e-6) + 1 - objective) / 2


cdef inline int64_t coefficient_of(
    const Workspace* space, const SecondRow* row, Index i
) noexcept nogil:
    return coefficient(row, space.node.knapsack.weights[i], space.by_ratio.base[i] > 0)


cdef double enlist_attractive(Workspace* space, SecondRow row, Index stride) noexcept nogil:
    """Looks at one item in `stride`, and says how much they could all add to the objective."""
    cdef Index first = 0, n = space.node.knapsack.n
    cdef Index stretches = max(space.programme.n, FEWEST_STRETCHES)
    cdef Index best, stretch = (n // stride // stretches + 1) * stride
    cdef double to_gain = 0
    while first < n and space.programme.n < most_variables(space.node):
        best = best_within(space, row, first, min(first + stretch, n), stride, &to_gain)
        if best >= 0:
            enlist(space, best, coefficient_of(space, &row, best))
        if spend(space.node.context, stretch // stride + 1):
            return 0
        first += stretch
    return to_gain


cdef inline Index best_within(
    const Workspace* space, SecondRow row, Index i, Index last, Index stride, double* to_gain
) noexcept nogil:
    cdef Knapsack knapsack = space.node.knapsack
    cdef Programme programme = space.programme
    cdef const Count* base = space.by_ratio.base
    cdef Index best = -1
    cdef double value, weight, in_row, pull, strongest = 0
    while i < last:
        value, weight = knapsack.values[i], knapsack.weights[i]
        in_row = coefficient(&row, knapsack.weights[i], base[i] > 0)
        pull = attraction(&programme, value, weight, in_row)
        pull = pull * (1 - 2 * (base[i] > 0)) - noise(value, programme.weight_price, weight)
        if pull > 0 and not space.listed[i]:
            to_gain[0] += pull * copies_of(&knapsack, i)
            if pull > strongest:
                best, strongest = i, pull
        i += stride
    return best


cdef bint certify(
    const Workspace* space, const Proposal* proposal, Pricing* pricing
) noexcept nogil:
    """Prices every item exactly. False if the proposal is too far off to be of any use."""
    cdef double largest = max(proposal.weight_price, proposal.row_price, 1.0)
    cdef int64_t row_price
    cdef Wide row_room
    if not largest < 1e17 or not choose_base(space, proposal, pricing, &row_room):
        return False
    pricing.scale = <int64_t>1 << (PRICE_BITS - highest_bit(<int64_t>largest))
    pricing.price = fixed_point(proposal.weight_price, pricing.scale)
    row_price = fixed_point(proposal.row_price, pricing.scale)
    pricing.shift = shift_for(
        wide_product(space.relaxation.bound - to_beat(space.node), pricing.scale)
    )
    pricing.slack_rate = to_loss(widen(pricing.price), pricing.shift)
    pricing.ceiling = wide_add(
        wide_product(pricing.room, pricing.price), wide_times(row_room, row_price)
    )
    return price_items(space, proposal.row, row_price, pricing)


cdef bint price_items(
    const Workspace* space, SecondRow row, int64_t row_price, Pricing* given
) noexcept nogil:
    """Writes the gains, and raises the ceiling by all that moving from the base could gain."""
    cdef Knapsack knapsack = space.node.knapsack
    cdef Pricing pricing = given[0]
    cdef const Count* packed = space.by_ratio.base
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
        if wide_high(pricing.ceiling) >> 61 > 0 or pause_at(space.node.context, i):
            return False
    given.ceiling = pricing.ceiling
    return not spend(space.node.context, 2 * knapsack.n)


cdef inline int64_t fixed_point(double price, int64_t scale) noexcept nogil:
    return <int64_t>(price * scale) if price > 0 else 0


cdef bint choose_base(
    const Workspace* space, const Proposal* proposal, Pricing* pricing, Wide* row_room
) noexcept nogil:
    """The proposal's solution, rounded towards the break solution."""
    cdef const Knapsack* knapsack = &space.node.knapsack
    cdef const Variable* variable
    cdef Wide value = widen(space.relaxation.value), room = widen(space.relaxation.room)
    cdef Index at, i
    cdef Count change
    pricing.gains = <Loss*>need(space.node.context, 2 * knapsack.n * sizeof(Loss))
    if pricing.gains == NULL:
        return False
    pricing.base = pricing.gains + knapsack.n
    pricing.by_ratio, pricing.by_rate = space.by_ratio, False
    pricing.farthest = knapsack.capacity
    if not copy_counts(space.node.context, pricing.base, space.by_ratio.base, knapsack.n):
        return False
    row_room[0] = widen(proposal.row.limit)
    for at in range(FIRST_ITEM, proposal.n):
        variable = &proposal.variables[at]
        i = variable.position
        change = <Count>variable.level if -1e18 < variable.level < 1e18 else 0
        change = max(-pricing.base[i], min(change, copies_of(knapsack, i) - pricing.base[i]))
        pricing.base[i] += change
        value = wide_add(value, wide_product(change, knapsack.values[i]))
        room = wide_subtract(room, wide_product(change, knapsack.weights[i]))
        row_room[0] = wide_subtract(
            row_room[0], wide_product(change, coefficient_of(space, &proposal.row, i))
        )
    pricing.value, pricing.room = wide_clamp(value), wide_clamp(room)
    if pricing.room < -min(knapsack.capacity, INT64_MAX - 1 - knapsack.capacity):
        return False
    return -1 <= wide_clamp(row_room[0]) >> 62 <= 0
