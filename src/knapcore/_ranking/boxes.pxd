from knapcore._kernel.context cimport Context
from knapcore._kernel.ruled cimport RuledKnapsack, RuledSolver
from knapcore._ranking.costs cimport Costs
from knapcore._ranking.shortlist cimport Shortlist


cdef void rank_by_boxes(
    Context* context,
    const RuledKnapsack* problem,
    const Costs* costs,
    RuledSolver solver,
    Shortlist* shortlist,
) noexcept nogil
