from libc.stdint cimport int32_t, int64_t

from knapcore._frontier.budgets cimport Budgets
from knapcore._frontier.hull cimport Hull
from knapcore._frontier.menu cimport Menu
from knapcore._frontier.pile cimport Pile
from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index, Value, Weight


cdef enum:
    WORD_CELLS = 64


# Where one option raised the table: a bit for each cell of some words.
ctypedef struct Raised:
    Index stage
    Index option
    Weight weight
    Index first_word
    Index word_count
    Index offset  # of its words among all the gains


# The best value at every capacity, and how each came about.
ctypedef struct Table:
    void* cells
    int cell_bytes  # 4 or 8
    Index filled  # later cells are not written yet, and would equal the last of these
    Pile rows  # of Raised, in the order of the stages
    Pile gains  # of uint64_t


cdef bint sweep_table(
    Context* context, const Menu* menu, Hull* hull, const Budgets* budgets, Table* table
) noexcept nogil


cdef inline Value cell_at(const Table* table, Index capacity) noexcept nogil:
    if table.cell_bytes == sizeof(int32_t):
        return (<const int32_t*>table.cells)[capacity]
    return (<const int64_t*>table.cells)[capacity]
