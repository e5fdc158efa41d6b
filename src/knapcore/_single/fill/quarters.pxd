"""Splits a node's lots into four quarters, and lists the undominated totals of each."""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from knapcore._kernel.context cimport Context, need, spend
from knapcore._kernel.memory cimport give_back, take_budgeted
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.types cimport (
    Count,
    Index,
    Item,
    Knapsack,
    Value,
    Weight,
    copies_of,
    highest_bit,
)
from knapcore._single.node cimport Node

cdef enum:
    MOST_LOTS = 4096
    MOST_LIGHT_LOTS = 36  # in the first half, which then has 2^36 totals
    # An inner list has so many more lots than an outer one, so that the inner loops are long.
    SKEW = 6
    LIST_BITS = 26  # of the length of a list, so that all their links are counted in 32 bits


ctypedef struct Entry:
    Weight weight
    Value value
    Index link  # to its last lot, or -1


# By rising weight and value. All fit in the capacity.
ctypedef struct List:
    Entry* entries
    Index n


# Its totals are the sums of an entry from each list.
ctypedef struct Half:
    List outer
    List inner
    int32_t* cursors  # for each outer entry, its next partner in the inner list


ctypedef struct Link:
    int32_t lot
    int32_t before  # the link to the entry's other lots, or -1


ctypedef struct Quarters:
    Node* node
    Item* lots  # by rising weight; the numbers are those of all of a lot's copies
    Index left  # so many of them are in no list yet
    Half halves[2]  # of the light lots and of the heavy ones
    Link* links
    Index n_links
    Index link_space
    int64_t end  # of the work for the lists


cdef inline Index count_lots(const Knapsack* knapsack) noexcept nogil:
    """Stops counting once they are too many."""
    cdef Index i, n = 0
    for i in range(min(knapsack.n, MOST_LOTS + 1)):
        n += highest_bit(copies_of(knapsack, i)) + 1
    return n


cdef inline bint split_into_lots(Quarters* quarters) noexcept nogil:
    """Lots of 1, 2, 4 and so on copies, which must not be too many."""
    cdef Context* context = quarters.node.context
    cdef const Knapsack* knapsack = &quarters.node.knapsack
    cdef Item* lots = <Item*>need(context, 2 * count_lots(knapsack) * sizeof(Item))
    cdef Keyed* order = <Keyed*>need(context, count_lots(knapsack) * sizeof(Keyed))
    cdef Index i, n = 0
    cdef Count left, size
    if lots == NULL or order == NULL:
        return False
    for i in range(knapsack.n):
        left, size = copies_of(knapsack, i), 1
        while left:
            lots[n] = Item(size * knapsack.values[i], size * knapsack.weights[i], size, i)
            order[n] = Keyed(lots[n].weight, n)
            n, left = n + 1, left - size
            size += min(size, left - size)
    sort(context, order, 0, n)
    quarters.lots, quarters.left = lots + n, n
    for i in range(n):
        quarters.lots[i] = lots[order[i].position]
    return True


cdef inline bint make_quarters(Quarters* quarters) noexcept nogil:
    """Deals out the lots from the heaviest down, so that both halves have about as many totals.

    Few heavy lots fit together in a small capacity, so their half may have hundreds of them.
    """
    cdef Half* light = &quarters.halves[0]
    cdef Half* heavy = &quarters.halves[1]
    cdef Index outer
    quarters.links, quarters.n_links, quarters.link_space = NULL, 0, 0
    if not (
        split_into_lots(quarters)
        and open_list(quarters, &light.inner)
        and open_list(quarters, &light.outer)
        and open_list(quarters, &heavy.inner)
        and open_list(quarters, &heavy.outer)
    ):
        return False
    # Each half has 2^k totals, of which an inner list gives (k + SKEW) / 2 bits. So when the first
    # list is done, k + (k - SKEW) / 2 lots are left.
    while quarters.left and 3 * highest_bit(heavy.inner.n) < quarters.left + 2 * SKEW:
        if not add_lot(quarters, &heavy.inner):
            return False
    while quarters.left > highest_bit(count_totals(quarters, heavy)):
        if not add_lot(quarters, &heavy.outer):
            return False
    outer = max(quarters.left - SKEW, 0) // 2
    while 0 < quarters.left <= MOST_LIGHT_LOTS:
        if not add_lot(quarters, &light.inner if quarters.left > outer else &light.outer):
            return False
    return quarters.left == 0


