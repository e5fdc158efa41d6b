"""Bounds one box: the simplex method proposes, and exact pricing decides."""

from knapcore._kernel.context cimport RUNNING, record, spend
from knapcore._kernel.incumbent cimport NO_VALUE
from knapcore._kernel.ruled cimport TOTAL_BITS
from knapcore._kernel.types cimport Index, Weight
from knapcore._rows.basis cimport invert_basis
from knapcore._rows.pricing cimport (
    adopt_prices, bound_above, in_values, is_negative, price_basis, proves_infeasible,
    refine_prices
)
from knapcore._rows.programme cimport value_at_point
from knapcore._rows.simplex cimport (
    GROUP_UNMET, SEEMS_INFEASIBLE, SEEMS_OPTIMAL, STUCK, Ending, run_simplex
)
from knapcore._rows.tightening cimport remainder


cdef enum:
    MOST_ATTEMPTS = 3

cdef Value BEYOND_ALL_VALUES = <Value>1 << TOTAL_BITS
# The exact bound may pass the simplex method's by this much of a value, and this share of what a
# solution may lose, before better multipliers are worth their time.
cdef double HARMLESS_EXCESS = 0.02
cdef double HARMLESS_SHARE = 0.001


cdef void raise_wanted(Goal* goal) noexcept nogil:
    """Brings `wanted` up to the first whole step above the incumbent's `to_beat`."""
    cdef Value to_beat = min(goal.incumbent.to_beat, BEYOND_ALL_VALUES)
    if to_beat != NO_VALUE and to_beat > -BEYOND_ALL_VALUES:
        goal.wanted = max(goal.wanted, (to_beat - remainder(to_beat, goal.step)) // goal.step + 1)


cdef void offer_point(Goal* goal, const Programme* programme) noexcept nogil:
    """Records the point if it is wanted and meets every rule."""
    cdef Index i
    cdef Weight total
    if value_at_point(programme) < goal.wanted:
        return
    for i in range(programme.rows):
        total = programme.point[i] - programme.residual[i]
        if not programme.lower[i] <= total <= programme.upper[i]:
            return
    for i in range(programme.groups):
        if programme.shortfall[i] != 0:
            return
    write_point(goal, programme)
    goal.found = True
    record(goal.context, goal.incumbent, value_at_point(programme) * goal.step)
    raise_wanted(goal)


cdef void write_point(Goal* goal, const Programme* programme) noexcept nogil:
    """Programmes mostly halve from parent to child, so the recursion is shallow."""
    cdef Index j
    if programme.parent != NULL:
        write_point(goal, programme.parent)
    for j in range(programme.columns):
        goal.best[programme.origin[j]] = programme.point[j]
    spend(goal.context, programme.columns // 2)


cdef Verdict examine(Goal* goal, Programme* programme, bint thorough) noexcept nogil:
    """Solves and prices the programme, and offers its rounded solution.

    `thorough` asks for the best bound even where no wanted value is near it.
    """
    cdef Context* context = goal.context
    cdef Ending ending = SEEMS_OPTIMAL
    cdef bint failed_proof = False
    cdef int attempt
    for attempt in range(MOST_ATTEMPTS):
        ending = run_simplex(
            context, programme, -2 * BEYOND_ALL_VALUES if attempt else goal.wanted, failed_proof
        )
        failed_proof = ending == SEEMS_INFEASIBLE
        if ending == GROUP_UNMET or (failed_proof and proves_infeasible(context, programme)):
            return CLOSED
        if ending == SEEMS_OPTIMAL:
            offer_point(goal, programme)
        elif failed_proof or ending == STUCK:
            invert_basis(context, programme)
        price_basis(context, programme)
        if is_open(goal, programme):
            if ending == SEEMS_OPTIMAL and is_accurate(goal, programme, thorough):
                return SOLVED
            refine_prices(context, programme)
        if not is_open(goal, programme):
            return CLOSED if context.halt == RUNNING else HALTED
        if attempt + 1 < MOST_ATTEMPTS and not adopt_prices(programme) and ending == SEEMS_OPTIMAL:
            break
    return SOLVED if ending == SEEMS_OPTIMAL else UNSOLVED


cdef inline bint is_open(const Goal* goal, const Programme* programme) noexcept nogil:
    return goal.context.halt == RUNNING and not is_negative(bound_above(programme, goal.wanted))


cdef inline bint is_accurate(
    const Goal* goal, const Programme* programme, bint thorough
) noexcept nogil:
    cdef double lead = in_values(programme, bound_above(programme, value_at_point(programme)))
    cdef double allowance = 0 if thorough else lead + (value_at_point(programme) - goal.wanted)
    return lead - programme.lead <= HARMLESS_EXCESS + HARMLESS_SHARE * allowance
