"""The part of a problem in which only the items that lose least may leave their base counts.

The totals of a group grow quickly with its size and its count. In a part most groups are gone, and
the others have a few items each.
"""

from libc.string cimport memset

from knapcore._groups.ranges cimport Range, Total, key_of
from knapcore._kernel.context cimport RUNNING, need, raised_at, spend
from knapcore._kernel.ordering cimport Keyed, select, sort
from knapcore._kernel.ruled cimport NO_CAPACITY, NO_DEMAND, NO_GROUP, NO_MAX_COUNT, TOTAL_BITS
from knapcore._kernel.types cimport (
    Item,
    Weight,
    Wide,
    wide_add,
    wide_clamp,
    wide_less,
    wide_product,
    wide_quotient,
    wide_shift_right,
    wide_subtract,
    widen,
)

cdef Value BEYOND_ALL = <Value>1 << TOTAL_BITS


# The arrays of a part, while they are written.
ctypedef struct Columns:
    Value* values
    Weight* weights
    Count* copies
    Index* group_of
    Count* least
    Count* most
    int64_t* gains


cdef Value bound_at_loss(const Ranges* ranges, int64_t loss) noexcept nogil:
    """A bound on the solutions that lose at least so much."""
    cdef Wide lost = wide_product(loss, <int64_t>1 << min(ranges.shift, 62))
    cdef Wide lifted = wide_add(
        wide_subtract(ranges.bound, lost), wide_product(BEYOND_ALL, ranges.slope.run)
    )
    if wide_less(lifted, widen(0)):
        return -BEYOND_ALL
    return min(wide_quotient(lifted, ranges.slope.run), 2 * BEYOND_ALL) - BEYOND_ALL


cdef int64_t allowance_of(const Ranges* ranges, Value to_beat) noexcept nogil:
    cdef Value wanted = min(max(to_beat, -BEYOND_ALL), BEYOND_ALL) + 1
    cdef Wide spare = wide_subtract(ranges.bound, wide_product(wanted, ranges.slope.run))
    return wide_clamp(wide_shift_right(spare, ranges.shift))


cdef Index drop_dear_items(Ranges* ranges, Index candidates, Value to_beat) noexcept nogil:
    """Keeps those of the first losses that a solution of interest can afford, and counts them."""
    cdef int64_t allowance = allowance_of(ranges, to_beat)
    cdef Index i, size = 0
    for i in range(candidates):
        ranges.losses[size] = ranges.losses[i]
        size += max(ranges.losses[i].key, 0) <= allowance
    spend(ranges.context, candidates // 2)
    return size


cdef bint take_part(
    Ranges* ranges, const Index* group_of, Index candidates, Index size, Value to_beat, Part* part
) noexcept nogil:
    """Frees the `size` cheapest of the candidates. False if the search must halt."""
    cdef int64_t limit = allowance_of(ranges, to_beat)
    cdef Keyed* order = <Keyed*>need(ranges.context, size * sizeof(Keyed))
    cdef int64_t* numbers = <int64_t*>need(ranges.context, 10 * size * sizeof(int64_t))
    cdef Columns columns
    cdef Index i
    part.is_whole, part.bound_outside = size == candidates, to_beat
    if not part.is_whole:
        select(ranges.context, ranges.losses, 0, size + 1, candidates)
        sort(ranges.context, ranges.losses, 0, size + 1)
        limit = max(ranges.losses[size].key, 0)
        part.bound_outside = bound_at_loss(ranges, limit)
    if ranges.context.halt != RUNNING:
        return False
    for i in range(size):
        order[i] = Keyed(ranges.losses[i].position, ranges.losses[i].key)
    sort(ranges.context, order, 0, size)
    columns.values, columns.weights, columns.copies = numbers, numbers + size, numbers + 2 * size
    columns.group_of, columns.least = numbers + 3 * size, numbers + 4 * size
    columns.most, part.places = numbers + 5 * size, numbers + 6 * size
    part.floors, part.counts = numbers + 7 * size, numbers + 8 * size
    columns.gains = numbers + 9 * size
    part.leanings = Leanings(columns.gains, limit)
    part.problem = RuledKnapsack(
        size, columns.values, columns.copies, -1, 1, &part.row, 0, NO_MAX_COUNT, 0,
        columns.group_of, columns.least, columns.most,
    )
    for i in range(size):
        free_item(ranges, part, &columns, i, order[i], limit)
    close_part(ranges, group_of, part, &columns)
    return not spend(ranges.context, 4 * size)


cdef void free_item(
    const Ranges* ranges, Part* part, Columns* columns, Index i, Keyed entry, int64_t limit
) noexcept nogil:
    """The entry has the item's place and its loss. It may move as many copies as the limit pays."""
    cdef const Item* item = &ranges.items[entry.key]
    cdef Count base = ranges.base[entry.key], moved = item.copies
    if entry.position > 0:
        moved = min(moved, limit // entry.position)
    part.places[i], part.floors[i] = entry.key, max(base - moved, 0)
    columns.values[i], columns.weights[i] = item.value, item.weight
    columns.copies[i] = min(base + moved, item.copies) - part.floors[i]


cdef void close_part(
    const Ranges* ranges, const Index* group_of, Part* part, Columns* columns
) noexcept nogil:
    """Gives the groups and the row the limits that the fixed copies leave."""
    cdef Total fixed = ranges.total
    cdef Index i, group, groups = 0, last_group = NO_GROUP
    cdef const Range* own
    cdef Count freed
    for i in range(part.problem.n):
        freed = ranges.base[part.places[i]] - part.floors[i]
        fixed.value -= freed * columns.values[i]
        fixed.weight -= freed * columns.weights[i]
        group = group_of[ranges.items[part.places[i]].position]
        own = &ranges.ranges[group + 1]
        columns.gains[i] = key_of(ranges, &ranges.items[part.places[i]]) - own.threshold
        if group != last_group:
            last_group = group
            columns.least[groups] = own.least - own.taken
            columns.most[groups] = min(own.most, BEYOND_ALL) - own.taken
            groups += 1
        columns.group_of[i] = groups - 1
        if groups:
            columns.least[groups - 1] += freed
            columns.most[groups - 1] += freed
    part.problem.group_count, part.fixed_value = groups, fixed.value
    part.row = Row(columns.weights, NO_DEMAND, NO_CAPACITY)
    if ranges.demand > -BEYOND_ALL:
        part.row.demand = min(max(ranges.demand - fixed.weight, -BEYOND_ALL), BEYOND_ALL)
    if ranges.capacity < BEYOND_ALL:
        part.row.capacity = min(max(ranges.capacity - fixed.weight, -BEYOND_ALL), BEYOND_ALL)


cdef void write_part(const Ranges* ranges, const Part* part, Count* counts, Index n) noexcept nogil:
    """Writes the whole problem's counts. Only an exception cuts this short."""
    cdef Index i
    memset(counts, 0, n * sizeof(Count))
    for i in range(ranges.n):
        counts[ranges.items[i].position] = ranges.base[i]
        if raised_at(ranges.context, i):
            return
    for i in range(part.problem.n):
        counts[ranges.items[part.places[i]].position] = part.floors[i] + part.counts[i]
