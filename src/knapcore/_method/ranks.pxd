from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index, Item, Knapsack


cdef Index rank_of(Context* context, const Knapsack* knapsack, const Item* item) noexcept nogil
cdef Index first_with_rank(
    Context* context,
    const Knapsack* knapsack,
    const Item* items,
    Index low,
    Index high,
    Index wanted,
    bint among_others,
) noexcept nogil
cdef Index longest_prefix(
    Context* context, const Knapsack* knapsack, const int64_t* numbers, bint falling, int64_t most
) noexcept nogil
