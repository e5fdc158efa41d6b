from knapcore._counts.core cimport Core
from knapcore._counts.pricing cimport Loss, Priced
from knapcore._counts.task cimport Span, Task
from knapcore._kernel.types cimport Count, Index, Value, Weight


# How far the count of all items, and that of the group at hand, are from the counts that the
# steps of leeway have allowed for. Both are 0 in a solution.
ctypedef struct Imbalance:
    Count total
    Count group


# A change to the base that is made whole or not at all: some copies of an item, or of leeway.
ctypedef struct Lot:
    Weight weight
    Value value
    Loss loss
    Imbalance imbalance
    Index item  # NO_ITEM for leeway
    Count copies  # negative for a removal
    # Once this lot is decided, the lots still to come can complete only states within these.
    Span weights
    Span totals
    Span groups


# The lots of a round, shared out between two lists.
ctypedef struct Halves:
    Lot* lots[2]
    Index sizes[2]


cdef bint deal_lots(
    const Task* task, const Priced* priced, const Core* core, Halves* halves
) noexcept nogil
