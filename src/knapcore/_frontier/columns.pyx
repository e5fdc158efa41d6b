"""Writes a frontier's points into arrays, and drops those that a gap makes needless."""

from libc.math cimport fabs

from knapcore._frontier.hull cimport bound_by_edge, coarse_weight
from knapcore._frontier.ledger cimport node_of
from knapcore._frontier.lists cimport point_at, set_bound
from knapcore._frontier.points cimport (
    greater_of,
    less,
    lesser_of,
    limbs_at,
    minus,
    narrowed,
    plus,
    roughly,
    set_limbs,
)
from knapcore._frontier.table cimport cell_at
from knapcore._kernel.context cimport ITEMS_PER_PAUSE, pause_at
from knapcore._kernel.types cimport Value, Wide, widen

# Gaps are worked out in floating point. This covers the rounding, many times over.
cdef double MARGIN = 1e-12
# No gap passes 1 between numbers of one sign, nor this at all.
cdef double GREATEST_GAP = 2


cdef inline Wide corner_bound(const Hull* hull, Index corner, Wide top) noexcept nogil:
    """A bound on all capacities before the next corner's."""
    cdef Wide last = minus(hull.corners[corner + 1].true_weight, widen(1))
    return bound_by_edge(hull, corner, lesser_of(last, top))


cdef inline bint is_within(Wide value, Wide bound, double size, double gap) noexcept nogil:
    return roughly(minus(bound, value)) <= gap * fabs(size) * (1 - 2 * MARGIN)


cdef Index first_close_corner(
    Context* context, const Hull* hull, double gap, double origin
) noexcept nogil:
    """The corner from which on the corners themselves are within the gap of the hull."""
    cdef Index corner = hull.corner_count
    cdef Wide value, bound
    if gap >= GREATEST_GAP:
        return 0
    while corner and less(hull.top, hull.corners[corner - 1].true_weight):
        corner -= 1
    if gap == 0 and (hull.weight_shift or hull.value_shift):
        return hull.corner_count
    while corner and not pause_at(context, corner):
        value, bound = hull.corners[corner - 1].true_value, corner_bound(hull, corner - 1, hull.top)
        if not is_within(value, bound, roughly(value) + origin, gap):
            break
        corner -= 1
    return corner


cdef Index first_close_point(
    Context* context, const Hull* hull, PointList* sketch, double gap, double origin
) noexcept nogil:
    """The point from which on a sketch is within the gap of the hull, which becomes its bound."""
    cdef Index first = sketch.points.size, corner = hull.zones[hull.zone_count - 1].last_corner
    cdef Wide bound, last = hull.top
    cdef WidePoint point
    while first and not pause_at(context, first):
        while hull.corners[corner].weight > coarse_weight(hull, last):
            corner -= 1
        point, bound = point_at(sketch, first - 1), bound_by_edge(hull, corner, last)
        if not is_within(point.value, bound, roughly(point.value) + origin, gap):
            break
        first, last = first - 1, minus(point.weight, widen(1))
        set_bound(sketch, first, bound)
    return first


cdef Index count_rises(Context* context, const Table* table, Index end) noexcept nogil:
    cdef Index i, done = 1, rises = 1
    while done < end and not (done > 1 and pause_at(context, done - 2)):
        for i in range(done, min(end, done + ITEMS_PER_PAUSE)):
            rises += cell_at(table, i) > cell_at(table, i - 1)
        done += ITEMS_PER_PAUSE
    return rises


cdef void write_table(
    Context* context, const Table* table, Index end, Columns* columns
) noexcept nogil:
    """The arrays are narrow, and have room for one point more than there are."""
    cdef Value value, best = -1
    cdef Index i, size = 0
    for i in range(end):
        value = cell_at(table, i)
        columns.handles[size] = i
        size += value > best
        best = value
        if pause_at(context, i):
            return
    for i in range(size):
        columns.weights.low[i] = columns.handles[i] + narrowed(columns.base.weight)
        columns.values.low[i] = cell_at(table, columns.handles[i]) + narrowed(columns.base.value)
        columns.bounds.low[i] = columns.values.low[i]
        columns.handles[i] = columns.handles[i] * HANDLE_KINDS + CELL
        if pause_at(context, i):
            return
    columns.size = size


cdef inline void append(
    Columns* columns, Wide weight, Wide value, Wide bound, int64_t handle
) noexcept nogil:
    set_limbs(columns.weights, columns.size, plus(weight, columns.base.weight))
    set_limbs(columns.bounds, columns.size, plus(bound, columns.base.value))
    set_limbs(columns.values, columns.size, plus(value, columns.base.value))
    columns.handles[columns.size] = handle
    columns.size += 1


cdef void write_list(
    Context* context, const PointList* points, Index first, Columns* columns
) noexcept nogil:
    cdef WidePoint point
    cdef int64_t handle
    cdef Index i
    for i in range(first, points.points.size):
        point = point_at(points, i)
        handle = node_of(point.tag) * HANDLE_KINDS + NODE
        append(columns, point.weight, point.value, point.bound, handle)
        if pause_at(context, i):
            return


cdef void write_corners(
    Context* context, const Hull* hull, Index first, Wide room, Columns* columns
) noexcept nogil:
    cdef Index i
    for i in range(first, hull.corner_count):
        if less(room, hull.corners[i].true_weight) or pause_at(context, i):
            return
        append(
            columns,
            hull.corners[i].true_weight,
            hull.corners[i].true_value,
            corner_bound(hull, i, room),
            i * HANDLE_KINDS + CORNER,
        )


cdef double thin(Context* context, Columns* columns, double gap) noexcept nogil:
    """Lets each point stand for as many of the next as the gap allows. Returns the widest gap.

    The last point stays, so that the frontier ends where it should.
    """
    cdef Wide bound, value = limbs_at(columns.values, 0)
    cdef Index i, last = 0
    cdef double widest = 0
    for i in range(1, columns.size):
        bound = greater_of(limbs_at(columns.bounds, last), limbs_at(columns.bounds, i))
        if less(value, limbs_at(columns.values, i)) and (
            i == columns.size - 1 or not is_within(value, bound, roughly(value), gap)
        ):
            widest = max(widest, gap_at(columns, last))
            last, value, bound = last + 1, limbs_at(columns.values, i), limbs_at(columns.bounds, i)
            set_limbs(columns.weights, last, limbs_at(columns.weights, i))
            set_limbs(columns.values, last, value)
            columns.handles[last] = columns.handles[i]
        set_limbs(columns.bounds, last, bound)
        if pause_at(context, i):
            break
    columns.size = last + 1
    return max(widest, gap_at(columns, last))


cdef inline double gap_at(const Columns* columns, Index i) noexcept nogil:
    return widest_gap(limbs_at(columns.values, i), limbs_at(columns.bounds, i))


cdef double widest_gap(Wide value, Wide bound) noexcept nogil:
    """The greatest relative gap from a value to any optimum up to its bound."""
    cdef double size = max(fabs(roughly(value)), fabs(roughly(bound)))
    if not less(value, bound):
        return 0
    if roughly(value) < 0 < roughly(bound):
        size = -roughly(value)
    return min(
        GREATEST_GAP if roughly(value) < 0 < roughly(bound) else 1.0,
        roughly(minus(bound, value)) / size * (1 + MARGIN),
    )
