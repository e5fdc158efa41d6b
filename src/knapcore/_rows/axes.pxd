from libc.stdint cimport int64_t

from knapcore._kernel.types cimport Index, Weight
from knapcore._rows.lanes cimport Query
from knapcore._rows.moves cimport Moves
from knapcore._rows.programme cimport Programme
from knapcore._rows.table cimport LOSS_LANE, Table


# A row's total, or a free item's count, as an axis of the table. It points towards the limit at
# which nothing is lost. An effect e has the coordinate (sign * e) >> down << up.
ctypedef struct Axis:
    Index place  # in a list of effects
    Index column
    Weight sign
    int down
    int up
    int64_t error  # by which an entry's coordinate can fall short, as its moves are rounded down
    Weight headroom  # from the least sum of the table's effects, made at the point, to that limit


# The least and the greatest effect of any entry, at one place in the list of effects.
ctypedef struct Extent:
    Weight least
    Weight most


ctypedef struct Axes:
    Axis axes[LOSS_LANE]
    Index count
    int loss_shift  # from the moves' losses to the table's


cdef void choose_axes(
    const Programme* programme, const Moves* listed, const Extent* extents, Index roundings,
    int64_t reach, int64_t most_loss, Axes* chosen, Table* table, Query* query
) noexcept nogil
cdef Extent extent_of_units(const Moves* listed, Index units, Index row) noexcept nogil
cdef Weight least_effect(const Moves* listed, Index unit, Index row, Weight sign) noexcept nogil
