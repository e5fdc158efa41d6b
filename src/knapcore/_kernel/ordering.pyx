"""Sorting and selection in a total order, so that the result never depends on the pivots.

Long runs give up when they are interrupted, and leave the entries in some other order.
"""

from libc.stdint cimport INT32_MAX, int32_t, uint64_t
from libc.string cimport memcpy

from knapcore._kernel.context cimport ITEMS_PER_PAUSE, interrupted, interrupted_at

cdef enum:
    TINY = 3  # so few entries go straight to the insertion sort
    ALWAYS_FINISHED = 4096  # so few take microseconds, and callers may rely on their order
    KEY_LANES = 8  # 32-bit keys in the widest vector that a compiler is likely to use


cdef Index partition(Context* context, Ranked* entries, Index first, Index last) noexcept nogil:
    """Puts one entry in its place, with all that rank before it on its left, and says where."""
    cdef Index i, end, done = 0, place = first
    cdef Ranked entry, pivot
    cdef Ranked* chosen = choose_pivot(entries + first, last - first)
    cdef bint left
    pivot = chosen[0]
    chosen[0] = entries[last - 1]
    # Every entry is swapped, so that no branch depends on the data.
    while True:
        end = min(first + done + ITEMS_PER_PAUSE, last - 1)
        for i in range(first + done, end):
            entry = entries[i]
            left = before(&entry, &pivot)
            entries[i] = entries[place]
            entries[place] = entry
            place += left
        done += ITEMS_PER_PAUSE
        if end == last - 1 or interrupted_at(context, done - 1):
            break
    entries[last - 1] = entries[place]
    entries[place] = pivot
    return place


cdef void sort(Context* context, Ranked* entries, Index first, Index last) noexcept nogil:
    cdef Index place
    while last - first > SHORT:
        if interrupted(context, last - first) and last - first > ALWAYS_FINISHED:
            return
        place = partition(context, entries, first, last)
        if place - first < last - place:
            sort(context, entries, first, place)
            first = place + 1
        else:
            sort(context, entries, place + 1, last)
            last = place
    if last - first > TINY:
        sort_roughly(entries + first, last - first)
    insertion_sort(entries, first, last)


cdef void select(
    Context* context, Ranked* entries, Index first, Index rank, Index last
) noexcept nogil:
    """Arranges that the entries left of `rank` are the ones that a sort would put there."""
    cdef Index place
    while first < rank < last:
        if last - first <= SHORT // 2:
            sort(context, entries, first, last)
            return
        if interrupted(context, last - first) and last - first > ALWAYS_FINISHED:
            return
        place = partition(context, entries, first, last)
        if place < rank:
            first = place + 1
        else:
            last = place


cdef inline Ranked* choose_pivot(Ranked* entries, Index n) noexcept nogil:
    """The median of three entries, at places that no pattern in the input can follow.

    The multiplier is 2^64 over the golden ratio. Each of the product's top two runs of 16 bits is a
    share of the length.
    """
    cdef uint64_t noise = <uint64_t>(n + entries[0].position) * 0x9E3779B97F4A7C15ULL
    cdef Ranked* a = entries + (((noise >> 48) * <uint64_t>n) >> 16)
    cdef Ranked* b = entries + n // 2
    cdef Ranked* c = entries + ((((noise >> 32) & 0xFFFF) * <uint64_t>n) >> 16)
    cdef bint rising = before(a, b)
    cdef Ranked* outer = c if rising == before(a, c) else a
    return b if rising == before(b, c) else outer


cdef inline void sort_roughly(Ranked* entries, Index n) noexcept nogil:
    """Leaves little for an exact sort to do, by counting ranks in a way that has no branches."""
    cdef Ranked unsorted[SHORT]
    cdef int32_t keys[SHORT + KEY_LANES]
    cdef int32_t key, rank
    cdef float rough
    cdef Index i, j
    for i in range(n):
        unsorted[i] = entries[i]
        if Ranked is Item:
            # Taken against one of them, ratios that differ little still differ as floats.
            rough = <float>(
                <double>entries[0].value * entries[i].weight
                - <double>entries[i].value * entries[0].weight
            ) / <float>entries[i].weight
        else:
            rough = <float>entries[i].key
        # The bits of a float order as it does, once those of a negative one are turned over.
        memcpy(&key, &rough, sizeof(key))
        keys[i] = ((key ^ (key >> 31 & INT32_MAX)) & -SHORT) | <int32_t>i
    for i in range(KEY_LANES):  # so that vectors need no remainder
        keys[n + i] = INT32_MAX
    for i in range(n):
        rank = 0
        for j in range((n + KEY_LANES - 1) & -KEY_LANES):
            rank += keys[j] < keys[i]
        entries[rank] = unsorted[i]


cdef inline void insertion_sort(Ranked* entries, Index first, Index last) noexcept nogil:
    cdef Index i, place
    cdef Ranked entry
    for i in range(first + 1, last):
        entry = entries[i]
        place = i
        while place > first and before(&entry, &entries[place - 1]):
            entries[place] = entries[place - 1]
            place -= 1
        entries[place] = entry
