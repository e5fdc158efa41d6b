from libc.stdint cimport int64_t

from knapcore._kernel.types cimport Item
from knapcore._single.node cimport Node
from knapcore._single.reduce.pricing cimport Pricing


cdef bint solve_residues(
    Node* node, const Pricing* by_ratio, const Item* break_item, int64_t work
) noexcept nogil
