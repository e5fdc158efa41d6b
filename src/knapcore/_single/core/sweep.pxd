from knapcore._kernel.relaxation cimport Band, Relaxation
from knapcore._single.node cimport Node


cdef enum:
    MOST_TO_SWEEP = 64  # items, each with a bit in a word


cdef bint may_sweep(const Node* node) noexcept nogil
cdef void sweep(Node* node, const Relaxation* relaxation, const Band* ranked) noexcept nogil
