"""The best choice at a given price of weight, under the limits on the count and on the groups.

Those limits nest, so a greedy choice is best: each group's least count goes to its best copies,
and the copies that its greatest count still allows then compete for the rest of the total.
Profits are floats here. They only guide, since `pricing` works the bound out again in integers.
"""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from knapcore._counts.selection cimport Margin, copies_in, move_ahead, take_best
from knapcore._counts.task cimport ABANDONED, SETTLED, UNSETTLED, group_at, largest_size
from knapcore._kernel.context cimport need
from knapcore._kernel.ruled cimport RuledKnapsack, copies_allowed

# A few hundred roundings of a double: profits closer than this, relatively, may be equal.
cdef double NOISE = 1e-13


cdef Progress open_pool(
    Pool* pool, const Task* task, const Weight* weights, Span count
) noexcept nogil:
    """SETTLED says that the limits on the groups and on the count contradict each other."""
    cdef Count least = 0, most = 0
    cdef Index group
    for group in range(task.group_count):
        least += task.groups[group].limits.least
        most += task.groups[group].limits.most
    if max(least, count.least) > min(most, count.most):
        return SETTLED
    memset(pool, 0, sizeof(Pool))
    pool.task, pool.weights, pool.count, pool.size = task, weights, count, task.size
    pool.spread = task.weights.most - task.weights.least
    if count.least < count.most:
        pool.spread = max(pool.spread, largest_size(task.weights))
    pool.segments = <Segment*>need(task.context, task.group_count * sizeof(Segment))
    pool.settled = <Index*>need(task.context, task.size * sizeof(Index))
    if pool.segments == NULL or pool.settled == NULL:
        return ABANDONED
    return UNSETTLED if list_copies(pool) and list_entries(pool) else ABANDONED


cdef bint list_copies(Pool* pool) noexcept nogil:
    cdef const Task* task = pool.task
    cdef Index i, n = task.problem.n
    cdef Count* copies
    if task.single:
        return True
    copies = <Count*>need(task.context, 2 * n * sizeof(Count))
    if copies == NULL:
        return False
    for i in range(n):
        copies[i] = copies_allowed(task.problem, i)
    pool.copies, pool.optional_copies = copies, copies + n
    return True


cdef bint list_entries(Pool* pool) noexcept nogil:
    cdef const Task* task = pool.task
    cdef RuledKnapsack problem = task.problem[0]
    cdef Index i, group, lists = 1 if task.group_count == 1 else 2
    cdef Entry* entries = <Entry*>need(task.context, lists * task.size * sizeof(Entry))
    cdef Segment* segment
    if entries == NULL:
        return False
    for group in range(task.group_count):
        segment = &pool.segments[group]
        segment.entries, segment.n, segment.limits = entries, 0, task.groups[group].limits
        entries += task.groups[group].size
    pool.optional = entries
    if task.group_count == 1 and task.size == problem.n:
        entries, pool.segments.n = pool.segments.entries, problem.n
        for i in range(problem.n):
            entries[i].item = i
    else:
        for i in range(problem.n):
            if copies_allowed(&problem, i):
                segment = &pool.segments[group_at(task, i)]
                segment.entries[segment.n].item = i
                segment.n += 1
    for group in range(task.group_count):
        segment = &pool.segments[group]
        segment.copies = copies_in(segment.entries, segment.n, pool.copies)
    return True


cdef void choose(Pool* pool, double price, Choice* choice) noexcept nogil:
    """Makes the best choice, and sets the thresholds. An infinite price gives the lightest."""
    cdef Segment* segment = pool.segments
    cdef Index group, optional = 0
    choice.price, choice.settled, choice.pick_count = price, pool.settled_count, 0
    choice.value, choice.weight = pool.settled_value, pool.settled_weight
    choice.count = pool.settled_copies
    if pool.task.group_count == 1:
        set_profits(pool, segment, price)
        choose_optional(pool, segment.entries, segment.n, pool.copies, choice)
        segment.threshold = pool.threshold
        return
    for group in range(pool.task.group_count):
        set_profits(pool, &pool.segments[group], price)
        optional = choose_forced(pool, &pool.segments[group], optional, choice)
    choose_optional(pool, pool.optional, optional, pool.optional_copies, choice)
    for group in range(pool.task.group_count):
        segment = &pool.segments[group]
        segment.threshold = pool.threshold
        if segment.last_allowed.profit > segment.threshold.profit:
            segment.threshold = segment.last_allowed
        if segment.last_forced.profit < segment.threshold.profit:
            segment.threshold = segment.last_forced


cdef inline void set_profits(const Pool* pool, Segment* segment, double price) noexcept nogil:
    cdef const Value* values = pool.task.problem.values
    cdef const Weight* weights = pool.weights
    cdef Entry* entries = segment.entries
    cdef Index i
    if price == INFINITY:
        for i in range(segment.n):
            entries[i].profit = -weights[entries[i].item]
    else:
        for i in range(segment.n):
            entries[i].profit = values[entries[i].item] - price * weights[entries[i].item]


