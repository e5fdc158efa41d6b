"""A dual simplex method for many items and a few rows, with a ratio test that flips bounds.

Every variable has two bounds, so any basis is a start. The basis is so small that each system is
solved afresh, which stays accurate although the weight and a tally are nearly parallel rows.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from knapcore._kernel.context cimport RUNNING, need, pause_at, spend
from knapcore._kernel.ordering cimport SHORT, partition, sort
from knapcore._kernel.types cimport Weight, dot
from knapcore._single.tallies.tally cimport Tally, entry, tally_of

cdef enum:
    MOST_STEPS = 40  # a start from a parent's basis takes a handful

# Values are raised by up to this share, each by its own, so that no two items tie.
cdef double PERTURBATION = 2.0**-43
cdef double FEASIBLE = 1e-7  # a smaller violation of a bound is put down to rounding
cdef double NOISE = 1e-13  # as is a sum that is this share of its terms


# A move of the prices along `direction` lowers the bound at the rate `violation`, until gains
# change their sign.
ctypedef struct Step:
    int leaving  # a place in the basis
    bint too_high
    double violation
    double direction[MOST_LIMITS]
    double length


cdef bint open_simplex(Simplex* simplex, Context* context, const Knapsack* knapsack) noexcept nogil:
    cdef Index size = knapsack.n + MOST_LIMITS
    simplex.context, simplex.knapsack = context, knapsack
    simplex.counts = <Count*>need(context, size * sizeof(Count))
    simplex.gains = <double*>need(context, size * sizeof(double))
    simplex.slopes = <double*>need(context, size * sizeof(double))
    simplex.crossings = <Keyed*>need(context, size * sizeof(Keyed))
    return context.halt == RUNNING


cdef void optimise(Simplex* simplex, Vertex* vertex, double cutoff) noexcept nogil:
    """Starts from the vertex's basis, and stops early once the value is below the cutoff."""
    cdef Step step
    cdef int row, _
    vertex.feasible = False
    if not find_prices(simplex, vertex, PERTURBATION):
        for row in range(vertex.limits.n):
            vertex.limits.basis[row], vertex.prices[row] = -1 - row, 0
    start(simplex, vertex)
    for _ in range(MOST_STEPS):
        if simplex.context.halt != RUNNING or not find_levels(simplex, vertex):
            return
        vertex.feasible = not choose_leaving(simplex, vertex, &step)
        if vertex.feasible or vertex.value < cutoff:
            break
        if not take_step(simplex, vertex, &step, vertex.value - cutoff):
            vertex.value = cutoff - 1
            return
    find_prices(simplex, vertex, 0)


