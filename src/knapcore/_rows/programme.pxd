"""An integer programme in equality form, together with the state of the simplex method on it."""

from libc.stdint cimport int64_t, uint8_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Count, Index, Value, Weight, Wide


cdef enum:
    NOWHERE = -1  # for a row, a column or a group


cdef enum Role:
    AT_BOUND = 0
    BASIC = 1
    KEY = 2  # the one member of a group that makes up the group's sum


ctypedef struct Crossing:
    double step  # of the multipliers, at which the column's gain passes zero
    Index column


# Column i < rows is the total of row i: it has weight -1 there, so every row sums to zero, and the
# row's limits are that column's bounds. Then come the items of no group, then each group's members.
# Every group has an exact sum; one with a range has a weightless member that takes up the rest.
#
# All is measured from `point`, which is whole and within the bounds. So the rows' right-hand sides
# are exact and small, whatever the size of the counts.
cdef struct Programme:
    Index rows
    Index columns
    Index groups
    Index count_row  # the row that counts the items, or NOWHERE
    Weight* weights  # column by column: its weight in each row, then its value
    Count* lower
    Count* upper
    Count* point
    int64_t* residual  # what each row's sum at the point lacks of zero; then minus the value
    Index* group_of
    Index* first  # of each group's columns, and then the number of columns
    Count* shortfall  # what each group's sum at the point lacks
    const Programme* parent  # holds the columns that this one has dropped
    Index* origin  # each column's place in the programme that has no parent
    double* magnitude  # for each row and the values: a bound on all that pricing sums, per unit

    # The simplex method. Nothing here needs to be right for a proof to hold.
    double* matrix  # the weights and values again, row by row
    double* largest  # weight in each row, which is that row's scale
    double* size  # of each column's largest scaled weight
    uint8_t* role
    Index* basic  # the column at each position of the basis
    Index* key
    Index* ties  # how many basic members each group has beside its key
    double* inverse  # of the basis, whose columns are taken less their groups' keys
    double* offset  # of each basic column from the point, in the linear solution
    double lead  # of the linear solution's value over the point's
    double* gain  # each column's reduced cost
    double* side  # 1 where a column may rise from its bound, -1 where it may fall, else 0
    double* slope  # of each gain along the present step of the multipliers
    double* direction  # of that step, for each row
    double* scratch  # for two numbers a row
    Crossing* crossings
    Index pivots  # since the inverse was computed afresh

    # The latest exact pricing, in units of 2^-shift of a value.
    int shift
    Wide* multipliers
    Wide* reduced  # each column's reduced cost; not kept for fixed columns
    Wide bound


cdef Programme* new_programme(
    Context* context, Index rows, Index items, Index groups
) noexcept nogil
cdef void measure_columns(Context* context, Programme* programme) noexcept nogil
cdef Index mark_unfixed(const Programme* programme, uint8_t* kept) noexcept nogil
cdef void copy_marked(
    Context* context, const Programme* programme, const uint8_t* kept, Programme* part
) noexcept nogil
cdef Programme* marked_part(
    Context* context, const Programme* programme, uint8_t* kept
) noexcept nogil
cdef Programme* unfixed_part(Context* context, const Programme* programme) noexcept nogil


cdef inline Weight* column_of(const Programme* programme, Index j) noexcept nogil:
    return programme.weights + j * (programme.rows + 1)


cdef inline Value value_at_point(const Programme* programme) noexcept nogil:
    return -programme.residual[programme.rows]


cdef inline Count span(const Programme* programme, Index j) noexcept nogil:
    return programme.upper[j] - programme.lower[j]


cdef inline Count room(const Programme* programme, Index j, bint upward) noexcept nogil:
    """How far the point can move in column j."""
    if upward:
        return programme.upper[j] - programme.point[j]
    return programme.point[j] - programme.lower[j]


cdef inline void move_to(Programme* programme, Index j, Count count) noexcept nogil:
    """Moves the point in one column, to a count that the column's first bounds allowed."""
    cdef const Weight* weights = column_of(programme, j)
    cdef int64_t* residual = programme.residual
    cdef Count change = count - programme.point[j]
    cdef Index i
    if change == 0:
        return
    programme.point[j] = count
    for i in range(programme.rows + 1):
        residual[i] -= weights[i] * change
    if programme.group_of[j] != NOWHERE:
        programme.shortfall[programme.group_of[j]] -= change


cdef inline void rest_at(Programme* programme, Index j, bint top) noexcept nogil:
    """Puts a column that is not in the basis at one of its bounds."""
    programme.role[j] = AT_BOUND
    programme.side[j] = (span(programme, j) != 0) * (1 - 2 * <int>top)
    move_to(programme, j, programme.upper[j] if top else programme.lower[j])


cdef inline void set_bounds(Programme* programme, Index j, Count lower, Count upper) noexcept nogil:
    programme.lower[j], programme.upper[j] = lower, upper
    if programme.role[j] == AT_BOUND:
        rest_at(programme, j, programme.gain[j] > 0)
    else:
        move_to(programme, j, min(max(programme.point[j], lower), upper))
