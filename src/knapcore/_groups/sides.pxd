"""What is left of a problem, as menus of its own, and the proofs of its sides."""

from libc.stdint cimport int64_t

from knapcore._groups.picking cimport Change, Menus
from knapcore._groups.proof cimport Proof
from knapcore._groups.slope cimport Base, Relaxed
from knapcore._kernel.types cimport Index, Value, Weight


# A menu for each candidate of a proof. An option is what one affordable change
# adds to that proof's base, so NOTHING keeps the base's option.
ctypedef struct Remainder:
    Proof* parent
    Menus menus
    Value* prices  # as in the parent
    Value* worths
    Weight* weights
    Change* changes
    Weight demand, capacity
    int64_t* tallies
    Value* tolled  # the prices less the tolls of the side in hand
    Value reach  # no choice adds more worth than this, or less than minus this


# One side of a split of the remainder. Each of its solutions adds a price of at least
# (the worth that it adds) * 2^scale - lead.
ctypedef struct Side:
    int scale
    Value lead
    Value toll  # what its prices are lowered by for each unit of tally
    Value bound
    const Index* blend  # a better place to start from than the relaxation's choice, or NULL


cdef bint reserve_for_sides(Proof* parent) noexcept nogil
cdef bint list_remainder(Proof* parent, Remainder* remainder) noexcept nogil
cdef Relaxed relax_remainder(Remainder* remainder, Base* base) noexcept nogil
cdef bint charge_toll(Remainder* remainder, int scale, Value toll) noexcept nogil
cdef bint open_side(Remainder* remainder, Side side, Proof* proof) noexcept nogil
cdef Value bound_of_side(Remainder* remainder, Side side) noexcept nogil
cdef void adopt_solution(const Remainder* remainder, Proof* proof) noexcept nogil
