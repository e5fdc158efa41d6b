from knapcore._kernel.relaxation cimport Relaxation
from knapcore._kernel.types cimport Index, Knapsack, Value, Weight
from knapcore._single.node cimport Node
from knapcore._single.reduce.pricing cimport Pricing


# Every solution of interest obeys the pricing of one side or the other.
ctypedef struct Sides:
    Pricing pricings[2]
    Value bounds[2]  # rising
    int n


cdef void strengthen(
    Node* node, const Relaxation* relaxation, const Pricing* by_ratio, Sides* sides
) noexcept nogil


cdef inline bint swaps_fall_short(const Node* node) noexcept nogil:
    """Whether the weights are so alike that two swaps of items could not fill the gap.

    The gap is then likely to be room that no solution can use, which only a second row shows.
    """
    cdef const Knapsack* knapsack = &node.knapsack
    cdef Weight lightest = knapsack.capacity, heaviest = 0
    cdef double gap = <double>(node.bound - node.incumbent.to_beat) / node.unit
    cdef Index i
    for i in range(knapsack.n):
        lightest, heaviest = min(lightest, knapsack.weights[i]), max(heaviest, knapsack.weights[i])
    if knapsack.n == 0 or heaviest - lightest > lightest:
        return False
    return 2.0 * (heaviest - lightest) * knapsack.values[0] < gap * knapsack.weights[0]
