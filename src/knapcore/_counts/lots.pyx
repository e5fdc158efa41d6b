"""Cuts a core's changes into lots of 1, 2, 4... copies, and shares them out between two lists.

A count with a range is treated as an equation: the change in the items' count, less some steps of
leeway, is 0. Leeway is cut into lots like an item. Each list takes one group after another, so
that it tracks one group's count at a time. One group may be shared, and both lists take it last.
"""

from libc.stdint cimport int64_t

from knapcore._counts.core cimport Member, affordable_change
from knapcore._counts.pool cimport NO_ITEM
from knapcore._counts.pricing cimport Leeway
from knapcore._counts.task cimport BEYOND
from knapcore._kernel.context cimport need
from knapcore._kernel.types cimport highest_bit


ctypedef struct Dealer:
    const Task* task
    const Priced* priced
    const Core* core
    Lot* lots  # group after group
    Index n
    bint counted  # the core can break the limits on the count of all items


cdef bint deal_lots(
    const Task* task, const Priced* priced, const Core* core, Halves* halves
) noexcept nogil:
    """False without the memory."""
    cdef Span reach = reach_of(core.members, core.n)
    cdef Index i, most = lots_in(reach)
    cdef Dealer dealer = Dealer(task, priced, core, NULL, 0, exceeds(reach, priced.count.change))
    cdef Index* ends = <Index*>need(task.context, (core.n + 1) * sizeof(Index))
    for i in range(core.n):
        most += 2 * lots_in(core.members[i].change)  # a group's leeway needs no more than its items
    dealer.lots = <Lot*>need(task.context, 3 * most * sizeof(Lot))
    if ends == NULL or dealer.lots == NULL:
        return False
    halves.lots[0], halves.lots[1] = dealer.lots + most, dealer.lots + 2 * most
    share_out(&dealer, ends, cut_groups(&dealer, ends), halves)
    if dealer.counted:
        dealer.lots, dealer.n = halves.lots[0], halves.sizes[0]
        cut_leeway(&dealer, &priced.count, reach, Imbalance(-1, 0))
        for i in range(halves.sizes[0], dealer.n):
            dealer.lots[i].groups = Span(-BEYOND, BEYOND)
        halves.sizes[0] = dealer.n
    set_outlooks(core, halves)
    return True


cdef inline Span reach_of(const Member* members, Index n) noexcept nogil:
    cdef Span reach = Span(0, 0)
    cdef Index i
    for i in range(n):
        reach = Span(reach.least + members[i].change.least, reach.most + members[i].change.most)
    return reach


cdef inline bint exceeds(Span reach, Span limits) noexcept nogil:
    return reach.least < limits.least or reach.most > limits.most


cdef inline Index lots_in(Span change) noexcept nogil:
    return highest_bit(2 * change.most + 1) + highest_bit(1 - 2 * change.least)


cdef Index cut_groups(Dealer* dealer, Index* ends) noexcept nogil:
    """Cuts the lots of each group in the core, notes where they end, and counts the groups."""
    cdef const Member* members = dealer.core.members
    cdef Index last, first = 0, groups = 0
    while first < dealer.core.n:
        last = first + 1
        while last < dealer.core.n and members[last].group == members[first].group:
            last += 1
        cut_group(dealer, members + first, last - first)
        ends[groups] = dealer.n
        first, groups = last, groups + 1
    return groups


cdef void cut_group(Dealer* dealer, const Member* members, Index n) noexcept nogil:
    cdef const Leeway* leeway = &dealer.priced.groups[members.group]
    cdef Span reach = reach_of(members, n)
    cdef Lot unit
    cdef Index i
    unit.imbalance = Imbalance(dealer.counted, exceeds(reach, leeway.change))
    for i in range(n):
        unit.item, unit.loss = members[i].item, members[i].loss
        unit.weight = dealer.priced.relaxed.row.weights[unit.item]
        unit.value = dealer.task.problem.values[unit.item]
        cut(dealer, &unit, members[i].change)
    if unit.imbalance.group:
        cut_leeway(dealer, leeway, reach, Imbalance(0, -1))


