"""Follows a known optimum through the reductions, so that a checked build stops at one that errs.

Dominance and the proximity bound keep only some optimum, so the watched one must be the only one.
`note_bound` checks each bound of a node that holds it. A new part holds none until it is passed on.
"""

from knapcore._kernel.context cimport RUNNING, need
from knapcore._kernel.invariants cimport invariant
from knapcore._kernel.types cimport Index, Knapsack, copies_of, dot
from knapcore._single.node cimport in_callers_terms


cdef void watch_part(const Node* whole, Part* part, const Count* least, Value other) noexcept nogil:
    """For a part that has some of the whole's items, beyond their `least` counts or NULL for none.

    `other` bounds the solutions of interest that the part leaves to a sibling; -1 if it has none.
    """
    cdef Count* counts = new_watched(whole, part)
    cdef Index at, i
    if counts == NULL:
        return
    for at in range(part.node.knapsack.n):
        i = part.positions[at]
        counts[at] = whole.watched[i] - (0 if least == NULL else least[i])
    invariant(
        pass_on(&part.node, counts) or max(other, whole.incumbent.to_beat) >= whole.watched_value,
        "fixing items keeps the watched optimum",
    )


cdef void watch_merger(const Node* whole, Merger* merger) noexcept nogil:
    cdef const Knapsack* knapsack = &whole.knapsack
    cdef Count* counts = new_watched(whole, &merger.part)
    cdef Index at, i, group
    cdef Count multiple
    if counts == NULL:
        return
    for group in range(merger.part.node.knapsack.n):
        counts[group] = 0
    for at in range(knapsack.n):
        i, group = at if merger.members == NULL else merger.members[at], merger.groups[at]
        multiple = knapsack.weights[i] // knapsack.weights[merger.part.positions[group]]
        counts[group] += multiple * whole.watched[i]
    invariant(pass_on(&merger.part.node, counts), "merging keeps the watched optimum")


cdef Count* new_watched(const Node* whole, const Part* part) noexcept nogil:
    """NULL where there is nothing to follow, or a halt may have left the part unfinished."""
    if whole.watched == NULL or whole.context.halt != RUNNING:
        return NULL
    return <Count*>need(whole.context, part.node.knapsack.n * sizeof(Count))


cdef bint pass_on(Node* node, const Count* counts) noexcept nogil:
    """Has the node watch these counts if they are a solution there with the optimum's value."""
    cdef const Knapsack* knapsack = &node.knapsack
    cdef Index i
    for i in range(knapsack.n):
        if not 0 <= counts[i] <= copies_of(knapsack, i):
            return False
    if dot(knapsack.weights, counts, knapsack.n) > knapsack.capacity:
        return False
    if in_callers_terms(node, dot(knapsack.values, counts, knapsack.n)) != node.watched_value:
        return False
    node.watched = counts
    return True
