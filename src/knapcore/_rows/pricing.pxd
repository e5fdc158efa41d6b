from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport (
    Value, Wide, wide_clamp, wide_high, wide_low, wide_product, wide_shift_right, wide_subtract,
    widen
)
from knapcore._rows.programme cimport Programme


cdef void measure_magnitudes(Context* context, Programme* programme) noexcept nogil
cdef void price_basis(Context* context, Programme* programme) noexcept nogil
cdef void refine_prices(Context* context, Programme* programme) noexcept nogil
cdef bint adopt_prices(Programme* programme) noexcept nogil
cdef bint proves_infeasible(Context* context, Programme* programme) noexcept nogil


cdef inline bint is_negative(Wide x) noexcept nogil:
    return wide_high(x) < 0


cdef inline Wide absolute(Wide x) noexcept nogil:
    return wide_subtract(widen(0), x) if is_negative(x) else x


cdef inline double approximately(Wide x) noexcept nogil:
    cdef int64_t low = <int64_t>wide_low(x)
    return (<double>wide_high(x) + (low < 0)) * 18446744073709551616.0 + <double>low


cdef inline double in_values(const Programme* programme, Wide priced) noexcept nogil:
    return approximately(priced) / <double>(<int64_t>1 << programme.shift)


cdef inline Wide bound_above(const Programme* programme, Value value) noexcept nogil:
    """By how much the priced bound passes a value: what a solution worth that much may lose."""
    return wide_subtract(programme.bound, wide_product(value, <int64_t>1 << programme.shift))


cdef inline Value whole_bound(const Programme* programme) noexcept nogil:
    return wide_clamp(wide_shift_right(programme.bound, programme.shift))
