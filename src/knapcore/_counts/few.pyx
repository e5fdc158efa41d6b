"""Searches a core from which only a few copies can be taken, by meeting in the middle.

The lists halve the core, and either half may hold all of a solution's copies. This search halves
the solution instead, as `terms` does: a pivot moves up the copies in order of weight, and the parts
that begin at it look in a table for the parts that ended before it. Here the copies have values
and losses, so the table keeps every part that is affordable.
"""

from libc.stdint cimport INT32_MAX, UINT16_MAX, int32_t, uint16_t
from libc.string cimport memcpy, memset

from knapcore._counts.core cimport Member, Rest, rest_of
from knapcore._counts.pricing cimport Loss, affordable_loss, affordable_slack
from knapcore._counts.task cimport BEYOND, Span, holds
from knapcore._counts.terms cimport MOST_TERMS, first_from, scatter
from knapcore._kernel.context cimport copy_counts, need, pause_at, record, spend
from knapcore._kernel.memory cimport Mark, give_back, mark, release, take_budgeted
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.types cimport Count, Index, Value, Weight, highest_bit


cdef enum:
    MOST_LOWER = 6  # copies in a stored part, which then takes 32 bytes
    COST_SHIFT = 3  # of a loss, so that the costs of MOST_TERMS copies add up to less than BEYOND
    FIRST_BITS = 8  # of the table's size
    HEAD_BITS = 2  # it has so many times more chains than parts, so that most misses end at once
    WORK_PER_VISIT = 6
    WORK_PER_PART = 3


ctypedef struct Stored:
    Weight weight
    Value value
    int32_t next  # in its chain, counted from 1; or 0
    uint16_t places[MOST_LOWER]


# The weight, value and cost of some copies.
ctypedef struct Sum:
    Weight weight
    Value value
    Loss cost


ctypedef struct Few:
    const Task* task
    const Priced* priced
    const Core* core
    Rest rest
    int64_t deadline
    # The copies that may be taken, by rising weight. A copy's cost is how much less it gains than
    # the best one. The members lose `base_loss`, less `top_gain` for each copy, plus their costs.
    Index n
    Weight* weights
    Weight* before  # the total weight of the copies before each place
    Value* values
    Loss* costs
    Index* members
    Loss cheapest[MOST_TERMS + 1]  # the least cost of so many copies
    Loss base_loss
    Loss top_gain
    Value fixed_value  # of the base with every member at its least
    Count* group_changes  # from the base to that
    Index removals[MOST_TERMS]  # the groups of the members that this lowers
    Index removal_count
    # The search for one count.
    Count count
    Count lower
    Loss budget  # for the costs
    Span window  # of the weight
    int shift  # the parts whose weights agree but for so many low bits share a chain
    bint storing
    Span wanted  # the weights of the parts being visited that can be completed
    Index path[MOST_TERMS]  # the places of such a part; the lower one's come first
    Stored* table
    int32_t* heads
    int bits
    Index size


cdef bint search_few(
    const Task* task, const Priced* priced, const Core* core, int64_t most_work
) noexcept nogil:
    """Like `search_core`. It is also unfinished where too many copies can be taken."""
    cdef Mark start = mark(&task.context.memory)
    cdef Few few
    cdef Count count
    cdef bint finished
    few.task, few.priced, few.core, few.rest = task, priced, core, rest_of(priced, core)
    few.deadline, few.table = task.context.work + most_work, NULL
    finished = few.rest.removed <= MOST_TERMS and list_copies(&few) and limit_count(&few)
    for count in range(few.rest.count.least, few.rest.count.most + 1 if finished else 0):
        finished = finished and search_count(&few, count)
    release(&task.context.memory, start)
    return finished


cdef inline Count listed_copies(const Member* member) noexcept nogil:
    """One more than the search takes, so that it can tell whether more would fit."""
    return min(member.change.most - member.change.least, MOST_TERMS + 1)


cdef inline Loss gain_of(const Member* member) noexcept nogil:
    return member.loss >> COST_SHIFT if member.change.least else -(member.loss >> COST_SHIFT)


