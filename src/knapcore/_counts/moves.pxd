from knapcore._counts.pricing cimport Loss, Priced
from knapcore._counts.task cimport Task
from knapcore._kernel.types cimport Index


# The first `ordered` of a part's moves are in order of loss, and none after them loses less.
ctypedef struct MoveOrder:
    Index ordered
    Index ties  # the moves that lose nothing, which come first


cdef bint open_order(const Task* task, Priced* priced, MoveOrder* order) noexcept nogil
cdef void drop_unaffordable(Priced* priced, Index first, Loss affordable) noexcept nogil
cdef bint extend_order(
    const Task* task, Priced* priced, MoveOrder* order, Index wanted, Loss affordable
) noexcept nogil
