from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Count, Index, Weight, Wide
from knapcore._rows.programme cimport Programme


cdef enum:
    MOST_RANK = 12
    MOST_LATTICE_ROWS = 24
    MOST_WIDTH = MOST_LATTICE_ROWS + 1 + 2 * MOST_RANK
    PHASE_BITS = 40  # a phase counts cells in units of 2^-40
    CELL_BITS = 18  # and stays below 2^18 cells


# All that the free items, which are basic and have wide ranges, can add to the rows together.
#
# With a lattice, a list of effects goes on after the rows and the value: first the change in each
# free item's count, then the phases. Phase k is a linear function of the rows' effects that is one
# cell for stride k, and none for the others.
ctypedef struct Lattice:
    Index rank  # the number of free items
    Index rows
    Index items[MOST_RANK]
    Weight strides[MOST_RANK][MOST_WIDTH]  # the effects of a short basis
    int64_t factors[MOST_RANK][MOST_LATTICE_ROWS]  # of each phase, in units of 2^-shifts[row]
    int shifts[MOST_LATTICE_ROWS]
    int64_t stride_error  # the sum over the strides of how far one phase can be from the ideal
    Count most_strides  # so many of each can be added without overflow

    # Each phase of a wanted solution's effects lies from least - falls * a to most + rises * a,
    # if its rows lose less than a << loss_shift in the units of the moves.
    int64_t least[MOST_RANK]
    int64_t most[MOST_RANK]
    int64_t falls[MOST_RANK]
    int64_t rises[MOST_RANK]
    int loss_shift


cdef Lattice* find_lattice(
    Context* context, const Programme* programme, Wide allowance, Count least_span
) noexcept nogil
cdef bint find_phases(const Lattice* lattice, const Weight* effects, int64_t* phases) noexcept nogil


cdef inline Index counts_at(const Lattice* lattice) noexcept nogil:
    return lattice.rows + 1


cdef inline Index phases_at(const Lattice* lattice) noexcept nogil:
    return lattice.rows + 1 + lattice.rank


cdef inline bint is_free(const Lattice* lattice, Index j) noexcept nogil:
    cdef Index k
    for k in range(0 if lattice == NULL else lattice.rank):
        if lattice.items[k] == j:
            return True
    return False


cdef inline void add_strides(
    const Lattice* lattice, Weight* effects, Index k, Count strides
) noexcept nogil:
    cdef Index i
    for i in range(phases_at(lattice) if strides else 0):
        effects[i] += strides * lattice.strides[k][i]
    effects[phases_at(lattice) + k] += strides * (<int64_t>1 << PHASE_BITS)


cdef inline void fold_into_cell(const Lattice* lattice, Weight* effects) noexcept nogil:
    """Adds the strides that bring each phase to between none and one cell."""
    cdef Index k
    for k in range(lattice.rank):
        add_strides(lattice, effects, k, -(effects[phases_at(lattice) + k] >> PHASE_BITS))
