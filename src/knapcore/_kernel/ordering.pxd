from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index, Item, wide_add, wide_less, wide_product, widen


ctypedef struct Keyed:
    int64_t key
    Index position


cdef enum:
    SHORT = 64  # so few entries are sorted sooner than they are partitioned


ctypedef fused Ranked:
    Item
    Keyed


cdef inline bint before(const Ranked* a, const Ranked* b) noexcept nogil:
    """Items by falling ratio and keyed entries by rising key; ties by position."""
    if Ranked is Item:
        return wide_less(
            wide_product(b.value, a.weight),
            wide_add(wide_product(a.value, b.weight), widen(a.position < b.position)),
        )
    else:
        return (a.key < b.key) | ((a.key == b.key) & (a.position < b.position))


cdef Index partition(Context* context, Ranked* entries, Index first, Index last) noexcept nogil
cdef void sort(Context* context, Ranked* entries, Index first, Index last) noexcept nogil
cdef void select(
    Context* context, Ranked* entries, Index first, Index rank, Index last
) noexcept nogil
