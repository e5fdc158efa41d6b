"""Looks for a choice that fills the capacity exactly, by exchanges among many tied items.

Two lists of n states each can hit one weight in a range of about n * n. So the range has to be
small: the exchanges are between neighbours in order of weight, whose differences are slight. A
random walk first mixes the items taken with those left, so that many neighbours differ in that.
This stage only finds solutions, and proves nothing.
"""

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from knapcore._counts.core cimport Core, Member
from knapcore._counts.lists cimport search_core
from knapcore._counts.pricing cimport Leeway
from knapcore._counts.task cimport BEYOND, Span, group_at, holds, is_open
from knapcore._kernel.context cimport copy_counts, need, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.ruled cimport Row, copies_allowed
from knapcore._kernel.types cimport Weight, capped_add, dot, highest_bit


cdef enum:
    MOST_TIES = 1 << 12  # more would make the neighbours closer, but cost more to sort
    MIXING_TRIES = 8  # for each tie
    MOST_SWAPS = 64  # to take up the room that the walk leaves, which is one swap's worth or so
    WIDEST_CLUSTER = 8
    # A search has 2^bits combinations, and each search sixteen times those of the one before.
    FIRST_BITS = 12
    MORE_BITS = 4
    LAST_BITS = 44
    SPARE_BITS = 6  # with so many more combinations than weights, a miss is not by chance


ctypedef struct Tie:
    Weight weight
    Index item
    Index group
    Count copies


ctypedef struct Filler:
    const Task* task
    Priced priced  # with a base of its own, and the clusters for groups
    Tie* ties  # by group, and then by weight
    Index n
    Weight room
    Span count  # how far single items may change it
    uint64_t noise
    Keyed* windows
    char* used
    Core core


cdef bint fill_with_ties(
    const Task* task, const Priced* priced, Index ties, const Count* start, int64_t most_work
) noexcept nogil:
    """Records what it finds, and says whether it ended within this much work.

    `start` meets the limits on counts, and the first moves are the ties.
    """
    cdef int64_t deadline = task.context.work + most_work
    cdef Mark before = mark(&task.context.memory)
    cdef Filler filler
    filler.task, filler.priced, filler.n, filler.noise = task, priced[0], min(ties, MOST_TIES), 0
    if take_buffers(&filler) and begin_at(&filler, start) and sort_ties(&filler):
        mix(&filler)
        for _ in range(MOST_SWAPS):
            if not make_best_swap(&filler):
                break
        search_clusters(&filler, deadline)
    release(&task.context.memory, before)
    return task.context.work <= deadline


cdef bint take_buffers(Filler* filler) noexcept nogil:
    cdef Index n = filler.task.problem.n
    filler.priced.relaxed.base = <Count*>need(filler.task.context, n * sizeof(Count))
    filler.priced.groups = <Leeway*>need(filler.task.context, LAST_BITS * sizeof(Leeway))
    filler.ties = <Tie*>need(filler.task.context, filler.n * sizeof(Tie))
    filler.windows = <Keyed*>need(filler.task.context, 2 * filler.n * sizeof(Keyed))
    filler.used = <char*>need(filler.task.context, filler.n)
    filler.core.members = <Member*>need(filler.task.context, filler.n * sizeof(Member))
    return not spend(filler.task.context, n)


cdef bint begin_at(Filler* filler, const Count* start) noexcept nogil:
    cdef const Task* task = filler.task
    cdef Index i, n = task.problem.n
    cdef Count count = 0
    cdef Row row = filler.priced.relaxed.row
    filler.room = row.capacity - dot(row.weights, start, n)
    filler.count = Span(0, 0)
    if task.group_count == 1 and filler.priced.count.loss == 0:
        for i in range(n):
            count += start[i]
        filler.count = Span(task.count.least - count, task.count.most - count)
    # Each cluster keeps its count, so the count of all items needs no watching.
    memset(filler.priced.groups, 0, LAST_BITS * sizeof(Leeway))
    filler.priced.count.change = Span(-BEYOND, BEYOND)
    return copy_counts(task.context, filler.priced.relaxed.base, start, n)


cdef bint sort_ties(Filler* filler) noexcept nogil:
    cdef const Task* task = filler.task
    cdef const Weight* weights = filler.priced.relaxed.row.weights
    cdef Keyed* by_weight = filler.windows
    cdef Keyed* by_group = filler.windows + filler.n
    cdef Index i, item
    for i in range(filler.n):
        item = filler.priced.moves[i].position
        by_weight[i] = Keyed(weights[item], item)
    sort(task.context, by_weight, 0, filler.n)
    for i in range(filler.n):
        by_group[i] = Keyed(group_at(task, by_weight[i].position), i)
    if task.group_count > 1:
        sort(task.context, by_group, 0, filler.n)
    for i in range(filler.n):
        item = by_weight[by_group[i].position].position
        filler.ties[i] = Tie(
            weights[item], item, by_group[i].key, copies_allowed(task.problem, item)
        )
    return not spend(task.context, MIXING_TRIES * filler.n)


cdef inline Count taken(const Filler* filler, Index place) noexcept nogil:
    return filler.priced.relaxed.base[filler.ties[place].item]


cdef inline Count left(const Filler* filler, Index place) noexcept nogil:
    return filler.ties[place].copies - taken(filler, place)


cdef inline void change(Filler* filler, Index place, Count by) noexcept nogil:
    filler.priced.relaxed.base[filler.ties[place].item] += by
    filler.room -= by * filler.ties[place].weight


