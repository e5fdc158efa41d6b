"""A problem with groups, rewritten as menus under a capacity."""

from knapcore._groups.budgets cimport GroupBudgets
from knapcore._groups.picking cimport Menus
from knapcore._groups.totals cimport Leanings, Portions
from knapcore._kernel.context cimport Context
from knapcore._kernel.ruled cimport RuledKnapsack
from knapcore._kernel.types cimport Count, Index, Weight


ctypedef struct Catalogue:
    Menus menus
    # The limits on the total weight. Both are finite, so an open side lies beyond every total.
    Weight demand
    Weight capacity
    bint two_sided
    bint is_turned  # the weights and limits are those of the row, negated
    # What each option takes: one copy of the item with this number, or, if it is negative, the
    # chain of portions that starts at -2 - origin. NULL where option i is one copy of item i.
    const Index* origins
    Portions portions


cdef enum Listing:
    LISTED
    UNMET  # some group has too few copies
    ABANDONED  # the search must halt, or a group has too many totals


cdef Listing list_menus(
    Context* context,
    const RuledKnapsack* problem,
    const Leanings* leanings,
    const GroupBudgets* budgets,
    Catalogue* catalogue,
) noexcept nogil
cdef bint sort_by_group(
    Context* context, const RuledKnapsack* problem, Index* ends, Index* members
) noexcept nogil
cdef bint turn_weights(Context* context, Catalogue* catalogue) noexcept nogil
cdef void write_counts(
    Context* context, const Catalogue* catalogue, const Index* choice, Count* counts, Index n
) noexcept nogil
