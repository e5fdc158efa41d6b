"""Turns the simplex method's multipliers into bounds that hold, in exact integers.

Take any whole multipliers y for the rows and z for the groups, a scale S >= 0, and the reduced
costs d[j] = S * value[j] - y . weights[j] - z[group of j]. Every solution x then has

    S * value(x) = S * value(point) + y . residual + z . shortfall + sum of d[j] * (x[j] - point[j])

and the bound takes each x[j] at the end of its range that d[j] favours. With S = 0, a negative
bound proves that there is no solution. Each z is the one that leaves its group's key no cost.
"""

from libc.math cimport fabs, floor
from libc.string cimport memcpy

from knapcore._kernel.context cimport spend
from knapcore._kernel.types cimport Count, Index, Weight, wide_add, wide_times
from knapcore._rows.basis cimport jitter, relative_weight
from knapcore._rows.lanes cimport combine_rows
from knapcore._rows.programme cimport (
    AT_BOUND, column_of, rest_at, span, value_at_point
)


cdef enum:
    MOST_SHIFT = 62
    REFINEMENTS = 2
    DOUBLE_BITS = 52  # whole numbers below 2^53, and their sums, are exact in doubles

# Multipliers are scaled so that no sum passes this. Refinement may double it, well within 2^127.
cdef double WIDE_LIMIT = 2.0 ** 124
cdef double SPLIT = 2.0 ** 62
# Rounding the multipliers may loosen the bound by this much of a value, if that saves time.
cdef double HARMLESS = 2.0 ** -10


cdef void measure_magnitudes(Context* context, Programme* programme) noexcept nogil:
    """Bounds what one unit of each multiplier, or of S, can add to any sum within these bounds."""
    cdef Index i, j, g, n = programme.columns
    cdef const double* row
    cdef double total, heaviest, copies
    for i in range(programme.rows + 1):
        row, total = programme.matrix + i * n, 1
        for j in range(n):
            total += fabs(row[j]) * max(1, max(programme.upper[j], -programme.lower[j]))
        for g in range(programme.groups):
            heaviest = copies = 0
            for j in range(programme.first[g], programme.first[g + 1]):
                heaviest, copies = max(heaviest, fabs(row[j])), copies + programme.upper[j]
            total += heaviest * copies
        # Once for the residuals and the shortfalls, once for the reduced costs.
        programme.magnitude[i] = 2 * total
        if spend(context, n):
            return


cdef inline int bits_to_spare(double number, double limit) noexcept nogil:
    """An s with number * 2^s <= limit, for a limit that is a power of two. Negative for NaN."""
    cdef unsigned long long number_bits, limit_bits
    memcpy(&number_bits, &number, sizeof(double))
    memcpy(&limit_bits, &limit, sizeof(double))
    return <int>(limit_bits >> DOUBLE_BITS) - <int>(number_bits >> DOUBLE_BITS) - 1


cdef inline Wide whole(double x) noexcept nogil:
    """A whole number near x, for |x| <= WIDE_LIMIT."""
    cdef double high
    if fabs(x) < SPLIT:
        return widen(<int64_t>x)
    high = floor(x / SPLIT)
    return wide_add(wide_product(<int64_t>high, <int64_t>SPLIT), widen(<int64_t>(x - high * SPLIT)))


cdef inline double weighted_size(const double* y, const double* sizes, Index n) noexcept nogil:
    cdef double total = 0
    cdef Index i
    for i in range(n):
        total += fabs(y[i]) * sizes[i]
    return total


cdef void price_basis(Context* context, Programme* programme) noexcept nogil:
    """Sets `shift`, `multipliers`, `reduced` and `bound` from the basis, unless it halts."""
    cdef Index i, m = programme.rows
    cdef double* prices = programme.scratch
    cdef double* costs = programme.scratch + m + 1
    cdef double scale, rounding = 0
    cdef int shift, short_shift
    for i in range(m):
        costs[i] = relative_weight(programme, programme.basic[i], m)
        rounding += programme.magnitude[i]
    combine_rows(programme.inverse, costs, m, m, prices)
    prices[m] = 1
    shift = bits_to_spare(weighted_size(prices, programme.magnitude, m + 1), WIDE_LIMIT)
    if shift < 0:
        # The values' own magnitude is below 2^126, so this fits.
        shift = 0
        for i in range(m):
            prices[i] = 0
    shift = min(shift, MOST_SHIFT)
    short_shift = min(
        shift, bits_to_spare(weighted_size(prices, programme.largest, m + 1), 2.0 ** DOUBLE_BITS)
    )
    if short_shift < 0 or rounding > HARMLESS * (<int64_t>1 << short_shift):
        short_shift = -1
    programme.shift = shift if short_shift < 0 else short_shift
    scale = <int64_t>1 << programme.shift
    for i in range(m):
        programme.multipliers[i] = whole(prices[i] * scale)
    if short_shift < 0:
        reduce_wide(context, programme, <int64_t>1 << shift)
    else:
        reduce_short(context, programme)
    sum_bound(programme, <int64_t>1 << programme.shift)


