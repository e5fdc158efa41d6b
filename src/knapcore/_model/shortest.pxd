# The shortest decimal that reads back as a given float: what repr prints, without the text.
#
# A float stands for an interval of reals. Scaled by a power of ten until it holds an integer, the
# interval loses digits for as long as it still holds one (the idea of Adams's Ryu, PLDI 2018).
# The arithmetic is exact, so it covers only floats whose scale factor fits in 64 bits.

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from knapcore._kernel.types cimport Wide, wide_low, wide_product, wide_shift_right

ctypedef fused Real:
    float
    double


cdef struct Decimal64:  # digits * 10^exponent
    int64_t digits
    int exponent


cdef inline bint find_shortest(Real number, Decimal64 *found) noexcept nogil:
    """Return False, leaving `found` undefined, where `number` is out of range or not finite."""
    cdef uint64_t bits = 0
    cdef uint32_t narrow_bits
    cdef int stored, exponent
    if number == 0:
        found[0] = Decimal64(0, 0)
        return True
    if Real is double:
        memcpy(&bits, &number, 8)
        stored, exponent = 52, <int>(bits >> 52 & 0x7FF) - 1075
    else:
        memcpy(&narrow_bits, &number, 4)
        bits = narrow_bits
        stored, exponent = 23, <int>(bits >> 23 & 0xFF) - 150
    if not -88 <= exponent <= 60 - stored:
        return False
    cdef uint64_t leading = <uint64_t>1 << stored
    found[0] = _shortest(bits & (leading - 1) | leading, exponent, (bits & (leading - 1)) == 0)
    if number < 0:
        found.digits = -found.digits
    return True


cdef inline Decimal64 _shortest(uint64_t mantissa, int exponent, bint lopsided) noexcept nogil:
    """Shorten mantissa * 2^exponent. Below a power of two the interval is half as wide."""
    # The fewest places that put neighbouring floats at least 2 apart; 1233 / 4096 is log10(2).
    cdef int places = 0 if exponent > 0 else ((1 - exponent) * 1233 >> 12) + 1
    cdef uint64_t factor = <uint64_t>1 << exponent if exponent > 0 else _power_of_five(places)
    cdef int shift = 2 if exponent > 0 else 2 - exponent - places
    # The ends of the interval read back as this float only if its mantissa is even.
    cdef bint is_open = mantissa & 1
    cdef bint cut
    cdef uint64_t low = _scale(4 * mantissa - (1 if lopsided else 2), factor, shift, &cut)
    low += cut or is_open
    cdef uint64_t high = _scale(4 * mantissa + 2, factor, shift, &cut)
    high -= is_open and not cut
    cdef uint64_t doubled = _scale(8 * mantissa, factor, shift, &cut)
    while (low + 9) // 10 <= high // 10:
        low, high = (low + 9) // 10, high // 10
        cut |= doubled % 10 != 0
        doubled //= 10
        places -= 1
    cdef uint64_t nearest = doubled >> 1
    nearest += doubled & (<uint64_t>cut | nearest) & 1  # Halves go to the even digit.
    return Decimal64(<int64_t>min(max(nearest, low), high), -places)


cdef inline uint64_t _scale(uint64_t number, uint64_t factor, int shift, bint *cut) noexcept nogil:
    """Return number * factor >> shift, for 0 < shift < 64, and whether that cut anything off."""
    cdef Wide product = wide_product(number, factor)
    cut[0] = wide_low(product) << (64 - shift) != 0
    return wide_low(wide_shift_right(product, shift))


cdef inline uint64_t _power_of_five(int exponent) noexcept nogil:
    cdef uint64_t power = 1, square = 5
    while exponent:
        power *= square if exponent & 1 else 1
        square *= square
        exponent >>= 1
    return power
