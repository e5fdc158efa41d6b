"""A primal simplex method for two rows and bounded variables, in floating point.

It only proposes multipliers: any that are not negative give a valid bound, which the caller works
out in integers. It uses the basic operations alone, so every platform proposes the same.
"""

from libc.math cimport INFINITY, fabs

from knapcore._kernel.context cimport RUNNING, spend

cdef enum:
    FEW_VARIABLES = 48

cdef double VIOLATION_PENALTY = 1e6


cdef void restart(
    Programme* programme, double room, double limit, const Variable* typical
) noexcept nogil:
    """Starts from all items at level 0. The typical variable gives the others their scale."""
    cdef Variable* variables = programme.variables
    cdef Index i
    for i in range(programme.n):
        variables[i].level = 0
    for i in range(FIRST_ITEM):
        variables[i].value = variables[i].weight = variables[i].coefficient = variables[i].lower = 0
        variables[i].upper = INFINITY
    variables[<int>SPARE_ROOM].weight = typical.weight
    variables[<int>SPARE_ROOM].level = room / typical.weight
    variables[<int>SPARE_ROW].coefficient = typical.coefficient
    variables[<int>VIOLATION].coefficient = -typical.coefficient
    variables[<int>VIOLATION].value = -VIOLATION_PENALTY * typical.value
    i = SPARE_ROW if limit >= 0 else VIOLATION
    variables[i].level = fabs(limit) / typical.coefficient
    programme.basis[0], programme.basis[1] = SPARE_ROOM, i
    programme.cursor = 0
    programme.objective = variables[i].value * variables[i].level
    set_prices(programme)


cdef bint optimise(Context* context, Programme* programme, double enough) noexcept nogil:
    """Pivots until no variable attracts. False on a halt, or if the objective gets to be enough."""
    cdef Index entering, _pivot
    for _pivot in range(4 * programme.n + 16):
        if programme.objective >= enough or context.halt != RUNNING:
            return False
        entering = most_attractive(context, programme)
        if entering < 0 or not pivot(programme, entering):
            break
    return programme.objective < enough


cdef inline double determinant(const Variable* a, const Variable* b) noexcept nogil:
    return a.weight * b.coefficient - b.weight * a.coefficient


cdef void set_prices(Programme* programme) noexcept nogil:
    cdef const Variable* a = &programme.variables[programme.basis[0]]
    cdef const Variable* b = &programme.variables[programme.basis[1]]
    cdef double divisor = determinant(a, b)
    programme.weight_price = (a.value * b.coefficient - b.value * a.coefficient) / divisor
    programme.row_price = (a.weight * b.value - b.weight * a.value) / divisor


cdef Index most_attractive(Context* context, Programme* programme) noexcept nogil:
    """The best of the next few variables, or of as many more as it takes to find one; else -1."""
    cdef const Variable* variable
    cdef Index seen = 0, i = programme.cursor, best = -1
    cdef double pull, rising, falling, strongest = 0
    for seen in range(programme.n):
        if seen >= FEW_VARIABLES and best >= 0:
            break
        i = i + 1 if i + 1 < programme.n else 0
        variable = &programme.variables[i]
        pull = attraction(programme, variable.value, variable.weight, variable.coefficient)
        rising = pull * (variable.level < variable.upper)
        falling = -pull * (variable.level > variable.lower)
        pull = max(rising, falling)
        if pull > strongest and i != programme.basis[0] and i != programme.basis[1]:
            if pull > noise(variable.value, programme.weight_price, variable.weight):
                best, strongest = i, pull
    programme.cursor = i
    spend(context, seen // 2 + 8)
    return best


cdef bint pivot(Programme* programme, Index entering) noexcept nogil:
    """Moves a variable as far as it can go. False if nothing stops it, which is due to rounding."""
    cdef Variable* variable = &programme.variables[entering]
    cdef Variable* basic[2]
    cdef double rates[2]
    cdef double pull = attraction(programme, variable.value, variable.weight, variable.coefficient)
    cdef double sign = 1 if pull > 0 else -1
    cdef double reach, distance = fabs(stop_of(variable, sign) - variable.level)
    cdef int i, leaving = -1
    for i in range(2):
        basic[i] = &programme.variables[programme.basis[i]]
    rates[0] = -sign * determinant(variable, basic[1]) / determinant(basic[0], basic[1])
    rates[1] = -sign * determinant(basic[0], variable) / determinant(basic[0], basic[1])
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
        variable.level = stop_of(variable, sign)
        return True
    variable.level += sign * distance
    basic[leaving].level = stop_of(basic[leaving], rates[leaving])
    programme.basis[leaving] = entering
    set_prices(programme)
    return True


cdef inline double stop_of(const Variable* variable, double direction) noexcept nogil:
    return variable.upper if direction > 0 else variable.lower
