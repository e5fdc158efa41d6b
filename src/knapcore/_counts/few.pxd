from libc.stdint cimport int64_t

from knapcore._counts.core cimport Core
from knapcore._counts.pricing cimport Priced
from knapcore._counts.task cimport Task


cdef bint search_few(
    const Task* task, const Priced* priced, const Core* core, int64_t most_work
) noexcept nogil
