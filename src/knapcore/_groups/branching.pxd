from knapcore._groups.proof cimport Proof
from knapcore._groups.slope cimport Relaxed
from knapcore._kernel.types cimport Index


cdef enum:
    MOST_BRANCHES = 32  # each costs a relaxation of all menus


cdef Index list_branches(Proof* proof, Index* options) noexcept nogil
cdef Relaxed open_branch(const Proof* proof, Index option, Proof* branch) noexcept nogil
cdef void adopt_solution(Proof* proof, Proof* branch) noexcept nogil
