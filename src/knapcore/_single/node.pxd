"""A problem on the way to the proof: the caller's, or what a reduction left of another node."""

from libc.stdint cimport int64_t

from knapcore._kernel.context cimport RUNNING, Context, record
from knapcore._kernel.incumbent cimport Incumbent
from knapcore._kernel.types cimport Count, Index, Knapsack, Value


# The budgets of the stages. Tests shrink them until the rare paths run.
ctypedef struct Budgets:
    int64_t sweep_work  # branches that the sweep may look at
    Index core_reach  # items on each side of the break item in the first core
    int64_t trials  # of the improvement loop
    Index first_width  # states in the first round of the expanding core
    Index last_width  # and in its last
    bint cuts
    Index residues_from  # the width of the round that may bring in the table of residues
    Index refine_from  # the width of the round that brings in the refinement
    Index first_ramps  # in a layer of the refinement's first pass


ctypedef struct Node:
    Context* context
    Incumbent* incumbent
    const Budgets* budgets
    Knapsack knapsack
    Count* counts  # the incumbent, if `improved`
    bint improved
    bint swept  # the sweep has had its turn, here or in a node that this one was made from
    bint merged  # its items stand for groups of equal ones
    # A solution worth v here is worth offset + unit * v to the caller.
    Value offset
    Value unit
    # In the caller's terms, as the incumbent's are: bounds on the solutions inside and outside.
    Value bound
    Value elsewhere
    int64_t patience  # the context's work at which the proof gives up; INT64_MAX for never


cdef inline Value to_beat(const Node* node) noexcept nogil:
    """In the node's own terms; -1 where even its empty solution is of interest."""
    cdef Value wanted = node.incumbent.to_beat - node.offset
    if wanted < 0:
        return -1
    return wanted if node.unit == 1 else wanted // node.unit


cdef inline void accept(Node* node, Value value) noexcept nogil:
    """Makes a solution the incumbent. The stage writes its counts before it returns."""
    node.improved = True
    record(node.context, node.incumbent, node.offset + node.unit * value)


cdef inline void lower_bound(Node* node, Value bound) noexcept nogil:
    """Notes a bound in the caller's terms."""
    node.bound = min(node.bound, bound)
    node.incumbent.bound = min(node.incumbent.bound, max(node.bound, node.elsewhere))


cdef inline void tighten(Node* node, Value bound) noexcept nogil:
    """Notes a bound in the node's own terms, no higher than its relaxation's."""
    lower_bound(node, node.offset + node.unit * bound)


cdef inline void close(Node* node) noexcept nogil:
    """Notes that nothing of interest is left in the node."""
    lower_bound(node, node.incumbent.to_beat)


cdef inline bint finished(const Node* node) noexcept nogil:
    return node.bound <= node.incumbent.to_beat or node.context.halt != RUNNING
