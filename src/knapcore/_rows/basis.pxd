from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index, Weight
from knapcore._rows.programme cimport NOWHERE, Programme, column_of


cdef void start_basis(Programme* programme) noexcept nogil
cdef void invert_basis(Context* context, Programme* programme) noexcept nogil
cdef bint exchange(Programme* programme, Index position, Index entering, bint top) noexcept nogil
cdef void swap_with_key(Programme* programme, Index position) noexcept nogil
cdef void change_key(Programme* programme, Index member, bint top) noexcept nogil
cdef bint settle_groups(Context* context, Programme* programme) noexcept nogil


cdef inline double relative_weight(const Programme* programme, Index j, Index row) noexcept nogil:
    """Column j's weight in a row, or its value, less that of its group's key."""
    cdef Weight weight = column_of(programme, j)[row]
    if programme.group_of[j] != NOWHERE:
        weight -= column_of(programme, programme.key[programme.group_of[j]])[row]
    return weight


cdef inline double jitter(Index j) noexcept nogil:
    """A number from 1 to 2 that looks random, to break ties with."""
    cdef unsigned long long bits = <unsigned long long>(j + 1) * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15ULL
    return 1 + <double><int>(bits >> 44) / (1 << 20)
