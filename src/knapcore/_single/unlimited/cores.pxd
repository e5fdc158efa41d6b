from libc.stdint cimport int64_t

from knapcore._kernel.types cimport Item
from knapcore._single.node cimport Node


cdef void solve_unlimited(Node* node, const Item* break_item, int64_t round_work) noexcept nogil
