"""Chooses the numbers of a recast, and drops low bits where they would not fit in 64."""

from libc.math cimport fabs, frexp, ldexp
from libc.stdint cimport int64_t

from knapcore._counts.core cimport Rest
from knapcore._counts.task cimport Span, largest_size
from knapcore._kernel.types cimport Count, Value, Weight


cdef enum:
    PLAIN_BITS = 60  # of a plain knapsack's totals
    FILL_PRICE_BITS = 6  # that long weights give up, since the fill price must be a whole number
    LONG_BITS = 28  # numbers that keep so many hardly change the problem by losing the others
    FEWEST_BITS = 10  # with fewer left, a bound would say little


# What a recast is to achieve, in the problem's own units.
ctypedef struct Recast:
    bint holds_count
    bint fills_only  # values are the new weights, so that any choice within the limits will do
    double price  # of weight, in the relaxation
    double bonus  # for each copy: it cancels the count's price, and then rewards the copy
    double fill_price
    double gap


# An item of value v and weight w gets the value v + fill_price * w + extra_value, and the weight
# w + extra_weight. Before that, v is rounded up and w down, each by its shift.
ctypedef struct Scale:
    int value_shift
    int weight_shift
    Span weight  # the limits on the total, which still admit every solution
    Weight extra_weight  # 0 leaves the count free, and then the extra value is 0 too
    Value extra_value
    Value fill_price


cdef inline bint choose_scale(
    const Rest* rest, Span values, const Recast* recast, Scale* scale
) noexcept nogil:
    """False if too few bits would be left."""
    cdef double extra = separating_weight(rest, rest.weight, 0, recast)
    cdef double size, heaviest = max(largest_size(rest.weights), 1)
    cdef int spare = FILL_PRICE_BITS if recast.fill_price else 0
    cdef int shift = shift_for(rest, heaviest, extra, spare, recast)
    if shift < 0:
        return False
    scale.weight_shift = shift
    scale.weight = Span(rest.weight.least >> shift, rest.weight.most >> shift)
    scale.weight.least -= rest.count.most if shift else 0
    scale.extra_weight = <Weight>separating_weight(rest, scale.weight, shift, recast)
    scale.value_shift = scale.extra_value = scale.fill_price = 0
    if recast.fills_only:
        return True
    extra = ldexp(scale.extra_weight, shift)
    size = recast.fill_price * heaviest + (recast.price + recast.fill_price) * extra
    scale.value_shift = shift_for(rest, largest_size(values), size + fabs(recast.bonus), 0, recast)
    if scale.value_shift < 0:
        return False
    shift -= scale.value_shift
    scale.fill_price = <Value>ldexp(recast.fill_price, shift)
    if recast.holds_count:
        extra = (ldexp(recast.price, shift) + scale.fill_price) * scale.extra_weight
        scale.extra_value = <Value>(rounded_up(extra) + ldexp(recast.bonus, -scale.value_shift))
    return True


cdef inline double rounded_up(double number) noexcept nogil:
    """Covers the error of a few operations on floats, and of cutting off the fraction."""
    return number + 1e-14 * fabs(number) + 2


cdef inline double separating_weight(
    const Rest* rest, Span limits, int shift, const Recast* recast
) noexcept nogil:
    """An extra weight under which no more copies fit than the count allows, or 0 if it is free.

    For a fill, no fewer may meet the demand either.
    """
    cdef Count count = rest.count.most
    cdef double lightest = rest.weights.least >> shift, heaviest = rest.weights.most >> shift
    cdef double extra
    if not recast.holds_count:
        return 0
    if rest.count.least < count:  # There are blanks.
        lightest, heaviest = min(lightest, 0), max(heaviest, 0)
    extra = max(rounded_up(limits.most) + rounded_up(-lightest * (count + 1)), -lightest, 0)
    if recast.fills_only:
        extra = max(extra, rounded_up(heaviest * (count - 1)) + rounded_up(-limits.least))
    return rounded_up(extra)


cdef inline int shift_for(
    const Rest* rest, double largest, double extra, int spare, const Recast* recast
) noexcept nogil:
    """How many bits numbers of this size must lose to take the extra, or -1 if that is too many.

    Some stages of the single solver need the total of all copies to fit. Long numbers can afford
    that, and the spare bits. Short ones lose only what it takes for a solution's total to fit.
    """
    cdef int shift = max(bits_of((largest + extra) * (rest.copies + 1)) + spare - PLAIN_BITS, 0)
    if bits_of(largest) - shift >= LONG_BITS:
        return shift
    shift = bits_of((largest + extra) * (rest.count.most + 1 if recast.holds_count else 1))
    shift = max(shift - PLAIN_BITS, 0)
    return shift if shift == 0 or bits_of(largest) - shift >= FEWEST_BITS else -1


cdef inline int bits_of(double size) noexcept nogil:
    cdef int bits = 0
    frexp(size, &bits)
    return bits


cdef inline int64_t shifted_up(int64_t number, int shift) noexcept nogil:
    return -(-number >> shift)
