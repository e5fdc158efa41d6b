"""Sorts points into trees of nested boxes, with sixteen boxes to a node. See query.h."""

from libc.string cimport memcpy, memset

from knapcore._kernel.context cimport RUNNING, spend
from knapcore._kernel.memory cimport take_budgeted
from knapcore._rows.lanes cimport AXES_AT, FAN, LOSSES_AT, REFERENCES_AT, fill_lanes


cdef enum:
    # Most queries can afford little loss. They stay within the first bands, which are small.
    LEAST_TO_BAND = 8192
    BAND_GROWTH = 8
    MOST_BUCKETS = 256
    SAMPLES = 32  # that choose the axis of a cut
    LOSS_SAMPLES = 1024
    MOST_DEPTH = 8


ctypedef struct Box:
    Lanes least
    Lanes most


cdef bint build_table(Context* context, Table* table, Lanes* entries, Index size) noexcept nogil:
    """Set `axes` and `importance` first. False without memory, or after a halt."""
    cdef Index leaves = size // FAN + MOST_BANDS
    cdef Index forks = leaves // (FAN - 1) + MOST_BANDS * MOST_DEPTH
    cdef Index cheaper
    cdef Box box
    table.nodes = <Lanes*>take_budgeted(
        &context.memory,
        (leaves * (AXES_AT + table.axes) + forks * (AXES_AT + 2 * table.axes)) * sizeof(Lanes),
    )
    if table.nodes == NULL:
        return False
    table.used = table.bands = 0
    while size and context.halt == RUNNING:
        cheaper = size // BAND_GROWTH // FAN * FAN if size >= LEAST_TO_BAND else 0
        if cheaper:
            box = box_of(entries, size, size // LOSS_SAMPLES)
            cut(context, entries, size, cheaper, LOSS_LANE, &box)
        table.roots[table.bands] = build(context, table, entries + cheaper, size - cheaper, &box)
        table.least_losses[table.bands] = box.least.lane[LOSS_LANE]
        table.bands, size = table.bands + 1, cheaper
    return context.halt == RUNNING


cdef inline void widen_box(Box* box, const Lanes* least, const Lanes* most) noexcept nogil:
    cdef int k
    for k in range(FAN):
        box.least.lane[k] = min(box.least.lane[k], least.lane[k])
        box.most.lane[k] = max(box.most.lane[k], most.lane[k])


cdef inline Box box_of(const Lanes* entries, Index size, Index stride) noexcept nogil:
    cdef Box box = Box(entries[0], entries[0])
    cdef Index i = stride
    while i < size:
        widen_box(&box, &entries[i], &entries[i])
        i += stride
    return box


cdef inline int bucket_of(int word, int least, int spread, int shift) noexcept nogil:
    return min(max(word - least, 0), spread) >> shift


cdef void cut(
    Context* context, Lanes* entries, Index size, Index rank, Index lane, const Box* box
) noexcept nogil:
    """Brings the `rank` entries that are about least in one lane to the front.

    It counts them in buckets over the box's range. A poor cut costs time, but loses no entry.
    """
    cdef uint32_t counts[MOST_BUCKETS]
    cdef int least = box.least.lane[lane], spread = box.most.lane[lane] - least
    cdef int last = 0, shift = 0, low, high, word
    cdef Index i, front = 0, spare = rank
    cdef bint forward
    cdef Lanes entry
    while spread >> shift >= min(size, MOST_BUCKETS):
        shift += 1
    memset(counts, 0, ((spread >> shift) + 1) * sizeof(uint32_t))
    for i in range(size):
        counts[bucket_of(entries[i].lane[lane], least, spread, shift)] += 1
    while counts[last] < spare:
        spare -= counts[last]
        last += 1
    # The words from low to high are in the last bucket, of which only `spare` go to the front.
    low = least + (last << shift) if last else 0
    high = least + (last + 1 << shift) if last < spread >> shift else LARGEST_WORD + 1
    for i in range(size):
        word, entry = entries[i].lane[lane], entries[i]
        forward = (word < high) & (spare > 0)
        spare -= forward & (word >= low)
        entries[i] = entries[front]
        entries[front] = entry
        front += forward | (word < low)
    spend(context, size + 10)


cdef uint32_t build(
    Context* context, Table* table, Lanes* entries, Index size, Box* box
) noexcept nogil:
    """Gives a reference to the entries' node, and their box."""
    cdef Index place = table.used, each = FAN, axis, k
    cdef Lanes* node = table.nodes + place
    table.used += AXES_AT + (table.axes if size <= FAN else 2 * table.axes)
    if size != FAN:
        memset(node, 0, (table.used - place) * sizeof(Lanes))
        fill_lanes(&node[LOSSES_AT], LARGEST_WORD)
    if size <= FAN:
        for k in range(size):
            set_reference(node, k, &entries[k].lane[NUMBER_LANE])
            node[LOSSES_AT].lane[k] = entries[k].lane[LOSS_LANE]
            for axis in range(table.axes):
                node[AXES_AT + axis].lane[k] = entries[k].lane[axis]
        box[0] = box_of(entries, size, 1)
        return <uint32_t>(2 * place + 1)
    while each * FAN < size:
        each *= FAN
    fill_lanes(&box.least, LARGEST_WORD)
    fill_lanes(&box.most, 0)
    fill_node(context, table, node, 0, each, entries, size, box)
    return <uint32_t>(2 * place)


cdef inline void set_reference(Lanes* node, Index k, const void* reference) noexcept nogil:
    memcpy(<char*>&node[REFERENCES_AT] + k * sizeof(uint32_t), reference, sizeof(uint32_t))


cdef void fill_node(
    Context* context,
    Table* table,
    Lanes* node,
    Index k,
    Index each,
    Lanes* entries,
    Index size,
    Box* whole,
) noexcept nogil:
    """Halves the entries until each part has at most `each`, for the node's places from k on."""
    cdef Index axis, half = (size + each - 1) // each // 2
    cdef uint32_t reference
    cdef Box box
    if context.halt != RUNNING:
        return
    if half:
        box = box_of(entries, size, max(1, size // SAMPLES))
        cut(context, entries, size, half * each, widest_axis(table, &box), &box)
        fill_node(context, table, node, k, each, entries, half * each, whole)
        entries, size = entries + half * each, size - half * each
        fill_node(context, table, node, k + half, each, entries, size, whole)
        return
    reference = build(context, table, entries, size, &box)
    set_reference(node, k, &reference)
    node[LOSSES_AT].lane[k] = box.least.lane[LOSS_LANE]
    for axis in range(table.axes):
        node[AXES_AT + 2 * axis].lane[k] = box.least.lane[axis]
        node[AXES_AT + 2 * axis + 1].lane[k] = box.most.lane[axis]
    widen_box(whole, &box.least, &box.most)


cdef inline Index widest_axis(const Table* table, const Box* box) noexcept nogil:
    cdef Index axis, widest = LOSS_LANE
    cdef double spread, most = 0
    for axis in range(table.axes):
        spread = (box.most.lane[axis] - box.least.lane[axis]) * table.importance[axis]
        widest, most = axis if spread > most else widest, max(most, spread)
    return widest
