from libc.stdint cimport int64_t

from knapcore._counts.pricing cimport Priced
from knapcore._counts.task cimport Task
from knapcore._kernel.types cimport Index


cdef bint bound_by_residues(
    const Task* task, Priced* priced, Index ties, int64_t most_work
) noexcept nogil
