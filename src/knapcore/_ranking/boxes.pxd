from knapcore._kernel.context cimport Context
from knapcore._kernel.ruled cimport RuledKnapsack, RuledSolver
from knapcore._kernel.types cimport Index
from knapcore._ranking.costs cimport Costs
from knapcore._ranking.shortlist cimport Shortlist


cdef bint rank_by_boxes(
    Context* context,
    const RuledKnapsack* problem,
    const Costs* costs,
    RuledSolver solver,
    Index most_solves,
    Shortlist* shortlist,
) noexcept nogil
