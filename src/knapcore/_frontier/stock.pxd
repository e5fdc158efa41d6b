from knapcore._frontier.points cimport Limbs, WidePoint
from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Count, Index, Wide


# Items with any signs, and groups as in `RuledKnapsack`. Every group can meet its limits. The sums
# of |value| * copies and of |weight| * copies are below 2^(2 * NARROW_BITS), and below
# 2^NARROW_BITS unless `wide` is set. The sum of all copies fits in int64.
ctypedef struct Stock:
    Index n
    Limbs values
    Limbs weights
    const Count* copies
    bint wide
    Wide origin  # counts towards every value, and towards those sums; a gap is relative to it all
    Index group_count
    const Index* group_of  # NO_GROUP for an item that no limit can touch
    const Count* min_per_group
    const Count* max_per_group

    # The rest is filled by `find_base`.
    Count* base  # the lightest choice, and of those the most valuable
    WidePoint lightest  # its totals, with the sum of all positive values as the bound
    Wide room  # what the capacity leaves above it
    Index* members  # each group's items that have copies: by rising weight, then falling value
    Index* starts  # where each group begins among the members, and where the last one ends


cdef void find_base(Context* context, Stock* stock) noexcept nogil
