from libc.stdint cimport int32_t, int64_t, uint32_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport (
    Count, Index, Value, Weight, Wide, wide_clamp, wide_shift_right, wide_times
)
from knapcore._rows.lattice cimport Lattice
from knapcore._rows.pricing cimport absolute, is_negative
from knapcore._rows.programme cimport Programme, move_to, room, span


cdef enum:
    MOST_CHANGES = 8
    LOSS_BITS = 56  # so that the losses of one move's changes can be summed


ctypedef struct Change:
    Index column
    int32_t copies


# A way in which one unit, which is an item of no group or a whole group, can leave the point.
ctypedef struct Move:
    int64_t loss
    Index unit
    Index size
    Change changes[MOST_CHANGES]


# A combination of moves is an earlier one and one more move. Combination 0 has no move.
ctypedef struct Link:
    uint32_t earlier
    uint32_t move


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
cdef Value bound_beyond(
    const Programme* programme, const Moves* listed, int64_t loss
) noexcept nogil


cdef inline const Weight* effects_of(const Moves* listed, Index move) noexcept nogil:
    return listed.effects + move * listed.width


cdef inline int64_t loss_at(
    const Programme* programme, int shift, Index j, Count change
) noexcept nogil:
    """What column j loses at this distance from the point. Past any allowance, it is capped."""
    cdef Count distance = room(programme, j, True) - change
    if is_negative(programme.reduced[j]):
        distance = span(programme, j) - distance
    return min(
        wide_clamp(wide_shift_right(wide_times(absolute(programme.reduced[j]), distance), shift)),
        <int64_t>1 << LOSS_BITS,
    )


cdef inline void make_move(Programme* programme, const Move* move, int sign) noexcept nogil:
    cdef Index k, j
    for k in range(move.size):
        j = move.changes[k].column
        move_to(programme, j, programme.point[j] + sign * move.changes[k].copies)
