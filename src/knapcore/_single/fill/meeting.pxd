from libc.stdint cimport int64_t

from knapcore._single.node cimport Node
from knapcore._single.reduce.pricing cimport Pricing


cdef bint solve_few(Node* node, const Pricing* pricing, int64_t work) noexcept nogil
