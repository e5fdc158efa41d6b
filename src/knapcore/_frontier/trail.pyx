"""Recovers the counts of any point of a finished frontier."""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from knapcore._frontier.columns cimport CELL, CORNER, HANDLE_KINDS
from knapcore._frontier.hull cimport Edge
from knapcore._frontier.ledger cimport Epoch, choices_of, node_of
from knapcore._frontier.menu cimport FROM_LEDGER, Change, Stage
from knapcore._frontier.table cimport WORD_CELLS, Raised
from knapcore._kernel.arrays cimport integers, length, new_array
from knapcore._kernel.types cimport Count, Index, highest_bit, lowest_bit

cnp.import_array()


@cython.final
cdef class Trail:
    """What a search left behind, as flat int64 arrays of the structs of the same names.

    Pickles hold these arrays. Only a trail of a table has `rows` and `gains`; they are None else.
    """

    cdef tuple arrays
    cdef const Count* base
    cdef const Index* members
    cdef const Stage* stages
    cdef const Change* changes
    cdef const Edge* edges
    cdef const uint64_t* nodes
    cdef const Epoch* epochs
    cdef const Raised* rows
    cdef const uint64_t* gains
    cdef Index n, epoch_count, row_count

    def __init__(self, base, members, stages, changes, edges, nodes, epochs, rows, gains):
        self.arrays = (base, members, stages, changes, edges, nodes, epochs, rows, gains)
        self.base, self.members, self.n = integers(base), integers(members), length(base)
        self.stages, self.changes = <Stage*>integers(stages), <Change*>integers(changes)
        self.edges, self.nodes = <Edge*>integers(edges), <uint64_t*>integers(nodes)
        self.epochs, self.epoch_count = <Epoch*>integers(epochs), epochs.nbytes // sizeof(Epoch)
        self.rows, self.gains = <Raised*>integers(rows), <uint64_t*>integers(gains)
        self.row_count = 0 if rows is None else rows.nbytes // sizeof(Raised)

    def __reduce__(self):
        return Trail, self.arrays

    @property
    def nbytes(self) -> int:
        return sum([array.nbytes for array in self.arrays if array is not None])

    def counts(self, int64_t handle):
        """Return the counts of the point with this handle, which is one that the search wrote."""
        cdef cnp.ndarray array = new_array(self.n)
        cdef Count* counts = integers(array)
        memcpy(counts, self.base, sizeof(Count) * self.n)
        if handle % HANDLE_KINDS == CORNER:
            self.take_corner(handle // HANDLE_KINDS, counts)
        elif handle % HANDLE_KINDS == CELL:
            self.take_cell(handle // HANDLE_KINDS, counts)
        else:
            self.take_node(handle // HANDLE_KINDS, counts)
        return array

    cdef inline void take_option(self, Index option, Count* counts) noexcept:
        cdef const Change* change = &self.changes[option]
        cdef Index at
        for at in range(self.stages[change.stage].first_held, self.stages[change.stage].end_held):
            counts[self.members[at]] -= self.base[self.members[at]]
        if change.item == FROM_LEDGER:
            self.take_node(change.copies, counts)
        else:
            counts[change.item] += change.copies

    cdef void take_corner(self, Index corner, Count* counts) noexcept:
        cdef Index edge
        for edge in range(corner):
            if self.edges[edge].replaced_at >= corner:
                self.take_option(self.edges[edge].option, counts)

    cdef void take_cell(self, Index cell, Count* counts) noexcept:
        """Goes back through the stages. In each, the last option that raised the cell counts."""
        cdef Index i, word, decided = -1
        cdef const Raised* row
        for i in range(self.row_count - 1, -1, -1):
            row = &self.rows[i]
            word = cell // WORD_CELLS - row.first_word
            if <uint64_t>word >= <uint64_t>row.word_count or row.stage == decided:
                continue
            if self.gains[row.offset + word] >> (cell % WORD_CELLS) & 1:
                self.take_option(row.option, counts)
                cell, decided = cell - row.weight, row.stage

    cdef void take_node(self, Index node, Count* counts) noexcept:
        cdef const Epoch* epoch = self.epochs + self.epoch_count - 1
        cdef const Stage* stage
        cdef uint64_t choices, mask
        cdef int bit
        while node:
            epoch = epoch_of(self.epochs, epoch, node)
            choices = choices_of(self.nodes[node])
            while choices:
                bit = lowest_bit(choices)
                while bit and epoch.stage_at[bit - 1] == epoch.stage_at[bit]:
                    bit -= 1
                stage = &self.stages[epoch.stage_at[bit]]
                mask = (<uint64_t>2 << highest_bit(stage.end_option - stage.first_option)) - 1
                self.take_option(stage.first_option + <Index>(choices >> bit & mask) - 1, counts)
                choices &= ~(mask << bit)
            node = node_of(self.nodes[node])


cdef inline const Epoch* epoch_of(const Epoch* first, const Epoch* last, Index node) noexcept:
    """The last epoch up to `last` that began no later than the node. It is often near the end."""
    cdef Index step = 1
    while last.first_node > node:
        if step <= last - first and (last - step + 1).first_node > node:
            last, step = last - step, 2 * step
        else:
            step = 1
    return last
