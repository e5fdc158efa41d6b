from knapcore._counts.selection cimport Entry
from knapcore._counts.task cimport Progress, Span, Task
from knapcore._kernel.types cimport Count, Index, Value, Weight


cdef enum:
    NO_ITEM = -1


ctypedef struct Pick:
    Index item
    Count copies


# The best choice at one price of weight that meets the limits on counts.
ctypedef struct Choice:
    double price
    Value value
    Weight weight
    Count count
    Index marginal  # the item of the count's threshold
    Index settled  # it takes so many of the pool's settled items, and then its picks
    Pick* picks
    Index pick_count


# One group's part of the pool. A threshold is the profit above which a copy is taken: that of a
# marginal item, or 0 with NO_ITEM where no limit binds.
ctypedef struct Segment:
    Entry* entries
    Index n
    Count copies
    Span limits  # less the settled copies
    Entry last_forced  # the marginal entries at the two limits
    Entry last_allowed
    Entry threshold


# The items whose place in the best choice still depends on the price of weight.
ctypedef struct Pool:
    const Task* task
    const Weight* weights
    const Count* copies  # by item, or NULL where each has one
    Segment* segments
    Index size
    Span count  # less the settled copies
    Weight spread  # how far apart two weights can be whose items trade places
    Entry threshold  # of the count
    Entry* optional  # the copies between their group's two limits
    Count* optional_copies  # by item, or NULL like `copies`
    Index* settled  # the items that are taken whole at every price still in question
    Index settled_count
    Value settled_value
    Weight settled_weight
    Count settled_copies


cdef Progress open_pool(
    Pool* pool, const Task* task, const Weight* weights, Span count
) noexcept nogil
cdef void choose(Pool* pool, double price, Choice* choice) noexcept nogil
cdef void narrow(Pool* pool, double price, double distance) noexcept nogil
cdef void write_choice(const Pool* pool, const Choice* choice, Count* counts) noexcept nogil
