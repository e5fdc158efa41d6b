from libc.stdint cimport int64_t

from knapcore._counts.pricing cimport Priced
from knapcore._counts.task cimport Task
from knapcore._kernel.types cimport Count, Index


cdef bint fill_with_ties(
    const Task* task, const Priced* priced, Index ties, const Count* start, int64_t most_work
) noexcept nogil
