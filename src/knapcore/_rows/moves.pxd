from libc.stdint cimport int32_t, int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index, Weight, Wide
from knapcore._rows.lattice cimport Lattice
from knapcore._rows.programme cimport Programme


cdef enum:
    MOST_CHANGES = 8


ctypedef struct Change:
    Index column
    int32_t copies


# A way in which one unit, which is an item of no group or a whole group, can leave the point.
ctypedef struct Move:
    int64_t loss
    Index unit
    Index size
    Change changes[MOST_CHANGES]


ctypedef struct Unit:
    int64_t least_loss  # no move of this unit or a later one loses less
    Index first_move


# A solution is the point, and at most one move of each unit. Its moves' losses sum to no more than
# it loses against the programme's bound. They are rounded down to units of 2^shift.
ctypedef struct Moves:
    const Lattice* lattice  # its free items are no units, and may take any counts; or NULL
    Unit* units  # and one more, where the moves end
    Index unit_count
    Move* moves
    Weight* effects  # of each move on each row, and then on the value
    Index width  # of one move's effects
    int shift
    int64_t allowance  # what a wanted solution may lose
    int64_t horizon  # the least loss of a move that is not listed


cdef bint meet_group_sums(Programme* programme) noexcept nogil
cdef bint list_moves(
    Context* context,
    Programme* programme,
    Wide allowance,
    Index most_units,
    Index moves_per_unit,
    bint as_sample,
    Moves* listed,
) noexcept nogil


cdef inline const Weight* effects_of(const Moves* listed, Index move) noexcept nogil:
    return listed.effects + move * listed.width
