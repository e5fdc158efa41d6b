from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.ruled cimport RuledKnapsack, RuledSolver
from knapcore._ranking.shortlist cimport Shortlist


cdef enum:
    USUAL_STATES = -1


cdef void rank_solutions(
    Context* context,
    const RuledKnapsack* problem,
    RuledSolver solver,
    int64_t most_states,
    Shortlist* shortlist,
) noexcept nogil
