"""The loads that the step-off has made but not yet reached, by weight."""

from libc.stdint cimport int32_t, uint64_t

from knapcore._kernel.types cimport Index, Value, Weight, highest_bit, lowest_bit


ctypedef struct Load:
    Weight weight
    Value value
    Index last  # its lightest item, among the steps


# The best load so far for each weight that is still to come, at that weight modulo its size.
ctypedef struct Ring:
    uint64_t* marks  # a bit for each cell that holds a load
    Value* values
    int32_t* lasts  # as in Load; -1 - its place in the stock for an item that is no step yet
    Weight mask
    Index n


cdef inline void offer(Ring* ring, Weight weight, Value value, Index last) noexcept nogil:
    """Of two equal loads, the one with the lighter last item stays, and a lone item gives way."""
    cdef Weight cell = weight & ring.mask
    cdef uint64_t bit = <uint64_t>1 << (cell & 63)
    if not ring.marks[cell >> 6] & bit:
        ring.marks[cell >> 6] |= bit
        ring.n += 1
    elif value < ring.values[cell]:
        return
    elif value == ring.values[cell] and <uint64_t>last > <uint64_t><Index>ring.lasts[cell]:
        return
    ring.values[cell], ring.lasts[cell] = value, <int32_t>last


cdef inline Load take_load(Ring* ring, Weight weight) noexcept nogil:
    cdef Weight cell = weight & ring.mask
    ring.marks[cell >> 6] ^= <uint64_t>1 << (cell & 63)
    ring.n -= 1
    return Load(weight, ring.values[cell], ring.lasts[cell])


cdef inline Weight lightest_from(const Ring* ring, Weight weight) noexcept nogil:
    """The weight of the next load, in a ring that has one."""
    weight &= -64
    while ring.marks[(weight & ring.mask) >> 6] == 0:
        weight += 64
    return weight + lowest_bit(ring.marks[(weight & ring.mask) >> 6])


cdef inline Weight heaviest_to(const Ring* ring, Weight weight) noexcept nogil:
    weight &= -64
    while ring.marks[(weight & ring.mask) >> 6] == 0:
        weight -= 64
    return weight + highest_bit(ring.marks[(weight & ring.mask) >> 6])
