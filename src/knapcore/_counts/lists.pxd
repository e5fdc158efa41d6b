from libc.stdint cimport int64_t

from knapcore._counts.core cimport Core
from knapcore._counts.lots cimport Halves
from knapcore._counts.relaxation cimport Relaxed
from knapcore._counts.task cimport Task


cdef bint search_halves(
    const Task* task,
    const Relaxed* relaxed,
    const Core* core,
    const Halves* halves,
    int64_t most_work,
) noexcept nogil
