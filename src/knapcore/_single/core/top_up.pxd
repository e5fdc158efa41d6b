from knapcore._kernel.types cimport Item
from knapcore._single.node cimport Node
from knapcore._single.reduce.pricing cimport Pricing


cdef void top_up(Node* node, const Pricing* pricing, const Item* break_item) noexcept nogil
