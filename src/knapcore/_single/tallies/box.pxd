from libc.stdint cimport uint64_t

from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.types cimport Index, Value
from knapcore._single.node cimport Node
from knapcore._single.reduce.parts cimport Part
from knapcore._single.reduce.pricing cimport Pricing
from knapcore._single.tallies.dual cimport Simplex, Vertex
from knapcore._single.tallies.tally cimport Limits


# The solutions of a node whose tallies are within some limits. Items go by their rank in weight.
cdef struct Branch:
    Branch* below[2]  # in the heap, or the first in a list
    Value bound  # in the caller's terms
    Index serial  # later branches have higher ones
    Index width  # for its next expansion
    int idle  # how many splits in a row, down to this branch, were idle
    Index size  # how many items are free
    Value packed_value
    Limits limits  # on the totals of the free items, by whose order its basis goes
    # A bit for each item that is free, and for each that has all its copies packed.
    uint64_t* free
    uint64_t* packed


# A branch while it is worked on: a knapsack of its free items, lightest first.
ctypedef struct Box:
    const Branch* branch
    Part part
    Index* ranks
    Simplex simplex
    Vertex vertex
    Pricing pricing  # from the vertex


cdef inline Index words_for(const Node* node) noexcept nogil:
    return node.knapsack.n // 64 + 1


cdef bint open_box(Box* box, Node* node, const Keyed* order, const Branch* branch) noexcept nogil
cdef bint open_pricing(Box* box, Pricing* pricing) noexcept nogil
cdef bint price_vertex(Box* box, const Vertex* vertex, Pricing* pricing) noexcept nogil
cdef void narrow_into(
    const Box* box, const Vertex* vertex, const Pricing* pricing, Index words, Branch* child
) noexcept nogil
cdef void write_incumbent(const Box* box, Node* node, const Keyed* order) noexcept nogil
