"""Menus, from each of which exactly one option is taken, and the pass that scores them."""

from libc.stdint cimport int64_t, uint8_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index, Value, Weight, Wide, cross


cdef extern from "menus.h" nogil:
    enum: NOTHING

    ctypedef struct Menus:
        const Value* values
        const Weight* weights
        const Index* starts
        const uint8_t* optional
        Index count
        int place_bits

    ctypedef struct Slope:
        Value rise
        Weight run


cdef enum:
    MENUS_AT_ONCE = 256  # their options are then still in the cache for the next step


ctypedef struct Change:
    Index menu
    Index option


cdef void choose_key_width(Context* context, Menus* menus) noexcept nogil
cdef void set_key_width(Menus* menus, int value_bits, int weight_bits) noexcept nogil
cdef bint pick_best(
    Context* context,
    const Menus* menus,
    const Index* which,
    Index n,
    Slope slope,
    const Index* barred,
    Index* picks,
) noexcept nogil
cdef bint pick_range(
    Context* context,
    const Menus* menus,
    Index first,
    Index last,
    Slope slope,
    const Index* barred,
    Index* picks,
) noexcept nogil


cdef inline int64_t number_of(const int64_t* numbers, Index option) noexcept nogil:
    """An option's entry, or 0 for NOTHING, without a branch."""
    return numbers[option & ~(option >> 63)] & ~(option >> 63)


cdef inline Value value_of(const Menus* menus, Index option) noexcept nogil:
    return number_of(menus.values, option)


cdef inline Weight weight_of(const Menus* menus, Index option) noexcept nogil:
    return number_of(menus.weights, option)


cdef inline Index option_count(const Menus* menus, Index menu) noexcept nogil:
    """The number of a menu's options, with NOTHING where it is one."""
    return menus.starts[menu + 1] - menus.starts[menu] + menus.optional[menu]


cdef inline Index option_at(const Menus* menus, Index menu, Index place) noexcept nogil:
    """The option at a place below `option_count`."""
    cdef Index option = menus.starts[menu] + place
    return option if option < menus.starts[menu + 1] else NOTHING


cdef inline Wide loss_of(Slope slope, Value value, Weight weight) noexcept nogil:
    """The score that is lost by adding this value and this weight."""
    return cross(slope.rise, slope.run, value, weight)
