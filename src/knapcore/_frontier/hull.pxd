from libc.stdint cimport int64_t

from knapcore._frontier.menu cimport Menu
from knapcore._frontier.points cimport WidePoint, minus, narrowed, power_times
from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index, Value, Weight, Wide, wide_shift_right, widen


# A corner of the hull, and the straight edge that leaves it. The corner is a solution: it takes
# the options of all earlier edges. The numbers in 64 bits are coarse ones.
ctypedef struct Corner:
    Wide true_weight
    Wide true_value
    Weight weight
    Value height
    Weight run
    Value rise


# The option that an edge takes, and the later edge of the same stage that replaces it.
ctypedef struct Edge:
    Index option
    Index replaced_at


# A stage in the order of the search. If it has one option only, these are its coarse numbers, so
# that the many stages which cannot gain are passed over without a look at the menu.
ctypedef struct Turn:
    Index stage
    Weight weight  # 0 for a stage of several options
    Value value


# The capacities under a few edges, or under a part of one, from `first` up to the next zone's.
ctypedef struct Zone:
    Weight first
    Index first_corner
    Index last_corner  # whose edge is the flattest here


# Some neighbouring zones in which an option may gain, with their least and greatest capacity.
ctypedef struct Stretch:
    Index first_zone
    Index end_zone
    Wide lightest
    Wide heaviest


# The optimum of the linear relaxation at every capacity: a concave line above the frontier.
# Wide numbers are made coarse first, weights downwards and values upwards, which keeps it above.
ctypedef struct Hull:
    int weight_shift
    int value_shift
    Corner* corners  # those within the room, and one more
    Edge* edges
    Index corner_count  # within the room
    Turn* order  # the stages that can gain, by falling slope of their first edges
    Index stage_count
    Wide top  # the greatest capacity of interest

    # A zone's shortfall is at least how far the bounds found so far lie below the hull there.
    # `shortfalls` is a binary tree of maxima, with zone z at leaves + z.
    Zone* zones  # and one more, for its `first`
    Index zone_count
    Index leaves
    int64_t* shortfalls
    Stretch* stretches
    Index stretch_count


cdef bint build_hull(Context* context, const Menu* menu, Wide room, Hull* hull) noexcept nogil
cdef bint divide_into_zones(Context* context, Hull* hull, Weight least_width) noexcept nogil
cdef Index next_turn(
    Context* context, Hull* hull, Index last, bint gained, Wide reach
) noexcept nogil
cdef void find_stretches(Hull* hull, const WidePoint* option, Wide reach) noexcept nogil
cdef void lower_shortfall(Hull* hull, Index zone, int64_t shortfall) noexcept nogil
cdef Wide bound_by_edge(const Hull* hull, Index corner, Wide capacity) noexcept nogil


cdef inline Weight coarse_weight(const Hull* hull, Wide weight) noexcept nogil:
    return narrowed(wide_shift_right(weight, hull.weight_shift))


cdef inline Value coarse_ceiling(const Hull* hull, Wide value) noexcept nogil:
    return -narrowed(wide_shift_right(minus(widen(0), value), hull.value_shift))


cdef inline Wide first_capacity(const Hull* hull, Weight coarse) noexcept nogil:
    """The least capacity of this coarse weight."""
    return power_times(coarse, hull.weight_shift)


cdef inline Weight piece_start(const Hull* hull, Index zone, Index corner) noexcept nogil:
    """Where the part of an edge that lies in a zone begins."""
    return max(hull.zones[zone].first, hull.corners[corner].weight)


cdef inline Weight piece_end(const Hull* hull, Index zone, Index corner) noexcept nogil:
    return min(hull.zones[zone + 1].first, hull.corners[corner + 1].weight)
