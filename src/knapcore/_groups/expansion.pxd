"""Searches a core with one list of states, or with two that meet in the middle."""

from knapcore._groups.completion cimport Completion
from knapcore._groups.core cimport Core
from knapcore._groups.pile cimport Buffer, Pile
from knapcore._groups.proof cimport Proof
from knapcore._groups.states cimport StateList
from knapcore._kernel.types cimport Index


ctypedef struct Expansion:
    Proof* proof
    Core core
    Completion completion
    Pile pile
    StateList first
    StateList second
    bint is_beam  # a list that passes its width keeps its most promising states, and goes on
    bint has_trimmed
    Buffer prospects


cdef void open_expansion(Expansion* expansion, Proof* proof) noexcept nogil
cdef bint search_core(Expansion* expansion, Index width) noexcept nogil
cdef bint search_beam(Expansion* expansion, Index width) noexcept nogil
