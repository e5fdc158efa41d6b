"""The best solutions known so far, and the growing arrays and heaps of the searches for them."""

from libc.stdint cimport int64_t
from libc.string cimport memcpy

from knapcore._kernel.context cimport Context
from knapcore._kernel.memory cimport give_back, take_budgeted
from knapcore._kernel.types cimport Count, Index, Value


# Solution s has values[s], and its n counts start at counts[s * n]. They are in no special order,
# and all different.
ctypedef struct Shortlist:
    Count* counts
    Value* values
    Index size
    Index wanted
    Value rest_bound  # no solution that is not listed beats it; NO_VALUE where there is none


ctypedef struct Growing:
    void* entries
    Index size
    Index room


# Heaps give the highest key first, and of equal keys the lowest tag.
ctypedef struct Tagged:
    int64_t key
    Index tag


cdef enum:
    FIRST_ROOM = 256


cdef inline Growing no_entries() noexcept nogil:
    return Growing(NULL, 0, 0)


cdef inline bint make_room(
    Context* context, Growing* array, Index more, int64_t entry_size
) noexcept nogil:
    """Makes room for `more` entries. False if the memory limit leaves none."""
    if array.size + more <= array.room:
        return True
    cdef Index room = max(2 * array.room, array.size + more, <Index>FIRST_ROOM)
    cdef void* entries = take_budgeted(&context.memory, room * entry_size)
    if entries == NULL:
        return False
    if array.size:
        memcpy(entries, array.entries, array.size * entry_size)
    give_back(&context.memory, array.entries)
    array.entries, array.room = entries, room
    return True


cdef inline bint goes_first(Tagged a, Tagged b) noexcept nogil:
    return a.key > b.key or (a.key == b.key and a.tag < b.tag)


cdef inline Tagged top(const Growing* heap) noexcept nogil:
    return (<Tagged*>heap.entries)[0]


cdef inline bint push(Context* context, Growing* heap, int64_t key, Index tag) noexcept nogil:
    """False if the memory limit leaves no room."""
    if not make_room(context, heap, 1, sizeof(Tagged)):
        return False
    cdef Tagged* entries = <Tagged*>heap.entries
    cdef Tagged entry = Tagged(key, tag)
    cdef Index at = heap.size
    heap.size += 1
    while at > 0 and goes_first(entry, entries[(at - 1) // 2]):
        entries[at] = entries[(at - 1) // 2]
        at = (at - 1) // 2
    entries[at] = entry
    return True


cdef inline Tagged pop(Growing* heap) noexcept nogil:
    cdef Tagged* entries = <Tagged*>heap.entries
    cdef Tagged first = entries[0], last = entries[heap.size - 1]
    cdef Index at = 0, child = 1
    heap.size -= 1
    while child < heap.size:
        child += child + 1 < heap.size and goes_first(entries[child + 1], entries[child])
        if not goes_first(entries[child], last):
            break
        entries[at] = entries[child]
        at, child = child, 2 * child + 1
    entries[at] = last
    return first