cdef void reduce_short(Context* context, Programme* programme) noexcept nogil:
    """The reduced costs where every term and sum is a whole number that a double holds exactly."""
    cdef Index i, j, m = programme.rows
    cdef double* factors = programme.scratch
    for i in range(m):
        factors[i] = -<int64_t>wide_low(programme.multipliers[i])
    factors[m] = <int64_t>1 << programme.shift
    combine_rows(programme.matrix, factors, m + 1, programme.columns, programme.slope)
    for j in range(programme.columns):
        programme.reduced[j] = widen(<int64_t>programme.slope[j])
    spend(context, 20 + programme.columns * (m + 16) // 8)


cdef void reduce_wide(Context* context, Programme* programme, int64_t scale) noexcept nogil:
    cdef Index i, j, m = programme.rows
    cdef const Weight* weights
    cdef Wide cost
    for j in range(programme.columns):
        cost = widen(0)
        if span(programme, j) != 0 or programme.role[j] != AT_BOUND:
            weights = column_of(programme, j)
            cost = wide_product(weights[m], scale)
            for i in range(m):
                cost = wide_subtract(cost, wide_times(programme.multipliers[i], weights[i]))
        programme.reduced[j] = cost
        # After a halt the rest get no cost. That keeps the sums in range, and no one uses them.
        if spend(context, 2 + m // 2):
            for i in range(j, programme.columns):
                programme.reduced[i] = widen(0)
            return


cdef void sum_bound(Programme* programme, int64_t scale) noexcept nogil:
    """Takes the groups' multipliers out of the reduced costs, and sums the bound."""
    cdef Wide* reduced = programme.reduced
    cdef Wide of_key, bound = wide_product(value_at_point(programme), scale)
    cdef Index i, j, g
    cdef Count best
    for i in range(programme.rows):
        bound = wide_add(bound, wide_times(programme.multipliers[i], programme.residual[i]))
    for g in range(programme.groups):
        of_key = reduced[programme.key[g]]
        bound = wide_add(bound, wide_times(of_key, programme.shortfall[g]))
        for j in range(programme.first[g], programme.first[g + 1]):
            reduced[j] = wide_subtract(reduced[j], of_key)
    for j in range(programme.columns):
        best = programme.upper[j] - (span(programme, j) & -<Count>is_negative(reduced[j]))
        if best != programme.point[j]:
            bound = wide_add(bound, wide_times(reduced[j], best - programme.point[j]))
    programme.bound = bound


cdef bint correct_multipliers(Programme* programme, const Wide* errors) noexcept nogil:
    """Adds what takes these errors out of the basic columns' costs. False if that is too much."""
    cdef Index i, m = programme.rows
    cdef double* changes = programme.scratch
    cdef double* costs = programme.scratch + m + 1
    for i in range(m):
        costs[i] = approximately(errors[programme.basic[i]])
    combine_rows(programme.inverse, costs, m, m, changes)
    if not weighted_size(changes, programme.magnitude, m) <= WIDE_LIMIT / REFINEMENTS:
        return False
    for i in range(m):
        programme.multipliers[i] = wide_add(programme.multipliers[i], whole(changes[i]))
    return True


cdef void refine_prices(Context* context, Programme* programme) noexcept nogil:
    """Once after `price_basis`: gives the multipliers more digits than a double has."""
    cdef int64_t scale = <int64_t>1 << programme.shift
    cdef int _
    for _ in range(REFINEMENTS):
        if programme.shift == 0 or not correct_multipliers(programme, programme.reduced):
            return
        reduce_wide(context, programme, scale)
        sum_bound(programme, scale)


cdef bint adopt_prices(Programme* programme) noexcept nogil:
    """Gives the simplex method the exact reduced costs. True if any column changed sides for it."""
    cdef bint changed = False
    cdef double gain, nudge
    cdef Index j
    for j in range(programme.columns):
        if programme.side[j] != 0:
            gain = in_values(programme, programme.reduced[j])
            nudge = HARMLESS * jitter(programme.origin[j]) / programme.columns / span(programme, j)
            if gain * programme.side[j] > nudge:
                rest_at(programme, j, gain > 0)
                changed = True
            programme.gain[j] = -programme.side[j] * (fabs(gain) + nudge)
        elif programme.role[j] != AT_BOUND:
            programme.gain[j] = 0
    return changed


cdef bint proves_infeasible(Context* context, Programme* programme) noexcept nogil:
    """Whether `direction` is a Farkas proof. It overwrites the latest pricing."""
    cdef Index i, m = programme.rows
    cdef double total = weighted_size(programme.direction, programme.magnitude, m)
    if not 1 / WIDE_LIMIT < total < WIDE_LIMIT * WIDE_LIMIT:
        return False
    for i in range(m):
        programme.multipliers[i] = whole(-programme.direction[i] * (WIDE_LIMIT / 2 / total))
    reduce_wide(context, programme, 0)
    sum_bound(programme, 0)
    return not spend(context, 0) and is_negative(programme.bound)
