from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.ruled cimport RuledKnapsack
from knapcore._ranking.costs cimport Costs
from knapcore._ranking.shortlist cimport Shortlist


cdef bint rank_by_lists(
    Context* context,
    const RuledKnapsack* problem,
    const Costs* costs,
    int64_t most_states,
    Shortlist* shortlist,
) noexcept nogil
