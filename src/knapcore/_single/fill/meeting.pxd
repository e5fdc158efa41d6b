from libc.stdint cimport int64_t

from knapcore._single.node cimport Node
from knapcore._single.reduce.pricing cimport Pricing


cdef bint prunes_nothing(const Node* node, const Pricing* pricing) noexcept nogil
cdef bint solve_few(Node* node, int64_t work) noexcept nogil
