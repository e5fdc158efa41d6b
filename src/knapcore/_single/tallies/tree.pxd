from libc.stdint cimport int64_t

from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.types cimport Index, Value
from knapcore._single.node cimport Node
from knapcore._single.reduce.pricing cimport Pricing
from knapcore._single.tallies.box cimport Branch


# Every solution of interest in the node lies in a branch that is open or resting.
ctypedef struct Tree:
    Node* node
    Keyed* order  # the items by rising weight; NULL until the first round
    Branch* open  # a heap, with the highest bound on top
    Branch* resting  # a list of those that no tally splits, which wait for a wider expansion
    Branch* spare  # a list of unused ones
    Value resting_bound
    Index made
    Index width  # of the round
    bint usable
    bint leads  # its last turn closed a good part of the gap
    double share  # of the other stages' work, that its next turn gets


cdef void open_tree(Node* node, Tree* tree) noexcept nogil
cdef void close_tree(Tree* tree) noexcept nogil
cdef void grow_tree(Tree* tree, Index width, int64_t work) noexcept nogil
cdef bint price_by_tree(Tree* tree, Pricing* pricing) noexcept nogil
