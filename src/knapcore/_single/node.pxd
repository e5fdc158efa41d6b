"""A problem on the way to the proof: the caller's, or what a reduction left of another node.

Values come in two terms. A node's items have *local* values. The incumbent and all bounds that are
kept are in the *caller's* terms: offset + unit * the local value.

A solution is *of interest* if it is worth more than the incumbent's `to_beat`. Stages may discard
any other. They may also discard a solution of interest while one that is no worse stays.
"""

from libc.stdint cimport int64_t

from knapcore._kernel.context cimport RUNNING, Context, record
from knapcore._kernel.incumbent cimport Incumbent
from knapcore._kernel.invariants cimport invariant
from knapcore._kernel.types cimport Count, Index, Knapsack, Value


# The budgets of the stages. Tests shrink them until the rare paths run.
ctypedef struct Budgets:
    int64_t sweep_work  # branches that the sweep may look at
    int64_t top_up_work  # changes that the top-up may list
    Index core_reach  # items on each side of the break item in the first core
    int64_t trials  # of the improvement loop
    Index first_width  # states in the first round of the expanding core
    Index last_width  # and in its last
    bint merging  # whether equal items merge, and multiples fold
    bint cuts  # whether the second row runs
    bint slope  # whether the bound from a common slope does
    Index strays_from  # the width of the round that brings in the core for mostly round weights
    Index residues_from  # the width of the round that may bring in the table of residues
    Index refine_from  # the width of the round that brings in the refinement
    Index tallies_from  # and of the one that brings in the branching on tallies
    Index fill_from  # and the attempts at an exact fill, which large weights bring in sooner
    Index few_from  # and the four lists for a few dozen lots
    int fill_bits  # the first attempt's lists have 2^this entries
    Index unlimited_core  # items in the first core for unlimited copies
    bint descent  # whether the depth-first search runs on those cores
    bint step_off  # and the dynamic programme
    Index first_ramps  # in a layer of the refinement's first pass
    int64_t patience  # the work after which no new round begins; INT64_MAX for a proof


ctypedef struct Node:
    Context* context
    Incumbent* incumbent
    const Budgets* budgets
    Knapsack knapsack
    Count* counts  # the incumbent, if `improved`
    bint improved
    bint swept  # the sweep has had its turn, here or in a node that this one was made from
    bint merged  # its items stand for groups of equal ones
    bint auxiliary  # it has other values than the caller's problem, and serves only to bound that
    # Above 0 where no limit on copies binds, here or in a node that this one was made from: the
    # most work that the stages for unlimited copies have had.
    int64_t unlimited_work
    Value offset
    Value unit
    Value bound  # on the solutions inside this node
    Value elsewhere  # on the caller's solutions outside it; -1 where there are none
    int64_t patience  # the context's work at which the proof gives up; INT64_MAX for never
    # The only optimum in this node's counts, and its value, where a test knows it: see watch.pyx.
    const Count* watched
    Value watched_value


cdef inline Value to_beat(const Node* node) noexcept nogil:
    """The greatest local value of no interest; -1 where even the empty solution is of interest."""
    cdef Value wanted = node.incumbent.to_beat - node.offset
    if wanted < 0:
        return -1
    return wanted if node.unit == 1 else wanted // node.unit


cdef inline Value in_callers_terms(const Node* node, Value local) noexcept nogil:
    """It cannot overflow for a value up to the bound of the node's relaxation."""
    return node.offset + node.unit * local


cdef inline void accept(Node* node, Value local) noexcept nogil:
    """Makes a solution the incumbent. The stage writes its counts before it returns."""
    cdef Value value = in_callers_terms(node, local)
    invariant(value > node.incumbent.value, "a new incumbent is better than the last")
    node.improved = True
    record(node.context, node.incumbent, value)


cdef inline void note_bound(Node* node, Value bound) noexcept nogil:
    """Notes that no solution of interest in the node passes this value, in the caller's terms."""
    invariant(
        node.watched == NULL or max(bound, node.incumbent.to_beat) >= node.watched_value,
        "no bound cuts off the watched optimum",
    )
    node.bound = min(node.bound, bound)
    node.incumbent.bound = min(node.incumbent.bound, max(node.bound, node.elsewhere))


cdef inline void note_local_bound(Node* node, Value local) noexcept nogil:
    """The same for a local value, which must be no higher than the relaxation's bound."""
    note_bound(node, in_callers_terms(node, local))


cdef inline void close(Node* node) noexcept nogil:
    """Notes that nothing of interest is left in the node."""
    note_bound(node, node.incumbent.to_beat)


cdef inline bint finished(const Node* node) noexcept nogil:
    """Whether nothing of interest is left in the node, or a limit has halted the search."""
    return node.bound <= node.incumbent.to_beat or node.context.halt != RUNNING
