"""Replaces equal items, and items that are multiples of another, by more copies of one item."""

from libc.stdint cimport INT64_MAX, UINT32_MAX, uint32_t, uint64_t
from libc.string cimport memset

from knapcore._kernel.context cimport ITEMS_PER_PAUSE, RUNNING, need, pause_at, raised_at, spend
from knapcore._kernel.memory cimport Mark, give_back, mark, release
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.types cimport (
    Count,
    Item,
    Knapsack,
    Value,
    Weight,
    capped_add,
    copies_of,
    copies_within,
    cross,
    item_at,
    wide_clamp,
)
from knapcore._single.reduce.parts cimport add_to_part, begin_part, end_part

cdef enum:
    FIRST_BITS = 11  # of the hash table's size; a quarter of it makes the quick first judgement
    GROWTH_BITS = 3  # a sparse table has few collisions, each of which is a mispredicted jump
    LARGE_BITS = 17  # from here on it misses the cache anyway, and grows by less
    ITEMS_PER_SAVED = 8  # a part is worth making if it saves more than one item in so many
    GROUPS_TRIED = 8  # of a ratio, the lightest first: that keeps a long run linear
    WORK_PER_CLEARING = 64  # of as many slots as the first table has
    WORK_PER_FOLDED_ITEM = 16


# Open addressing, at most a quarter full. A slot holds a group's number + 1.
ctypedef struct HashTable:
    uint32_t* slots
    int bits


cdef bint merge_equal(const Node* node, Merger* merger, bint thorough) noexcept nogil:
    """Says whether it made a part: it does not where too few items repeat to be worth one.

    Unless it is thorough, it judges that by the first few hundred.
    """
    cdef Mark start = mark(&node.context.memory)
    cdef Index i = 0, n = node.knapsack.n, distinct = 0
    cdef HashTable table = HashTable(NULL, 0)
    if n >= UINT32_MAX or not begin_merger(node, merger):
        return False
    while i < n:
        if distinct >= most_groups(table):
            if 0 < i < distinct + distinct // ITEMS_PER_SAVED and not thorough:
                release(&node.context.memory, start)
                return False
            if not enlarge(node, &table, &merger.part, distinct):
                return False
        i = group_items(&node.knapsack, table, merger, i, &distinct)
        if pause_at(node.context, i - 1):
            return False
    spend(node.context, 2 * n)
    merger.members, merger.part.node.merged = NULL, True
    return end_merger(node, merger, distinct, start)


cdef Index group_items(
    const Knapsack* given, HashTable table, Merger* merger, Index i, Index* groups
) noexcept nogil:
    """Goes on from item i until the table is full or a pause is due, and says where it stopped."""
    cdef Knapsack knapsack = given[0]
    cdef Part part = merger.part
    cdef Index* group_of = merger.groups
    cdef Index group, distinct = groups[0], last = min((i | (ITEMS_PER_PAUSE - 1)) + 1, knapsack.n)
    cdef uint32_t* slot
    while i < last:
        slot = find(table, &part, knapsack.values[i], knapsack.weights[i])
        if slot[0] == 0:
            part.values[distinct], part.weights[distinct] = knapsack.values[i], knapsack.weights[i]
            part.copies[distinct], part.positions[distinct] = 0, i
            slot[0] = distinct = distinct + 1
            if distinct == most_groups(table):
                last = i + 1
        group = slot[0] - 1
        # Both are below 2^63, so the unsigned sum is right.
        part.copies[group] = min(
            <uint64_t>part.copies[group] + <uint64_t>copies_of(&knapsack, i), <uint64_t>INT64_MAX
        )
        group_of[i] = group
        i += 1
    groups[0] = distinct
    return i


cdef inline Index most_groups(HashTable table) noexcept nogil:
    return (<Index>1 << table.bits) // 4


cdef bint fold_multiples(const Node* node, Merger* merger) noexcept nogil:
    """Says whether it made a part."""
    cdef const Knapsack* knapsack = &node.knapsack
    cdef Mark start = mark(&node.context.memory)
    cdef Index i, first = 0, distinct = 0, n = knapsack.n
    cdef Item* items = <Item*>need(node.context, n * sizeof(Item))
    cdef Keyed* run = <Keyed*>need(node.context, n * sizeof(Keyed))
    if items == NULL or run == NULL or not begin_merger(node, merger):
        return False
    for i in range(n):
        if pause_at(node.context, i):
            return False
        items[i] = item_at(knapsack, i)
    sort(node.context, items, 0, n)
    for i in range(n):
        if pause_at(node.context, i) or node.context.halt != RUNNING:
            return False
        run[i].key, run[i].position = items[i].weight, items[i].position
        if i + 1 == n or not same_ratio(&items[i], &items[i + 1]):
            sort(node.context, run, first, i + 1)
            distinct = fold_run(node, merger, run, first, i + 1, distinct)
            first = i + 1
    return node.context.halt == RUNNING and end_merger(node, merger, distinct, start)


