"""The dual simplex method, in floating point. It proposes multipliers and decides nothing."""

from libc.math cimport fabs, floor

from knapcore._kernel.context cimport RUNNING, spend
from knapcore._kernel.types cimport Count, Index, Weight
from knapcore._rows.basis cimport (
    exchange, invert_basis, relative_weight, settle_groups, swap_with_key
)
from knapcore._rows.programme cimport NOWHERE, column_of, move_to, room
from knapcore._rows.step cimport GAVE_UP, NO_END, take_step


cdef enum:
    PIVOTS_PER_INVERSION = 100
    # Long steps need a few pivots a row. A run that needs far more is going round in circles.
    LEAST_STEPS = 200
    STEPS_PER_ROW = 50
    MOST_ROUNDINGS = 3  # in a row: each gains some 50 bits

# The share of a sum's largest term that rounding errors may reach, with an inverse that has aged.
cdef double NOISE = 1e-11
cdef double LEAST_NOISE = 1e-30
# So that a bound that just equals the wanted value is not taken for less.
cdef double CUTOFF_MARGIN = 1e-3
cdef double LARGEST_MOVE = 2.0 ** 61


ctypedef struct Violation:
    Index position
    bint of_key  # of the group of the column at that position
    bint above
    double amount
    double norm  # of that row of the inverse, scaled
    double score


cdef Ending run_simplex(
    Context* context, Programme* programme, Value wanted, bint trusts_small_pivots
) noexcept nogil:
    """Goes on from the present basis. It stops early once the bound seems to be below `wanted`."""
    cdef Index m = programme.rows, _, entering, roundings = 0
    cdef double scale, noise = LEAST_NOISE if trusts_small_pivots else NOISE
    cdef Violation worst
    for _ in range(LEAST_STEPS + STEPS_PER_ROW * m):
        if programme.pivots >= PIVOTS_PER_INVERSION + m:
            invert_basis(context, programme)
        if not settle_groups(context, programme):
            return GROUP_UNMET if context.halt == RUNNING else STUCK
        scale = solve_for_offsets(programme)
        if programme.lead + CUTOFF_MARGIN < <double>(wanted + programme.residual[m]):
            return SEEMS_TOO_POOR
        worst = worst_violation(programme, NOISE * scale)
        if worst.position == NOWHERE:
            if roundings == MOST_ROUNDINGS or not round_point(programme):
                return SEEMS_OPTIMAL
            roundings += 1
            continue
        roundings = 0
        aim(programme, &worst)
        entering = take_step(context, programme, worst.amount, noise * worst.norm)
        if entering == NO_END:
            return SEEMS_INFEASIBLE
        if entering == GAVE_UP or not exchange(programme, worst.position, entering, worst.above):
            break
        if spend(context, 30 + programme.columns * (m + 8) // 8 + m * m):
            break
    return STUCK


cdef double solve_for_offsets(Programme* programme) noexcept nogil:
    """Sets `offset` and `lead`. Gives the size of the scaled right-hand side."""
    cdef Index i, r, g, m = programme.rows
    cdef double* lacking = programme.scratch
    cdef const Weight* key
    cdef double total, scale = 0
    for i in range(m):
        lacking[i] = programme.residual[i]
        scale = max(scale, fabs(lacking[i]) / programme.largest[i])
    lacking[m] = 0
    for g in range(programme.groups):
        if programme.shortfall[g] != 0:
            key = column_of(programme, programme.key[g])
            for i in range(m + 1):
                lacking[i] -= <double>programme.shortfall[g] * key[i]
            scale = max(scale, fabs(programme.shortfall[g]) * programme.size[programme.key[g]])
    programme.lead = -lacking[m]
    for r in range(m):
        total = 0
        for i in range(m):
            total += programme.inverse[r * m + i] * lacking[i]
        programme.offset[r] = total
        programme.lead += total * relative_weight(programme, programme.basic[r], m)
    return scale


cdef Violation worst_violation(const Programme* programme, double noise) noexcept nogil:
    """The basic column or key that is furthest out of bounds, by the steepest edge."""
    cdef Violation worst = Violation(NOWHERE, False, False, 0, 0, 0)
    cdef Index r, other, g, m = programme.rows
    cdef double offset
    for r in range(m):
        weigh(programme, r, programme.basic[r], programme.offset[r], noise, &worst)
        g = programme.group_of[programme.basic[r]]
        if g != NOWHERE:
            offset = programme.shortfall[g]
            for other in range(m):
                if programme.group_of[programme.basic[other]] == g:
                    offset -= programme.offset[other]
            weigh(programme, r, programme.key[g], offset, noise, &worst)
    return worst


cdef inline void weigh(
    const Programme* programme, Index r, Index j, double offset, double noise, Violation* worst
) noexcept nogil:
    cdef double amount = max(offset - room(programme, j, True), -offset - room(programme, j, False))
    cdef double term, norm = 0
    cdef Index i
    if not amount > 0:
        return
    for i in range(programme.rows):
        term = programme.inverse[r * programme.rows + i] * programme.largest[i]
        norm += fabs(term)
    if amount > noise * norm and amount > worst.score * norm:
        worst[0] = Violation(r, j != programme.basic[r], offset > 0, amount, norm, amount / norm)


cdef inline void aim(Programme* programme, const Violation* worst) noexcept nogil:
    """Sets the direction in which the multipliers must move to mend the violation."""
    cdef Index i, m = programme.rows
    cdef double sign = 1 if worst.above else -1
    if worst.of_key:
        swap_with_key(programme, worst.position)
    for i in range(m):
        programme.direction[i] = sign * programme.inverse[worst.position * m + i]


cdef bint round_point(Programme* programme) noexcept nogil:
    """Moves the point to the nearest whole counts of the linear solution. False if it is there."""
    cdef bint moved = False
    cdef Index r, g
    cdef double offset
    for r in range(programme.rows):
        offset = programme.offset[r]
        if fabs(offset) > 0.5 + CUTOFF_MARGIN:
            offset = floor(min(max(offset, -LARGEST_MOVE), LARGEST_MOVE) + 0.5)
            moved |= move_within_bounds(programme, programme.basic[r], <Count>offset)
    for r in range(programme.rows):
        g = programme.group_of[programme.basic[r]]
        if g != NOWHERE:
            moved |= move_within_bounds(programme, programme.key[g], programme.shortfall[g])
    return moved


cdef inline bint move_within_bounds(Programme* programme, Index j, Count change) noexcept nogil:
    change = min(max(change, -room(programme, j, False)), room(programme, j, True))
    move_to(programme, j, programme.point[j] + change)
    return change != 0
