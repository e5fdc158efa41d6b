from libc.stdint cimport int64_t

from knapcore._groups.proof cimport Proof
from knapcore._groups.sides cimport Remainder, Side
from knapcore._kernel.types cimport Weight


cdef Weight find_stride(Proof* proof, int64_t least_loss) noexcept nogil
cdef bint split_by_tally(Remainder* remainder, Weight stride, Side* sides) noexcept nogil
