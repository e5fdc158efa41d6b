"""Carries numbers of up to 128 bits between the kernel and Python."""

cimport numpy as cnp
from libc.stdint cimport int64_t

from knapcore._frontier.points cimport LIMB_BITS, Limbs, plus, power_times
from knapcore._kernel.arrays cimport integers, length
from knapcore._kernel.types cimport Wide, wide_high, wide_low, widen


cdef inline Limbs limbs_of(cnp.ndarray rows) noexcept:
    """For an int64 array of one row, or of a low and a high one. Each row is contiguous."""
    cdef Limbs limbs = Limbs(integers(rows), NULL)
    if length(rows) > 1:
        limbs.high = <int64_t*>(<char*>limbs.low + cnp.PyArray_STRIDE(rows, 0))
    return limbs


cdef inline object as_int(Wide x):
    if wide_high(x) == <int64_t>wide_low(x) >> 63:
        return <int64_t>wide_low(x)
    return (<object>wide_high(x) << 64) + <object>wide_low(x)


cdef inline int read_wide(object number, Wide* x) except -1:
    """For an int below 2^125 in size."""
    high = number >> <int>LIMB_BITS
    x[0] = plus(power_times(high, LIMB_BITS), widen(number - (high << <int>LIMB_BITS)))
    return 0
