from libc.stdint cimport int64_t, uint16_t, uint32_t

from knapcore._kernel.types cimport Index


cdef extern from "query.h" nogil:
    enum:
        FAN
        MOST_AXES
        REFERENCES_AT
        LOSSES_AT
        AXES_AT

    ctypedef struct Lanes:
        uint16_t lane[16]

    ctypedef struct Query:
        Lanes* top
        Lanes* nearest
        Lanes* width
        Lanes* price
        const Lanes* nodes
        int64_t axes
        int64_t allowance
        int64_t visits
        int64_t pending
        uint32_t* stack
        uint32_t* found


cdef void combine_rows(
    const double* matrix, const double* factors, Index rows, Index columns, double* sums
) noexcept nogil
cdef Index find_entries(Query* query) noexcept nogil


cdef inline void fill_lanes(Lanes* lanes, uint16_t number) noexcept nogil:
    cdef int k
    for k in range(FAN):
        lanes.lane[k] = number
