"""Takes the free items out of a meeting: effects that differ by whole strides count as the same.

This is Gomory's group relaxation (1965). The table holds each entry folded into one cell of the
lattice, and a query visits the few cells in which its solutions can lie.
"""

from libc.math cimport fabs
from libc.stdlib cimport llabs

from knapcore._kernel.context cimport spend
from knapcore._kernel.types cimport wide_length, wide_less, wide_times, widen
from knapcore._rows.lattice cimport MOST_LATTICE_ROWS, find_phases
from knapcore._rows.pricing cimport absolute, is_negative
from knapcore._rows.programme cimport span
from knapcore._rows.tightening cimport steps_within


cdef enum:
    RANGE_BITS = 20  # of the allowance, that tell how far the rows can be from their limits
    # A query that spans more cells than this has so many solutions that the tree finds them.
    MOST_CELLS = 4096
    STRIDE_SUMS = 4  # a query's strides are a solution's less an entry's, and those of its range

cdef double LARGEST_SUM = 2.0 ** 59


cdef bint fold_moves(
    Context* context, const Programme* programme, Wide allowance, Lattice* lattice, Moves* listed
) noexcept nogil:
    """Gives the moves their phases, and the lattice its ranges. False where numbers are too long.

    The moves are of no use after that. Without a lattice there is nothing to do.
    """
    cdef Index move
    if lattice == NULL:
        return True
    for move in range(listed.units[listed.unit_count].first_move):
        if spend(context, 4 * lattice.rank * lattice.rows):
            return False
        if not fold_move(lattice, listed.effects + move * listed.width):
            return False
    lattice.loss_shift = max(0, wide_length(widen(listed.allowance)) - RANGE_BITS)
    return (
        sums_fit(listed)
        and set_ranges(programme, allowance, listed.allowance >> lattice.loss_shift, lattice)
        and widen_by_errors(listed, lattice)
    )


cdef bint fold_move(const Lattice* lattice, Weight* effects) noexcept nogil:
    """Adds the strides that leave each phase within half a cell. It checks for a whole one."""
    cdef int64_t* phases = effects + phases_at(lattice)
    cdef int64_t cell = <int64_t>1 << PHASE_BITS
    cdef Count strides
    cdef Index k
    if not find_phases(lattice, effects, phases):
        return False
    for k in range(lattice.rank):
        strides = -((phases[k] + cell // 2) >> PHASE_BITS)
        if llabs(strides) > lattice.most_strides:
            return False
        add_strides(lattice, effects, k, strides)
    if not find_phases(lattice, effects, phases):
        return False
    for k in range(lattice.rank):
        if llabs(phases[k]) >= cell:
            return False
    return True


cdef bint sums_fit(const Moves* listed) noexcept nogil:
    """Whether one move of each unit can be summed, with room left for the strides."""
    cdef Index i, unit, move
    cdef double total, largest
    for i in range(listed.width):
        total = 0
        for unit in range(listed.unit_count):
            largest = 0
            for move in range(listed.units[unit].first_move, listed.units[unit + 1].first_move):
                largest = max(largest, fabs(listed.effects[move * listed.width + i]))
            total += largest
        if total > LARGEST_SUM:
            return False
    return True


cdef bint set_ranges(
    const Programme* programme, Wide allowance, int64_t losses, Lattice* lattice
) noexcept nogil:
    """Starts from the phases of the rows at their better limits, and adds what each row may leave.

    `losses` is the allowance in the lattice's units, rounded down.
    """
    cdef Weight effects[MOST_LATTICE_ROWS]
    cdef Index i, k
    for i in range(lattice.rows):
        effects[i] = programme.lower[i] if is_negative(programme.reduced[i]) else programme.upper[i]
        effects[i] -= programme.point[i] - programme.residual[i]
    if not find_phases(lattice, effects, lattice.least):
        return False
    for k in range(lattice.rank):
        lattice.most[k], lattice.falls[k], lattice.rises[k] = lattice.least[k], 0, 0
    for i in range(lattice.rows):
        if not add_row_range(programme, allowance, losses, i, lattice):
            return False
    return True


cdef bint add_row_range(
    const Programme* programme, Wide allowance, int64_t losses, Index row, Lattice* lattice
) noexcept nogil:
    """The rows that their prices limit share one allowance, so only the furthest of them counts."""
    cdef Wide price = absolute(programme.reduced[row])
    cdef bint shares = losses > 0 and wide_less(allowance, wide_times(price, span(programme, row)))
    cdef Weight effects[MOST_LATTICE_ROWS]
    cdef int64_t phases[MOST_RANK]
    cdef Index k
    for k in range(lattice.rows):
        effects[k] = 0
    effects[row] = span(programme, row)
    if shares:
        effects[row] = min(steps_within(allowance, price), effects[row]) + 1
    if not is_negative(programme.reduced[row]):
        effects[row] = -effects[row]
    if not find_phases(lattice, effects, phases):
        return False
    # Only one term of these phases is rounded, and it is rounded down.
    for k in range(lattice.rank):
        if llabs(phases[k]) >> PHASE_BITS > MOST_CELLS:
            return False
        if shares:
            lattice.falls[k] = max(lattice.falls[k], -phases[k] // losses + 1)
            lattice.rises[k] = max(lattice.rises[k], (phases[k] + 1) // losses + 1)
        else:
            lattice.least[k] += min(phases[k], 0)
            lattice.most[k] += max(phases[k] + 1, 0)
    return True


cdef bint widen_by_errors(const Moves* listed, Lattice* lattice) noexcept nogil:
    """Allows for the rounding of every phase in a sum, and for the error of each stride in it.

    Each move adds less than a cell, and the strides' errors are less than half of what they add.
    So a solution has at most twice as many strides as it has moves, and cells in its range.
    """
    cdef int64_t error, furthest = 0, losses = (listed.allowance >> lattice.loss_shift) + 1
    cdef Count strides
    cdef Index k
    for k in range(lattice.rank):
        furthest = max(furthest, lattice.falls[k] * losses - lattice.least[k])
        furthest = max(furthest, lattice.rises[k] * losses + lattice.most[k])
    strides = 2 * (listed.unit_count + (furthest >> PHASE_BITS) + 2)
    if STRIDE_SUMS * strides > lattice.most_strides:
        return False
    error = (listed.unit_count + 1) * lattice.rows + strides * lattice.stride_error
    for k in range(lattice.rank):
        lattice.least[k] -= error
        lattice.most[k] += error
    return error >> PHASE_BITS == 0
