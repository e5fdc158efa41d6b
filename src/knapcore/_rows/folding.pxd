from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Count, Index, Weight, Wide
from knapcore._rows.lattice cimport (
    MOST_RANK, MOST_WIDTH, PHASE_BITS, Lattice, add_strides, phases_at
)
from knapcore._rows.moves cimport Moves
from knapcore._rows.programme cimport Programme


# Runs through the sums of strides that can bring some effects, and an entry, to a wanted solution.
ctypedef struct Cells:
    Weight effects[MOST_WIDTH]  # with the present strides
    Count passed[MOST_RANK]  # strides beyond the fewest
    Count spare[MOST_RANK]  # the most that can be passed


cdef bint fold_moves(
    Context* context, const Programme* programme, Wide allowance, Lattice* lattice, Moves* listed
) noexcept nogil


cdef inline double expected_cells(const Lattice* lattice, int64_t allowance) noexcept nogil:
    """That a query visits if its rows may lose `allowance`. One, without a lattice."""
    cdef double extent, cells = 1
    cdef Index k
    for k in range(0 if lattice == NULL else lattice.rank):
        extent = (lattice.falls[k] + lattice.rises[k]) * ((allowance >> lattice.loss_shift) + 1)
        cells *= 1 + (extent + lattice.most[k] - lattice.least[k]) / (<int64_t>1 << PHASE_BITS)
    return cells


cdef inline void first_cell(
    const Lattice* lattice, const Weight* effects, int64_t allowance, Cells* cells
) noexcept nogil:
    """The rows may lose `allowance`. An entry adds less than one cell to each phase."""
    cdef const int64_t* phases = effects + phases_at(lattice)
    cdef int64_t first, last, losses = (allowance >> lattice.loss_shift) + 1
    cdef Index k
    for k in range(phases_at(lattice) + lattice.rank):
        cells.effects[k] = effects[k]
    for k in range(lattice.rank):
        first = (lattice.least[k] - lattice.falls[k] * losses - phases[k]) >> PHASE_BITS
        last = (lattice.most[k] + lattice.rises[k] * losses - phases[k]) >> PHASE_BITS
        cells.passed[k], cells.spare[k] = 0, last - first
        add_strides(lattice, cells.effects, k, first)


cdef inline bint next_cell(const Lattice* lattice, Cells* cells) noexcept nogil:
    cdef Index k
    for k in range(lattice.rank):
        if cells.passed[k] < cells.spare[k]:
            cells.passed[k] += 1
            add_strides(lattice, cells.effects, k, 1)
            return True
        add_strides(lattice, cells.effects, k, -cells.passed[k])
        cells.passed[k] = 0
    return False