cdef void cut_leeway(
    Dealer* dealer, const Leeway* leeway, Span reach, Imbalance imbalance
) noexcept nogil:
    cdef Span change = Span(
        max(leeway.change.least, reach.least), min(leeway.change.most, reach.most)
    )
    cdef Lot unit
    unit.item, unit.weight, unit.value, unit.imbalance = NO_ITEM, 0, 0, imbalance
    unit.loss = 0 if dealer.core.allowed == BEYOND else leeway.loss
    cut(dealer, &unit, affordable_change(change, unit.loss, dealer.core.allowed))


cdef inline void cut(Dealer* dealer, const Lot* unit, Span change) noexcept nogil:
    if change.most:
        cut_one_way(dealer, unit, change.most, 1)
    if change.least:
        cut_one_way(dealer, unit, -change.least, -1)


cdef inline void cut_one_way(
    Dealer* dealer, const Lot* unit, Count copies, Count sign
) noexcept nogil:
    """Adds lots whose subsets make every number up to `copies`, the largest powers first."""
    cdef Count size, power
    cdef Lot* lot
    while copies:
        power = <Count>1 << highest_bit(copies)
        size, copies = copies - (power - 1), power - 1
        lot = &dealer.lots[dealer.n]
        dealer.n += 1
        lot.item, lot.copies, lot.loss = unit.item, sign * size, size * unit.loss
        lot.weight, lot.value = lot.copies * unit.weight, lot.copies * unit.value
        lot.imbalance.total = lot.copies * unit.imbalance.total
        lot.imbalance.group = lot.copies * unit.imbalance.group


cdef void share_out(
    const Dealer* dealer, const Index* ends, Index groups, Halves* halves
) noexcept nogil:
    """Gives the first list the groups before the middle lot, and the second those after it."""
    cdef Index group, first = 0, half = dealer.n // 2, shared_first = 0, shared_size = 0
    halves.sizes[0] = halves.sizes[1] = 0
    for group in range(groups):
        if first < half < ends[group]:
            shared_first, shared_size = first, ends[group] - first
        elif ends[group] <= half:
            deal_group(dealer.lots + first, ends[group] - first, ends[group] - first, halves)
        else:
            deal_group(dealer.lots + first, ends[group] - first, 0, halves)
        first = ends[group]
    deal_group(dealer.lots + shared_first, shared_size, half - shared_first, halves)


cdef void deal_group(const Lot* lots, Index n, Index to_first, Halves* halves) noexcept nogil:
    """Gives the first list `to_first` of a group's lots, evenly spread, and the second the rest."""
    cdef Span open_to[2]
    cdef Index i, side, credit = 0
    cdef Lot* lot
    open_to[0] = Span(0, 0)
    for i in range(n):
        widen_by(&open_to[0], lots[i].imbalance.group)
    open_to[1] = open_to[0]
    for i in range(n):
        credit += to_first
        side = credit < n
        credit -= 0 if side else n
        lot = &halves.lots[side][halves.sizes[side]]
        halves.sizes[side] += 1
        lot[0] = lots[i]
        narrow_by(&open_to[side], lot.imbalance.group)
        lot.groups = open_to[side]


cdef void set_outlooks(const Core* core, Halves* halves) noexcept nogil:
    """Sets the weights and the total imbalances that are still of use after each lot."""
    cdef Span weights, totals, all_weights = core.weight, all_totals = Span(0, 0)
    cdef Index i, side
    cdef Lot* lot
    for side in range(2):
        for i in range(halves.sizes[side]):
            widen_by(&all_weights, halves.lots[side][i].weight)
            widen_by(&all_totals, halves.lots[side][i].imbalance.total)
    for side in range(2):
        weights, totals = all_weights, all_totals
        for i in range(halves.sizes[side]):
            lot = &halves.lots[side][i]
            narrow_by(&weights, lot.weight)
            narrow_by(&totals, lot.imbalance.total)
            lot.weights, lot.totals = weights, totals


cdef inline void widen_by(Span* span, int64_t change) noexcept nogil:
    """Adds the numbers that this change can bring into the span."""
    span.least -= max(change, 0)
    span.most -= min(change, 0)


cdef inline void narrow_by(Span* span, int64_t change) noexcept nogil:
    span.least += max(change, 0)
    span.most += min(change, 0)
