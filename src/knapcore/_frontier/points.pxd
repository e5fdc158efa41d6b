"""The points of a frontier, in 64 or 128 bits, and how far one may stand in for others."""

from libc.stdint cimport int64_t, uint64_t

from knapcore._kernel.types cimport (
    Wide,
    wide_add,
    wide_high,
    wide_less,
    wide_low,
    wide_product,
    wide_shift_right,
    wide_subtract,
    widen,
)


cdef enum:
    NARROW_BITS = 61  # totals below this are held in int64, with room for a sum of two
    LIMB_BITS = 62  # a wide number reaches NumPy as high * 2^LIMB_BITS + low


# A solution, and all those that it stands for. From its weight up to that of the next point, no
# solution is worth more than `bound`. The bound is the value unless points were dropped for a gap.
# `tag` leads to the solution's choices: see ledger.pxd.
ctypedef struct NarrowPoint:
    int64_t weight
    int64_t value
    int64_t bound
    uint64_t tag


ctypedef struct WidePoint:
    Wide weight
    Wide value
    Wide bound
    uint64_t tag


ctypedef fused Point:
    NarrowPoint
    WidePoint


ctypedef fused Amount:
    int64_t
    Wide


# One number for each item or point. Without `high`, `low` holds the numbers themselves.
ctypedef struct Limbs:
    int64_t* low
    int64_t* high


# A point's bound may pass its value by share * max(value + origin, least).
ctypedef struct Tolerance:
    double share
    double origin
    double least


cdef inline Amount plus(Amount a, Amount b) noexcept nogil:
    if Amount is Wide:
        return wide_add(a, b)
    else:
        return a + b


cdef inline Amount minus(Amount a, Amount b) noexcept nogil:
    if Amount is Wide:
        return wide_subtract(a, b)
    else:
        return a - b


cdef inline bint less(Amount a, Amount b) noexcept nogil:
    if Amount is Wide:
        return wide_less(a, b)
    else:
        return a < b


cdef inline Amount greater_of(Amount a, Amount b) noexcept nogil:
    return b if less(a, b) else a


cdef inline Amount lesser_of(Amount a, Amount b) noexcept nogil:
    return a if less(a, b) else b


cdef inline int sign_of(Wide x) noexcept nogil:
    return wide_less(widen(0), x) - wide_less(x, widen(0))


cdef inline int64_t narrowed(Wide x) noexcept nogil:
    return <int64_t>wide_low(x)


cdef inline Wide power_times(int64_t x, int bits) noexcept nogil:
    """x * 2^bits, for up to LIMB_BITS bits."""
    return wide_product(x, <int64_t>1 << bits)


cdef inline double roughly(Amount x) noexcept nogil:
    if Amount is Wide:
        # The low half counts as signed, so that small negative numbers lose nothing.
        return (wide_high(x) + (narrowed(x) < 0)) * 18446744073709551616.0 + <double>narrowed(x)
    else:
        return <double>x


cdef inline Wide limbs_at(Limbs limbs, int64_t i) noexcept nogil:
    if limbs.high == NULL:
        return widen(limbs.low[i])
    return wide_add(power_times(limbs.high[i], LIMB_BITS), widen(limbs.low[i]))


cdef inline void set_limbs(Limbs limbs, int64_t i, Wide x) noexcept nogil:
    if limbs.high == NULL:
        limbs.low[i] = narrowed(x)
    else:
        limbs.low[i] = <int64_t>(wide_low(x) & ((<uint64_t>1 << LIMB_BITS) - 1))
        limbs.high[i] = narrowed(wide_shift_right(x, LIMB_BITS))


cdef inline WidePoint exact_point(Wide weight, Wide value) noexcept nogil:
    cdef WidePoint point
    point.weight, point.value, point.bound, point.tag = weight, value, value, 0
    return point


cdef inline WidePoint origin_point() noexcept nogil:
    return exact_point(widen(0), widen(0))


cdef inline Point moved(const Point* point, const Point* by) noexcept nogil:
    cdef Point sum
    sum.weight = plus(point.weight, by.weight)
    sum.value = plus(point.value, by.value)
    sum.bound = plus(point.bound, by.bound)
    sum.tag = point.tag | by.tag
    return sum


cdef inline bint tolerates(const Tolerance* tolerance, Amount value, Amount bound) noexcept nogil:
    cdef double size = max(roughly(value) + tolerance.origin, tolerance.least)
    return roughly(minus(bound, value)) <= tolerance.share * size
