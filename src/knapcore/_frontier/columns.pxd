from libc.stdint cimport int64_t

from knapcore._frontier.hull cimport Hull
from knapcore._frontier.lists cimport PointList
from knapcore._frontier.points cimport Limbs, WidePoint
from knapcore._frontier.table cimport Table
from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index, Wide


# A handle leads to a point's counts. It is HANDLE_KINDS times a number, plus what that numbers.
cdef enum:
    NODE = 0  # of the ledger
    CELL = 1  # of the table
    CORNER = 2  # of the hull
    HANDLE_KINDS = 4


# The finished points, in the caller's arrays, with the totals of the base added.
ctypedef struct Columns:
    Limbs weights
    Limbs values
    Limbs bounds  # the same arrays as the values, where no gap is allowed
    int64_t* handles
    Index size
    WidePoint base


cdef Index first_close_corner(
    Context* context, const Hull* hull, double gap, double origin
) noexcept nogil
cdef Index first_close_point(
    Context* context, const Hull* hull, PointList* sketch, double gap, double origin
) noexcept nogil
cdef Index count_rises(Context* context, const Table* table, Index end) noexcept nogil
cdef void write_table(
    Context* context, const Table* table, Index end, Columns* columns
) noexcept nogil
cdef void write_list(
    Context* context, const PointList* points, Index first, Columns* columns
) noexcept nogil
cdef void write_corners(
    Context* context, const Hull* hull, Index first, Wide room, Columns* columns
) noexcept nogil
cdef double thin(Context* context, Columns* columns, double gap) noexcept nogil
cdef double widest_gap(Wide value, Wide bound) noexcept nogil
