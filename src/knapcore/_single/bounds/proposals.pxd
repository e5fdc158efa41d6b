from libc.stdint cimport int32_t, int64_t, uint8_t

from knapcore._kernel.relaxation cimport Relaxation
from knapcore._kernel.types cimport Count, Index, Value, Weight
from knapcore._single.bounds.second_row cimport SecondRow
from knapcore._single.bounds.simplex cimport Programme
from knapcore._single.loops cimport SmallCut, loops
from knapcore._single.node cimport Node
from knapcore._single.reduce.pricing cimport Pricing


# An item's level in the simplex method's solution: a change to its count in the break solution.
ctypedef struct Move:
    Index position
    double level


# The outcome of the simplex method for one row.
ctypedef struct Proposal:
    SecondRow row
    double objective  # above the break solution's value
    double weight_price
    double row_price
    Move* moves
    Index n


# The items that the simplex method works on. The arrays but `listed` go by its variables.
ctypedef struct WorkingSet:
    Node* node
    const Relaxation* relaxation
    const Pricing* by_ratio
    Programme programme
    Index most  # variables
    Index* positions
    Weight* weights
    Count* packed  # by the break solution
    uint8_t* listed  # for each of the node's items, whether it is in the set
    # No item of the node has more.
    Value most_value
    Weight most_weight
    Count most_copies
    bint small  # the node's numbers suit the vector loops


cdef bint open_working_set(
    WorkingSet* working, Node* node, const Relaxation* relaxation, const Pricing* by_ratio
) noexcept nogil
cdef bint propose(
    WorkingSet* working, SecondRow row, double enough, Proposal* proposal
) noexcept nogil
cdef double whole_bound(double objective) noexcept nogil


cdef inline void small_coefficients(
    const SecondRow* row, const Weight* weights, const Count* packed, int n, int32_t* out
) noexcept nogil:
    """`coefficient` for a chunk of small items."""
    cdef int i
    cdef int64_t each_copy = row.each_copy
    if each_copy:
        for i in range(n):
            out[i] = <int32_t>each_copy
    else:
        loops.cut_coefficients(
            weights, packed, n, SmallCut(row.multiple, row.modulus, row.threshold), out
        )
