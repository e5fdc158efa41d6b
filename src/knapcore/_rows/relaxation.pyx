"""The linear relaxation of a problem with rules, as it was given."""

import numpy as np

from knapcore._kernel.context cimport RUNNING
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ruled cimport TOTAL_BITS
from knapcore._kernel.ruled_problem cimport RuledProblem
from knapcore._kernel.search cimport Search
from knapcore._kernel.types cimport Index, Value
from knapcore._rows.basis cimport invert_basis
from knapcore._rows.budgets cimport usual_budgets
from knapcore._rows.presolve cimport Translation, translate
from knapcore._rows.pricing cimport (
    adopt_prices, in_values, price_basis, proves_infeasible, refine_prices
)
from knapcore._rows.programme cimport BASIC, NOWHERE, Programme
from knapcore._rows.simplex cimport (
    GROUP_UNMET, SEEMS_INFEASIBLE, SEEMS_OPTIMAL, Ending, run_simplex
)


cdef enum:
    MOST_ATTEMPTS = 12

cdef Value NO_CUTOFF = -(<Value>2 << TOTAL_BITS)


def relax(RuledProblem problem not None, Search search not None):
    """The counts and each row's price, as arrays of doubles. None if it is proved infeasible.

    A price is what one more unit of the row's binding limit adds to the value: at least 0 for a
    capacity, and at most 0 for a demand. The search should have no limits; it answers Ctrl-C.
    """
    # One more entry each, so that even an empty array has an address.
    counts, prices = np.zeros(problem.knapsack.n + 1), np.zeros(problem.knapsack.row_count + 1)
    cdef double[::1] count_view = counts, price_view = prices
    cdef Relaxed relaxed
    with nogil:
        relaxed = relax_rows(
            search.begin(problem.knapsack.n), &problem.knapsack, &count_view[0], &price_view[0]
        )
    search.finish()
    if relaxed == UNDECIDED and search.context.halt != RUNNING:
        raise MemoryError(f"not enough memory for {problem.knapsack.n} items")
    if relaxed == UNDECIDED:
        raise ArithmeticError("the rows are too nearly dependent to relax in double precision")
    if relaxed == PROVED_INFEASIBLE:
        return None
    return counts[:problem.knapsack.n], prices[:problem.knapsack.row_count]


cdef Relaxed relax_rows(
    Context* context, const RuledKnapsack* problem, double* counts, double* prices
) noexcept nogil:
    """Writes a count for each item and a price for each row, if it gives RELAXED."""
    cdef Mark start = mark(&context.memory)
    cdef Translation made = translate(context, problem, False, usual_budgets().most_group_work)
    cdef Relaxed relaxed = PROVED_INFEASIBLE
    if made.programme != NULL:
        relaxed = solve_linear(context, made.programme)
    if context.halt != RUNNING:
        relaxed = UNDECIDED
    if relaxed == RELAXED:
        write_solution(problem, &made, counts, prices)
    release(&context.memory, start)
    return relaxed


cdef Relaxed solve_linear(Context* context, Programme* programme) noexcept nogil:
    """Runs the simplex method until the exact reduced costs agree with its solution."""
    cdef Ending ending = SEEMS_OPTIMAL
    cdef bint failed_proof = False
    cdef int attempt
    for attempt in range(MOST_ATTEMPTS):
        ending = run_simplex(context, programme, NO_CUTOFF, failed_proof)
        failed_proof = ending == SEEMS_INFEASIBLE
        if ending == GROUP_UNMET or (failed_proof and proves_infeasible(context, programme)):
            return PROVED_INFEASIBLE
        if ending != SEEMS_OPTIMAL:
            invert_basis(context, programme)
        price_basis(context, programme)
        refine_prices(context, programme)
        if context.halt != RUNNING or attempt + 1 == MOST_ATTEMPTS:
            break
        if not adopt_prices(programme) and ending == SEEMS_OPTIMAL:
            break
    return RELAXED if ending == SEEMS_OPTIMAL else UNDECIDED


cdef void write_solution(
    const RuledKnapsack* problem, const Translation* made, double* counts, double* prices
) noexcept nogil:
    cdef Programme* programme = made.programme
    cdef double* offsets = programme.slope
    cdef Index i, j, g
    cdef double count
    for j in range(programme.columns):
        offsets[j] = 0
    for g in range(programme.groups):
        offsets[programme.key[g]] = programme.shortfall[g]
    for i in range(programme.rows):
        j = programme.basic[i]
        offsets[j] = programme.offset[i]
        if programme.group_of[j] != NOWHERE:
            offsets[programme.key[programme.group_of[j]]] -= programme.offset[i]
    for i in range(problem.n):
        j, counts[i] = made.column_of_item[i], 0
        if j != NOWHERE:
            count = programme.point[j] + offsets[j]
            counts[i] = min(max(count, 0.0), <double>programme.upper[j])
    for i in range(problem.row_count):
        prices[i] = 0 if programme.role[i] == BASIC else in_values(
            programme, programme.multipliers[i]
        )
