from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index


# With room x >= weight, the packings that a ramp covers are worth at most
#
#     min(value, intercept + x)
#
# So it starts at `weight`, climbs, and levels off at x = value - intercept. Weights and values are
# scaled so that the break ratio, its slope, is 1. One packing is a ramp of length zero.
ctypedef struct Ramp:
    int64_t weight
    int64_t value
    int64_t intercept


# Ramps by rising weight and value, each of which starts where the one before has levelled off, and
# no lower. Together they bound what some items are worth in any room, for every packing of those
# items that is part of a solution of interest.
ctypedef struct Layer:
    Ramp* ramps
    Index n


cdef enum:
    MOST_GROWTH = 4  # with and without an item, a ramp makes two, and each may split another


cdef Index extend(
    Context* context, Layer* layer, Ramp item, int64_t capacity, int64_t tolerance, Ramp* out
) noexcept nogil
cdef int64_t prune(Layer* layer, const Layer* rest, int64_t capacity, int64_t goal) noexcept nogil
cdef int64_t coarsen(Context* context, Layer* layer, Index width) noexcept nogil
