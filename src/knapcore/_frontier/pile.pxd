"""An array that grows at its end, within the memory limit."""

from libc.stdint cimport int64_t
from libc.string cimport memcpy, memmove

from knapcore._kernel.context cimport MEMORY_LIMIT, RUNNING, Context, need, spend
from knapcore._kernel.memory cimport give_back, take_budgeted
from knapcore._kernel.types cimport Index


cdef enum:
    BYTES_PER_PAUSE = 1 << 20
    BYTES_PER_WORK = 32


ctypedef struct Pile:
    void* entries
    Index size
    Index room
    int64_t entry_bytes


cdef inline Pile empty_pile(int64_t entry_bytes) noexcept nogil:
    return Pile(NULL, 0, 0, entry_bytes)


cdef inline bint open_pile(
    Context* context, Pile* pile, int64_t entry_bytes, Index room
) noexcept nogil:
    """Starts with room that is linear in the items, and so outside the limit."""
    pile[0] = Pile(need(context, entry_bytes * room), 0, room, entry_bytes)
    return pile.entries != NULL


cdef inline void drop_pile(Context* context, Pile* pile) noexcept nogil:
    give_back(&context.memory, pile.entries)
    pile[0] = empty_pile(pile.entry_bytes)


cdef inline bint out_of_memory(Context* context) noexcept nogil:
    """Halts the search, and returns False."""
    if context.halt == RUNNING:
        context.halt = MEMORY_LIMIT
    return False


cdef inline bint copy_bytes(
    Context* context, void* to, const void* source, int64_t size
) noexcept nogil:
    """The two may overlap. False if the search halted, which may cut it short."""
    cdef int64_t at, piece, done = 0
    while done < size:
        piece = min(size - done, BYTES_PER_PAUSE)
        at = done if <size_t>to < <size_t>source else size - done - piece
        memmove(<char*>to + at, <const char*>source + at, piece)
        done += piece
        if spend(context, piece // BYTES_PER_WORK):
            return False
    return True


cdef inline bint make_room(Context* context, Pile* pile, Index more) noexcept nogil:
    """Makes sure of room for `more` entries after the last. False if the search halted."""
    cdef Index wanted = pile.size + more
    cdef Index room = max(wanted, 2 * pile.room)
    cdef void* larger
    cdef bint copied
    if wanted <= pile.room:
        return True
    larger = take_budgeted(&context.memory, room * pile.entry_bytes)
    if larger == NULL:
        # Near the limit it grows by less, though still by enough to keep copying rare.
        room = wanted + wanted // 8
        larger = take_budgeted(&context.memory, room * pile.entry_bytes)
    if larger == NULL:
        return out_of_memory(context)
    copied = copy_bytes(context, larger, pile.entries, pile.size * pile.entry_bytes)
    give_back(&context.memory, pile.entries)
    pile.entries, pile.room = larger, room
    return copied


cdef inline bint replace(
    Context* context, Pile* pile, Index first, Index end, const Pile* others
) noexcept nogil:
    """Puts the others in place of the entries from `first` to `end`. False if the search halted."""
    cdef int64_t width = pile.entry_bytes
    cdef Index later = pile.size - end, growth = others.size - (end - first)
    cdef char* entries
    if not make_room(context, pile, growth):
        return False
    entries = <char*>pile.entries
    pile.size += growth
    if growth and not copy_bytes(
        context, entries + (end + growth) * width, entries + end * width, later * width
    ):
        return False
    return copy_bytes(context, entries + first * width, others.entries, others.size * width)


cdef inline bint push(Context* context, Pile* pile, const void* entry) noexcept nogil:
    if not make_room(context, pile, 1):
        return False
    memcpy(<char*>pile.entries + pile.size * pile.entry_bytes, entry, pile.entry_bytes)
    pile.size += 1
    return True
