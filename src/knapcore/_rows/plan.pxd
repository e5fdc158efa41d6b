from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index
from knapcore._rows.moves cimport Moves


# A meeting that tries every solution whose moves lose no more than `reach`.
ctypedef struct Plan:
    int64_t reach
    Index table_units  # the cheapest units, whose combinations go into the table
    double entries  # expected
    double work
    bint can_finish  # if not, it only looks for solutions until its work is spent


ctypedef struct Costs:
    double of_entry
    double of_query
    double most_entries


cdef Plan plan_for_reach(
    Context* context, const Moves* listed, const Costs* costs, int64_t reach
) noexcept nogil
cdef Plan unfinishable_plan(
    Context* context, const Moves* listed, const Costs* costs, double work
) noexcept nogil
cdef Plan plan_for_work(
    Context* context, const Moves* listed, const Costs* costs, double work
) noexcept nogil
