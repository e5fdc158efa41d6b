"""The stages that see every item of the caller's, and so do as little as they can with each."""

from libc.stdint cimport INT64_MAX

from knapcore._core cimport improve_sorted
from knapcore._kernel.context cimport raised_at
from knapcore._kernel.relaxation cimport MarkedBand, mark_by_cost, relax, write_break_solution
from knapcore._kernel.types cimport (
    Index,
    Item,
    Knapsack,
    Value,
    Wide,
    cross,
    item_at,
    ratio_exceeds,
)
from knapcore._single.bounds.cuts cimport swaps_fall_short
from knapcore._single.core.expansion cimport expand
from knapcore._single.node cimport accept, finished, to_beat
from knapcore._single.reduce.parts cimport band_part, gcd, marked_part
from knapcore._single.reduce.pricing cimport Pricing, price_by_ratio

cdef enum:
    # The core gets an expansion of its own only if it is so small a share of the items,
    ITEMS_PER_CORE_ITEM = 16
    # and if the free items cost more to work on: they pass this number, and this share of all.
    FEW_FREE = 128
    ITEMS_PER_FREE = 256
    FACTOR_SAMPLE = 12  # so many numbers seldom share a factor by chance


cdef void improve_near(Node* root, const Band* near, Part* core) noexcept nogil:
    """Runs the paper's improvement loop on the break item's neighbours, which become the core."""
    cdef Node* node = &core.node
    cdef Value value
    cdef Index i
    if not band_part(root, core, near):
        return
    node.elsewhere = INT64_MAX
    for i in range(node.knapsack.n):
        near.items[i] = item_at(&node.knapsack, i)
    value = improve_sorted(
        node.context, near.items, node.knapsack.n, node.knapsack.capacity, node.budgets.trials,
        node.counts,
    )
    if value > to_beat(node):
        accept(node, value)


cdef Node* free_node(
    Node* root, const Relaxation* relaxation, Node* core, Part* free
) noexcept nogil:
    """Fixes every item whose reduced cost passes the gap, and gives what is left.

    That is the root itself where a copy would be nearly as large, and NULL if it is finished.
    """
    cdef Index n = root.knapsack.n
    cdef MarkedBand band
    cdef Value marked_at = root.incumbent.value
    cdef bint may_expand = not root.swept and n > ITEMS_PER_CORE_ITEM * core.knapsack.n
    if may_expand and all_level(&core.knapsack):
        expand_core(core)  # every item of that ratio stays free, however small the gap
        may_expand, marked_at = False, root.incumbent.value
    if not mark_free(root, relaxation, &band):
        return NULL
    # Where many items stay free, a better incumbent from the core may spare all work on them.
    if may_expand and band.n > FEW_FREE + n // ITEMS_PER_FREE and not swaps_fall_short(core):
        expand_core(core)
    if root.incumbent.value > marked_at and not mark_free(root, relaxation, &band):
        return NULL
    if finished(root):
        return NULL
    if band.n > n // 2 and not may_share_factor(&root.knapsack):
        return root
    return &free.node if marked_part(root, free, &band) else NULL


cdef inline bint all_level(const Knapsack* core) noexcept nogil:
    """Whether items in ratio order all have one ratio."""
    cdef Index last = core.n - 1
    return last > 0 and not ratio_exceeds(
        core.values[0], core.weights[0], core.values[last], core.weights[last]
    )


cdef bint mark_free(
    const Node* root, const Relaxation* relaxation, MarkedBand* band
) noexcept nogil:
    """False if the root is finished."""
    cdef const Item* break_item = &relaxation.break_item
    cdef Wide gap
    if finished(root):
        return False
    gap = cross(
        relaxation.value - to_beat(root) - 1, -relaxation.room, break_item.value, break_item.weight
    )
    return mark_by_cost(root.context, &root.knapsack, break_item, gap, band)


cdef void expand_core(Node* core) noexcept nogil:
    cdef Relaxation relaxation
    cdef Pricing pricing
    if not finished(core) and relax(core.context, &core.knapsack, &relaxation, 0, NULL):
        if relaxation.bound > to_beat(core) and price_by_ratio(core, &relaxation, &pricing):
            expand(core, &pricing, core.budgets.first_width)


cdef bint may_share_factor(const Knapsack* knapsack) noexcept nogil:
    """Whether the first few values, or weights, have a common factor."""
    cdef Index i
    cdef Value value_factor = 0
    cdef Weight weight_factor = 0
    for i in range(min(knapsack.n, FACTOR_SAMPLE)):
        value_factor = gcd(knapsack.values[i], value_factor)
        weight_factor = gcd(knapsack.weights[i], weight_factor)
        if value_factor == 1 and weight_factor == 1:
            return False
    return True


cdef Weight write_solution(
    Node* root, const Relaxation* relaxation, const Part* part
) noexcept nogil:
    """Writes the break solution, changed as in the part unless that is NULL; gives its weight."""
    cdef Weight added = 0, weight = root.knapsack.capacity - relaxation.room
    cdef Index at, i
    if not write_break_solution(root.context, &root.knapsack, relaxation, root.counts):
        return 0
    for at in range(0 if part == NULL else part.node.knapsack.n):
        if raised_at(root.context, at):
            break
        i = part.positions[at]
        weight -= root.counts[i] * root.knapsack.weights[i]
        root.counts[i] = part.node.counts[at]
        added += root.counts[i] * root.knapsack.weights[i]
    return weight + added
