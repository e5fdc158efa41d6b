"""The best value so far and the bound of one problem."""

from libc.math cimport fabs
from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.types cimport Value


cdef extern from "<stdint.h>":
    # The value before any solution is known. As a bound, it says that there is no solution.
    const int64_t NO_VALUE "INT64_MIN"
    const int64_t NO_BOUND "INT64_MAX"


# The counts are not here: they stay with the solver that found them.
ctypedef struct Incumbent:
    Value value
    # A solution worth no more than this is of no interest. It is the value plus what the gap
    # allows, or a cutoff that the caller set beforehand. The search is over once bound <= to_beat.
    Value to_beat
    Value bound
    double gap  # the relative gap that the caller accepts
    double origin  # what the caller adds to every value; the gap is relative to that sum


cdef inline Incumbent new_incumbent(double gap, double origin) noexcept nogil:
    return Incumbent(NO_VALUE, NO_VALUE, NO_BOUND, gap, origin)


cdef inline void raise_value(Incumbent* incumbent, Value value) noexcept nogil:
    cdef Value tolerance = gap_tolerance(incumbent, value)
    incumbent.value = value
    incumbent.to_beat = max(
        incumbent.to_beat, INT64_MAX if value > INT64_MAX - tolerance else value + tolerance
    )


cdef inline Value gap_tolerance(const Incumbent* incumbent, Value value) noexcept nogil:
    """How far a bound may pass `value` with the relative gap still within the one asked."""
    cdef double total = value + incumbent.origin
    cdef double allowed
    cdef double sum_error = 1e-15  # a few roundings of a double
    cdef double safe_share = 1 - 1e-12  # far more than the product's roundings
    cdef double most = 9e18  # just within int64
    if incumbent.gap <= 0:
        return 0
    # The margins cover the rounding of the sum, where it cancels, and of the product.
    allowed = fabs(total) - sum_error * (fabs(<double>value) + fabs(incumbent.origin))
    allowed *= incumbent.gap
    if total > 0 and incumbent.gap < 1:
        allowed /= 1 - incumbent.gap * safe_share
    allowed *= safe_share
    return <Value>min(allowed, most) if allowed > 0 else 0
