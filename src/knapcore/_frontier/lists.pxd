from libc.stdint cimport INT64_MAX, uint64_t

from knapcore._frontier.pile cimport Pile, empty_pile, push
from knapcore._frontier.points cimport NarrowPoint, Tolerance, WidePoint, narrowed
from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index, Wide, widen


cdef enum:
    NO_GAIN = -1


# Weights and values rise strictly, and bounds never fall.
ctypedef struct PointList:
    Pile points  # WidePoint if `wide`, else NarrowPoint
    bint wide
    Index open_from  # no earlier point has a choice in its tag that the ledger has yet to seal


# The points of a list from `first` on, each moved by one option.
ctypedef struct Run:
    WidePoint option
    Index first


# What all the merges of one search share.
ctypedef struct Merger:
    Context* context
    Tolerance tolerance
    Tolerance spacing  # in a sketch, how far values may lie apart once points are left out
    Wide top  # no heavier point is added
    Pile merged  # of points
    Pile heap  # of points


cdef Merger new_merger(Context* context, bint wide) noexcept nogil
cdef void drop_merger(Merger* merger) noexcept nogil
cdef Index point_within(const PointList* points, Wide weight) noexcept nogil
cdef Index first_gain(
    Context* context,
    const PointList* target,
    const PointList* source,
    const WidePoint* option,
    Wide lightest,
    Wide heaviest,
) noexcept nogil
cdef bint merge(
    Merger* merger, PointList* target, const PointList* source, const Run* runs, Index run_count
) noexcept nogil


cdef inline PointList empty_list(bint wide) noexcept nogil:
    cdef PointList points
    points.points = empty_pile(sizeof(WidePoint) if wide else sizeof(NarrowPoint))
    points.wide, points.open_from = wide, INT64_MAX
    return points


cdef inline NarrowPoint narrow_point(const WidePoint* point) noexcept nogil:
    return NarrowPoint(
        narrowed(point.weight), narrowed(point.value), narrowed(point.bound), point.tag
    )


cdef inline WidePoint point_at(const PointList* points, Index i) noexcept nogil:
    cdef const NarrowPoint* narrow
    cdef WidePoint point
    if points.wide:
        return (<const WidePoint*>points.points.entries)[i]
    narrow = <const NarrowPoint*>points.points.entries + i
    point.weight, point.value = widen(narrow.weight), widen(narrow.value)
    point.bound, point.tag = widen(narrow.bound), narrow.tag
    return point


cdef inline uint64_t* tag_at(PointList* points, Index i) noexcept nogil:
    if points.wide:
        return &(<WidePoint*>points.points.entries)[i].tag
    return &(<NarrowPoint*>points.points.entries)[i].tag


cdef inline void set_bound(PointList* points, Index i, Wide bound) noexcept nogil:
    if points.wide:
        (<WidePoint*>points.points.entries)[i].bound = bound
    else:
        (<NarrowPoint*>points.points.entries)[i].bound = narrowed(bound)


cdef inline bint push_point(Context* context, PointList* points, WidePoint point) noexcept nogil:
    cdef NarrowPoint narrow = narrow_point(&point)
    return push(context, &points.points, <void*>&point if points.wide else <void*>&narrow)
