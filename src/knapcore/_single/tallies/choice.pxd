from knapcore._single.tallies.box cimport Box
from knapcore._single.tallies.dual cimport Vertex


cdef enum Split:
    NO_SPLIT
    IDLE  # it closes next to none of the gap, and follows no pattern in the weights
    USEFUL


cdef Split choose_children(Box* box, Vertex* children) noexcept nogil
cdef double cutoff_of(const Box* box) noexcept nogil
