from libc.stdint cimport int64_t

from knapcore._kernel.types cimport Index
from knapcore._single.refine.scaled cimport ScaledLots


cdef bint run_beam(const ScaledLots* scaled, Index width, int64_t cluster) noexcept nogil
