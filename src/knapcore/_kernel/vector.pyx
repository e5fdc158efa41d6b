"""Chooses the vector path once, at import, and runs the passes of passes.h on it."""

import os

from knapcore._kernel.context cimport ITEMS_PER_PAUSE, RAISED, interrupted_at, raised_at
from knapcore._kernel.types cimport MOST_LANES


cdef extern from "vector.h" nogil:
    ctypedef struct Passes:
        int64_t (*survey)(const int64_t*, Index, Index) noexcept nogil
        void (*split)(
            const Knapsack*, Index, Index, const Line*, const Line*, Totals*, uint64_t*
        ) noexcept nogil
        void (*fill)(const Knapsack*, Index, Index, const Line*, Count*) noexcept nogil
        void (*lower_by)(
            const int64_t*, const int64_t*, int64_t, Index, Index, int64_t*, uint64_t*
        ) noexcept nogil

    const Passes portable_passes
    const Passes* find_avx2()
    const Passes* find_avx512()
    const Passes* find_neon()


cdef const Passes* find(str name) noexcept:
    if name == "avx512":
        return find_avx512()
    if name == "avx2":
        return find_avx2()
    if name == "neon":
        return find_neon()
    return &portable_passes


# AVX-512 is not the default: the passes wait for memory, and it lowers some processors' clock.
AVAILABLE = tuple([name for name in ("avx2", "avx512", "neon", "portable") if find(name) != NULL])
PATH = os.environ.get("KNAPCORE_SIMD", "").strip().lower() or AVAILABLE[0]
if PATH not in AVAILABLE:
    raise ValueError(
        f"KNAPCORE_SIMD is {PATH!r}, but this processor runs only: {', '.join(AVAILABLE)}"
    )

cdef const Passes* chosen = find(PATH)


cdef inline const Passes* next_run(
    const Knapsack* knapsack, Index first, Index position, Index other, Index* last
) noexcept nogil:
    """The path for the items from `first` on, and the end of the run that it takes.

    The chosen path takes narrow items in whole blocks of MOST_LANES, up to the next block in which
    one of two lines has its position. The portable path takes that block, and any other items.
    """
    cdef Index stop = min((first | (ITEMS_PER_PAUSE - 1)) + 1, knapsack.n)
    last[0] = stop
    if not knapsack.narrow:
        return &portable_passes
    last[0] = min(stop, position if position > first else stop, other if other > first else stop)
    last[0] &= -MOST_LANES
    if last[0] > first:
        return chosen
    last[0] = min(first + MOST_LANES, stop)
    return &portable_passes


cdef int64_t survey(const int64_t* numbers, Index n) noexcept nogil:
    cdef Index end = n & -MOST_LANES
    return (chosen.survey(numbers, 0, end) if end else 0) | portable_passes.survey(numbers, end, n)


cdef bint split(
    Context* context,
    const Knapsack* knapsack,
    const Line* upper,
    const Line* lower,
    Totals* above,
    uint64_t* band,
) noexcept nogil:
    """False if it was interrupted."""
    cdef Index first = 0, last
    cdef const Passes* path
    above.value = above.weight = 0
    while first < knapsack.n:
        path = next_run(knapsack, first, upper.position, lower.position, &last)
        path.split(knapsack, first, last, upper, lower, above, band)
        if interrupted_at(context, last - 1):
            return False
        first = last
    return True


cdef bint fill(
    Context* context, const Knapsack* knapsack, const Line* line, Count* counts
) noexcept nogil:
    """False after an exception, which may cut it short."""
    cdef Index first = 0, last
    cdef const Passes* path
    while first < knapsack.n and not (first and raised_at(context, first - 1)):
        path = next_run(knapsack, first, line.position, line.position, &last)
        path.fill(knapsack, first, last, line, counts)
        first = last
    return context.halt != RAISED


cdef void lower_by(
    const int64_t* kept, const int64_t* other, int64_t step, Index n, int64_t* out, uint64_t* bits
) noexcept nogil:
    cdef Index end = n & -MOST_LANES
    chosen.lower_by(kept, other, step, 0, end, out, bits)
    portable_passes.lower_by(kept, other, step, end, n, out, bits)
