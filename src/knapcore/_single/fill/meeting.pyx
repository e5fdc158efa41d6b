"""Meets in the middle with four short lists, after Schroeppel and Shamir (1981).

Each half of the items has two lists, and its totals are the sums of an entry from each. They are
never all stored. The weights are cut into slabs, small enough for the cache. For one slab at a
time, the first half's totals go into buckets, where those of the second look up their best partner.
"""

from libc.stdint cimport INT64_MAX, int32_t
from libc.string cimport memset

from knapcore._kernel.context cimport Context, spend
from knapcore._kernel.memory cimport Mark, Memory, mark, release, take_budgeted
from knapcore._kernel.types cimport (
    Count,
    Index,
    Value,
    Weight,
    capped_add,
    capped_product,
    highest_bit,
)
from knapcore._single.fill.quarters cimport (
    MOST_LOTS,
    Entry,
    Half,
    Quarters,
    add_counts,
    count_lots,
    count_totals,
    fitting,
    make_quarters,
)
from knapcore._single.node cimport accept, close, to_beat
from knapcore._single.reduce.pricing cimport Loss, allowance, bound_after

cdef enum:
    FEW_LOTS = 64  # of more, only a small capacity leaves few enough totals
    MOST_HELD = 16  # items in the break solution, for the capacity to count as small
    TOTAL_BITS = 61  # of the capacity and the bound, so that a few totals add up in int64
    SPARE_BITS = 8  # of the capacity, beyond those that count a half's totals
    UNPRUNED_SHARE = 32  # so much more work where no bound prunes
    LISTS_PART = 16  # of the work, for making the lists
    TOTALS_PER_OUTER_ENTRY = 8  # that a slab has space for
    MOST_IN_BUCKET = 32  # on average
    LEAST_SLAB = 256
    BUCKETS_PER_TOTAL = 2  # of that space, so most buckets are empty and most look-ups end at once

cdef Value NOTHING = -(<Value>1 << 62)


ctypedef struct Meeting:
    Weight room
    Value enough  # the search ends at this value
    Value value  # to beat
    # The second half's part of the best solution found; NULL until there is one.
    const Entry* outer
    const Entry* inner


ctypedef struct Total:
    Weight weight
    Value value
    Index next  # in the same bucket, or -1


# The first half's totals that weigh from `start` to below start + (buckets << shift).
ctypedef struct Slab:
    Weight start
    Weight width
    int shift
    Total* totals
    Index n
    Index space
    int32_t* firsts  # of each bucket
    Value* best  # entry b is the best value of any total before bucket b, in earlier slabs too
    int32_t* cursors  # the first half's, as they will be after this slab


