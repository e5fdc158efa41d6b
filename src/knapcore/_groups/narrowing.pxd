"""The part of a problem in which only the items that lose least may leave their base counts."""

from libc.stdint cimport int64_t

from knapcore._groups.ranges cimport Ranges
from knapcore._groups.totals cimport Leanings
from knapcore._kernel.ruled cimport Row, RuledKnapsack
from knapcore._kernel.types cimport Count, Index, Value


ctypedef struct Part:
    RuledKnapsack problem
    Row row
    Leanings leanings
    Value fixed_value  # of all that the part's counts are added to
    Index* places  # of its items in the ranges
    Count* floors  # the counts of its items to which its own are added
    Count* counts
    bint is_whole  # it has every solution of interest
    Value bound_outside  # on the solutions that it lacks


cdef Value bound_at_loss(const Ranges* ranges, int64_t loss) noexcept nogil
cdef Index drop_dear_items(Ranges* ranges, Index candidates, Value to_beat) noexcept nogil
cdef bint take_part(
    Ranges* ranges, const Index* group_of, Index candidates, Index size, Value to_beat, Part* part
) noexcept nogil
cdef void write_part(const Ranges* ranges, const Part* part, Count* counts, Index n) noexcept nogil
