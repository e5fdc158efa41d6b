"""A primal simplex method for two rows and bounded variables, in floating point.

It only proposes multipliers: any that are not negative give a valid bound, which the caller works
out in integers. It uses the basic operations alone, so every platform proposes the same.
"""

from libc.math cimport INFINITY, fabs

from knapcore._kernel.context cimport RUNNING, need, spend
from knapcore._single.loops cimport chunk_size, chunks_of, loops

cdef enum:
    ARRAYS = 8  # that a programme has, each with a double for every variable
    # Rounding can make it cycle, so it gives up after so many pivots, and more for each variable.
    LEAST_PIVOTS = 16
    PIVOTS_PER_VARIABLE = 4
    VARIABLES_PER_WORK = 4
    WORK_PER_PIVOT = 8

cdef double VIOLATION_PENALTY = 1e6  # in typical values: no real multiplier comes near it
cdef double LEAST_RATE = 1e-14  # a basic variable that moves more slowly does so by rounding


cdef bint open_programme(Context* context, Programme* programme, Index most) noexcept nogil:
    """Makes room for so many variables, and adds those that come before the items."""
    cdef double* numbers = <double*>need(context, ARRAYS * most * sizeof(double))
    cdef Index _spare
    if numbers == NULL:
        return False
    programme.columns = Columns(
        numbers, numbers + most, numbers + 2 * most, numbers + 3 * most, numbers + 4 * most
    )
    programme.lower, programme.upper = numbers + 5 * most, numbers + 6 * most
    programme.level, programme.n = numbers + 7 * most, 0
    for _spare in range(FIRST_ITEM):
        add_variable(programme, 0, 0, 0, 0, INFINITY)
    return True


cdef void restart(Programme* programme, double room, double limit) noexcept nogil:
    """Starts from all items at level 0. The first item gives the other variables their scale."""
    cdef Columns columns = programme.columns
    cdef double typical_coefficient = fabs(columns.coefficient[<int>FIRST_ITEM])
    cdef Index i, slack = SPARE_ROW if limit >= 0 else VIOLATION
    for i in range(programme.n):
        rest_at(programme, i, 0)
    columns.weight[<int>SPARE_ROOM] = columns.weight[<int>FIRST_ITEM]
    columns.coefficient[<int>SPARE_ROW] = typical_coefficient
    columns.coefficient[<int>VIOLATION] = -typical_coefficient
    columns.value[<int>VIOLATION] = -VIOLATION_PENALTY * columns.value[<int>FIRST_ITEM]
    enter_basis(programme, 0, SPARE_ROOM, room / columns.weight[<int>SPARE_ROOM])
    enter_basis(programme, 1, slack, fabs(limit) / typical_coefficient)
    programme.cursor = 0
    programme.objective = columns.value[slack] * programme.level[slack]
    set_prices(programme)


cdef bint optimise(Context* context, Programme* programme, double enough) noexcept nogil:
    """Pivots until no variable pulls. False on a halt, or if the objective gets to be enough."""
    cdef Index entering, _pivot
    for _pivot in range(PIVOTS_PER_VARIABLE * programme.n + LEAST_PIVOTS):
        if programme.objective >= enough or context.halt != RUNNING:
            return False
        entering = next_to_move(context, programme)
        if entering < 0 or not pivot(programme, entering):
            break
    return programme.objective < enough


cdef inline void enter_basis(Programme* programme, int place, Index i, double level) noexcept nogil:
    programme.basis[place], programme.level[i] = i, level
    programme.columns.rises[i] = programme.columns.falls[i] = 0


cdef inline double determinant(const Columns* columns, Index a, Index b) noexcept nogil:
    return columns.weight[a] * columns.coefficient[b] - columns.weight[b] * columns.coefficient[a]


cdef inline void set_prices(Programme* programme) noexcept nogil:
    """The prices at which both basic variables have no pull, by Cramer's rule."""
    cdef const double* value = programme.columns.value
    cdef const double* weight = programme.columns.weight
    cdef const double* in_row = programme.columns.coefficient
    cdef Index a = programme.basis[0], b = programme.basis[1]
    cdef double divisor = determinant(&programme.columns, a, b)
    programme.weight_price = (value[a] * in_row[b] - value[b] * in_row[a]) / divisor
    programme.row_price = (weight[a] * value[b] - weight[b] * value[a]) / divisor


cdef inline Index next_to_move(Context* context, Programme* programme) noexcept nogil:
    """The variable that pulls hardest in the next chunk in which any does; -1 if none does."""
    cdef Index first, _chunk
    cdef int size, best
    # Also true for NaN, whose sign bit differs between processors.
    if not fabs(programme.weight_price) + fabs(programme.row_price) < INFINITY:
        return -1
    for _chunk in range(chunks_of(programme.n)):
        first = programme.cursor
        size = chunk_size(first, programme.n)
        programme.cursor = first + size if first + size < programme.n else 0
        best = loops.strongest_pull(
            &programme.columns, first, size, programme.weight_price, programme.row_price, PULL_NOISE
        )
        spend(context, size // VARIABLES_PER_WORK + WORK_PER_PIVOT)
        if best >= 0:
            return first + best
    return -1


cdef bint pivot(Programme* programme, Index entering) noexcept nogil:
    """Moves a variable as far as it can go. False if nothing stops it, which is due to rounding."""
    cdef const Columns* columns = &programme.columns
    cdef const Index* basis = programme.basis
    cdef double* level = programme.level
    cdef double rates[2]  # at which the basic variables move with it
    cdef double pull = (
        columns.value[entering]
        - programme.weight_price * columns.weight[entering]
        - programme.row_price * columns.coefficient[entering]
    )
    cdef double sign = 1 if pull > 0 else -1, divisor = determinant(columns, basis[0], basis[1])
    cdef double reach, distance = fabs(stop_of(programme, entering, sign) - level[entering])
    cdef int i, leaving = -1
    rates[0] = -sign * determinant(columns, entering, basis[1]) / divisor
    rates[1] = -sign * determinant(columns, basis[0], entering) / divisor
    for i in range(2):
        if fabs(rates[i]) > LEAST_RATE:
            reach = max((stop_of(programme, basis[i], rates[i]) - level[basis[i]]) / rates[i], 0.0)
            if reach < distance:
                distance, leaving = reach, i
    if distance == INFINITY:
        return False
    programme.objective += fabs(pull) * distance
    for i in range(2):
        level[basis[i]] += rates[i] * distance
    if leaving < 0:
        rest_at(programme, entering, stop_of(programme, entering, sign))
        return True
    rest_at(programme, basis[leaving], stop_of(programme, basis[leaving], rates[leaving]))
    enter_basis(programme, leaving, entering, level[entering] + sign * distance)
    set_prices(programme)
    return True


cdef inline double stop_of(const Programme* programme, Index i, double direction) noexcept nogil:
    return programme.upper[i] if direction > 0 else programme.lower[i]
