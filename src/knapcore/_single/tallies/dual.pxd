from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.types cimport Count, Index, Knapsack
from knapcore._single.tallies.tally cimport MOST_LIMITS, Limits


# The working storage of the simplex method, for the items of one knapsack.
ctypedef struct Simplex:
    Context* context
    const Knapsack* knapsack  # by rising weight, with copies for each item
    Count* counts  # 0 or all the copies; 0 for a basic item
    double* gains  # value less the prices of the rows
    double* slopes  # how fast each gain falls in the present step
    Keyed* crossings


# What the simplex method proposes. It proves nothing until it is priced in integers.
ctypedef struct Vertex:
    Limits limits
    double prices[MOST_LIMITS]  # of the rows: above 0 only at the most, below only at the least
    double levels[MOST_LIMITS]  # of the basic variables
    int64_t totals[MOST_LIMITS]  # of the rows, without the basic items
    int64_t held[MOST_LIMITS]  # where a row binds, the limit that it is held at; else 0
    double value
    bint feasible  # else the prices are only good for a bound


cdef bint open_simplex(Simplex* simplex, Context* context, const Knapsack* knapsack) noexcept nogil
cdef void optimise(Simplex* simplex, Vertex* vertex, double cutoff) noexcept nogil
