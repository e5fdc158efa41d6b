from knapcore._groups.proof cimport Proof
from knapcore._kernel.types cimport Weight


cdef bint open_proof(Proof* proof, Weight demand, Weight capacity) noexcept nogil
cdef void run_rounds(Proof* proof) noexcept nogil
