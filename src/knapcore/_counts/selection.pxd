"""Finds the best so many copies among priced items, without sorting them."""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from knapcore._kernel.types cimport Count, Index


cdef enum:
    FEW_BEST = 6  # so few are found sooner by insertion than by partitioning
    SAMPLE = 16
    SAMPLE_FROM = 96  # entries, from which a sample saves more than it costs


ctypedef struct Entry:
    double profit  # the item's value less the price of its weight
    Index item


# The copies taken are all those of the entries before `place`, and `part` of the one there.
# That one is the marginal entry: none before it has a lower profit, and none after it a higher.
ctypedef struct Margin:
    Index place
    Count part


cdef inline Count copies_in(const Entry* entries, Index n, const Count* copies) noexcept nogil:
    """Here and below, `copies` is indexed by item, or is NULL where each item has one."""
    cdef Count total = 0
    cdef Index i
    if copies == NULL:
        return n
    for i in range(n):
        total += copies[entries[i].item]
    return total


cdef inline Index move_ahead(Entry* entries, Index n, double bar, bint or_equal) noexcept nogil:
    """Moves the entries whose profit passes the bar to the front, and says how many they are."""
    cdef Index i, ahead = 0
    cdef uint64_t moving[2]
    cdef uint64_t displaced[2]
    cdef bint passes
    # Every entry is swapped, so that no branch depends on the data. They are copied whole, since
    # a load that follows two stores of its halves has to wait for both.
    for i in range(n):
        passes = entries[i].profit >= bar if or_equal else entries[i].profit > bar
        memcpy(moving, entries + i, sizeof(Entry))
        memcpy(displaced, entries + ahead, sizeof(Entry))
        memcpy(entries + i, displaced, sizeof(Entry))
        memcpy(entries + ahead, moving, sizeof(Entry))
        ahead += passes
    return ahead


cdef inline void insert_best(Entry* entries, Index n, Index wanted) noexcept nogil:
    """Puts the `wanted` best entries at the front, in order."""
    cdef Index i, place
    cdef Entry entry
    for i in range(1, n):
        place = min(i, wanted - 1)
        if i < wanted or entries[i].profit > entries[place].profit:
            entry = entries[i]
            entries[i] = entries[place]
            while place and entry.profit > entries[place - 1].profit:
                entries[place] = entries[place - 1]
                place -= 1
            entries[place] = entry


cdef inline double middle_profit(const Entry* entries, Index n) noexcept nogil:
    """The median of three profits, at places that no pattern in the input can follow."""
    cdef uint64_t noise = <uint64_t>(n + entries[0].item) * 0x9E3779B97F4A7C15ULL
    cdef double a = entries[((noise >> 48) * <uint64_t>n) >> 16].profit
    cdef double b = entries[(((noise >> 32) & 0xFFFF) * <uint64_t>n) >> 16].profit
    return max(min(a, b), min(max(a, b), entries[n // 2].profit))


cdef inline double sampled_profit(const Entry* entries, Index n, Index wanted) noexcept nogil:
    """A profit a little nearer the median than the wanted one, so that the shorter side is left."""
    cdef double profits[SAMPLE]
    cdef double by_rank[SAMPLE]
    cdef Index i, j, rank, stride = n // SAMPLE
    cdef Index offset = entries[0].item % stride
    for i in range(SAMPLE):
        profits[i] = by_rank[i] = entries[offset + i * stride].profit
    for i in range(SAMPLE):
        rank = 0
        for j in range(SAMPLE):
            rank += profits[j] > profits[i]
        by_rank[rank] = profits[i]
    rank = wanted * SAMPLE // n
    return by_rank[rank + 1 if 2 * wanted < n else rank - 2]


cdef inline Margin take_best(
    Entry* entries, Index n, const Count* copies, Count wanted
) noexcept nogil:
    """Arranges n > 0 entries round the margin of their `wanted` best copies, which they have."""
    cdef Index ahead, first = 0
    cdef Count passing
    cdef double pivot
    while n > 1:
        if copies == NULL and wanted <= FEW_BEST:
            ahead = max(wanted, 1)
            insert_best(entries + first, n, ahead)
            return Margin(first + ahead - 1, min(wanted, 1))
        if copies == NULL and n >= SAMPLE_FROM:
            pivot = sampled_profit(entries + first, n, wanted)
        else:
            pivot = middle_profit(entries + first, n)
        ahead = move_ahead(entries + first, n, pivot, False)
        passing = copies_in(entries + first, ahead, copies)
        if ahead == 0:
            ahead = move_ahead(entries + first, n, pivot, True)
            passing = copies_in(entries + first, ahead, copies)
            if wanted <= passing:
                return margin_in_order(entries, first, copies, wanted)
        if wanted <= passing:
            n = ahead
        else:
            first, n, wanted = first + ahead, n - ahead, wanted - passing
    return Margin(first, wanted)


cdef inline Margin margin_in_order(
    const Entry* entries, Index place, const Count* copies, Count wanted
) noexcept nogil:
    """The margin of `wanted` copies from `place` on, where the entries are already in order."""
    if copies == NULL:
        return Margin(place + wanted - 1, 1)
    while wanted > copies[entries[place].item]:
        wanted -= copies[entries[place].item]
        place += 1
    return Margin(place, wanted)
