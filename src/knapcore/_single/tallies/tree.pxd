from libc.stdint cimport int64_t

from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.types cimport Index, Value
from knapcore._single.node cimport Node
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
    bint usable


cdef void open_tree(Node* node, Tree* tree) noexcept nogil
cdef void close_tree(Tree* tree) noexcept nogil
cdef void grow_tree(Tree* tree, Index width, int64_t work) noexcept nogil
