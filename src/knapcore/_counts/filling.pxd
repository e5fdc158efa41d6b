from knapcore._counts.pricing cimport Priced
from knapcore._counts.task cimport Task
from knapcore._kernel.types cimport Count, Index


cdef void fill_with_ties(
    const Task* task, const Priced* priced, Index ties, const Count* start
) noexcept nogil
