"""Layers of ramps: upper bounds on a knapsack's value as a function of its room."""

from libc.stdint cimport INT64_MAX

from knapcore._kernel.context cimport spend
from knapcore._kernel.invariants cimport CHECKED, invariant
from knapcore._kernel.ordering cimport Keyed, select

cdef enum:
    SAMPLE = 128  # of the neighbours' errors, from which `coarsen` takes its tolerance
    WORK_PER_LAYER = 8
    RAMPS_PER_POLL = 1 << 15


# A layer as it is being written. The newest ramp waits in `last`, as the next may join it.
ctypedef struct Writer:
    Ramp* out
    Ramp last
    int64_t tolerance


cdef Index extend(
    Context* context, Layer* layer, Ramp item, int64_t capacity, int64_t tolerance, Ramp* out
) noexcept nogil:
    """Writes the upper envelope of the layer with and without the item, and gives its length.

    The layer is not empty, and has a spare place after its end for a ramp that comes after all.
    """
    cdef const Ramp* without = layer.ramps + 1
    cdef const Ramp* taking = layer.ramps
    cdef Writer writer
    cdef Index size, _turn, left = layer.n - 1 + count_fitting(layer, capacity - item.weight)
    layer.ramps[layer.n].weight = INT64_MAX
    writer.out, writer.last, writer.tolerance = out, layer.ramps[0], tolerance
    while left:
        size = min(left, RAMPS_PER_POLL)
        left -= size
        if spend(context, size + WORK_PER_LAYER):
            return 0
        for _turn in range(size):
            if taking.weight + item.weight < without.weight:
                write(&writer, moved(taking, &item))
                taking += 1
            else:
                write(&writer, without[0])
                without += 1
    writer.out[0] = writer.last
    while writer.out.weight > capacity:
        writer.out -= 1
    writer.out.value = min(writer.out.value, writer.out.intercept + capacity)
    check_order(out, writer.out - out + 1)
    return writer.out - out + 1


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
    check_order(layer.ramps, kept)
    return best


cdef int64_t coarsen(Context* context, Layer* layer, Index width) noexcept nogil:
    """Joins the neighbours that overstate least until `width` are left; gives the tolerance.

    Each turn aims at three quarters of the width, and raises the tolerance by at least a quarter.
    """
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


cdef inline Index count_fitting(const Layer* layer, int64_t room) noexcept nogil:
    cdef Index n = layer.n
    while n and layer.ramps[n - 1].weight > room:
        n -= 1
    return n


cdef inline Ramp moved(const Ramp* ramp, const Ramp* by) noexcept nogil:
    return Ramp(ramp.weight + by.weight, ramp.value + by.value, ramp.intercept + by.intercept)


cdef inline int64_t joining_error(const Ramp* a, const Ramp* b) noexcept nogil:
    """How far one ramp over both would pass them, in value or in weight, whichever is less."""
    return min(
        min(b.value, max(a.intercept, b.intercept) + b.weight) - a.value,
        b.weight - a.weight if b.intercept > a.intercept else INT64_MAX,
    )


cdef inline void write(Writer* writer, Ramp ramp) noexcept nogil:
    """Raises the layer to cover a ramp. Ramps come by rising weight, from one layer or two.

    Only `last` can overlap the new ramp. If the new one climbs above it but levels off below it,
    `last` is split in two around it, unless raising the new one's value is within the tolerance.
    """
    cdef Ramp last = writer.last
    if ramp.intercept <= last.intercept:
        write_lower(writer, ramp)
    elif min(ramp.intercept - last.intercept, last.value - ramp.value) <= writer.tolerance:
        ramp.value = max(ramp.value, last.value)
        write_higher(writer, ramp)
    else:
        write_higher(writer, ramp)
        write_lower(writer, Ramp(ramp.weight, last.value, last.intercept))


cdef inline void write_lower(Writer* writer, Ramp ramp) noexcept nogil:
    """A ramp that climbs no higher than `last` counts only from where it passes its value."""
    cdef Ramp* last = &writer.last
    if ramp.value - last.value <= writer.tolerance:
        last.value = max(last.value, ramp.value)
        return
    ramp.weight = max(ramp.weight, last.value - ramp.intercept)
    if last.intercept + ramp.weight - last.value <= writer.tolerance:
        last.value = ramp.value
    else:
        push(writer, ramp)


cdef inline void write_higher(Writer* writer, Ramp ramp) noexcept nogil:
    """A ramp that climbs higher than `last` takes over where it starts."""
    cdef Ramp* last = &writer.last
    cdef int64_t reached = min(last.value, last.intercept + ramp.weight)
    if min(ramp.weight - last.weight, ramp.intercept + ramp.weight - reached) <= writer.tolerance:
        ramp.weight = min(ramp.weight, last.weight)
        writer.last = ramp
    else:
        last.value = reached
        push(writer, ramp)


cdef inline void push(Writer* writer, Ramp ramp) noexcept nogil:
    writer.out[0] = writer.last
    writer.out += 1
    writer.last = ramp


cdef inline void check_order(const Ramp* ramps, Index n) noexcept nogil:
    cdef Index i
    cdef int64_t start, reached = -1, levelled_at = 0
    for i in range(n if CHECKED else 0):
        start = ramps[i].intercept + ramps[i].weight
        invariant(ramps[i].weight >= levelled_at, "a ramp starts once the last has levelled off")
        invariant(reached <= start <= ramps[i].value, "a layer never falls")
        reached, levelled_at = ramps[i].value, ramps[i].value - ramps[i].intercept
