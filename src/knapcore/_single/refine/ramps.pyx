"""Layers of ramps: upper bounds on a knapsack's value as a function of its room."""

from libc.stdint cimport INT64_MAX

from knapcore._kernel.context cimport spend
from knapcore._kernel.ordering cimport Keyed, select

cdef enum:
    SAMPLE = 128
    RAMPS_PER_POLL = 1 << 15


# A layer as it is being written. The newest ramp waits in `last`, as the next may join it.
ctypedef struct Writer:
    Ramp* out
    Ramp last
    int64_t tolerance


# A layer, moved by an item or not, as it is being read. The part of `head` that is used is cut off.
ctypedef struct Reader:
    const Ramp* next
    const Ramp* end
    Ramp head


cdef Index extend(
    Context* context, const Layer* layer, Ramp item, Cutoffs cutoffs, Ramp* out
) noexcept nogil:
    """Writes the upper envelope of the layer with and without the item, and gives its length."""
    cdef Reader without, taking
    cdef Writer writer
    cdef Ramp nothing = Ramp(0, 0, 0)
    cdef int64_t top = max(cutoffs.least_value, 0) - 1
    cdef Index _turn
    without.next = taking.next = layer.ramps
    without.end = taking.end = layer.ramps + layer.n
    while taking.end > layer.ramps and (taking.end - 1).weight + item.weight > cutoffs.capacity:
        taking.end -= 1
    advance(&without, &nothing, &cutoffs)
    advance(&taking, &item, &cutoffs)
    writer.out, writer.tolerance = out, cutoffs.tolerance
    writer.last = Ramp(-1, -1, 0)
    while not spend(context, min(2 * layer.n, RAMPS_PER_POLL) + 8):
        for _turn in range(RAMPS_PER_POLL):
            if starts_first(&taking.head, &without.head):
                top = settle(&writer, &taking, &item, &without, &nothing, &cutoffs, top)
            elif without.head.weight < INT64_MAX:
                top = settle(&writer, &without, &nothing, &taking, &item, &cutoffs, top)
            else:
                writer.out[0] = writer.last
                return writer.out - out + (writer.last.weight >= 0)
    return 0


cdef int64_t prune(Layer* layer, const Layer* rest, int64_t capacity, int64_t goal) noexcept nogil:
    """Cuts each ramp down to the part that `rest` completes to the goal; gives the best total.

    Give the ramp room x and a partner from `rest` the other capacity - x. Both climb at slope 1, so
    the best split either lets both level off, or leaves both climbing, wherever it falls:

        total = min(ramp.value + partner.value, ramp.intercept + partner.intercept + capacity)

    If that reaches the goal, the useful x are those from goal - partner.value - ramp.intercept,
    where the ramp first makes up what the partner lacks, to capacity - partner.weight, where the
    partner last fits. The part that is kept spans these ranges over all partners.
    """
    cdef Index i, k, kept = 0, heaviest = rest.n - 1
    cdef int64_t total, least_room, most_room, best = 0
    cdef const Ramp* partner
    cdef Ramp ramp, part
    for i in range(layer.n):
        ramp = layer.ramps[i]
        while heaviest >= 0 and rest.ramps[heaviest].weight > capacity - ramp.weight:
            heaviest -= 1
        part.weight, part.value, part.intercept = INT64_MAX, 0, ramp.intercept
        for k in range(heaviest, -1, -1):
            partner = &rest.ramps[k]
            most_room = capacity - partner.weight
            total = min(ramp.value + partner.value, ramp.intercept + partner.intercept + capacity)
            if total >= goal:
                best = max(best, total)
                least_room = max(ramp.weight, goal - partner.value - ramp.intercept)
                part.weight = min(part.weight, least_room)
                part.value = min(ramp.value, ramp.intercept + most_room)
            # Once the ramp has room to level off, a lighter partner only brings less value.
            if most_room >= ramp.value - ramp.intercept:
                break
        layer.ramps[kept] = part
        kept += part.weight < INT64_MAX
    layer.n = kept
    return best


