from knapcore._groups.core cimport Core
from knapcore._groups.proof cimport Proof
from knapcore._kernel.types cimport Index


cdef void fill_by_joins(Proof* proof, const Core* core, Index width) noexcept nogil
