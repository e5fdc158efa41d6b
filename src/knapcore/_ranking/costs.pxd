from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.ruled cimport RuledKnapsack
from knapcore._kernel.types cimport Value, Wide, wide_clamp, wide_shift_right


# For every solution, its value * 2^shift is at most `constant` plus the sum of reduced[i] * its
# count of item i. That holds for any prices on the rules, so floats may propose them.
ctypedef struct Costs:
    Wide* reduced
    Wide constant
    int shift
    int64_t first_price  # of row 0, times 2^shift: at least 0 on a capacity, at most 0 on a demand


cdef bint price_rows(Context* context, const RuledKnapsack* problem, Costs* costs) noexcept nogil
cdef bint price_groups(Context* context, const RuledKnapsack* problem, Costs* costs) noexcept nogil
cdef Keyed* by_falling_cost(
    Context* context, const RuledKnapsack* problem, const Costs* costs
) noexcept nogil


cdef inline Value unscaled(const Costs* costs, Wide scaled) noexcept nogil:
    """Rounds down."""
    return wide_clamp(wide_shift_right(scaled, costs.shift))
