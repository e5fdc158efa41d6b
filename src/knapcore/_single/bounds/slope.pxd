from libc.stdint cimport int64_t

from knapcore._kernel.relaxation cimport Relaxation
from knapcore._kernel.types cimport Value
from knapcore._single.node cimport Node
from knapcore._single.reduce.parts cimport Part


ctypedef struct Slope:
    int64_t rise
    int64_t run


cdef bint find_slope(const Node* node, const Relaxation* relaxation, Slope* slope) noexcept nogil
cdef bint flattened_part(const Node* node, Slope slope, Part* part) noexcept nogil
cdef Value bound_from(const Node* node, Slope slope, Value flattened_bound) noexcept nogil
