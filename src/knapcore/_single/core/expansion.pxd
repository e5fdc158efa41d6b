from knapcore._kernel.types cimport Index
from knapcore._single.node cimport Node
from knapcore._single.reduce.pricing cimport Pricing


cdef enum Verdict:
    OPEN  # a larger budget may settle it
    SETTLED  # nothing of interest is left
    SHORT_OF_MEMORY


cdef Verdict expand(Node* node, const Pricing* pricing, Index width) noexcept nogil
