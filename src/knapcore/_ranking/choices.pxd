from knapcore._kernel.context cimport Context
from knapcore._kernel.ruled cimport RuledKnapsack
from knapcore._kernel.types cimport Count, Index, Value, Weight, Wide
from knapcore._ranking.costs cimport Costs


# A change of the base solution. Weights have their signs turned if the row is a demand.
ctypedef struct Move:
    Weight weight
    Value value
    Wide loss  # price * weight - value * 2^shift, which is never negative
    Index item  # gets this count, or is NO_ITEM
    Count count
    Index replaced  # gets the count 0, or is NO_ITEM


# An item or a group that can change. A solution makes at most one of its moves.
ctypedef struct Choice:
    Index first, last
    Wide least_loss  # of any move of this choice or a later one


ctypedef struct Choices:
    const RuledKnapsack* problem
    const Costs* costs
    Weight side  # 1 for a capacity, -1 for a demand
    Weight price  # of a unit of room, times 2^shift
    # The base has each item's or group's best reduced cost. It need not fit.
    Count* base
    Index* chosen  # each group's item in the base, or NO_ITEM
    Value base_value
    Weight room
    Wide bound  # base_value * 2^shift + price * room
    # What `gather_choices` found, the choices with the cheapest moves first.
    Move* moves
    Choice* choices
    Index size
    bint complete  # no move was left out


cdef enum:
    NO_ITEM = -1


cdef bint has_choices(const RuledKnapsack* problem) noexcept nogil
cdef bint find_base(
    Context* context, const RuledKnapsack* problem, const Costs* costs, Choices* choices
) noexcept nogil
cdef bint gather_choices(
    Context* context, Choices* choices, Wide most_loss, Index most_moves
) noexcept nogil
