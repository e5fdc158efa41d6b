"""A tally gives each item a whole number that depends on its weight, and adds these up.

Its total is whole in every solution but seldom in the relaxation, so the search can branch on it.
"""

from libc.stdint cimport int64_t

from knapcore._kernel.types cimport Index, Weight


cdef enum:
    MOST_LIMITS = 20  # in one branch. Few of them bind at a time, and the others can be dropped.


# With a unit, an item counts as the nearest whole number of units from the origin to its weight.
# Without one, it counts as 1 if it weighs at least the origin.
ctypedef struct Tally:
    double per_unit  # 1 / unit, at most 1/2; or 0
    Weight origin  # with a unit, within half of one from 0, so that no item counts below 0


ctypedef struct Limit:
    Tally tally
    int64_t least
    int64_t most
    int64_t reach  # no total of some of the node's items, and neither limit, is larger in size


# The rows of a linear programme. Row 0 is the weight, which has no tally.
ctypedef struct Limits:
    Limit rows[MOST_LIMITS]
    int n
    # For each row a basic variable: an item or, as -1 - row, the total of a row that does not bind.
    Index basis[MOST_LIMITS]


cdef inline int64_t tally_of(const Tally* tally, Weight weight) noexcept nogil:
    """Any whole number will do, if it is the same each time.

    So no sum follows the product in floating point, where a compiler might fuse the two.
    """
    if tally.per_unit == 0:
        return weight >= tally.origin
    return (<int64_t>((weight - tally.origin) * (2 * tally.per_unit)) + 1) >> 1


cdef inline int64_t entry(const Limits* limits, int row, Weight weight) noexcept nogil:
    return weight if row == 0 else tally_of(&limits.rows[row].tally, weight)
