"""The undominated totals of a group that allows several copies."""

from libc.stdint cimport int64_t

from knapcore._groups.pile cimport Buffer, Pile, reserve
from knapcore._kernel.context cimport Context
from knapcore._kernel.ruled cimport RuledKnapsack
from knapcore._kernel.types cimport Count, Index, Weight


# Some copies of one item. A chain of portions makes up an option.
ctypedef struct Portion:
    Index item
    Count count
    Index before  # the next portion in the chain, or NO_LINK


ctypedef struct Portions:
    Buffer buffer
    Index size


# Each copy of item i that is left out loses gains[i] if that is positive, and each that is taken
# loses -gains[i] if that is. Totals that lose more than the limit are of no interest.
ctypedef struct Leanings:
    const int64_t* gains
    int64_t limit


ctypedef struct Totaller:
    const Leanings* leanings  # may be NULL
    const RuledKnapsack* problem
    const Weight* weights
    Portions* portions
    int64_t work_left
    Pile pile
    # The totals of c copies are the states from ends[c] up to ends[c + 1].
    Buffer states, ends
    Buffer new_states, new_ends


cdef bint list_totals(
    Totaller* totaller, const Index* members, Index size, Count least, Count most
) noexcept nogil


cdef inline bint add_portion(Context* context, Portions* portions, Portion portion) noexcept nogil:
    cdef int64_t used = portions.size * sizeof(Portion)
    if not reserve(context, &portions.buffer, used + sizeof(Portion), used):
        return False
    (<Portion*>portions.buffer.start)[portions.size] = portion
    portions.size += 1
    return True
