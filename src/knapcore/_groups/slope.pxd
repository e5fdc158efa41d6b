"""The linear relaxation of menus under a capacity."""

from knapcore._groups.picking cimport Menus, Slope
from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index, Value, Weight, wide_product, wide_quotient


cdef enum Relaxed:
    BINDS  # the base fits, and each of its options scores highest in its menu at the slope
    ALL_FIT  # the same at the slope 0: the base has the most valuable option of each menu
    NONE_FIT
    HALTED


cdef enum:
    NEAR_MENUS = 160  # enough to hold most of those that a first core would take


ctypedef struct Base:
    Index* choice  # an option for each menu
    Value value
    Weight weight
    Slope slope
    # An option that scores as high and does not fit, if the capacity binds; else -1 for the menu.
    Index break_menu, break_option
    Index near[NEAR_MENUS]  # the menus that were decided last, and so tend to change cheaply
    Index near_count


cdef Relaxed relax_menus(
    Context* context, const Menus* menus, Weight capacity, Index sample_from, Base* base
) noexcept nogil


cdef inline Value relaxed_value(const Base* base, Weight capacity) noexcept nogil:
    """The optimum of the relaxation, rounded down."""
    return base.value + wide_quotient(
        wide_product(base.slope.rise, capacity - base.weight), base.slope.run
    )
