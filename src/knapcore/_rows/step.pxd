from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index
from knapcore._rows.programme cimport Programme


cdef enum:
    NO_END = -1  # the step can go on for ever, so the programme seems infeasible
    GAVE_UP = -2


cdef void find_slopes(Programme* programme, const double* direction) noexcept nogil
cdef Index take_step(
    Context* context, Programme* programme, double violation, double noise
) noexcept nogil