cdef int64_t coarsen(Context* context, Layer* layer, Index width) noexcept nogil:
    """Joins the neighbours that overstate least until `width` are left; gives the tolerance."""
    cdef Keyed errors[SAMPLE]
    cdef Writer writer
    cdef Index i, at, size, rank
    writer.tolerance = 0
    while layer.n > width and not spend(context, layer.n):
        size = min(layer.n - 1, SAMPLE)
        for i in range(size):
            at = i * (layer.n - 1) // size
            errors[i] = Keyed(joining_error(&layer.ramps[at], &layer.ramps[at + 1]), i)
        rank = size - max(size * 3 * width // (4 * layer.n), 1)
        select(context, errors, 0, rank + 1, size)
        writer.tolerance += writer.tolerance // 4 + 1
        for i in range(rank + 1):
            writer.tolerance = max(writer.tolerance, errors[i].key)
        writer.out, writer.last = layer.ramps, layer.ramps[0]
        for i in range(1, layer.n):
            write(&writer, layer.ramps[i])
        writer.out[0] = writer.last
        layer.n = writer.out - layer.ramps + 1
    return writer.tolerance


cdef inline bint starts_first(const Ramp* a, const Ramp* b) noexcept nogil:
    return a.weight < b.weight or (a.weight == b.weight and a.intercept > b.intercept)


cdef inline void advance(Reader* reader, const Ramp* item, const Cutoffs* cutoffs) noexcept nogil:
    while reader.next < reader.end:
        reader.head.weight = reader.next.weight + item.weight
        reader.head.intercept = reader.next.intercept + item.intercept
        reader.head.value = reader.next.value + item.value
        reader.head.value = min(reader.head.value, reader.head.intercept + cutoffs.capacity)
        reader.next += 1
        if reader.head.intercept >= cutoffs.least_intercept:
            return
    reader.head = Ramp(INT64_MAX, INT64_MAX, 0)


cdef inline int64_t settle(
    Writer* writer,
    Reader* earlier,
    const Ramp* earlier_item,
    Reader* later,
    const Ramp* later_item,
    const Cutoffs* cutoffs,
    int64_t top,
) noexcept nogil:
    """Deals with the head that starts first, or a part of it; gives the value reached since."""
    cdef Ramp ramp = earlier.head
    if ramp.value <= top:
        advance(earlier, earlier_item, cutoffs)
        return top
    if ramp.intercept + ramp.weight < top:
        earlier.head.weight = top - ramp.intercept
        return top
    if later.head.weight < ramp.value - ramp.intercept:
        if later.head.intercept > ramp.intercept:
            earlier.head.weight = later.head.weight
            ramp.value = ramp.intercept + later.head.weight
            write(writer, ramp)
            return ramp.value
        if later.head.value <= ramp.value:
            advance(later, later_item, cutoffs)
            return top
    write(writer, ramp)
    advance(earlier, earlier_item, cutoffs)
    return ramp.value


cdef inline int64_t joining_error(const Ramp* a, const Ramp* b) noexcept nogil:
    """How far one ramp over both would pass them, in value or in weight, whichever is less."""
    return min(
        min(b.value, max(a.intercept, b.intercept) + b.weight) - a.value,
        b.weight - a.weight if b.intercept >= a.intercept else INT64_MAX,
    )


cdef inline void write(Writer* writer, Ramp ramp) noexcept nogil:
    if writer.last.weight < 0:
        writer.last = ramp
    elif joining_error(&writer.last, &ramp) <= writer.tolerance:
        writer.last.value = ramp.value
        writer.last.intercept = max(writer.last.intercept, ramp.intercept)
    else:
        writer.out[0] = writer.last
        writer.out += 1
        writer.last = ramp