cdef void unmerge(Node* node, Merger* merger) noexcept nogil:
    """Deals each group's count out to its members, heaviest first, which leaves nothing over."""
    cdef const Knapsack* knapsack = &node.knapsack
    cdef Count* left = merger.part.node.counts
    cdef Index at, i, group
    cdef Weight base
    cdef Count multiple
    if merger.members == NULL:
        unmerge_equal(node, merger.groups, left)
        return
    for at in range(knapsack.n - 1, -1, -1):
        if raised_at(node.context, at):
            return
        i, group = merger.members[at], merger.groups[at]
        base = knapsack.weights[merger.part.positions[group]]
        if knapsack.weights[i] == base:
            node.counts[i] = min(copies_of(knapsack, i), left[group])
            left[group] -= node.counts[i]
        else:
            multiple = knapsack.weights[i] // base
            node.counts[i] = copies_within(copies_of(knapsack, i), multiple, left[group])
            left[group] -= multiple * node.counts[i]


cdef inline void unmerge_equal(Node* node, const Index* groups, Count* left) noexcept nogil:
    cdef Knapsack knapsack = node.knapsack
    cdef Count* counts = node.counts
    cdef Count count
    cdef Index i
    for i in range(knapsack.n - 1, -1, -1):
        if raised_at(node.context, i):
            return
        count = min(copies_of(&knapsack, i), left[groups[i]])
        left[groups[i]] -= count
        counts[i] = count


cdef Index fold_run(
    const Node* node, Merger* merger, const Keyed* run, Index first, Index last, Index distinct
) noexcept nogil:
    """Groups items of one ratio, lightest first, and returns the new number of groups.

    A group that reaches every count up to c reaches every count up to c + m * d once it takes in
    d copies of m times its item, provided that m <= c + 1.
    """
    cdef Part* part = &merger.part
    cdef Index at, i, group, oldest = distinct
    cdef Weight weight
    cdef Count multiple = 1
    for at in range(first, last):
        i, weight = run[at].position, run[at].key
        for group in range(oldest, min(distinct, oldest + GROUPS_TRIED)):
            multiple = weight // part.weights[group]
            if multiple * part.weights[group] == weight and multiple - 1 <= part.copies[group]:
                break
        else:
            # An item that equals this one is in the newest group, if in any.
            multiple = 1
            if distinct == oldest or part.weights[distinct - 1] != weight:
                part.values[distinct], part.weights[distinct] = node.knapsack.values[i], weight
                part.copies[distinct], part.positions[distinct] = 0, i
                distinct += 1
            group = distinct - 1
        part.copies[group] = capped_add(part.copies[group], multiple * copies_of(&node.knapsack, i))
        merger.members[at] = i
        merger.groups[at] = group
        if spend(node.context, WORK_PER_FOLDED_ITEM):
            break
    return distinct


cdef inline bint same_ratio(const Item* a, const Item* b) noexcept nogil:
    return wide_clamp(cross(a.value, a.weight, b.value, b.weight)) == 0


cdef inline uint32_t* find(
    HashTable table, const Part* part, Value value, Weight weight
) noexcept nogil:
    """The slot of the group with this value and weight, or the empty one where it belongs."""
    # Large odd multipliers, and a fold between them, spread any regular pattern of the numbers.
    cdef uint64_t at = value * 0x9E3779B97F4A7C15ULL + weight * 0xC2B2AE3D27D4EB4FULL
    cdef uint32_t group
    at = (at ^ at >> 32) * 0xD6E8FEB86659FD93ULL >> (64 - table.bits)
    while True:
        group = table.slots[at]
        if group == 0 or (part.values[group - 1] == value and part.weights[group - 1] == weight):
            return &table.slots[at]
        at = (at + 1) & ((<uint64_t>1 << table.bits) - 1)


cdef bint enlarge(
    const Node* node, HashTable* table, const Part* part, Index groups
) noexcept nogil:
    cdef Index i
    give_back(&node.context.memory, table.slots)
    table.bits = max(table.bits + (GROWTH_BITS if table.bits < LARGE_BITS else 1), FIRST_BITS)
    table.slots = <uint32_t*>need(node.context, sizeof(uint32_t) << table.bits)
    if table.slots == NULL:
        return False
    for i in range(<Index>1 << (table.bits - FIRST_BITS)):
        memset(table.slots + (i << FIRST_BITS), 0, sizeof(uint32_t) << FIRST_BITS)
        if spend(node.context, WORK_PER_CLEARING):
            return False
    for i in range(groups):
        if pause_at(node.context, i):
            return False
        find(table[0], part, part.values[i], part.weights[i])[0] = i + 1
    return True


cdef bint begin_merger(const Node* node, Merger* merger) noexcept nogil:
    cdef Index n = node.knapsack.n
    merger.members = <Index*>need(node.context, 2 * n * sizeof(Index))
    if merger.members == NULL:
        return False
    merger.groups = merger.members + n
    return begin_part(node, &merger.part, n, 0, node.knapsack.capacity)


cdef bint end_merger(const Node* node, Merger* merger, Index distinct, Mark start) noexcept nogil:
    cdef Part* part = &merger.part
    cdef Index i
    if node.knapsack.n - distinct <= node.knapsack.n // ITEMS_PER_SAVED:
        release(&node.context.memory, start)
        return False
    # One copy of each fits, so no group is dropped and each keeps its number.
    for i in range(distinct):
        if pause_at(node.context, i):
            return False
        add_to_part(part, part.values[i], part.weights[i], part.copies[i], part.positions[i])
    end_part(part)
    return True
