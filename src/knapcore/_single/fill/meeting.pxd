from libc.stdint cimport int64_t

from knapcore._single.node cimport Node


cdef bint solve_few(Node* node, int64_t work) noexcept nogil
