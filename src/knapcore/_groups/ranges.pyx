"""The linear relaxation of groups that allow several copies, taken on the items themselves.

At a given slope a group takes the copies that score highest: all that score above 0, but no more
and no fewer than its limits allow. Each trial slope is the chord between the best counts that fit
and those that do not. The bound and the losses hold for any slope, so the search may end early.
"""

from libc.string cimport memcpy

from knapcore._groups.catalogue cimport ABANDONED, LISTED, UNMET, sort_by_group
from knapcore._kernel.context cimport RUNNING, need, pause_at, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport select, sort
from knapcore._kernel.ruled cimport NO_MAX_COUNT, TOTAL_BITS, copies_allowed
from knapcore._kernel.types cimport wide_add, wide_length, wide_product, wide_times

cdef enum:
    MOST_TRIALS = 48  # about a dozen are usual
    FEW_TAKEN = 4  # so few copies are found sooner one by one than by a selection

cdef Weight BEYOND_ALL = <Weight>1 << TOTAL_BITS
cdef int64_t BEYOND_KEYS = <int64_t>1 << 62


ctypedef struct Chords:
    Ranges* ranges
    Total reach  # the sums of the sizes of all values and of all weights
    Count* heavy  # counts; the light ones are the base
    Count* trial
    Total* totals  # of each range's trial counts
    Keyed* ranking  # scratch for one range: minus each key


cdef Listing relax_ranges(
    Context* context, const RuledKnapsack* problem, Ranges* ranges
) noexcept nogil:
    """For a problem with one row."""
    cdef Chords chords
    cdef Listing listing
    cdef Index n = problem.n
    ranges.context, ranges.range_count = context, problem.group_count + 1
    ranges.ranges = <Range*>need(context, ranges.range_count * sizeof(Range))
    ranges.items = <Item*>need(context, n * sizeof(Item))
    ranges.base = <Count*>need(context, n * sizeof(Count))
    ranges.losses = <Keyed*>need(context, n * sizeof(Keyed))
    ranges.has_base = False
    cdef Mark before = mark(&context.memory)
    chords.ranges, chords.heavy = ranges, <Count*>need(context, 2 * n * sizeof(Count))
    chords.totals = <Total*>need(context, ranges.range_count * sizeof(Total))
    chords.ranking = <Keyed*>need(context, (n + 1) * sizeof(Keyed))
    listing = list_ranges(&chords, problem) if context.halt == RUNNING else ABANDONED
    if listing == LISTED:
        chords.trial = chords.heavy + n
        listing = relax(&chords)
    release(&context.memory, before)
    return listing if context.halt == RUNNING else ABANDONED


cdef Listing list_ranges(Chords* chords, const RuledKnapsack* problem) noexcept nogil:
    cdef Ranges* ranges = chords.ranges
    cdef Index* ends = <Index*>need(ranges.context, (ranges.range_count + 1) * sizeof(Index))
    cdef Index* members = chords.heavy
    cdef Range* own
    cdef Index r
    if ends == NULL or not sort_by_group(ranges.context, problem, ends, members):
        return ABANDONED
    chords.reach, ranges.n = Total(0, 0), ends[problem.group_count]
    ranges.demand = max(problem.rows.demand, -BEYOND_ALL)
    ranges.capacity = min(problem.rows.capacity, BEYOND_ALL)
    for r in range(ranges.range_count):
        own = &ranges.ranges[r]
        own.first, own.end, own.least, own.most = 0, ends[r], 0, NO_MAX_COUNT
        if r:
            own.first, own.least = ends[r - 1], max(problem.min_per_group[r - 1], 0)
            own.most = problem.max_per_group[r - 1]
        if list_items(chords, problem, own, members) < own.least:
            return UNMET
        if spend(ranges.context, 1 + own.end - own.first):
            return ABANDONED
    return LISTED


cdef Count list_items(
    Chords* chords, const RuledKnapsack* problem, const Range* own, const Index* members
) noexcept nogil:
    """Gives the number of their copies."""
    cdef Count total = 0
    cdef Item item
    cdef Index i
    for i in range(own.first, own.end):
        item.position = members[i]
        item.value, item.weight = problem.values[members[i]], problem.rows.weights[members[i]]
        item.copies = min(copies_allowed(problem, members[i]), own.most)
        chords.reach.value += max(item.value, -item.value) * max(item.copies, 1)
        chords.reach.weight += max(item.weight, -item.weight) * max(item.copies, 1)
        chords.ranges.items[i] = item
        total += item.copies
    return total


