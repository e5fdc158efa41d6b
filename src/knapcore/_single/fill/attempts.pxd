from libc.stdint cimport int64_t

from knapcore._kernel.types cimport Index
from knapcore._single.node cimport Node
from knapcore._single.reduce.pricing cimport Pricing


cdef bint many_lose_nothing(const Node* node, const Pricing* pricing) noexcept nogil
cdef void try_to_fill(
    Node* node, const Pricing* pricing, int64_t work, Index* tried
) noexcept nogil
