"""A bound on what a state must still lose, from the relaxation of the stages that it lacks."""

from knapcore._groups.core cimport Core
from knapcore._groups.pile cimport Buffer, State
from knapcore._groups.proof cimport Proof
from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.types cimport Index


cdef enum:
    SHEDDING = 0
    GAINING = 1


# The edges of the stages' hulls that lead in one direction, by rising loss for each unit of
# weight. Each is an Item: its value is minus the loss, and its position is the stage.
ctypedef struct Edges:
    Buffer items
    Index size
    # The edges whose stages are still to come form a chain: entry e + 1 is the edge after e.
    Buffer chain


ctypedef struct Completion:
    Edges directions[2]
    # The stages that the states at hand have had, and whose edges they cannot use.
    Index first_stage, end_stage


cdef bint list_edges(Proof* proof, const Core* core, Completion* completion) noexcept nogil
cdef void restore_edges(Completion* completion) noexcept nogil
cdef void mark_hopeless(
    Proof* proof, Completion* completion, State* states, Index n, Keyed* prospects
) noexcept nogil
