from knapcore._groups.core cimport Core
from knapcore._groups.proof cimport Proof


cdef bint bundle_twins(Proof* proof, Core* core) noexcept nogil
