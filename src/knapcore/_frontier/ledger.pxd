from libc.stdint cimport int64_t, uint64_t

from knapcore._frontier.lists cimport PointList
from knapcore._frontier.pile cimport Pile
from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index


cdef enum:
    CHOICE_BITS = 32


# The stages whose choices share the low half of a tag. A stage's bits hold the rank of its option
# from 1, or 0 for none.
ctypedef struct Epoch:
    int64_t first_node
    int64_t stage_at[CHOICE_BITS]  # the stage that owns each bit


# The low CHOICE_BITS of a tag hold the options that a point took in the present epoch, and the
# rest is a node. A node is a tag that was sealed at the end of an earlier epoch. Node 0 is the
# choice of nothing. So moving a point by an option only sets bits, and stores nothing.
ctypedef struct Ledger:
    Pile nodes  # of uint64_t
    Pile epochs  # of Epoch; the last is the present one
    int bits_used


cdef bint open_ledger(Context* context, Ledger* ledger) noexcept nogil
cdef int claim_bits(
    Context* context, Ledger* ledger, Index stage, int bits, PointList* lists, Index list_count
) noexcept nogil
cdef bint seal(Context* context, Ledger* ledger, PointList* lists, Index list_count) noexcept nogil


cdef inline int64_t node_of(uint64_t tag) noexcept nogil:
    return tag >> CHOICE_BITS


cdef inline uint64_t choices_of(uint64_t tag) noexcept nogil:
    return tag & ((<uint64_t>1 << CHOICE_BITS) - 1)
