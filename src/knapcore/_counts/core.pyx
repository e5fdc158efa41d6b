"""Chooses the items of one round, and how many copies of each may change."""

from libc.stdint cimport int64_t

from knapcore._counts.pricing cimport affordable_slack
from knapcore._counts.task cimport BEYOND, group_at, largest_size
from knapcore._kernel.context cimport RUNNING, need
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.ruled cimport copies_allowed
from knapcore._kernel.types cimport Weight, capped_product


cdef bint gather_core(
    const Task* task, const Priced* priced, Index size, Loss allowed, Count most_change, Core* core
) noexcept nogil:
    """Takes the first `size` moves. One that loses nothing changes by at most `most_change`."""
    cdef Weight slack = affordable_slack(priced, allowed)
    cdef Weight demand = priced.relaxed.row.demand, capacity = priced.relaxed.row.capacity
    core.n, core.allowed, core.cut_short = size, allowed, False
    core.weight = Span(demand - priced.relaxed.weight, capacity - priced.relaxed.weight)
    core.one_sided = demand == -BEYOND or slack <= capacity - demand
    if not list_members(task, priced, core):
        return False
    if not task.single:
        slack = min(slack, capacity - demand)
        tighten_changes(task, priced, core, Span(core.weight.most - slack, core.weight.most))
        cut_changes(core, most_change)
    return True


cdef bint list_members(const Task* task, const Priced* priced, Core* core) noexcept nogil:
    cdef Keyed* order = <Keyed*>need(task.context, core.n * sizeof(Keyed))
    cdef Member* member
    cdef Keyed move
    cdef Count taken
    cdef Index i
    core.members = <Member*>need(task.context, core.n * sizeof(Member))
    if order == NULL or core.members == NULL:
        return False
    for i in range(core.n):
        order[i] = Keyed(group_at(task, priced.moves[core.n - 1 - i].position), i)
    if task.group_count > 1:
        sort(task.context, order, 0, core.n)
    for i in range(core.n):
        member, move = &core.members[i], priced.moves[core.n - 1 - order[i].position]
        member.item, member.group = move.position, order[i].key
        member.loss = 0 if core.allowed == BEYOND else move.key
        taken = priced.relaxed.base[member.item]
        member.change = affordable_change(
            Span(-taken, copies_allowed(task.problem, member.item) - taken),
            member.loss,
            core.allowed,
        )
    return task.context.halt == RUNNING


cdef void tighten_changes(
    const Task* task, const Priced* priced, Core* core, Span weight
) noexcept nogil:
    """Limits each change to what the others can make up for.

    The fractional optimum's own items lose nothing, so only the rows limit them. There can be two,
    which make up for each other in both rows. But the widest has no part in the row of weights
    less its own weight times the count, so that row limits the other.
    """
    cdef const Weight* weights = priced.relaxed.row.weights
    cdef Span count = affordable_change(
        priced.count.change, 0 if core.allowed == BEYOND else priced.count.loss, core.allowed
    )
    cdef Weight pivot
    cdef Span shifted
    cdef Count copies = largest_size(count), widest = 0
    cdef Index i, place = 0
    for i in range(core.n):
        copies += largest_size(core.members[i].change)
        if core.members[i].change.most - core.members[i].change.least > widest:
            place, widest = i, core.members[i].change.most - core.members[i].change.least
    if widest <= 1:
        return
    if capped_product(copies, largest_size(task.weights)) < BEYOND // 4:
        pivot = weights[core.members[place].item]
        shifted = scaled(count, -pivot)
        shifted = Span(weight.least + shifted.least, weight.most + shifted.most)
        tighten_by_row(core, weights, pivot, shifted)
    tighten_by_row(core, NULL, -1, count)
    tighten_by_row(core, weights, 0, weight)


cdef inline Span scaled(Span span, int64_t by) noexcept nogil:
    return Span(min(span.least * by, span.most * by), max(span.least * by, span.most * by))


cdef void tighten_by_row(
    Core* core, const Weight* weights, Weight pivot, Span limits
) noexcept nogil:
    """Uses that the sum of (weight - pivot) * change is within the limits. NULL weights are 0."""
    cdef Span own, total = Span(0, 0)
    cdef Member* member
    cdef int64_t factor, rise, fall
    cdef Index i
    for i in range(core.n):
        member = &core.members[i]
        own = scaled(member.change, (weights[member.item] if weights != NULL else 0) - pivot)
        total = Span(total.least + own.least, total.most + own.most)
    for i in range(core.n):
        member = &core.members[i]
        factor = (weights[member.item] if weights != NULL else 0) - pivot
        if factor == 0:
            continue
        own = scaled(member.change, factor)
        rise = max(limits.most - (total.least - own.least), 0)
        fall = max((total.most - own.most) - limits.least, 0)
        if factor < 0:
            factor, rise, fall = -factor, fall, rise
        member.change.most = min(member.change.most, rise // factor)
        member.change.least = max(member.change.least, -(fall // factor))


cdef void cut_changes(Core* core, Count most) noexcept nogil:
    cdef Member* member
    cdef Index i
    for i in range(core.n):
        member = &core.members[i]
        if member.loss == 0 and largest_size(member.change) > most:
            member.change = Span(max(member.change.least, -most), min(member.change.most, most))
            core.cut_short = True


cdef Rest rest_of(const Priced* priced, const Core* core) noexcept nogil:
    cdef Loss loss = 0 if core.allowed == BEYOND else priced.count.loss
    cdef Span change, count = affordable_change(priced.count.change, loss, core.allowed)
    cdef Span weights = Span(BEYOND, -BEYOND) if core.n else Span(0, 0)
    cdef Rest rest = Rest(core.weight, count, weights, 0, 0)
    cdef Weight weight, room = 0
    cdef Index i
    for i in range(core.n):
        weight, change = priced.relaxed.row.weights[core.members[i].item], core.members[i].change
        room -= change.least * weight
        rest.removed -= change.least
        rest.copies += change.most - change.least
        rest.weights = Span(min(rest.weights.least, weight), max(rest.weights.most, weight))
    rest.weight = Span(core.weight.least + room, core.weight.most + room)
    rest.count.least = max(count.least + rest.removed, 0)
    rest.count.most = min(count.most + rest.removed, rest.copies)
    return rest