cdef Listing relax(Chords* chords) noexcept nogil:
    cdef Ranges* ranges = chords.ranges
    cdef Index i
    cdef Weight richest = choose_all(chords, Slope(0, 1), True).weight
    keep_trial(chords, True, True)
    if richest < ranges.demand:
        for i in range(ranges.n):
            ranges.items[i].weight = -ranges.items[i].weight
        for i in range(ranges.range_count):
            ranges.ranges[i].heavy.weight = -ranges.ranges[i].heavy.weight
        ranges.demand, ranges.capacity, richest = -ranges.capacity, -ranges.demand, -richest
    if richest > ranges.capacity:
        ranges.total = choose_all(chords, Slope(1, 0), True)
    else:
        ranges.total = choose_all(chords, Slope(0, 1), True)
    keep_trial(chords, False, True)
    if ranges.total.weight > ranges.capacity:
        return UNMET
    ranges.has_base = ranges.context.halt == RUNNING
    if richest > ranges.capacity:
        find_slope(chords)
        approach_capacity(chords)
    price_items(chords)
    return LISTED


cdef void find_slope(Chords* chords) noexcept nogil:
    """A range whose two sides weigh the same is decided, and takes no part in later trials."""
    cdef Ranges* ranges = chords.ranges
    cdef Total light, heavy, trial
    cdef const Range* own
    cdef Index r
    for _ in range(MOST_TRIALS):
        light = heavy = Total(0, 0)
        for r in range(ranges.range_count):
            own = &ranges.ranges[r]
            if is_undecided(own):
                light = Total(light.value + own.light.value, light.weight + own.light.weight)
                heavy = Total(heavy.value + own.heavy.value, heavy.weight + own.heavy.weight)
        if heavy.weight <= light.weight or spend(ranges.context, ranges.range_count):
            return
        trial = choose_all(
            chords, Slope(max(heavy.value - light.value, 0), heavy.weight - light.weight), False
        )
        if ranges.context.halt != RUNNING or not light.weight < trial.weight < heavy.weight:
            return
        if ranges.total.weight + (trial.weight - light.weight) > ranges.capacity:
            keep_trial(chords, True, False)
        else:
            keep_trial(chords, False, False)
            ranges.total.value += trial.value - light.value
            ranges.total.weight += trial.weight - light.weight


cdef inline bint is_undecided(const Range* own) noexcept nogil:
    return own.light.weight != own.heavy.weight


cdef Total choose_all(Chords* chords, Slope slope, bint decided_too) noexcept nogil:
    """Makes the trial counts the best ones at a slope, and gives their total."""
    cdef Ranges* ranges = chords.ranges
    cdef Total total = Total(0, 0)
    cdef Wide reach = wide_add(
        wide_product(chords.reach.value, slope.run), wide_product(chords.reach.weight, slope.rise)
    )
    cdef Index r
    ranges.slope, ranges.shift = slope, max(wide_length(reach) - TOTAL_BITS, 0)
    for r in range(ranges.range_count):
        if ranges.context.halt != RUNNING:
            chords.totals[r] = Total(0, 0)
        elif decided_too or is_undecided(&ranges.ranges[r]):
            chords.totals[r] = choose(chords, &ranges.ranges[r])
            total.value += chords.totals[r].value
            total.weight += chords.totals[r].weight
    return total


cdef Total choose(Chords* chords, const Range* own) noexcept nogil:
    cdef Ranges* ranges = chords.ranges
    cdef const Item* items = ranges.items
    cdef Keyed* ranking = chords.ranking
    cdef Count* counts = chords.trial
    cdef Index i
    cdef Count count = 0
    cdef Total total = Total(0, 0)
    cdef int64_t key
    for i in range(own.first, own.end):
        key = key_of(ranges, &items[i])
        counts[i] = items[i].copies if key > 0 else 0
        count += counts[i]
        ranking[i - own.first] = Keyed(-key, i)
        if pause_at(ranges.context, i):
            return total
    if not own.least <= count <= own.most:
        take_best(chords, own, own.least if count < own.least else own.most)
    for i in range(own.first, own.end):
        total.value += counts[i] * items[i].value
        total.weight += counts[i] * items[i].weight
    spend(ranges.context, 2 * (1 + own.end - own.first))
    return total


cdef void take_best(Chords* chords, const Range* own, Count count) noexcept nogil:
    """Takes so many copies in the order of the ranking. Every item has at least one."""
    cdef Ranges* ranges = chords.ranges
    cdef Index i, position, size = own.end - own.first, needed = min(count, size)
    if needed <= FEW_TAKEN:
        bring_best_forward(chords.ranking, needed, size)
    else:
        select(ranges.context, chords.ranking, 0, needed, size)
        sort(ranges.context, chords.ranking, 0, needed)
    for i in range(size):
        position = chords.ranking[i].position
        chords.trial[position] = min(ranges.items[position].copies, count)
        count -= chords.trial[position]


cdef inline void bring_best_forward(Keyed* ranking, Index needed, Index size) noexcept nogil:
    cdef Index place, i, best
    cdef int64_t least
    for place in range(needed):
        best, least = place, ranking[place].key
        for i in range(place + 1, size):
            best = i if ranking[i].key < least else best
            least = min(least, ranking[i].key)
        ranking[place], ranking[best] = ranking[best], ranking[place]


