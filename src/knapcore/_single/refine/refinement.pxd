from libc.stdint cimport int64_t

from knapcore._kernel.relaxation cimport Relaxation
from knapcore._kernel.types cimport Index
from knapcore._single.node cimport Node
from knapcore._single.refine.scaled cimport ScaledLots
from knapcore._single.refine.ramps cimport Layer, Ramp


ctypedef struct Refinement:
    ScaledLots scaled
    Layer* done  # done[i] covers the lots before i
    Ramp* buffers[2]
    Index spaces[2]
    int passes
    Index width
    Index beam_width
    int64_t tolerance  # ramps of a long layer are joined unasked if that overstates by no more
    int64_t ramps_made  # in the last pass
    int64_t next_cost  # the work that the next pass may take
    int64_t credit  # the work that it may still do
    bint helped  # it has improved the incumbent or the bound
    bint exhausted  # it cannot go on, for lack of memory or of bits


cdef void open_refinement(
    Node* node, const Relaxation* relaxation, Refinement* refinement
) noexcept nogil
cdef void refine(Refinement* refinement, int64_t work) noexcept nogil
cdef void close_refinement(Refinement* refinement) noexcept nogil