cdef inline bint open_list(Quarters* quarters, List* totals) noexcept nogil:
    totals[0] = List(<Entry*>need(quarters.node.context, sizeof(Entry)), 1)
    if totals.entries != NULL:
        totals.entries[0] = Entry(0, 0, -1)
    return totals.entries != NULL


cdef inline Index fitting(const List* totals, Weight room) noexcept nogil:
    cdef Index middle, low = 0, high = totals.n
    while low < high:
        middle = (low + high) >> 1
        if totals.entries[middle].weight <= room:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline Index count_totals(const Quarters* quarters, const Half* half) noexcept nogil:
    """Those that fit in the capacity."""
    cdef Weight capacity = quarters.node.knapsack.capacity
    cdef Index i, totals = 0, at = half.inner.n
    for i in range(half.outer.n):
        while half.inner.entries[at - 1].weight > capacity - half.outer.entries[i].weight:
            at -= 1
        totals += at
    spend(quarters.node.context, half.outer.n + half.inner.n - at)
    return totals


cdef inline bint add_lot(Quarters* quarters, List* totals) noexcept nogil:
    """Gives the list the heaviest lot that is left. False without the work or the memory."""
    cdef Context* context = quarters.node.context
    cdef const Item* lot = &quarters.lots[quarters.left - 1]
    cdef Index more = fitting(totals, quarters.node.knapsack.capacity - lot.weight)
    cdef Entry* old = totals.entries
    cdef Entry* out
    if context.work > quarters.end or (quarters.n_links + more) >> LIST_BITS:
        return False
    out = <Entry*>take_budgeted(&context.memory, (totals.n + more) * sizeof(Entry))
    if out == NULL or not reserve_links(quarters, more):
        return False
    quarters.left -= 1
    totals[0] = List(out, merge(quarters, totals, more, out))
    give_back(&context.memory, old)
    return not spend(context, 0)


cdef inline bint reserve_links(Quarters* quarters, Index more) noexcept nogil:
    cdef Context* context = quarters.node.context
    cdef Link* old = quarters.links
    if quarters.n_links + more > quarters.link_space:
        quarters.link_space = 2 * (quarters.n_links + more)
        quarters.links = <Link*>take_budgeted(&context.memory, quarters.link_space * sizeof(Link))
        if quarters.links != NULL and old != NULL:
            memcpy(quarters.links, old, quarters.n_links * sizeof(Link))
        give_back(&context.memory, old)
    return quarters.links != NULL


cdef inline Index merge(Quarters* quarters, const List* old, Index more, Entry* out) noexcept nogil:
    """Merges the list with its first `more` entries plus the lot, and returns the new length."""
    cdef Item lot = quarters.lots[quarters.left]
    cdef Index plain = 1, added = 0, n = 1
    cdef Entry entry
    out[0] = old.entries[0]
    while (added < more or plain < old.n) and not spend(quarters.node.context, 1):
        entry = old.entries[min(added, more - 1)]
        entry.weight, entry.value = entry.weight + lot.weight, entry.value + lot.value
        if plain < old.n and (added == more or old.entries[plain].weight <= entry.weight):
            entry = old.entries[plain]
            plain += 1
        else:
            quarters.links[quarters.n_links] = Link(<int32_t>quarters.left, <int32_t>entry.link)
            entry.link = quarters.n_links
            quarters.n_links += 1
            added += 1
        if entry.value > out[n - 1].value:
            n -= out[n - 1].weight == entry.weight
            out[n] = entry
            n += 1
    return n


cdef inline void add_counts(const Quarters* quarters, const Entry* entry) noexcept nogil:
    cdef Index link = entry.link
    cdef const Item* lot
    while link >= 0:
        lot = &quarters.lots[quarters.links[link].lot]
        quarters.node.counts[lot.position] += lot.copies
        link = quarters.links[link].before
