from knapcore._kernel.relaxation cimport Relaxation
from knapcore._kernel.types cimport Value
from knapcore._single.node cimport Node
from knapcore._single.reduce.pricing cimport Pricing


# Every solution of interest obeys the pricing of one side or the other.
ctypedef struct Sides:
    Pricing pricings[2]
    Value bounds[2]  # rising
    int n


cdef void strengthen(
    Node* node, const Relaxation* relaxation, const Pricing* by_ratio, Sides* sides
) noexcept nogil
