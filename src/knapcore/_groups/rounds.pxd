from knapcore._groups.proof cimport Proof


cdef bint open_proof(Proof* proof) noexcept nogil
cdef void run_rounds(Proof* proof) noexcept nogil
