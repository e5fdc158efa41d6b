from libc.stdint cimport int64_t

from knapcore._counts.relaxation cimport Relaxed
from knapcore._counts.task cimport Progress, Span, Task
from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.types cimport Index, Value, Weight, Wide

# What a change to the base costs against the bound, in units of 2^shift / run, rounded down.
ctypedef int64_t Loss


# How far the count of a group, or of all items, may move from the base's, and what a step loses.
ctypedef struct Leeway:
    Span change
    Loss loss


ctypedef struct Priced:
    Relaxed relaxed
    Wide surplus  # run * (the fractional optimum's value - the base's)
    int shift
    Value bound
    Leeway count
    Leeway* groups
    Keyed* moves  # the items that a better solution may change, keyed by the loss of one copy
    Index move_count


cdef Progress price_counts(const Task* task, Span count, Priced* priced) noexcept nogil
cdef Loss affordable_loss(const Task* task, const Priced* priced) noexcept nogil
cdef Value bound_beyond(const Task* task, const Priced* priced, Loss loss) noexcept nogil
cdef Weight affordable_slack(const Priced* priced, Loss loss) noexcept nogil
