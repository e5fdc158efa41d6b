"""Narrows the columns' bounds, in exact integers. Each function may stop short after a halt."""

from libc.stdlib cimport llabs
from libc.string cimport memcpy

from knapcore._kernel.context cimport MEMORY_LIMIT, RUNNING, spend
from knapcore._kernel.invariants cimport invariant
from knapcore._kernel.memory cimport give_back, take_budgeted
from knapcore._kernel.types cimport (
    Weight, wide_clamp, wide_length, wide_less, wide_quotient,
    wide_shift_right, wide_times
)
from knapcore._rows.pricing cimport absolute, is_negative
from knapcore._rows.programme cimport column_of, room, set_bounds, span


cdef enum:
    FIRST_CAPACITY = 64
    DIVISOR_BITS = 62
    # Two rows can narrow each other by one copy at a time for ever, so the passes are counted.
    MOST_PASSES = 3


cdef bint grow(Context* context, void** entries, Index* capacity, Index entry_size) noexcept nogil:
    """Doubles a stack's room, or halts the search."""
    cdef Index more = max(2 * capacity[0], FIRST_CAPACITY)
    cdef void* larger = take_budgeted(&context.memory, more * entry_size)
    if larger == NULL:
        if context.halt == RUNNING:
            context.halt = MEMORY_LIMIT
        return False
    if capacity[0]:
        memcpy(larger, entries[0], capacity[0] * entry_size)
        give_back(&context.memory, entries[0])
    entries[0], capacity[0] = larger, more
    return True


cdef void restrict(
    Context* context, Programme* programme, Trail* trail, Index j, Count lower, Count upper
) noexcept nogil:
    """Narrows a column, and notes its old bounds on the trail if there is one."""
    cdef void* ranges
    invariant(programme.lower[j] <= lower <= upper <= programme.upper[j], "a range narrows")
    if trail != NULL:
        if trail.size == trail.capacity:
            ranges = trail.ranges
            if not grow(context, &ranges, &trail.capacity, sizeof(Range)):
                return
            trail.ranges = <Range*>ranges
        trail.ranges[trail.size] = Range(j, programme.lower[j], programme.upper[j])
        trail.size += 1
    set_bounds(programme, j, lower, upper)


cdef Count steps_within(Wide allowance, Wide loss) noexcept nogil:
    """No less than allowance // loss, for a loss above zero, and hardly more."""
    cdef int excess
    if wide_less(allowance, loss):
        return 0
    # Both are cut to the divisor's leading bits. No multiple of the loss is lost by that.
    excess = max(0, wide_length(loss) - DIVISOR_BITS)
    return wide_quotient(
        wide_shift_right(allowance, excess), wide_clamp(wide_shift_right(loss, excess))
    )


cdef Index tighten_by_loss(
    Context* context, Programme* programme, Trail* trail, Wide allowance
) noexcept nogil:
    """Drops the counts that alone lose more than the allowance. Gives the number of open items."""
    cdef Index j, unfixed = 0
    cdef Count steps
    cdef Wide loss
    for j in range(programme.columns):
        loss = absolute(programme.reduced[j])
        if wide_less(allowance, wide_times(loss, span(programme, j))):
            steps = min(steps_within(allowance, loss), span(programme, j) - 1)
            if is_negative(programme.reduced[j]):
                restrict(
                    context, programme, trail, j, programme.lower[j], programme.lower[j] + steps
                )
            else:
                restrict(
                    context, programme, trail, j, programme.upper[j] - steps, programme.upper[j]
                )
        unfixed += (span(programme, j) != 0) & (j >= programme.rows)
    spend(context, programme.columns)
    return unfixed


cdef bint tighten_by_rules(Context* context, Programme* programme, Trail* trail) noexcept nogil:
    """Drops the counts that one row or group rules out. False where one of them cannot be met."""
    cdef Index i, g, _, changes, m = programme.rows
    cdef Weight one = 1
    for _ in range(MOST_PASSES):
        changes = 0
        for g in range(programme.groups):
            if not tighten_sum(
                context, programme, trail, &one, 0, programme.first[g], programme.first[g + 1],
                programme.shortfall[g], &changes,
            ):
                return False
        for i in range(m):
            if not round_total(context, programme, trail, i) or not tighten_sum(
                context, programme, trail, programme.weights + i, m + 1, 0, programme.columns,
                programme.residual[i], &changes,
            ):
                return False
        if changes == 0:
            break
    return True


cdef bint tighten_sum(
    Context* context,
    Programme* programme,
    Trail* trail,
    const Weight* weights,
    Index stride,
    Index first,
    Index last,
    Weight lacking,
    Index* changes,
) noexcept nogil:
    """For the rule that the sum of weights[j * stride] * (x[j] - point[j]) equals `lacking`."""
    cdef Weight weight, above_least = lacking, below_most = -lacking, widest = 0
    cdef Count rise, fall
    cdef Index j
    if spend(context, 2 * (last - first)):
        return True
    for j in range(first, last):
        weight = weights[j * stride]
        above_least += llabs(weight) * room(programme, j, weight < 0)
        below_most += llabs(weight) * room(programme, j, weight > 0)
        widest = max(widest, llabs(weight) * span(programme, j))
    if above_least < 0 or below_most < 0:
        return False
    for j in range(first, last if widest > min(above_least, below_most) else first):
        weight = weights[j * stride]
        if llabs(weight) * span(programme, j) > min(above_least, below_most):
            rise = (above_least if weight > 0 else below_most) // llabs(weight)
            fall = (below_most if weight > 0 else above_least) // llabs(weight)
            rise, fall = min(rise, span(programme, j)), min(fall, span(programme, j))
            if rise + fall < span(programme, j):
                return False
            restrict(
                context, programme, trail, j, programme.upper[j] - fall, programme.lower[j] + rise
            )
            changes[0] += j >= programme.rows
    return True


cdef bint round_total(Context* context, Programme* programme, Trail* trail, Index i) noexcept nogil:
    """Rounds a row's limits inward to totals that the open items' common divisor can reach."""
    cdef Weight lower, upper, divisor = 0, total = programme.point[i] - programme.residual[i]
    cdef Index j
    for j in range(programme.rows, programme.columns):
        if span(programme, j) != 0:
            divisor = common_divisor(llabs(column_of(programme, j)[i]), divisor)
            if divisor == 1:
                return True
    if spend(context, 4 * programme.columns) or divisor == 0:
        return True
    lower = programme.lower[i] + remainder(total - programme.lower[i], divisor)
    upper = programme.upper[i] - remainder(programme.upper[i] - total, divisor)
    if lower <= upper and upper - lower < span(programme, i):
        restrict(context, programme, trail, i, lower, upper)
    return lower <= upper
