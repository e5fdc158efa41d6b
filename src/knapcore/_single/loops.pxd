"""The stages' vector loops. loops.h and loop_bodies.h say what each takes and does."""

from libc.stdint cimport int32_t, int64_t, uint32_t

from knapcore._kernel.types cimport Count, Index, Knapsack, Weight, Wide


cdef extern from "loops.h" nogil:
    enum:
        CHUNK
        SMALL_WEIGHT_BITS
        SMALL_COPIES_BITS
        COARSE_LOSS_SHIFT

    ctypedef struct SmallCut:
        int32_t multiple
        int32_t modulus
        int32_t threshold

    ctypedef struct SmallPrices:
        int64_t scale
        int64_t price
        int64_t row_price
        int64_t largest
        int left_shift

    ctypedef struct RoughPrices:
        double price
        double row_price
        double noise

    ctypedef struct Columns:
        double* value
        double* weight
        double* coefficient
        double* rises
        double* falls

    ctypedef struct Ranking:
        const int64_t* gains
        const int64_t* tie_breaks
        const Count* base
        int64_t tie_mask
        int64_t tie_offset
        int64_t allowed
        int64_t first_outside[2]
        int tie_shift

    ctypedef struct Outside:
        int64_t loss
        Weight weight
        float rate

    ctypedef struct Loops:
        Weight (*plain_gains)(
            const Knapsack*, Index, int, const SmallPrices*, int64_t*
        ) noexcept nogil
        void (*cut_coefficients)(
            const Weight*, const Count*, int, SmallCut, int32_t*
        ) noexcept nogil
        bint (*item_pulls)(
            const Knapsack*, Index, int, const Count*, const int32_t*, const RoughPrices*, double*
        ) noexcept nogil
        Wide (*row_gains)(
            const Knapsack*, Index, int, const Count*, const int32_t*, const SmallPrices*, int64_t*
        ) noexcept nogil
        int (*strongest_pull)(const Columns*, Index, int, double, double, double) noexcept nogil
        bint (*screen_movers)(
            const Knapsack*, Index, int, const Ranking*, Outside*, int32_t*
        ) noexcept nogil
        uint32_t (*largest_quotient)(const int64_t*, int, uint32_t, int) noexcept nogil
        void (*divide_exactly)(int64_t*, int, uint32_t, int) noexcept nogil


cdef const Loops* loops


cdef inline Index chunks_of(Index n) noexcept nogil:
    return (n + CHUNK - 1) // CHUNK


cdef inline int chunk_size(Index first, Index n) noexcept nogil:
    return <int>min(n - first, CHUNK)
