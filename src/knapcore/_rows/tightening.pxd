from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Count, Index, Wide
from knapcore._rows.programme cimport Programme


ctypedef struct Range:
    Index column
    Count lower
    Count upper


# The bounds that were given up on the way to a node, oldest first.
ctypedef struct Trail:
    Range* ranges
    Index size
    Index capacity


cdef bint grow(Context* context, void** entries, Index* capacity, Index entry_size) noexcept nogil
cdef void restrict(
    Context* context, Programme* programme, Trail* trail, Index j, Count lower, Count upper
) noexcept nogil
cdef Count steps_within(Wide allowance, Wide loss) noexcept nogil
cdef Index tighten_by_loss(
    Context* context, Programme* programme, Trail* trail, Wide allowance
) noexcept nogil
cdef bint tighten_by_rules(Context* context, Programme* programme, Trail* trail) noexcept nogil


cdef inline Count common_divisor(Count a, Count b) noexcept nogil:
    """For numbers that are not negative."""
    while b:
        a, b = b, a % b
    return a


cdef inline Count remainder(Count number, Count divisor) noexcept nogil:
    """From 0 to divisor - 1, whatever the number's sign."""
    number %= divisor
    return number + divisor if number < 0 else number