cdef bint list_copies(Few* few) noexcept nogil:
    cdef const Task* task = few.task
    cdef const Member* members = few.core.members
    cdef Index i, n = 0
    cdef Keyed* order
    for i in range(few.core.n):
        n += listed_copies(&members[i])
    if n > UINT16_MAX:
        return False
    order = <Keyed*>need(task.context, n * sizeof(Keyed))
    few.weights = <Weight*>need(task.context, (5 * n + 1 + task.group_count) * sizeof(Weight))
    if order == NULL or few.weights == NULL:
        return False
    few.values, few.costs, few.members = few.weights + n, few.weights + 2 * n, few.weights + 3 * n
    few.before, few.group_changes, few.n = few.weights + 4 * n, few.weights + 5 * n + 1, 0
    for i in range(few.core.n):
        for _ in range(listed_copies(&members[i])):
            order[few.n] = Keyed(few.priced.relaxed.row.weights[members[i].item], i)
            few.n += 1
    sort(task.context, order, 0, n)
    remove_members(few)
    describe_copies(few, order)
    return not spend(task.context, 4 * n + task.group_count)


cdef void remove_members(Few* few) noexcept nogil:
    """Notes what it does to the base that every member goes down to its least count."""
    cdef const Member* member
    cdef Index i
    memset(few.group_changes, 0, few.task.group_count * sizeof(Count))
    few.fixed_value, few.base_loss, few.top_gain = few.priced.relaxed.value, 0, 0
    few.removal_count = 0
    for i in range(few.core.n):
        member = &few.core.members[i]
        few.fixed_value += member.change.least * few.task.problem.values[member.item]
        few.group_changes[member.group] += member.change.least
        few.base_loss -= member.change.least * gain_of(member)
        few.top_gain = max(few.top_gain, gain_of(member))
        if member.change.least:
            few.removals[few.removal_count] = member.group
            few.removal_count += 1


cdef void describe_copies(Few* few, Keyed* order) noexcept nogil:
    cdef const Member* member
    cdef Index i
    few.before[0] = few.cheapest[0] = 0
    for i in range(few.n):
        member, few.members[i] = &few.core.members[order[i].position], order[i].position
        few.weights[i], few.before[i + 1] = order[i].key, few.before[i] + order[i].key
        few.values[i] = few.task.problem.values[member.item]
        few.costs[i] = order[i].key = few.top_gain - gain_of(member)
    sort(few.task.context, order, 0, few.n)
    for i in range(min(few.n, MOST_TERMS)):
        few.cheapest[i + 1] = few.cheapest[i] + order[i].key


cdef bint limit_count(Few* few) noexcept nogil:
    """False if more copies than the search takes on may fit."""
    cdef Count most = min(few.task.budgets.most_few, MOST_TERMS)
    if few.rest.count.most <= most:
        return True
    few.rest.count.most = most
    return few.before[most + 1] > few.rest.weight.most and few.weights[most] >= 0


cdef bint set_allowance(Few* few) noexcept nogil:
    """Sets the budget and the window, and says whether they leave anything."""
    cdef const Priced* priced = few.priced
    cdef Loss allowed = min(few.core.allowed, affordable_loss(few.task, priced))
    cdef Count count = few.count, steps = max(count - few.rest.removed, few.rest.removed - count)
    if allowed < 0:
        few.budget = -1
        return False
    few.window.most = min(few.rest.weight.most, few.before[few.n] - few.before[few.n - count])
    few.window.least = max(few.rest.weight.least, few.before[count])
    if few.rest.weight.most - few.window.least > affordable_slack(priced, allowed):
        few.window.least = few.rest.weight.most - affordable_slack(priced, allowed)
    few.budget = BEYOND
    if allowed < BEYOND:
        few.budget = (allowed >> COST_SHIFT) - steps * (priced.count.loss >> COST_SHIFT)
        few.budget += count * few.top_gain - few.base_loss
    return few.window.least <= few.window.most and few.cheapest[count] <= few.budget


