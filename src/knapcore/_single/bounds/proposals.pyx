"""Proposes the multipliers for a second row, in floating point.

The simplex method runs on a working set of items. Passes over all the items then bring in those
that its prices misjudge, until what they could still add would not change the whole bound.
"""

from libc.math cimport fabs, floor
from libc.stdint cimport uint64_t
from libc.string cimport memset

from knapcore._kernel.context cimport RUNNING, need, spend
from knapcore._kernel.ordering cimport Keyed, select
from knapcore._kernel.types cimport Knapsack, copies_of
from knapcore._kernel.vector cimport survey
from knapcore._single.bounds.second_row cimport coefficient
from knapcore._single.bounds.simplex cimport (
    FIRST_ITEM,
    PULL_NOISE,
    add_variable,
    open_programme,
    optimise,
    restart,
)
from knapcore._single.loops cimport (
    CHUNK,
    SMALL_COPIES_BITS,
    SMALL_WEIGHT_BITS,
    RoughPrices,
    chunk_size,
)
from knapcore._single.reduce.pricing cimport Loss, loss_per_copy

cdef enum:
    MOST_ITEMS = 1 << 16  # in the working set: the pivots' cost grows with its square
    SAMPLE = 1024  # the first pass looks at about so many items
    # A pass brings in the item that pulls hardest in each of so many runs of items, or in as many
    # as the set has variables: so it may double the set.
    FEWEST_RUNS = 48
    # A large node starts with the items of least plain loss: the cheapest of a sample set the bar.
    FEWEST_FOR_A_BAR = 512
    BAR_SAMPLE = 256
    BELOW_THE_BAR = 8
    ITEMS_PER_STARTER = 16  # and at most this share of them, for where many lose nothing
    SMALL_ITEMS_PER_WORK = 4

cdef double OBJECTIVE_NOISE = 1e-6  # an objective this close below a whole number may reach it
cdef double MOST_LEFT_TO_GAIN = 0.25  # by the items outside the set, when the passes stop


cdef bint open_working_set(
    WorkingSet* working, Node* node, const Relaxation* relaxation, const Pricing* by_ratio
) noexcept nogil:
    """False on a halt. The caller releases the buffers."""
    cdef const Knapsack* knapsack = &node.knapsack
    cdef Index most = FIRST_ITEM + min(knapsack.n, MOST_ITEMS)
    working.node, working.relaxation, working.by_ratio = node, relaxation, by_ratio
    working.most, working.positions = most, <Index*>need(node.context, 3 * most * sizeof(Index))
    working.listed = <uint8_t*>need(node.context, knapsack.n)
    if node.context.halt != RUNNING or not open_programme(node.context, &working.programme, most):
        return False
    working.weights, working.packed = working.positions + most, working.positions + 2 * most
    working.most_value, working.most_weight = survey(knapsack.values, knapsack.n), by_ratio.heaviest
    working.most_copies = survey(knapsack.copies, knapsack.n if knapsack.copies_mask else 1)
    working.small = (
        knapsack.narrow
        and working.most_weight >> SMALL_WEIGHT_BITS == 0
        and working.most_copies >> SMALL_COPIES_BITS == 0
    )
    memset(working.listed, 0, knapsack.n)
    enlist(working, relaxation.break_item.position, 0)
    if knapsack.n > FEWEST_FOR_A_BAR:
        enlist_cheapest(working)
    return True


cdef bint propose(
    WorkingSet* working, SecondRow row, double enough, Proposal* proposal
) noexcept nogil:
    """Writes the proposal only if its objective stays below `enough`."""
    cdef Programme* programme = &working.programme
    cdef Index stride = working.node.knapsack.n // SAMPLE
    cdef double headroom
    set_coefficients(working, &row)
    restart(programme, working.relaxation.room, row.limit)
    while optimise(working.node.context, programme, enough - OBJECTIVE_NOISE):
        headroom = whole_bound(programme.objective) + 1 - programme.objective
        # One look at a sample settles the rough position of the prices, and turns most rows down.
        if stride > 1:
            enlist_pulling(working, &row, stride)
            stride = 1
        elif enlist_pulling(working, &row, 1) <= min(MOST_LEFT_TO_GAIN, headroom / 2):
            return write_proposal(working, row, proposal)
    return False


cdef double whole_bound(double objective) noexcept nogil:
    return floor(objective + OBJECTIVE_NOISE)


cdef void enlist(WorkingSet* working, Index i, int64_t in_row) noexcept nogil:
    cdef const Knapsack* knapsack = &working.node.knapsack
    cdef Index at = working.programme.n
    cdef Count packed = working.by_ratio.base[i]
    working.positions[at], working.weights[at], working.packed[at] = i, knapsack.weights[i], packed
    working.listed[i] = True
    add_variable(
        &working.programme, knapsack.values[i], knapsack.weights[i], in_row,
        -packed, copies_of(knapsack, i) - packed,
    )


