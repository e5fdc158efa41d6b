from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index
from knapcore._rows.moves cimport Link, Moves
from knapcore._rows.programme cimport Programme


# A filling is a combination of moves within one block. It is stored as a run of words: these, then
# its effects on the rows that the blocks share. Lists are in the order of the effects on the rows.
cdef enum:
    LINK_WORD = 0
    LOSS_WORD = 1  # of its moves
    VALUE_WORD = 2
    OWN_WORD = 3  # its effect on the block's own row
    SHARED_WORDS = 4


ctypedef struct Fillings:
    int64_t* words
    Index size


# A row that has its units to itself among the blocks, or else one unit that is in no such row.
ctypedef struct Block:
    Index row  # or NOWHERE
    Index first_unit


ctypedef struct Filler:
    const Programme* programme
    const Moves* listed
    const Index* next_unit  # of the same block, or NOWHERE
    const Index* shared_rows
    Index width  # of a filling, in words
    Index capacity  # of each list, and of the links
    int64_t until  # the work at which it gives up
    Fillings lists[3]
    Fillings kept  # of all the blocks so far
    Link* links
    Index link_count


cdef bint open_filler(Context* context, Filler* filler) noexcept nogil
cdef int64_t fill_block(
    Context* context, Filler* filler, Block block, int64_t allowance, int64_t margin
) noexcept nogil
