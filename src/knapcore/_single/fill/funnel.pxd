from libc.stdint cimport uint64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.types cimport Index, Weight


cdef enum:
    MOST_SWITCHES = 512  # differencing takes some 20 bits off the weights of so many
    TOTAL_BITS = 61  # of all their weights, so that twice that and a room add up in int64


# A *switch* is a choice between two ways, of which the heavier is *on*. The task is to turn on
# switches whose weights come as near to the room as can be, without passing it.
ctypedef struct Switches:
    Keyed all[MOST_SWITCHES]  # a weight, and a place in `on`
    bint on[MOST_SWITCHES]
    Index n
    Weight room  # from 0 to their total
    Weight grain  # a power of 2; what is left of the room has to be a multiple of it


cdef inline uint64_t scrambled(uint64_t seed, Index i) noexcept nogil:
    cdef uint64_t mixed = (<uint64_t>i + (seed << 32) + 1) * 0x9E3779B97F4A7C15ULL
    return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93ULL


cdef bint set_switches(Context* context, Switches* switches, int bits, uint64_t seed) noexcept nogil
