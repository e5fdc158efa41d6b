from knapcore._counts.pricing cimport Loss, Priced
from knapcore._counts.task cimport Span, Task
from knapcore._kernel.types cimport Count, Index


ctypedef struct Member:
    Index item
    Index group
    Loss loss  # of one copy
    Span change  # from the base's count


# The items that one round may change: group after group, and in each by falling loss.
ctypedef struct Core:
    Member* members
    Index n
    Loss allowed  # the most that a solution of this round may lose, or BEYOND
    Span weight  # the changes of weight that keep the base within the row's limits
    bint one_sided  # no solution that loses so little can miss the demand
    bint cut_short  # some member may change by less than the allowed loss permits


# What is left to decide when every member has its least count.
ctypedef struct Rest:
    Span weight  # the limits on what is added
    Span count
    Span weights  # of the members, or 0 without any
    Count copies  # that can be added
    Count removed  # how many copies fewer that is than in the base


cdef Rest rest_of(const Priced* priced, const Core* core) noexcept nogil
cdef bint gather_core(
    const Task* task, const Priced* priced, Index size, Loss allowed, Count most_change, Core* core
) noexcept nogil


cdef inline Span affordable_change(Span change, Loss loss, Loss allowed) noexcept nogil:
    """The part of a span round 0 that is within reach at this loss a step."""
    cdef Count steps
    if loss == 0 or (loss <= allowed and change.most - change.least <= 1):
        return change
    steps = allowed // loss
    return Span(max(change.least, -steps), min(change.most, steps))
