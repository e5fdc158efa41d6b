"""A primal simplex method for two rows and bounded columns, in floating point.

It only proposes multipliers: any that are not negative give a valid bound, which the caller works
out in integers. It uses the basic operations alone, so every platform proposes the same.
"""

from libc.math cimport INFINITY, fabs

from knapcore._kernel.context cimport RUNNING, spend

cdef enum:
    FEW_COLUMNS = 48

cdef double VIOLATION_PENALTY = 1e6


cdef void restart(
    Programme* programme, double room, double limit, const Column* typical
) noexcept nogil:
    """Starts from all items at level 0. The typical column gives the others their scale."""
    cdef Column* columns = programme.columns
    cdef Index i
    for i in range(programme.n):
        columns[i].level = 0
    for i in range(FIRST_ITEM):
        columns[i].value = columns[i].weight = columns[i].coefficient = columns[i].lower = 0
        columns[i].upper = INFINITY
    columns[<int>SPARE_ROOM].weight = typical.weight
    columns[<int>SPARE_ROOM].level = room / typical.weight
    columns[<int>SPARE_ROW].coefficient = typical.coefficient
    columns[<int>VIOLATION].coefficient = -typical.coefficient
    columns[<int>VIOLATION].value = -VIOLATION_PENALTY * typical.value
    i = SPARE_ROW if limit >= 0 else VIOLATION
    columns[i].level = fabs(limit) / typical.coefficient
    programme.basis[0], programme.basis[1] = SPARE_ROOM, i
    programme.cursor = 0
    programme.objective = columns[i].value * columns[i].level
    set_prices(programme)


cdef bint optimise(Context* context, Programme* programme, double enough) noexcept nogil:
    """Pivots until no column attracts. False on a halt, or if the objective gets to be enough."""
    cdef Index entering, _pivot
    for _pivot in range(4 * programme.n + 16):
        if programme.objective >= enough or context.halt != RUNNING:
            return False
        entering = most_attractive(context, programme)
        if entering < 0 or not pivot(programme, entering):
            break
    return programme.objective < enough


cdef inline double determinant(const Column* a, const Column* b) noexcept nogil:
    return a.weight * b.coefficient - b.weight * a.coefficient


cdef void set_prices(Programme* programme) noexcept nogil:
    cdef const Column* a = &programme.columns[programme.basis[0]]
    cdef const Column* b = &programme.columns[programme.basis[1]]
    cdef double divisor = determinant(a, b)
    programme.weight_price = (a.value * b.coefficient - b.value * a.coefficient) / divisor
    programme.row_price = (a.weight * b.value - b.weight * a.value) / divisor


cdef Index most_attractive(Context* context, Programme* programme) noexcept nogil:
    """The best of the next few columns, or of as many more as it takes to find one; else -1."""
    cdef const Column* column
    cdef Index seen = 0, i = programme.cursor, best = -1
    cdef double pull, strongest = 0
    for seen in range(programme.n):
        if seen >= FEW_COLUMNS and best >= 0:
            break
        i = i + 1 if i + 1 < programme.n else 0
        column = &programme.columns[i]
        pull = attraction(programme, column.value, column.weight, column.coefficient)
        pull = max(pull * (column.level < column.upper), -pull * (column.level > column.lower))
        if pull > strongest and pull > noise(column.value, programme.weight_price, column.weight):
            if i != programme.basis[0] and i != programme.basis[1]:
                best, strongest = i, pull
    programme.cursor = i
    spend(context, seen // 2 + 8)
    return best


cdef bint pivot(Programme* programme, Index entering) noexcept nogil:
    """Moves a column as far as it can go. False if nothing stops it, which only rounding can do."""
    cdef Column* column = &programme.columns[entering]
    cdef Column* basic[2]
    cdef double rates[2]
    cdef double pull = attraction(programme, column.value, column.weight, column.coefficient)
    cdef double sign = 1 if pull > 0 else -1
    cdef double reach, distance = fabs(stop_of(column, sign) - column.level)
    cdef int i, leaving = -1
    for i in range(2):
        basic[i] = &programme.columns[programme.basis[i]]
    rates[0] = -sign * determinant(column, basic[1]) / determinant(basic[0], basic[1])
    rates[1] = -sign * determinant(basic[0], column) / determinant(basic[0], basic[1])
    for i in range(2):
        if fabs(rates[i]) > 1e-14:
            reach = max((stop_of(basic[i], rates[i]) - basic[i].level) / rates[i], 0.0)
            if reach < distance:
                distance, leaving = reach, i
    if distance == INFINITY:
        return False
    programme.objective += fabs(pull) * distance
    for i in range(2):
        basic[i].level += rates[i] * distance
    if leaving < 0:
        column.level = stop_of(column, sign)
        return True
    column.level += sign * distance
    basic[leaving].level = stop_of(basic[leaving], rates[leaving])
    programme.basis[leaving] = entering
    set_prices(programme)
    return True


cdef inline double stop_of(const Column* column, double direction) noexcept nogil:
    return column.upper if direction > 0 else column.lower
