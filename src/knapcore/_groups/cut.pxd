from knapcore._groups.proof cimport Proof


cdef bint cut_by_count(Proof* proof) noexcept nogil
