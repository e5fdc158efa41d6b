from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index
from knapcore._single.loops cimport Columns


cdef extern from *:
    """
    #define PULL_NOISE 1e-13
    """
    # A pull below this share of the terms that it is made of may be rounding alone.
    const double PULL_NOISE


cdef enum:
    # The variables that come before the items.
    SPARE_ROOM = 0
    SPARE_ROW = 1
    VIOLATION = 2  # of the second row, at a high cost, so that all levels may start at 0
    FIRST_ITEM = 3


# Maximise the sum of value * level, for levels between `lower` and `upper`, with the weights
# summing to the room and the coefficients to the second row's limit. A variable's *pull* is what a
# unit of it gains at the present prices: value - weight_price * weight - row_price * coefficient.
ctypedef struct Programme:
    Columns columns
    double* lower
    double* upper
    double* level
    Index n
    Index basis[2]
    Index cursor  # the next variable that pricing looks at
    double objective
    double weight_price
    double row_price


cdef bint open_programme(Context* context, Programme* programme, Index most) noexcept nogil
cdef void restart(Programme* programme, double room, double limit) noexcept nogil
cdef bint optimise(Context* context, Programme* programme, double enough) noexcept nogil


cdef inline void add_variable(
    Programme* programme, double value, double weight, double in_row, double lower, double upper
) noexcept nogil:
    cdef Index i = programme.n
    programme.columns.value[i], programme.columns.weight[i] = value, weight
    programme.columns.coefficient[i] = in_row
    programme.lower[i], programme.upper[i] = lower, upper
    rest_at(programme, i, 0)
    programme.n += 1


cdef inline void rest_at(Programme* programme, Index i, double level) noexcept nogil:
    """Puts a variable outside the basis."""
    programme.level[i] = level
    programme.columns.rises[i] = 1.0 if level < programme.upper[i] else 0.0
    programme.columns.falls[i] = 1.0 if level > programme.lower[i] else 0.0
