"""Lists of states, each with a trail that leads back from a state to its moves."""

from libc.stdint cimport int32_t, int64_t

from knapcore._groups.core cimport Core
from knapcore._groups.pile cimport Buffer, State
from knapcore._groups.proof cimport Proof
from knapcore._kernel.types cimport Index, Weight


ctypedef struct Link:
    int32_t before  # an earlier link, or NO_LINK
    int32_t move


# The states that the stages from `first_stage` up to `end_stage` make, and that may be of use.
ctypedef struct StateList:
    Buffer states
    Index size
    Index first_stage, end_stage
    Buffer links
    Index link_count
    Index link_limit  # the count at which the unused links are dropped
    # For looking states up: entry b is the number of states whose weight, less the least and
    # shifted right, is below b.
    Buffer directory
    int directory_shift
    int64_t least_loss


cdef bint open_list(Proof* proof, StateList* states, Index stage) noexcept nogil
cdef bint store_states(
    Proof* proof, StateList* states, const State* run, Index size, int64_t limit
) noexcept nogil
cdef bint index_list(Proof* proof, StateList* states) noexcept nogil
cdef Index best_partner(
    Proof* proof, const StateList* partners, const State* run, Index size, const State** partner
) noexcept nogil
cdef bint reserve_incumbent(Proof* proof, const Core* core) noexcept nogil
cdef void add_move(Proof* proof, const Core* core, Index move) noexcept nogil
cdef void add_changes(
    Proof* proof, const Core* core, const StateList* states, const State* state
) noexcept nogil


cdef inline State* states_of(const StateList* states) noexcept nogil:
    return <State*>states.states.start


cdef inline Index count_up_to(const StateList* states, Weight weight) noexcept nogil:
    """The number of states that are no heavier, in a list that is indexed and not empty."""
    cdef const State* listed = states_of(states)
    cdef const int32_t* directory = <int32_t*>states.directory.start
    cdef Index bucket, first, size, half
    if weight < listed[0].weight:
        return 0
    if weight >= listed[states.size - 1].weight:
        return states.size
    bucket = (weight - listed[0].weight) >> states.directory_shift
    first, size = directory[bucket], directory[bucket + 1] - directory[bucket]
    # The state at first + size is heavier, so it is safe to look at.
    while size > 2:
        half = size // 2
        first += half if listed[first + half - 1].weight <= weight else 0
        size -= half
    first += listed[first].weight <= weight
    return first + (listed[first].weight <= weight)
