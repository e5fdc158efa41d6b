from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Value
from knapcore._rows.programme cimport Programme


# Only GROUP_UNMET is a proof. The rest is what floating point makes of the programme.
cdef enum Ending:
    SEEMS_OPTIMAL = 0
    SEEMS_TOO_POOR = 1
    SEEMS_INFEASIBLE = 2  # and `direction` should prove it
    GROUP_UNMET = 3
    STUCK = 4  # or halted


cdef Ending run_simplex(
    Context* context, Programme* programme, Value wanted, bint trusts_small_pivots
) noexcept nogil
