from knapcore._single.tallies.box cimport Box
from knapcore._single.tallies.dual cimport Vertex


cdef double choose_children(Box* box, Vertex* children) noexcept nogil
cdef double cutoff_of(const Box* box) noexcept nogil
