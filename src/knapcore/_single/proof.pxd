from knapcore._kernel.relaxation cimport Relaxation
from knapcore._kernel.types cimport Index
from knapcore._single.node cimport Node


cdef void prove(Node* node, const Relaxation* known, Index width) noexcept nogil
