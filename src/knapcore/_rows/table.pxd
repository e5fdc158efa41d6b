from libc.stdint cimport int64_t, uint16_t, uint32_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index
from knapcore._rows.lanes cimport Lanes


cdef enum:
    # An entry is one `Lanes`: its coordinates, then its loss, then its number in two halves.
    LOSS_LANE = 13
    NUMBER_LANE = 14
    LARGEST_WORD = 65535
    MOST_BANDS = 16


# Entries in trees of nested boxes, one tree for each band of loss.
ctypedef struct Table:
    Lanes* nodes
    Index used
    Index axes
    double importance[LOSS_LANE]  # of one step along each axis, when a box is to be cut
    Index bands
    uint32_t roots[MOST_BANDS]
    uint16_t least_losses[MOST_BANDS]


cdef bint build_table(Context* context, Table* table, Lanes* entries, Index size) noexcept nogil