cdef inline double perturbed(const Knapsack* knapsack, Index i, double share) noexcept nogil:
    cdef uint64_t mixed = (knapsack.weights[i] + 1ULL) * 0x9E3779B97F4A7C15ULL
    mixed = (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93ULL
    return knapsack.values[i] * (1 + share * 2.0**-32 * <int64_t>(mixed >> 32))


cdef void start(Simplex* simplex, Vertex* vertex) noexcept nogil:
    """Puts each variable outside the basis at the bound that its gain asks for."""
    cdef const Knapsack* knapsack = simplex.knapsack
    cdef const Limits* limits = &vertex.limits
    cdef Index i, n = knapsack.n
    cdef int row
    combine_rows(simplex, limits, vertex.prices, simplex.gains)
    for i in range(n):
        simplex.gains[i] = perturbed(knapsack, i, PERTURBATION) - simplex.gains[i]
        simplex.counts[i] = knapsack.copies[i] & -<Count>(simplex.gains[i] > 0)
    for row in range(limits.n):
        vertex.held[row] = limits.rows[row].least
        if vertex.prices[row] >= 0 or row == 0:
            vertex.held[row] = limits.rows[row].most
    for row in range(limits.n):
        if limits.basis[row] >= 0:
            simplex.counts[limits.basis[row]] = 0
        else:
            vertex.held[-1 - limits.basis[row]] = 0
    vertex.totals[0] = dot(knapsack.weights, simplex.counts, n)
    for row in range(1, limits.n):
        vertex.totals[row] = total_of(simplex, limits.rows[row].tally)


cdef int64_t total_of(const Simplex* simplex, Tally tally) noexcept nogil:
    cdef int64_t total = 0
    cdef Index i
    if tally.per_unit == 0:
        for i in range(first_counted(simplex.knapsack, tally.origin), simplex.knapsack.n):
            total += simplex.counts[i]
    else:
        for i in range(simplex.knapsack.n):
            total += simplex.counts[i] * tally_of(&tally, simplex.knapsack.weights[i])
    spend(simplex.context, simplex.knapsack.n // 8 + 1)
    return total


cdef Index first_counted(const Knapsack* knapsack, Weight lightest) noexcept nogil:
    cdef Index middle, low = 0, high = knapsack.n
    while low < high:
        middle = (low + high) >> 1
        if knapsack.weights[middle] < lightest:
            low = middle + 1
        else:
            high = middle
    return low


cdef void combine_rows(
    const Simplex* simplex, const Limits* limits, const double* factors, double* sums
) noexcept nogil:
    """Writes, for each item, the sum of its entries times the rows' factors."""
    cdef const Weight* weights = simplex.knapsack.weights
    cdef Index i, n = simplex.knapsack.n
    cdef double factor = factors[0]
    cdef Tally tally
    cdef int row
    for i in range(n):
        sums[i] = factor * weights[i]
    for row in range(1, limits.n):
        tally, factor = limits.rows[row].tally, factors[row]
        if factor == 0:
            continue
        if tally.per_unit == 0:
            for i in range(first_counted(simplex.knapsack, tally.origin), n):
                sums[i] += factor
        else:
            for i in range(n):
                sums[i] += factor * tally_of(&tally, weights[i])
        spend(simplex.context, n // 8)
    spend(simplex.context, n + limits.n * limits.n)


cdef bint find_prices(const Simplex* simplex, Vertex* vertex, double share) noexcept nogil:
    """The prices at which no basic variable gains. False, with none changed, if it is singular."""
    cdef const Limits* limits = &vertex.limits
    cdef double prices[MOST_LIMITS]
    cdef int at
    for at in range(limits.n):
        prices[at] = 0
        if limits.basis[at] >= 0:
            prices[at] = perturbed(simplex.knapsack, limits.basis[at], share)
    if not solve_basis(simplex, limits, True, prices):
        return False
    memcpy(vertex.prices, prices, limits.n * sizeof(double))
    return True


cdef bint find_levels(const Simplex* simplex, Vertex* vertex) noexcept nogil:
    cdef const Limits* limits = &vertex.limits
    cdef int at
    for at in range(limits.n):
        vertex.levels[at] = vertex.held[at] - vertex.totals[at]
    if not solve_basis(simplex, limits, False, vertex.levels):
        return False
    vertex.value = dot(simplex.knapsack.values, simplex.counts, simplex.knapsack.n)
    for at in range(limits.n):
        if limits.basis[at] >= 0:
            vertex.value += vertex.levels[at] * simplex.knapsack.values[limits.basis[at]]
    return True


cdef bint solve_basis(
    const Simplex* simplex, const Limits* limits, bint transposed, double* numbers
) noexcept nogil:
    """Gaussian elimination, with the rows that do not bind taken out beforehand.

    Transposed, it turns a number for each basic variable into one for each row; else the reverse.
    """
    cdef double matrix[MOST_LIMITS][MOST_LIMITS + 1]
    cdef double result[MOST_LIMITS]
    cdef int rows[MOST_LIMITS]
    cdef int places[MOST_LIMITS]
    cdef int a, b, size = split_basis(limits, rows, places)
    cdef Weight weight
    for b in range(size):
        weight = simplex.knapsack.weights[limits.basis[places[b]]]
        matrix[b][size] = numbers[places[b] if transposed else rows[b]]
        for a in range(size):
            matrix[b if transposed else a][a if transposed else b] = entry(limits, rows[a], weight)
        for a in range(size, limits.n if transposed else 0):
            matrix[b][size] += numbers[places[a]] * entry(limits, rows[a], weight)
    if not eliminate(matrix, size):
        return False
    for a in range(size):
        result[rows[a] if transposed else places[a]] = matrix[a][size]
    for a in range(size, limits.n):
        if transposed:
            result[rows[a]] = -numbers[places[a]]
            continue
        result[places[a]] = -numbers[rows[a]]
        for b in range(size):
            weight = simplex.knapsack.weights[limits.basis[places[b]]]
            result[places[a]] += matrix[b][size] * entry(limits, rows[a], weight)
    memcpy(numbers, result, limits.n * sizeof(double))
    return True


cdef int split_basis(const Limits* limits, int* rows, int* places) noexcept nogil:
    """Lists first the rows that bind and the basic items' places, and gives their number.

    Then come the other rows, each beside the place of its total in the basis.
    """
    cdef int at, items = 0, binding = 0, last = limits.n
    cdef uint64_t loose = 0
    for at in range(limits.n):
        if limits.basis[at] >= 0:
            places[items] = at
            items += 1
        else:
            last -= 1
            rows[last], places[last] = -1 - limits.basis[at], at
            loose |= <uint64_t>1 << rows[last]
    for at in range(limits.n):
        if not loose >> at & 1:
            rows[binding] = at
            binding += 1
    return items


cdef bint eliminate(double matrix[MOST_LIMITS][MOST_LIMITS + 1], int size) noexcept nogil:
    """Replaces the column after the square by the solution. False if there is none."""
    cdef int a, b, pivot, best
    cdef double factor
    for pivot in range(size):
        best = pivot
        for a in range(pivot + 1, size):
            if fabs(matrix[a][pivot]) > fabs(matrix[best][pivot]):
                best = a
        if fabs(matrix[best][pivot]) < NOISE:
            return False
        for b in range(pivot, size + 1):
            matrix[pivot][b], matrix[best][b] = matrix[best][b], matrix[pivot][b]
        for a in range(pivot + 1, size):
            factor = matrix[a][pivot] / matrix[pivot][pivot]
            for b in range(pivot + 1, size + 1):
                matrix[a][b] -= factor * matrix[pivot][b]
    for a in range(size - 1, -1, -1):
        for b in range(a + 1, size):
            matrix[a][size] -= matrix[a][b] * matrix[b][size]
        matrix[a][size] /= matrix[a][a]
    return True


cdef bint choose_leaving(const Simplex* simplex, const Vertex* vertex, Step* step) noexcept nogil:
    """The basic variable that is farthest outside its bounds; False if none is."""
    cdef const Limits* limits = &vertex.limits
    cdef double least, most, violation
    cdef Index variable
    cdef int at
    step.violation, step.leaving = FEASIBLE, -1
    for at in range(limits.n):
        variable = limits.basis[at]
        if variable >= 0:
            least, most = 0, simplex.knapsack.copies[variable]
        else:
            least, most = limits.rows[-1 - variable].least, limits.rows[-1 - variable].most
        violation = max(least - vertex.levels[at], vertex.levels[at] - most)
        if violation > step.violation:
            step.violation, step.leaving, step.too_high = violation, at, vertex.levels[at] > most
    return step.leaving >= 0


cdef bint take_step(Simplex* simplex, Vertex* vertex, Step* step, double to_fall) noexcept nogil:
    """Exchanges the leaving variable. If none can enter, no solution is within the limits.

    It then returns False, with prices that lower the bound by more than `to_fall`.
    """
    cdef Limits* limits = &vertex.limits
    cdef Index i, at, crossings
    for at in range(limits.n):
        step.direction[at] = 0
    step.direction[step.leaving] = -1 if step.too_high else 1
    if not solve_basis(simplex, limits, True, step.direction):
        return False
    combine_rows(simplex, limits, step.direction, simplex.slopes)
    crossings = list_crossings(simplex, vertex, step)
    at = find_entering(simplex, vertex, step, crossings)
    step.length = length_of(&simplex.crossings[min(at, crossings - 1)]) if crossings else 0
    if at == crossings:
        step.length = 2 * (longest(simplex, crossings) + (to_fall + 1) / step.violation)
    for i in range(limits.n):
        vertex.prices[i] += step.length * step.direction[i]
    if at == crossings or simplex.context.halt != RUNNING:
        return False
    for i in range(simplex.knapsack.n):
        simplex.gains[i] -= step.length * simplex.slopes[i]
    for i in range(at):
        flip(simplex, vertex, simplex.crossings[i].position)
    put_at_bound(simplex, vertex, limits.basis[step.leaving], step.too_high)
    limits.basis[step.leaving] = i = simplex.crossings[at].position
    if i >= 0:
        put_at_bound(simplex, vertex, i, False)
    else:
        vertex.held[-1 - i] = 0
    return True


cdef Index list_crossings(Simplex* simplex, const Vertex* vertex, const Step* step) noexcept nogil:
    """The variables whose gain the step would take through zero, each with the length to there."""
    cdef const Limits* limits = &vertex.limits
    cdef const Knapsack* knapsack = simplex.knapsack
    cdef Index i, n = 0
    cdef double slope, noise = 0
    cdef int row
    for row in range(limits.n):
        noise += fabs(step.direction[row]) * entry(limits, row, knapsack.weights[knapsack.n - 1])
        if limits.basis[row] >= 0 and row != step.leaving:
            simplex.slopes[limits.basis[row]] = 0
    noise *= NOISE
    for i in range(knapsack.n):
        if pause_at(simplex.context, i):
            return 0
        slope = simplex.slopes[i]
        simplex.crossings[n] = crossing(simplex.gains[i] / slope, i)
        n += (slope * (2 * (simplex.counts[i] > 0) - 1) > noise) & (i != limits.basis[step.leaving])
    for row in range(limits.n):
        slope = step.direction[row]
        if slope == 0 or limits.basis[step.leaving] == -1 - row:
            continue
        if vertex.held[row] != (limits.rows[row].most if slope > 0 else limits.rows[row].least):
            simplex.crossings[n] = crossing(-vertex.prices[row] / slope, -1 - row)
            n += 1
    spend(simplex.context, knapsack.n)
    return n


cdef inline Keyed crossing(double length, Index variable) noexcept nogil:
    """The bits of doubles that are not negative order as the doubles do."""
    cdef Keyed keyed = Keyed(0, variable)
    memcpy(&keyed.key, &length, sizeof(double))
    keyed.key = max(keyed.key, 0)
    return keyed


cdef inline double length_of(const Keyed* keyed) noexcept nogil:
    cdef double length = INFINITY
    memcpy(&length, &keyed.key, sizeof(double))
    return length


cdef double longest(const Simplex* simplex, Index crossings) noexcept nogil:
    cdef double length = 0
    cdef Index i
    for i in range(crossings):
        length = max(length, length_of(&simplex.crossings[i]))
    return length


cdef Index find_entering(
    Simplex* simplex, const Vertex* vertex, Step* step, Index n
) noexcept nogil:
    """Puts first the crossings whose flips leave some violation, and returns their number."""
    cdef Keyed* crossings = simplex.crossings
    cdef Index i, middle, first = 0, last = n
    cdef double mended, slack = FEASIBLE / 2
    while last - first > SHORT // 8 and simplex.context.halt == RUNNING:
        middle, mended = partition(simplex.context, crossings, first, last), 0
        for i in range(first, middle + 1):
            mended += mended_by(simplex, vertex, step, crossings[i].position)
        if mended < step.violation - slack:
            first, step.violation = middle + 1, step.violation - mended
        elif middle + 1 < last:
            last = middle + 1
        else:
            break
    sort(simplex.context, crossings, first, last)
    for i in range(first, last):
        mended = mended_by(simplex, vertex, step, crossings[i].position)
        if mended >= step.violation - slack or (i + 1 == last and last < n):
            return i
        step.violation -= mended
    return n


cdef inline double mended_by(
    const Simplex* simplex, const Vertex* vertex, const Step* step, Index variable
) noexcept nogil:
    if variable >= 0:
        return fabs(simplex.slopes[variable]) * simplex.knapsack.copies[variable]
    variable = -1 - variable
    return fabs(step.direction[variable]) * (
        vertex.limits.rows[variable].most - vertex.limits.rows[variable].least
    )


cdef inline void flip(Simplex* simplex, Vertex* vertex, Index variable) noexcept nogil:
    if variable >= 0:
        put_at_bound(simplex, vertex, variable, simplex.counts[variable] == 0)
    else:
        put_at_bound(
            simplex,
            vertex,
            variable,
            vertex.held[-1 - variable] == vertex.limits.rows[-1 - variable].least,
        )


cdef void put_at_bound(Simplex* simplex, Vertex* vertex, Index variable, bint upper) noexcept nogil:
    cdef Count change
    cdef int row
    if variable < 0:
        row = -1 - variable
        vertex.held[row] = vertex.limits.rows[row].most if upper else vertex.limits.rows[row].least
        return
    change = (simplex.knapsack.copies[variable] if upper else 0) - simplex.counts[variable]
    simplex.counts[variable] += change
    for row in range(vertex.limits.n):
        vertex.totals[row] += change * entry(
            &vertex.limits, row, simplex.knapsack.weights[variable]
        )