cdef Index choose_forced(
    Pool* pool, Segment* segment, Index optional, Choice* choice
) noexcept nogil:
    """Picks the group's least count, and adds to the optional copies; gives their new number."""
    cdef Entry* entries = segment.entries
    cdef Margin allowed, forced = Margin(0, 0)
    cdef Count copies
    cdef Index i
    segment.last_allowed = Entry(-INFINITY, NO_ITEM)
    segment.last_forced = Entry(INFINITY, NO_ITEM)
    if segment.n == 0:
        return optional
    if segment.limits.most <= segment.copies:
        allowed = take_best(entries, segment.n, pool.copies, segment.limits.most)
        segment.last_allowed = entries[allowed.place]
    else:
        allowed = Margin(segment.n - 1, copies_in(entries + segment.n - 1, 1, pool.copies))
    if segment.limits.least > 0:
        if segment.limits.least == segment.limits.most:
            forced = allowed
        else:
            forced = forced_margin(pool, segment, &allowed)
        segment.last_forced = entries[forced.place]
        pick(pool, entries, forced, pool.copies, choice)
    for i in range(forced.place, allowed.place + 1):
        copies = allowed.part if i == allowed.place else copies_in(entries + i, 1, pool.copies)
        copies -= forced.part if i == forced.place else 0
        if copies:
            pool.optional[optional] = entries[i]
            optional += 1
            if pool.copies != NULL:
                pool.optional_copies[entries[i].item] = copies
    return optional


cdef Margin forced_margin(const Pool* pool, Segment* segment, Margin* allowed) noexcept nogil:
    """The margin of the group's least count. An entry that `allowed` cuts stays in its place."""
    cdef Count before, least = segment.limits.least
    cdef Margin forced
    if segment.limits.most > segment.copies:
        forced = take_best(segment.entries, segment.n, pool.copies, least)
        allowed.part = copies_in(segment.entries + allowed.place, 1, pool.copies)
        return forced
    before = segment.limits.most - allowed.part
    if least > before:
        return Margin(allowed.place, least - before)
    return take_best(segment.entries, allowed.place, pool.copies, least)


cdef void choose_optional(
    Pool* pool, Entry* entries, Index n, const Count* copies, Choice* choice
) noexcept nogil:
    """Picks the copies that bring a profit, or as few more or fewer as the count's limits need."""
    cdef Count forced = choice.count - pool.settled_copies
    cdef Count least = max(pool.count.least - forced, 0), most = pool.count.most - forced
    cdef Count gainful = 0
    cdef Index first = 0
    cdef Margin margin
    pool.threshold = Entry(0, NO_ITEM)
    choice.marginal = NO_ITEM
    if pool.count.least < pool.count.most:
        first = move_ahead(entries, n, 0, False)
        gainful = copies_in(entries, first, copies)
        # At the most, items that were set aside may be gainful too, so 0 is no threshold.
        if least <= gainful < most or gainful == most == 0:
            if first:
                margin = Margin(first - 1, copies_in(entries + first - 1, 1, copies))
                pick(pool, entries, margin, copies, choice)
            return
    if n == 0:
        return
    if gainful and gainful >= most:
        margin = take_best(entries, first, copies, most)
    else:
        margin = take_best(entries + first, n - first, copies, least - gainful)
        margin.place += first
    pool.threshold = entries[margin.place]
    choice.marginal = pool.threshold.item
    pick(pool, entries, margin, copies, choice)


cdef inline void pick(
    const Pool* pool, const Entry* entries, Margin margin, const Count* copies, Choice* choice
) noexcept nogil:
    cdef const Value* values = pool.task.problem.values
    cdef const Weight* weights = pool.weights
    cdef Choice more = choice[0]
    cdef Index i, item
    cdef Count taken
    for i in range(margin.place + 1):
        item = entries[i].item
        taken = margin.part if i == margin.place else copies_in(entries + i, 1, copies)
        more.picks[more.pick_count + i] = Pick(item, taken)
        more.value += taken * values[item]
        more.weight += taken * weights[item]
        more.count += taken
    more.pick_count += margin.place + 1
    choice[0] = more


cdef void narrow(Pool* pool, double price, double distance) noexcept nogil:
    """Drops the items that no price within `distance` of the last choice's moves in or out.

    Such a change of price moves a profit against its threshold by at most distance * spread.
    """
    cdef const Task* task = pool.task
    cdef double sizes = largest_size(task.values) + price * largest_size(task.weights)
    cdef double band = distance * pool.spread + NOISE * sizes
    cdef Index group
    pool.size = 0
    for group in range(task.group_count):
        narrow_segment(pool, &pool.segments[group], band)
        pool.size += pool.segments[group].n


cdef inline void narrow_segment(Pool* pool, Segment* segment, double band) noexcept nogil:
    cdef Entry* entries = segment.entries
    cdef Index* settled = pool.settled + pool.settled_count
    cdef double above, threshold = segment.threshold.profit
    cdef Index i, item, kept = 0, taken = 0
    cdef Count each, copies = 0
    for i in range(segment.n):
        above = entries[i].profit - threshold
        item = entries[i].item
        entries[kept].item = item
        settled[taken] = item
        kept += fabs(above) <= band
        taken += above > band
    for i in range(taken):
        each = 1 if pool.copies == NULL else pool.copies[settled[i]]
        pool.settled_value += each * pool.task.problem.values[settled[i]]
        pool.settled_weight += each * pool.weights[settled[i]]
        copies += each
    segment.n, segment.copies = kept, copies_in(entries, kept, pool.copies)
    segment.limits = Span(segment.limits.least - copies, segment.limits.most - copies)
    pool.count = Span(pool.count.least - copies, pool.count.most - copies)
    pool.settled_count += taken
    pool.settled_copies += copies


cdef void write_choice(const Pool* pool, const Choice* choice, Count* counts) noexcept nogil:
    cdef Index i
    memset(counts, 0, pool.task.problem.n * sizeof(Count))
    for i in range(choice.settled):
        counts[pool.settled[i]] = 1 if pool.copies == NULL else pool.copies[pool.settled[i]]
    for i in range(choice.pick_count):
        counts[choice.picks[i].item] += choice.picks[i].copies
