from knapcore._kernel.relaxation cimport Relaxation
from knapcore._kernel.types cimport Index
from knapcore._single.core.expansion cimport Verdict
from knapcore._single.node cimport Node
from knapcore._single.reduce.pricing cimport Pricing

# `prove`, which this module cannot import, since it is one of its stages.
ctypedef void (*Prover)(Node* node, const Relaxation* known, Index width) noexcept nogil


cdef Verdict expand_strays(
    Node* node, const Pricing* pricing, Index width, Prover prove
) noexcept nogil
