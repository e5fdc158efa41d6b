from knapcore._groups.proof cimport Proof


cdef void round_to_divisors(Proof* proof) noexcept nogil