cdef bint solve_few(Node* node, const Pricing* pricing, int64_t work) noexcept nogil:
    """Closes a node with few totals, by no bound. It does not if that takes more than this work.

    Where no bound prunes, a few lots get far more work: only a pattern in their weights could let
    another stage do better, and the first rounds find that.
    Says whether it has had its last turn.
    """
    cdef Index lots = count_lots(&node.knapsack)
    cdef Value bound = bound_after(pricing, 0)
    cdef bint unpruned
    if lots > MOST_LOTS or (node.knapsack.capacity | bound) >> TOTAL_BITS:
        return True
    unpruned = prunes_nothing(node, pricing)
    if lots > FEW_LOTS:
        return unpruned and holds_few(node, pricing) and meet(node, work)
    # With light items, there are fewer different totals than the lists would go through.
    if unpruned and lots == node.knapsack.n and node.knapsack.capacity >> (lots // 2 + SPARE_BITS):
        work = capped_product(work, UNPRUNED_SHARE)
    return <int64_t>2 << (lots + 1) // 2 <= work and meet(node, INT64_MAX)


cdef bint holds_few(const Node* node, const Pricing* pricing) noexcept nogil:
    """Whether the break solution is small enough for the lists to be worth a try."""
    cdef Index i, held = 0
    for i in range(node.knapsack.n):
        held += pricing.base[i] > 0
    return held <= MOST_HELD


cdef bint prunes_nothing(const Node* node, const Pricing* pricing) noexcept nogil:
    """Whether a few dozen changes of any items would lose too little."""
    cdef Loss each = allowance(node, pricing) // min(node.knapsack.n, FEW_LOTS)
    cdef Index i
    for i in range(node.knapsack.n):
        if not -each <= pricing.gains[i] <= each:
            return False
    return True


cdef bint meet(Node* node, int64_t work) noexcept nogil:
    """False if it would take more than this work, or too much memory."""
    cdef Context* context = node.context
    cdef Mark start = mark(&context.memory)
    cdef Meeting meeting = Meeting(node.knapsack.capacity, 0, to_beat(node), NULL, NULL)
    cdef Quarters quarters
    cdef Half* halves = quarters.halves
    cdef Slab slab
    cdef bint runs, complete
    meeting.enough = (node.bound - node.offset) // node.unit
    quarters.node, quarters.end = node, capped_add(context.work, work // LISTS_PART)
    runs = make_quarters(&quarters)
    runs = runs and count_totals(&quarters, &halves[0]) + count_totals(&quarters, &halves[1]) < work
    runs = runs and open_slab(context, halves, &slab)
    if runs:
        complete = search(context, &meeting, halves, &slab)
        if meeting.outer != NULL:
            write_counts(&quarters, &meeting)
            accept(node, meeting.value)
        if complete:
            close(node)
    release(&context.memory, start)
    return runs


cdef bint open_slab(Context* context, Half* halves, Slab* slab) noexcept nogil:
    cdef Memory* memory = &context.memory
    cdef Index outer = halves[0].outer.n, cursors = 2 * outer + halves[1].outer.n
    slab.space = <Index>TOTALS_PER_OUTER_ENTRY << highest_bit(max(outer, halves[1].outer.n // 4))
    slab.space = max(slab.space, LEAST_SLAB)
    slab.totals = <Total*>take_budgeted(memory, slab.space * sizeof(Total))
    slab.firsts = <int32_t*>take_budgeted(memory, buckets_of(slab) * sizeof(int32_t))
    slab.best = <Value*>take_budgeted(memory, (buckets_of(slab) + 1) * sizeof(Value))
    slab.cursors = <int32_t*>take_budgeted(memory, cursors * sizeof(int32_t))
    if slab.totals == NULL or slab.firsts == NULL or slab.best == NULL or slab.cursors == NULL:
        return False
    halves[0].cursors, halves[1].cursors = slab.cursors + outer, slab.cursors + 2 * outer
    return True


cdef inline Index buckets_of(const Slab* slab) noexcept nogil:
    return BUCKETS_PER_TOTAL * slab.space


cdef bint search(Context* context, Meeting* meeting, Half* halves, Slab* slab) noexcept nogil:
    """Goes through the rooms that the second half can leave, as far as the first half can fill.

    It begins in the middle, where the totals are densest and an exact fill is likeliest.
    """
    cdef Weight high = min(heaviest_of(&halves[0]), meeting.room) + 1
    cdef Weight low = min(max(meeting.room - heaviest_of(&halves[1]), 0), high)
    cdef Weight middle = (low + high) // 2
    pair_with_best(meeting, halves, high)
    return (
        search_range(context, meeting, halves, slab, middle, high)
        and search_range(context, meeting, halves, slab, low, middle)
    )


cdef void pair_with_best(Meeting* meeting, Half* halves, Weight ample) noexcept nogil:
    """Pairs the totals that leave an ample room, in which any of the first half's fits."""
    cdef Value value, best = place_cursors(halves, ample, meeting.room)
    cdef Half* half = &halves[1]
    cdef const Entry* inner
    cdef Index i
    for i in range(half.outer.n):
        if half.cursors[i]:
            inner = &half.inner.entries[half.cursors[i] - 1]
            value = best + half.outer.entries[i].value + inner.value
            if value > meeting.value:
                meeting.value, meeting.outer, meeting.inner = value, &half.outer.entries[i], inner


cdef inline Weight heaviest_of(const Half* half) noexcept nogil:
    return half.outer.entries[half.outer.n - 1].weight + half.inner.entries[half.inner.n - 1].weight


cdef bint search_range(
    Context* context, Meeting* meeting, Half* halves, Slab* slab, Weight start, Weight end
) noexcept nogil:
    """Each slab's width aims to fill three quarters of its space.

    One of width 1 always fits, since each outer entry has at most one partner for a weight.
    """
    cdef Value best = place_cursors(halves, start, meeting.room)
    cdef Index buckets
    slab.start, slab.width = start, meeting.room // halves[0].inner.n + 1
    while slab.start < end and meeting.value < meeting.enough:
        slab.width = min(slab.width, end - slab.start)
        slab.shift = max(highest_bit(slab.width) + 1 - highest_bit(buckets_of(slab)), 0)
        buckets = ((slab.width - 1) >> slab.shift) + 1
        if spend(context, halves[0].outer.n + halves[1].outer.n + slab.space):
            return False
        if not gather(&halves[0], slab, buckets, best):
            slab.width = (slab.width + 1) // 2
            continue
        halves[0].cursors, slab.cursors = slab.cursors, halves[0].cursors
        if not look_up(context, meeting, &halves[1], slab):
            return False
        best = slab.best[buckets]
        slab.start += slab.width
        slab.width = <Weight>min(slab.width * min(0.75 * slab.space / (slab.n + 1), 2), 2e18) + 1
    return True


cdef Value place_cursors(Half* halves, Weight start, Weight room) noexcept nogil:
    """For a slab that begins at `start`. Returns the best value of the first half before it."""
    cdef Value best = NOTHING
    cdef const Entry* outer
    cdef Index i, at
    for i in range(halves[0].outer.n):
        outer = &halves[0].outer.entries[i]
        at = halves[0].cursors[i] = fitting(&halves[0].inner, start - 1 - outer.weight)
        if at:
            best = max(best, outer.value + halves[0].inner.entries[at - 1].value)
    for i in range(halves[1].outer.n):
        outer = &halves[1].outer.entries[i]
        halves[1].cursors[i] = fitting(&halves[1].inner, room - start - outer.weight)
    return best


cdef bint gather(const Half* half, Slab* given, Index buckets, Value earlier) noexcept nogil:
    """Puts the half's totals of the slab into its buckets. False if they are too many.

    Totals in tight clumps count as too many, since a look-up goes through a whole bucket.
    """
    cdef Slab slab = given[0]
    cdef const Entry* inner = half.inner.entries
    cdef Index i, at, bucket, n = 0, used = 0, size = half.inner.n
    cdef Weight base, weight
    cdef Value value
    for i in range(buckets):
        slab.firsts[i] = -1
    for i in range(buckets + 1):
        slab.best[i] = earlier
    for i in range(half.outer.n):
        at, base = half.cursors[i], half.outer.entries[i].weight - slab.start
        while at < size and base + inner[at].weight < slab.width:
            if n == slab.space:
                return False
            weight, value = base + inner[at].weight, half.outer.entries[i].value + inner[at].value
            bucket = weight >> slab.shift
            slab.totals[n] = Total(weight, value, slab.firsts[bucket])
            used += slab.firsts[bucket] < 0
            slab.firsts[bucket] = n
            slab.best[bucket + 1] = max(slab.best[bucket + 1], value)
            n += 1
            at += 1
        slab.cursors[i] = at
    if n > MOST_IN_BUCKET * used and slab.shift:
        return False
    for i in range(1, buckets + 1):
        slab.best[i] = earlier = max(earlier, slab.best[i])
    given.n = n
    return True


cdef bint look_up(Context* context, Meeting* meeting, Half* half, const Slab* given) noexcept nogil:
    """Finds the best partner of each total that leaves a room in the slab. False on a halt."""
    cdef Slab slab = given[0]
    cdef const Entry* inner = half.inner.entries
    cdef const Entry* outer
    cdef Index i, at, steps = 0
    cdef Weight base, room
    cdef Value value
    for i in range(half.outer.n):
        outer, at = &half.outer.entries[i], half.cursors[i]
        base = meeting.room - outer.weight - slab.start
        while at and base - inner[at - 1].weight < slab.width:
            at -= 1
            room, value = base - inner[at].weight, outer.value + inner[at].value
            if value + slab.best[(room >> slab.shift) + 1] > meeting.value:
                value += best_within(&slab, room, &steps)
                if value > meeting.value:
                    meeting.value, meeting.outer, meeting.inner = value, outer, &inner[at]
                if steps > slab.space:
                    if spend(context, steps):
                        return False
                    steps = 0
        steps += half.cursors[i] - at
        half.cursors[i] = at
        if steps > slab.space:
            if spend(context, steps):
                return False
            steps = 0
    return not spend(context, steps)


cdef inline Value best_within(const Slab* slab, Weight room, Index* steps) noexcept nogil:
    cdef Value best = slab.best[room >> slab.shift]
    cdef Index at = slab.firsts[room >> slab.shift]
    while at >= 0:
        best = max(best, slab.totals[at].value if slab.totals[at].weight <= room else best)
        at = slab.totals[at].next
        steps[0] += 1
    return best


cdef void write_counts(const Quarters* quarters, const Meeting* meeting) noexcept nogil:
    """The search notes only the second half's entries. This finds the first half's again."""
    cdef const Half* half = &quarters.halves[0]
    cdef Weight room = meeting.room - meeting.outer.weight - meeting.inner.weight
    cdef Value wanted = meeting.value - meeting.outer.value - meeting.inner.value
    cdef const Entry* outer
    cdef Index i, at
    memset(quarters.node.counts, 0, quarters.node.knapsack.n * sizeof(Count))
    add_counts(quarters, meeting.outer)
    add_counts(quarters, meeting.inner)
    for i in range(half.outer.n):
        outer = &half.outer.entries[i]
        at = fitting(&half.inner, room - outer.weight)
        if at and outer.value + half.inner.entries[at - 1].value == wanted:
            add_counts(quarters, outer)
            add_counts(quarters, &half.inner.entries[at - 1])
            return
