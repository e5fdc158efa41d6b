"""Runs the passes of picking.h and scanning.h on the vector path that the kernel chose."""

from libc.stdint cimport int64_t, uint64_t

from knapcore._kernel.context cimport ITEMS_PER_PAUSE, spend
from knapcore._kernel.types cimport highest_bit

from knapcore._kernel.vector import PATH


cdef extern from "picking.h" nogil:
    enum: KEY_BITS

    ctypedef void (*PickPass)(
        const Menus*, const Index*, Index, Slope, const Index*, Index*
    ) noexcept nogil

    void pick_wide(const Menus*, const Index*, Index, Slope, const Index*, Index*)
    PickPass narrow_pass(bint vectors)


cdef extern from "scanning.h" nogil:
    uint64_t bit_changes_plain(const int64_t* numbers, Index n)
    uint64_t bit_changes_avx2(const int64_t* numbers, Index n)
    Index list_runs_plain(const Index* labels, Index first, Index last, Index* starts)
    Index list_runs_avx2(const Index* labels, Index first, Index last, Index* starts)


cdef enum:
    NARROW_BITS = 29  # so that the difference of two numbers fits in int32
    MENUS_PER_PAUSE = 1024

cdef bint USES_AVX2 = PATH in ("avx2", "avx512")
cdef PickPass pick_narrow = narrow_pass(USES_AVX2)


cdef Index find_runs(
    Context* context, const Index* group_of, Index n, Index* starts
) noexcept nogil:
    """Cuts n > 0 items wherever the group changes, and round each one that is in no group.

    Gives the number of runs, or -1 if the search must halt.
    """
    cdef Index first, last = 1, runs = 1
    starts[0] = 0
    while last < n:
        first, last = last, min(last + ITEMS_PER_PAUSE, n)
        if USES_AVX2:
            runs += list_runs_avx2(group_of, first, last, starts + runs)
        else:
            runs += list_runs_plain(group_of, first, last, starts + runs)
        if spend(context, (last - first) // 8):
            return -1
    starts[runs] = n
    return runs


cdef void choose_key_width(Context* context, Menus* menus) noexcept nogil:
    """Sets `place_bits`, which allows the quick pass where the numbers are small enough."""
    cdef Index menu, sizes = 1, n = menus.starts[menus.count]
    cdef int value_bits = magnitude_bits(context, menus.values, n)
    cdef int weight_bits = magnitude_bits(context, menus.weights, n)
    for menu in range(menus.count):
        sizes |= menus.starts[menu + 1] - menus.starts[menu]
    menus.place_bits = highest_bit(sizes) + 1
    # A slope is made of differences, which add a bit, and a score of two products, which add one.
    if (
        max(value_bits, weight_bits) > NARROW_BITS
        or value_bits + weight_bits + menus.place_bits + 3 > KEY_BITS
    ):
        menus.place_bits = 0


cdef int magnitude_bits(Context* context, const Value* numbers, Index n) noexcept nogil:
    """The least b for which all numbers lie from -2^b up to 2^b."""
    cdef uint64_t changes = 1
    cdef Index first, last = 0
    while last < n:
        first, last = last, min(last + ITEMS_PER_PAUSE, n)
        if USES_AVX2:
            changes |= bit_changes_avx2(numbers + first, last - first)
        else:
            changes |= bit_changes_plain(numbers + first, last - first)
        if spend(context, (last - first) // 16):
            return 63
    return highest_bit(changes)


cdef bint pick_best(
    Context* context,
    const Menus* menus,
    const Index* which,
    Index n,
    Slope slope,
    const Index* barred,
    Index* picks,
) noexcept nogil:
    """Picks as `PickPass` says. False if the search must halt."""
    cdef PickPass pick = pick_narrow if menus.place_bits else pick_wide
    cdef Index size, done = 0
    cdef Index work_per_menu = 1 + menus.starts[menus.count] // (4 * menus.count + 1)
    while done < n:
        size = min(n - done, MENUS_PER_PAUSE)
        pick(menus, which + done, size, slope, barred, picks + done)
        if barred != NULL:
            barred += size
        done += size
        if spend(context, size * work_per_menu):
            return False
    return True
