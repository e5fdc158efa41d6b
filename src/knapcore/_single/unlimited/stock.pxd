"""Some items of a node whose limits on copies are unlikely to bind, priced at the best ratio."""

from knapcore._kernel.types cimport Index, Item, Value, Weight, Wide, cross
from knapcore._single.node cimport Node


# Even without those limits, the value of whatever fits is below 2^62.
ctypedef struct Stock:
    Node* node
    Item best  # by ratio, and the lightest of those
    Item* others
    Index n
    Weight heaviest  # of the others


cdef inline bint is_unlimited(const Item* item, Weight capacity) noexcept nogil:
    """Whether one copy more than the item has would not fit anyway."""
    return capacity - item.copies * item.weight < item.weight


cdef inline Wide shortfall(const Stock* stock, Value value, Weight weight) noexcept nogil:
    """What these totals lose against the best ratio, times the best item's weight."""
    return cross(stock.best.value, stock.best.weight, value, weight)


cdef inline Wide most_shortfall(const Stock* stock, Value to_beat) noexcept nogil:
    """The same for the whole capacity and the least value of interest."""
    return shortfall(stock, to_beat + 1, stock.node.knapsack.capacity)
