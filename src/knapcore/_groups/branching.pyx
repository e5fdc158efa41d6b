"""Splits a problem by the option of its break menu.

Where that menu is far larger than the rest, as the embedding of a network is beside its other
layers, it alone causes the gap. With its option given the slope is another, and the gap is small.
"""

from knapcore._groups.picking cimport option_at, option_count
from knapcore._groups.proof cimport Proof
from knapcore._groups.sides cimport bound_of_side, given_number

cdef double MOST_GAP_LEFT = 0.6  # in any branch, as a share of the gap; else the lists do better


cdef Index split_by_break_menu(Remainder* remainder, Side* sides) noexcept nogil:
    """Lists a side for each option. Gives their number, or 0 if branching is not worth while."""
    cdef const Proof* parent = remainder.parent
    cdef Index place, last = remainder.menus.count - 1
    cdef double beaten = parent.base_worth + parent.wanted - 1
    cdef Side* side
    if last < 1 or option_count(&remainder.menus, last) > MOST_BRANCHES:
        return 0
    for place in range(option_count(&remainder.menus, last)):
        side = &sides[place]
        side.given, side.scale = option_at(&remainder.menus, last, place), parent.scale
        side.lead, side.toll = parent.lead + given_number(remainder.prices, side.given), 0
        side.blend = NULL
        side.bound = bound_of_side(remainder, side[0])
        if side.bound - beaten > MOST_GAP_LEFT * (parent.bound - beaten):
            return 0
    return option_count(&remainder.menus, last)