cdef bint search_count(Few* few, Count count) noexcept nogil:
    """False if it is unfinished."""
    cdef Index pivot
    few.count, few.lower, few.size = count, min(count // 2, MOST_LOWER), 0
    if not set_allowance(few):
        return True
    if count == 0:
        offer(few, 0)
        return True
    few.shift = highest_bit(2 * (few.window.most - few.window.least) + 1)
    if not resize_table(few, FIRST_BITS) or (few.lower == 0 and not store(few, Sum(0, 0, 0))):
        return False
    for pivot in range(few.lower, few.n - (count - few.lower) + 1):
        if (few.lower and not visit_lower(few, pivot)) or not visit_upper(few, pivot):
            return False
    return True


cdef bint visit_lower(Few* few, Index pivot) noexcept nogil:
    """Stores the lower parts that end just before the pivot."""
    cdef const Weight* before = few.before
    cdef Count upper = few.count - few.lower
    few.storing = True
    few.wanted.least = few.window.least - (before[few.n] - before[few.n - upper])
    few.wanted.most = few.window.most - (before[pivot + upper] - before[pivot])
    few.path[few.lower - 1] = pivot - 1
    return visit(few, 0, pivot - 1, few.lower - 1, plus(few, Sum(0, 0, 0), pivot - 1))


cdef bint visit_upper(Few* few, Index pivot) noexcept nogil:
    """Looks up the upper parts that begin at the pivot."""
    cdef const Weight* before = few.before
    few.storing = False
    few.wanted.least = few.window.least - (before[pivot] - before[pivot - few.lower])
    few.wanted.most = few.window.most - before[few.lower]
    few.path[few.count - 1] = pivot
    return visit(few, pivot + 1, few.n, few.count - few.lower - 1, plus(few, Sum(0, 0, 0), pivot))


cdef inline Sum plus(const Few* few, Sum sum, Index at) noexcept nogil:
    return Sum(sum.weight + few.weights[at], sum.value + few.values[at], sum.cost + few.costs[at])


cdef bint visit(Few* few, Index first, Index end, Count more, Sum sum) noexcept nogil:
    """Acts on each wanted and affordable part of `sum` and `more` copies from first to end."""
    cdef const Weight* before = few.before
    cdef Count others = few.count - few.lower if few.storing else few.lower
    cdef Index* place = few.path + more - 1 + (0 if few.storing else few.lower)
    cdef Loss most_cost = few.budget - sum.cost - few.cheapest[others + max(more - 1, 0)]
    cdef Weight highest_rest = before[end] - before[end - max(more - 1, 0)]
    cdef Index i
    if sum.cost + few.cheapest[others + more] > few.budget:
        return True
    if more == 0:
        return not holds(few.wanted, sum.weight) or act(few, sum)
    first = first_from(few.weights, first, end, few.wanted.least - sum.weight - highest_rest)
    if more == 1:
        end = first_from(few.weights, first, end, few.wanted.most - sum.weight + 1)
    for i in range(first, end - more + 1):
        if few.costs[i] > most_cost or (i > first and few.members[i] == few.members[i - 1]):
            continue
        place[0] = i
        if more == 1:
            if not act(few, plus(few, sum, i)):
                return False
        elif sum.weight + before[i + more] - before[i] > few.wanted.most:
            break
        elif not visit(few, i + 1, end, more - 1, plus(few, sum, i)):
            return False
    return goes_on(few, WORK_PER_VISIT + (end - first) // 2)


cdef inline bint goes_on(Few* few, int64_t work) noexcept nogil:
    return not spend(few.task.context, work) and few.task.context.work <= few.deadline


cdef inline bint act(Few* few, Sum sum) noexcept nogil:
    """Stores a part, or tries it with each stored one that may fit. False ends the search."""
    cdef int64_t stretch = (few.window.most - sum.weight) >> few.shift
    cdef int32_t head
    if few.storing:
        return store(few, sum)
    few.task.context.work += 1
    while stretch >= (few.window.least - sum.weight) >> few.shift:
        head = few.heads[scatter(stretch, few.bits + HEAD_BITS)]
        if head and not follow_chain(few, head, sum):
            return False
        stretch -= 1
    return True


cdef bint follow_chain(Few* few, int32_t link, Sum upper) noexcept nogil:
    cdef const Stored* part
    cdef Index i, length = 0
    while link:
        part, length = &few.table[link - 1], length + 1
        link = part.next
        if holds(few.window, upper.weight + part.weight) & (
            few.fixed_value + upper.value + part.value > few.task.incumbent.to_beat
        ):
            for i in range(few.lower):
                few.path[i] = part.places[i]
            offer(few, upper.value + part.value)
            length += few.count
    return goes_on(few, length + 1)


cdef inline bint store(Few* few, Sum sum) noexcept nogil:
    cdef Stored* part
    cdef Index i
    if few.size >> few.bits and not resize_table(few, few.bits + 1):
        return False
    part = &few.table[few.size]
    part.weight, part.value = sum.weight, sum.value
    for i in range(few.lower):
        part.places[i] = <uint16_t>few.path[i]
    few.size += 1
    link_part(few, few.size)
    few.task.context.work += WORK_PER_PART
    return True


cdef inline void link_part(Few* few, Index link) noexcept nogil:
    cdef Stored* part = &few.table[link - 1]
    cdef int32_t* head = &few.heads[scatter(part.weight >> few.shift, few.bits + HEAD_BITS)]
    part.next, head[0] = head[0], <int32_t>link


cdef bint resize_table(Few* few, int bits) noexcept nogil:
    """Makes room for 2^bits parts. False without the memory, or if the search must halt."""
    cdef Index i, size = <Index>1 << bits
    cdef int64_t head_bytes = (size << HEAD_BITS) * sizeof(int32_t)
    cdef Stored* table
    if few.size >= min(few.task.budgets.most_sums, INT32_MAX // 2):
        return False
    table = <Stored*>take_budgeted(&few.task.context.memory, size * sizeof(Stored) + head_bytes)
    if table == NULL:
        return False
    if few.size:
        memcpy(table, few.table, few.size * sizeof(Stored))
    give_back(&few.task.context.memory, few.table)
    few.table, few.heads, few.bits = table, <int32_t*>(table + size), bits
    memset(few.heads, 0, head_bytes)
    for i in range(few.size):
        link_part(few, i + 1)
        if pause_at(few.task.context, i):
            break
    return not spend(few.task.context, few.size + 1)


cdef void offer(Few* few, Value value) noexcept nogil:
    """Records the copies on the path, if they are better and keep the limits on the groups."""
    cdef const Task* task = few.task
    cdef const Member* members = few.core.members
    cdef Index i
    if few.fixed_value + value <= task.incumbent.to_beat or not keeps_groups(few):
        return
    if not copy_counts(task.context, task.counts, few.priced.relaxed.base, task.problem.n):
        return
    for i in range(few.core.n):
        task.counts[members[i].item] += members[i].change.least
    for i in range(few.count):
        task.counts[members[few.members[few.path[i]]].item] += 1
    record(task.context, task.incumbent, few.fixed_value + value)
    spend(task.context, task.problem.n // 4 + few.core.n)
    set_allowance(few)


cdef bint keeps_groups(Few* few) noexcept nogil:
    """Only a group with a copy on the path can be too full, and one with a removal too empty."""
    cdef Index i, group
    cdef bint keeps = True
    for i in range(few.count):
        few.group_changes[group_on_path(few, i)] += 1
    for i in range(few.count + few.removal_count):
        group = group_on_path(few, i) if i < few.count else few.removals[i - few.count]
        keeps &= holds(few.priced.groups[group].change, few.group_changes[group])
    for i in range(few.count):
        few.group_changes[group_on_path(few, i)] -= 1
    return keeps


cdef inline Index group_on_path(const Few* few, Index i) noexcept nogil:
    return few.core.members[few.members[few.path[i]]].group
