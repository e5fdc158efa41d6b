"""Records which options each point of a list took."""

from libc.stdint cimport INT64_MAX
from libc.string cimport memset

from knapcore._frontier.lists cimport tag_at
from knapcore._frontier.pile cimport empty_pile, make_room, out_of_memory, push
from knapcore._kernel.context cimport ITEMS_PER_PAUSE, spend


cdef bint open_ledger(Context* context, Ledger* ledger) noexcept nogil:
    cdef uint64_t nothing = 0
    ledger.nodes, ledger.epochs = empty_pile(sizeof(uint64_t)), empty_pile(sizeof(Epoch))
    return push(context, &ledger.nodes, &nothing) and begin_epoch(context, ledger)


cdef int claim_bits(
    Context* context, Ledger* ledger, Index stage, int bits, PointList* lists, Index list_count
) noexcept nogil:
    """Gives a stage some bits of the tags in these lists. Returns the lowest, or -1 on a halt."""
    cdef Epoch* epoch
    cdef int bit
    if ledger.bits_used + bits > CHOICE_BITS and not seal(context, ledger, lists, list_count):
        return -1
    epoch = <Epoch*>ledger.epochs.entries + ledger.epochs.size - 1
    for bit in range(bits):
        epoch.stage_at[ledger.bits_used + bit] = stage
    ledger.bits_used += bits
    return ledger.bits_used - bits


cdef bint seal(Context* context, Ledger* ledger, PointList* lists, Index list_count) noexcept nogil:
    """Ends the epoch: every tag becomes a bare node. False after a halt."""
    cdef Index i
    for i in range(list_count):
        if not seal_list(context, &ledger.nodes, &lists[i]):
            return False
    return ledger.bits_used == 0 or begin_epoch(context, ledger)


cdef bint seal_list(Context* context, Pile* nodes, PointList* points) noexcept nogil:
    cdef Index i, end, size
    cdef uint64_t* tag
    cdef bint chose
    while points.open_from < points.points.size:
        end = min(points.open_from + ITEMS_PER_PAUSE, points.points.size)
        size = end - points.open_from
        if (nodes.size + size) >> (64 - CHOICE_BITS):
            return out_of_memory(context)
        if spend(context, size) or not make_room(context, nodes, size):
            return False
        size = nodes.size
        for i in range(points.open_from, end):
            tag = tag_at(points, i)
            chose = choices_of(tag[0]) != 0
            (<uint64_t*>nodes.entries)[size] = tag[0]
            tag[0] = <uint64_t>size << CHOICE_BITS if chose else tag[0]
            size += chose
        nodes.size, points.open_from = size, end
    points.open_from = INT64_MAX
    return True


cdef bint begin_epoch(Context* context, Ledger* ledger) noexcept nogil:
    cdef Epoch epoch
    memset(&epoch, 0, sizeof(epoch))
    epoch.first_node, ledger.bits_used = ledger.nodes.size, 0
    return push(context, &ledger.epochs, &epoch)
