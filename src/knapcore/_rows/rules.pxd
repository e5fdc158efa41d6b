from knapcore._kernel.context cimport Context
from knapcore._kernel.ruled cimport RuledKnapsack
from knapcore._kernel.types cimport Count, Index, Weight


cdef enum:
    EVERY_ITEM = -2


# A row of the programme: one of the problem's, or a count of all items or of a large group's.
ctypedef struct Rule:
    const Weight* weights  # NULL for a count
    Index counted  # a group, or EVERY_ITEM
    Weight least
    Weight most
    bint has_least  # whether that limit can bind
    bint has_most


ctypedef struct GroupRule:
    Count least
    Count most
    Count copies
    Index items
    Index place  # among the groups that the programme keeps as groups, or NOWHERE
    bint binds


ctypedef struct Rules:
    Rule* rows
    Index row_count
    Index count_row
    GroupRule* groups  # for each of the problem's
    Index kept_groups


cdef bint choose_rules(
    Context* context,
    const RuledKnapsack* problem,
    bint simplifies,
    Index most_group_work,
    Rules* rules,
) noexcept nogil


cdef inline Weight weight_in(
    const Rule* rule, const RuledKnapsack* problem, Index i
) noexcept nogil:
    if rule.weights != NULL:
        return rule.weights[i]
    return rule.counted == EVERY_ITEM or problem.group_of[i] == rule.counted