cdef void keep_trial(Chords* chords, bint as_heavy, bint decided_too) noexcept nogil:
    cdef Ranges* ranges = chords.ranges
    cdef Count* kept = chords.heavy if as_heavy else ranges.base
    cdef Range* own
    cdef Index r, size
    for r in range(ranges.range_count):
        own = &ranges.ranges[r]
        if decided_too or is_undecided(own):
            size = (own.end - own.first) * sizeof(Count)
            memcpy(kept + own.first, chords.trial + own.first, size)
            if as_heavy:
                own.heavy = chords.totals[r]
            else:
                own.light = chords.totals[r]


cdef void approach_capacity(Chords* chords) noexcept nogil:
    """Moves the base towards the heavy counts while it fits. That matters where many scores tie."""
    cdef Ranges* ranges = chords.ranges
    cdef Index r
    for r in range(ranges.range_count):
        if ranges.context.halt == RUNNING and is_undecided(&ranges.ranges[r]):
            move_towards(ranges, &ranges.ranges[r], chords.heavy)


cdef void move_towards(Ranges* ranges, const Range* own, const Count* goal) noexcept nogil:
    """Swaps copies first, so that the range's count stays between the base's and the goal's."""
    cdef Count* base = ranges.base
    cdef Index added = own.first, dropped = own.first
    cdef Count wished = 0, count = 0
    cdef Total step
    while count == wished and not spend(ranges.context, 1):
        while added < own.end and base[added] >= goal[added]:
            added += 1
        while dropped < own.end and base[dropped] <= goal[dropped]:
            dropped += 1
        if added == dropped:
            return
        wished, step = NO_MAX_COUNT, Total(0, 0)
        if added < own.end:
            wished = goal[added] - base[added]
            step = Total(ranges.items[added].value, ranges.items[added].weight)
        if dropped < own.end:
            wished = min(wished, base[dropped] - goal[dropped])
            step.value -= ranges.items[dropped].value
            step.weight -= ranges.items[dropped].weight
        count = wished
        if step.weight > 0:
            count = min(count, (ranges.capacity - ranges.total.weight) // step.weight)
        if added < own.end:
            base[added] += count
        if dropped < own.end:
            base[dropped] -= count
        ranges.total.value += count * step.value
        ranges.total.weight += count * step.weight


cdef void price_items(Chords* chords) noexcept nogil:
    cdef Ranges* ranges = chords.ranges
    cdef int64_t keys = 0
    cdef Index r
    choose_all(chords, ranges.slope, True)
    for r in range(ranges.range_count):
        if spend(ranges.context, 1 + ranges.ranges[r].end - ranges.ranges[r].first):
            return
        keys += price_range(chords, &ranges.ranges[r])
    # The shift may pass 62 bits, so it is undone in two halves.
    ranges.bound = wide_add(
        wide_product(ranges.slope.rise, ranges.capacity),
        wide_times(
            wide_product(keys, <int64_t>1 << ranges.shift // 2),
            <int64_t>1 << (ranges.shift - ranges.shift // 2),
        ),
    )


cdef int64_t price_range(Chords* chords, Range* own) noexcept nogil:
    """Sets the losses of a range's items, and gives the total of its best keys.

    A copy that is added displaces the worst one taken, or nothing if the range has room. A copy
    that is dropped is replaced by the best one left, or by nothing if the range can spare it.
    """
    cdef Ranges* ranges = chords.ranges
    cdef const Count* counts = chords.trial
    cdef int64_t key, loss, keys = 0, worst_taken = BEYOND_KEYS, best_left = -BEYOND_KEYS
    cdef Count count = 0
    cdef Index i
    cdef int64_t ties[2]
    own.taken, ties[0], ties[1] = 0, -BEYOND_KEYS, -BEYOND_KEYS
    for i in range(own.first, own.end):
        ranges.losses[i].key = key = key_of(ranges, &ranges.items[i])
        worst_taken = min(worst_taken, key if counts[i] > 0 else BEYOND_KEYS)
        best_left = max(best_left, key if counts[i] < ranges.items[i].copies else -BEYOND_KEYS)
        keys, count = keys + key * counts[i], count + counts[i]
        own.taken += ranges.base[i]
    worst_taken = min(worst_taken, 0 if count < own.most else BEYOND_KEYS)
    best_left = max(best_left, 0 if count > own.least else -BEYOND_KEYS)
    own.threshold = max(min(worst_taken, 0), best_left)
    for i in range(own.first, own.end):
        key = ranges.losses[i].key
        loss = worst_taken - key if counts[i] == 0 else key - best_left
        if loss == 0 or counts[i] != ranges.base[i]:
            # Ties come in pairs of taken and of other items, so that a part has few of each group.
            loss = ties[ranges.base[i] > 0] // 2
            ties[ranges.base[i] > 0] += 1
        ranges.losses[i] = Keyed(loss, i)
    return keys
