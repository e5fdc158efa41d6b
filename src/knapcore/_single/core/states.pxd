from libc.stdint cimport uint64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.memory cimport Memory
from knapcore._kernel.types cimport Count, Index, Value, Weight
from knapcore._single.core.lots cimport Lot, Outlook
from knapcore._single.reduce.pricing cimport Loss

# The lots that a state took. The low half has a bit for each lot of the current stretch, and the
# high half is the place in the trail where the earlier ones are noted, or 0.
ctypedef uint64_t Path


ctypedef struct State:
    Weight excess  # over the capacity
    Value value  # more than the base
    Loss loss
    Path path


ctypedef struct Stretch:
    Path path
    Index first_lot


# The undominated states, by rising weight and value, that the lots before `next_lot` can make.
ctypedef struct StateList:
    State* entries
    Index n
    Index space
    State* spare
    Index spare_space
    Stretch* trail
    Index trail_size
    Index trail_space
    Index first_lot  # of the current stretch
    Index next_lot


cdef bint open_states(
    Memory* memory, StateList* states, Weight room, Index first_lot
) noexcept nogil
cdef bint prepare_step(Context* context, StateList* states) noexcept nogil
cdef bint step(
    Context* context, StateList* states, const Lot* lot, const Outlook* outlook, Loss allowed
) noexcept nogil
cdef void retrace(
    const StateList* states, Stretch last, const Lot* lots, Count* counts
) noexcept nogil


cdef inline Index count_within(const State* states, Index n, Weight excess) noexcept nogil:
    """How many states have at most this excess."""
    cdef Index half, first = 0
    if n == 0:
        return 0
    while n > 1:
        half = n >> 1
        first += half & -<Index>(states[first + half].excess <= excess)
        n -= half
    return first + (states[first].excess <= excess)


cdef inline Stretch stretch_of(const StateList* states, const State* state) noexcept nogil:
    cdef Stretch stretch
    stretch.path, stretch.first_lot = state.path, states.first_lot
    return stretch
