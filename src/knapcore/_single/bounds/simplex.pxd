from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index


ctypedef struct Variable:
    double value
    double weight
    double coefficient  # in the second row
    double lower
    double upper
    double level
    Index position  # of the item


cdef enum:
    # The variables that come before the items.
    SPARE_ROOM = 0
    SPARE_ROW = 1
    VIOLATION = 2
    FIRST_ITEM = 3


ctypedef struct Programme:
    Variable* variables
    Index n
    Index basis[2]
    Index cursor  # the last variable that pricing looked at
    double objective
    double weight_price
    double row_price


cdef void restart(
    Programme* programme, double room, double limit, const Variable* typical
) noexcept nogil
cdef bint optimise(Context* context, Programme* programme, double enough) noexcept nogil


cdef inline double attraction(
    const Programme* programme, double value, double weight, double coefficient
) noexcept nogil:
    return value - programme.weight_price * weight - programme.row_price * coefficient


cdef inline double noise(double value, double weight_price, double weight) noexcept nogil:
    """An attraction that is no larger may be rounding alone."""
    return 1e-13 * (max(value, -value) + max(weight_price, -weight_price) * weight)
