from knapcore._kernel.types cimport Index
from knapcore._single.node cimport Node
from knapcore._single.reduce.parts cimport Part


ctypedef struct Merger:
    Part part
    # Every item of the whole, the lighter of a group first, and the part's item that stands for it.
    Index* members  # NULL for the whole's own order
    Index* groups


cdef bint merge_equal(const Node* node, Merger* merger, bint thorough) noexcept nogil
cdef bint fold_multiples(const Node* node, Merger* merger) noexcept nogil
cdef void unmerge(Node* node, Merger* merger) noexcept nogil
