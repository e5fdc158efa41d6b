from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index, Weight
from knapcore._single.tallies.tally cimport Tally


cdef Tally unit_by_ratios(const Weight* weights, Index n) noexcept nogil
cdef Tally unit_by_gaps(Context* context, const Weight* weights, Index n) noexcept nogil