cdef void enlist_cheapest(WorkingSet* working) noexcept nogil:
    """Most changes that a second row brings are to the items that the plain price leaves level."""
    cdef const Loss* gains = working.by_ratio.gains
    cdef Index i, n = working.node.knapsack.n, most = min(n // ITEMS_PER_STARTER, working.most // 4)
    cdef Keyed sample[BAR_SAMPLE]
    cdef Loss bar = 0
    for i in range(BAR_SAMPLE):
        sample[i] = Keyed(loss_per_copy(working.by_ratio, i * n // BAR_SAMPLE), i)
    select(working.node.context, sample, 0, BELOW_THE_BAR, BAR_SAMPLE)
    for i in range(BELOW_THE_BAR):
        bar = max(bar, sample[i].key)
    for i in range(n):
        if <uint64_t>(gains[i] + bar) <= <uint64_t>(2 * bar) and not working.listed[i]:
            if working.programme.n > most:
                return
            enlist(working, i, 0)


cdef void set_coefficients(WorkingSet* working, const SecondRow* row) noexcept nogil:
    cdef double* coefficients = working.programme.columns.coefficient
    cdef int32_t small[CHUNK]
    cdef Index i, size, first = FIRST_ITEM, n = working.programme.n
    while working.small and first < n:
        size = chunk_size(first, n)
        small_coefficients(row, working.weights + first, working.packed + first, size, small)
        for i in range(size):
            coefficients[first + i] = small[i]
        first += size
    for i in range(first, n):
        coefficients[i] = coefficient(row, working.weights[i], working.packed[i] > 0)


cdef double enlist_pulling(WorkingSet* working, const SecondRow* row, Index stride) noexcept nogil:
    """Looks at one chunk in `stride`, and says how much its items could add to the objective."""
    cdef const Knapsack* knapsack = &working.node.knapsack
    cdef Index run = knapsack.n // stride // max(working.programme.n, FEWEST_RUNS) + 1
    cdef Index i, first = 0, best = -1, run_end = 0, before = working.programme.n
    cdef double pulls[CHUNK]
    cdef double strongest = 0, to_gain = 0
    cdef int size
    while first < knapsack.n:
        size = chunk_size(first, knapsack.n)
        if find_pulls(working, row, first, size, pulls):
            for i in range(first, first + size):
                if pulls[i - first] > 0 and not working.listed[i]:
                    to_gain += pulls[i - first] * copies_of(knapsack, i)
                    if i >= run_end:
                        enlist_if_any(working, row, best)
                        strongest, run_end = 0, i + run
                    if pulls[i - first] > strongest:
                        best, strongest = i, pulls[i - first]
        if spend(working.node.context, size // SMALL_ITEMS_PER_WORK if working.small else size):
            return 0
        first += stride * CHUNK
    enlist_if_any(working, row, best)
    return to_gain if working.programme.n > before else 0  # a full set ends the passes


cdef inline void enlist_if_any(WorkingSet* working, const SecondRow* row, Index i) noexcept nogil:
    cdef const Weight* weights = working.node.knapsack.weights
    if i >= 0 and working.programme.n < working.most:
        enlist(working, i, coefficient(row, weights[i], working.by_ratio.base[i] > 0))


cdef inline bint find_pulls(
    const WorkingSet* working, const SecondRow* row, Index first, int n, double* pulls
) noexcept nogil:
    """What moving a copy of each item gains, less the noise. False if clearly none gains."""
    cdef const Knapsack* knapsack = &working.node.knapsack
    cdef const Weight* weights = knapsack.weights + first
    cdef const Count* packed = working.by_ratio.base + first
    cdef double value, pull, price = working.programme.weight_price
    cdef RoughPrices prices = RoughPrices(price, working.programme.row_price, 0)
    cdef int32_t small[CHUNK]
    cdef int i
    if working.small:
        prices.noise = PULL_NOISE * (working.most_value + fabs(price) * working.most_weight)
        small_coefficients(row, weights, packed, n, small)
        return loops.item_pulls(knapsack, first, n, packed, small, &prices, pulls)
    for i in range(n):
        value = knapsack.values[first + i]
        pull = value - price * weights[i]
        pull -= prices.row_price * coefficient(row, weights[i], packed[i] > 0)
        pull *= 1 - 2 * (packed[i] > 0)
        pulls[i] = pull - PULL_NOISE * (value + fabs(price) * weights[i])
    return True


cdef bint write_proposal(
    const WorkingSet* working, SecondRow row, Proposal* proposal
) noexcept nogil:
    cdef const Programme* programme = &working.programme
    cdef Move* moves = <Move*>need(working.node.context, programme.n * sizeof(Move))
    cdef Index i, n = 0
    if moves == NULL:
        return False
    for i in range(FIRST_ITEM, programme.n):
        moves[n] = Move(working.positions[i], programme.level[i])
        n += programme.level[i] != 0
    proposal[0] = Proposal(
        row, programme.objective, programme.weight_price, programme.row_price, moves, n
    )
    return True
