"""Runs the pass of picking.h on the vector path that the kernel chose."""

from knapcore._groups.scanning cimport magnitude_bits, uses_avx2
from knapcore._kernel.context cimport ITEMS_PER_PAUSE, spend
from knapcore._kernel.types cimport highest_bit


cdef extern from "picking.h" nogil:
    enum: KEY_BITS

    ctypedef void (*PickPass)(
        const Menus*, const Index*, Index, Slope, const Index*, Index*
    ) noexcept nogil

    void pick_wide(const Menus*, const Index*, Index, Slope, const Index*, Index*)
    PickPass narrow_pass(bint vectors)


cdef enum:
    NARROW_BITS = 29  # so that the difference of two numbers fits in int32
    MENUS_PER_PAUSE = 1024
    NUMBERS_PER_WORK = 16

cdef PickPass pick_narrow = narrow_pass(uses_avx2())
cdef Index[MENUS_AT_ONCE] IN_ORDER = list(range(MENUS_AT_ONCE))


cdef void choose_key_width(Context* context, Menus* menus) noexcept nogil:
    """Sets `place_bits`, which allows the quick pass where the numbers are small enough."""
    cdef Index n = menus.starts[menus.count]
    cdef int value_bits = bits_of(context, menus.values, n)
    set_key_width(menus, value_bits, bits_of(context, menus.weights, n))


cdef void set_key_width(Menus* menus, int value_bits, int weight_bits) noexcept nogil:
    cdef Index menu, sizes = 1
    for menu in range(menus.count):
        sizes |= menus.starts[menu + 1] - menus.starts[menu]
    menus.place_bits = highest_bit(sizes) + 1
    # A slope is made of differences, which add a bit, and a score of two products, which add one.
    if (
        max(value_bits, weight_bits) > NARROW_BITS
        or value_bits + weight_bits + menus.place_bits + 3 > KEY_BITS
    ):
        menus.place_bits = 0


cdef int bits_of(Context* context, const Value* numbers, Index n) noexcept nogil:
    """As `magnitude_bits`, but with pauses. It is too high if the search must halt."""
    cdef Index first, last = 0
    cdef int bits = 0
    while last < n:
        first, last = last, min(last + ITEMS_PER_PAUSE, n)
        bits = max(bits, magnitude_bits(numbers + first, last - first))
        if spend(context, (last - first) // NUMBERS_PER_WORK):
            return KEY_BITS
    return bits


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


cdef bint pick_range(
    Context* context,
    const Menus* menus,
    Index first,
    Index last,
    Slope slope,
    const Index* barred,
    Index* picks,
) noexcept nogil:
    """As `pick_best`, for up to MENUS_AT_ONCE menus in a row."""
    cdef Menus rest = menus[0]
    cdef PickPass pick = pick_narrow if menus.place_bits else pick_wide
    rest.starts, rest.optional = menus.starts + first, menus.optional + first
    pick(&rest, IN_ORDER, last - first, slope, barred, picks)
    return not spend(context, last - first + (menus.starts[last] - menus.starts[first]) // 4)
