"""A knapsack with rules, in exact integers, and the contract of the solvers that take one."""

from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.incumbent cimport Incumbent
from knapcore._kernel.result cimport Result
from knapcore._kernel.types cimport Count, Index, Value, Weight


cdef extern from "<stdint.h>":
    const int64_t NO_DEMAND "INT64_MIN"
    const int64_t NO_CAPACITY "INT64_MAX"
    const int64_t NO_MAX_COUNT "INT64_MAX"


cdef enum:
    NO_GROUP = -1
    MOST_ROWS = 256  # the 64 that users may give, with room for the limbs of long numbers
    TOTAL_BITS = 61  # so that the sum or difference of a few totals still fits in int64


ctypedef struct Row:
    const Weight* weights
    Weight demand  # the least total, or NO_DEMAND
    Weight capacity  # the greatest total, or NO_CAPACITY


# Maximise the sum of values[i] * counts[i], for whole counts[i] from 0 to the item's copies, with
# each row's total between its demand and its capacity, the sum of all counts between min_count and
# max_count, and the sum of the counts in group g between min_per_group[g] and max_per_group[g].
#
# Values and weights have any sign, or are 0. Copies may be 0. The sums over all items of copies, of
# |value| * copies and, in each row, of |weight| * copies are below 2^TOTAL_BITS. So is the size of
# every single value and weight, and of every limit that is not open. No least passes its greatest.
# Nothing else is promised: items need not fit, rules need not bind, and groups may be empty.
ctypedef struct RuledKnapsack:
    Index n
    const Value* values
    const Count* copies
    Index copies_mask  # item i has copies[i & copies_mask]: 0 where all have the same, else -1
    Index row_count  # from 0 to MOST_ROWS
    const Row* rows
    Count min_count  # 0 where there is no such rule
    Count max_count  # or NO_MAX_COUNT
    Index group_count
    const Index* group_of  # each item's group or NO_GROUP, in any order; NULL without groups
    const Count* min_per_group
    const Count* max_per_group  # or NO_MAX_COUNT


# A solver looks for solutions worth more than `incumbent.to_beat`, which may be set on entry, by a
# solution in `counts` or as a bare cutoff. For each that it finds it calls `record`, and by its
# return `counts` holds the last of them. If it finds none, it leaves `counts` alone. It only ever
# lowers `incumbent.bound`, and keeps it valid at every poll. When nothing of interest is left it
# lowers the bound to `to_beat`, which is NO_VALUE for an infeasible problem. It releases all the
# memory that it took. `budgets` is NULL, or the solver's own struct, which tests shrink.
ctypedef Result (*RuledSolver)(
    Context* context,
    Incumbent* incumbent,
    const RuledKnapsack* problem,
    Count* counts,
    const void* budgets,
) noexcept nogil


cdef inline Count copies_allowed(const RuledKnapsack* problem, Index i) noexcept nogil:
    return problem.copies[i & problem.copies_mask]


cdef inline bint limits_the_count(const RuledKnapsack* problem) noexcept nogil:
    return problem.min_count > 0 or problem.max_count != NO_MAX_COUNT
