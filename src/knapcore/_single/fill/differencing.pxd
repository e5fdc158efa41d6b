"""Karmarkar and Karp's differencing (1982), which trades many heavy switches for a few light ones.

It decides that of the two heaviest just one is on, which leaves one switch of their difference.
"""

from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.types cimport Index, Weight
from knapcore._single.fill.funnel cimport Switches


cdef inline void sift_down(Keyed* heap, Index n, Keyed entry) noexcept nogil:
    """Puts the entry in place of the heaviest."""
    cdef Index at = 0, child = 1
    while child < n:
        child += heap[child + (child + 1 < n)].key > heap[child].key
        if heap[child].key <= entry.key:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = entry


cdef inline void difference(Switches* switches, Index left, Weight total) noexcept nogil:
    """Takes switches by rising weight, and leaves so many, with their room, in no order.

    The others go behind those, the last to go first. Each has for its key the place of the switch
    that it is opposite to, or -1 if it is already set.
    """
    cdef Keyed* heap = switches.all
    cdef Index i, n = switches.n
    # What half of all the weights pass the room by, twice. It is like a switch that is already set.
    cdef Weight excess = total - 2 * switches.room
    cdef Keyed heaviest, second
    for i in range(n // 2):
        heap[i], heap[n - 1 - i] = heap[n - 1 - i], heap[i]
    while n > left:
        heaviest, n = heap[0], n - 1
        sift_down(heap, n, heap[n])
        second = heap[0]
        if second.key <= max(excess, -excess):
            heap[n], switches.on[heaviest.position] = Keyed(-1, heaviest.position), excess < 0
            switches.room -= heaviest.key if excess < 0 else 0
            excess += heaviest.key if excess < 0 else -heaviest.key
        else:
            heap[n] = Keyed(heaviest.position, second.position)
            switches.room -= second.key
            sift_down(heap, n, Keyed(heaviest.key - second.key, heaviest.position))
    switches.n = n


cdef inline void set_opposites(Switches* switches, Index n) noexcept nogil:
    """Once those that were left are set, sets the rest of the n that there were."""
    cdef Index i
    for i in range(switches.n, n):
        if switches.all[i].key >= 0:
            switches.on[switches.all[i].position] = not switches.on[switches.all[i].key]
    switches.n = n
