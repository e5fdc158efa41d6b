from libc.stdint cimport int32_t, int64_t

from knapcore._counts.pricing cimport Loss
from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index, Weight


# A step that can be taken from any remainder, at a loss above 0.
ctypedef struct Edge:
    Weight step
    Loss loss
    Index item


ctypedef struct Remainder:
    Loss loss  # of the best path to it so far
    int32_t edge  # that path's last
    int32_t place  # in the heap, while it is there


ctypedef struct Paths:
    Weight modulus
    Edge* edges
    Index edge_count
    Remainder* nodes
    Loss loss  # of the shortest path to the target, or one more than is affordable
    int32_t ends[2]  # that path is the paths from 0 to these two, one after the other


cdef bint find_path(
    Context* context, Paths* paths, Weight target, Loss affordable, int64_t most_work
) noexcept nogil
