"""What the refinement's passes and its beam share."""

from libc.stdint cimport int64_t

from knapcore._kernel.types cimport Index
from knapcore._single.core.lots cimport Lot
from knapcore._single.node cimport Node, to_beat
from knapcore._single.refine.ramps cimport Layer, Ramp


ctypedef struct ScaledLots:
    Node* node
    Lot* lots  # in the order of the next pass
    Index n
    Layer* rests  # rests[i] covers the lots from i on; its ramps are NULL where none was kept
    # Weights and values times these make the break ratio 1, or a shade less.
    int64_t weight_scale
    int64_t value_scale


cdef inline Ramp ramp_of(const ScaledLots* scaled, const Lot* lot) noexcept nogil:
    cdef Ramp ramp
    ramp.weight = lot.weight * scaled.weight_scale
    ramp.value = lot.value * scaled.value_scale
    ramp.intercept = ramp.value - ramp.weight
    return ramp


cdef inline int64_t goal_of(const ScaledLots* scaled) noexcept nogil:
    """The least value of interest, scaled. The node must still be open."""
    return (to_beat(scaled.node) + 1) * scaled.value_scale