cdef inline Index draw(Filler* filler, Index below) noexcept nogil:
    """A repeatable random number, from Knuth's linear congruential generator of 64 bits."""
    filler.noise = filler.noise * 6364136223846793005ULL + 1442695040888963407ULL
    return ((filler.noise >> 32) * <uint64_t>below) >> 32


cdef void mix(Filler* filler) noexcept nogil:
    """Makes random changes that leave no more room than one item or swap could take up."""
    cdef const Tie* ties = filler.ties
    cdef Span weights = filler.task.weights
    cdef Span rooms = Span(0, max(weights.most - weights.least, filler.room))
    cdef Index out, into, reach, n = filler.n
    for _ in range(MIXING_TRIES * n):
        out = draw(filler, n)
        if taken(filler, out) == 0:
            if filler.count.most > 0 and holds(rooms, filler.room - ties[out].weight):
                change(filler, out, 1)
                filler.count = Span(filler.count.least - 1, filler.count.most - 1)
            continue
        # Steps of every scale are as likely, since near an extreme only short ones are possible.
        reach = 2 << draw(filler, highest_bit(n) + 1)
        into = out + draw(filler, 2 * reach + 1) - reach
        if into < 0 or into >= n:
            if filler.count.least < 0 and holds(rooms, filler.room + ties[out].weight):
                change(filler, out, -1)
                filler.count = Span(filler.count.least + 1, filler.count.most + 1)
        elif (
            ties[into].group == ties[out].group
            and left(filler, into)
            and holds(rooms, filler.room - (ties[into].weight - ties[out].weight))
        ):
            change(filler, out, -1)
            change(filler, into, 1)


cdef bint make_best_swap(Filler* filler) noexcept nogil:
    """Makes the swap within a group that takes up most of the room. False if none takes any."""
    cdef const Tie* ties = filler.ties
    cdef Index into, out = 0, best_into = 0, best_out = 0
    cdef Weight best = 0
    for into in range(filler.n):
        while out < into and (
            ties[out].group < ties[into].group
            or ties[into].weight - ties[out].weight > filler.room
            or taken(filler, out) == 0
        ):
            out += 1
        if ties[into].weight - ties[out].weight > best and left(filler, into):
            best, best_into, best_out = ties[into].weight - ties[out].weight, into, out
    if best:
        change(filler, best_out, -1)
        change(filler, best_into, 1)
    return best > 0 and not spend(filler.task.context, filler.n)


cdef void search_clusters(Filler* filler, int64_t deadline) noexcept nogil:
    cdef const Task* task = filler.task
    cdef Priced* priced = &filler.priced
    cdef Weight window = priced.relaxed.row.capacity - priced.relaxed.row.demand
    cdef Weight reach
    cdef Index width = 2, bits = FIRST_BITS
    cdef bint enough
    priced.relaxed.value = dot(task.problem.values, priced.relaxed.base, task.problem.n)
    filler.core.allowed, filler.core.weight = 0, Span(filler.room - window, filler.room)
    filler.core.one_sided = priced.relaxed.row.demand == -BEYOND
    while bits <= LAST_BITS and not spend(task.context, filler.n):
        enough = gather_clusters(filler, width, bits, &reach)
        if not enough and width < WIDEST_CLUSTER:
            width += 1 + width // 4
            continue
        if not search_core(task, priced, &filler.core, deadline - task.context.work):
            return
        if not is_open(task, priced.bound) or not enough or bits >= highest_bit(reach) + SPARE_BITS:
            return
        bits += MORE_BITS


cdef Index list_windows(Filler* filler, Index width) noexcept nogil:
    """Lists, narrowest first, the runs of so many neighbours within which a swap is possible."""
    cdef const Tie* ties = filler.ties
    cdef Index i, first, last, n = 0
    cdef bint can_leave, can_enter
    for first in range(filler.n - width + 1):
        last = first + width - 1
        can_leave = can_enter = False
        for i in range(first, last + 1):
            can_leave |= taken(filler, i) > 0
            can_enter |= left(filler, i) > 0
        filler.windows[n] = Keyed(ties[last].weight - ties[first].weight, first)
        n += can_leave & can_enter & (ties[last].group == ties[first].group) & (
            filler.windows[n].key > 0
        )
    sort(filler.task.context, filler.windows, 0, n)
    return n


cdef bint gather_clusters(Filler* filler, Index width, Index bits, Weight* reach) noexcept nogil:
    """Makes a core of disjoint windows, and says whether it has about 2^bits combinations.

    `reach` receives the sum of the windows' differences in weight.
    """
    cdef Index i, place, first, clusters = 0
    cdef int64_t combinations = 1
    cdef Member* member
    filler.core.n = reach[0] = 0
    memset(filler.used, 0, filler.n)
    for i in range(list_windows(filler, width)):
        first = filler.windows[i].position
        if filler.used[first] or filler.used[first + width - 1]:
            continue
        for place in range(first, first + width):
            filler.used[place] = True
            member = &filler.core.members[filler.core.n]
            filler.core.n += 1
            member.item, member.group, member.loss = filler.ties[place].item, clusters, 0
            member.change = Span(-min(taken(filler, place), 1), min(left(filler, place), 1))
        clusters += 1
        reach[0] = capped_add(reach[0], filler.windows[i].key)
        combinations *= width
        if combinations >> bits:
            return True
    return False
