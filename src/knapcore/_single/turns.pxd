from libc.stdint cimport int64_t

from knapcore._kernel.relaxation cimport Relaxation
from knapcore._kernel.types cimport Index
from knapcore._single.bounds.cuts cimport Sides
from knapcore._single.node cimport Node
from knapcore._single.reduce.pricing cimport Pricing
from knapcore._single.refine.refinement cimport Refinement
from knapcore._single.tallies.tree cimport Tree

cdef enum:
    GROWTH = 4  # of the width, from round to round: all earlier rounds cost a third of the last
    WIDTH_BITS = 47  # the width stops growing here, so that budgets made from it fit in int64
    # The rounds in which a large node looks at every item for equal ones, and then for multiples.
    MERGING_ROUND = 1
    FOLDING_ROUND = 2
    # A side stage's budget, for each state of the width: what the expanding core may spend too.
    WORK_PER_WIDTH = 64


# What the stages of one node have found out so far.
ctypedef struct Proof:
    Node* node
    Relaxation relaxation
    Pricing by_ratio
    Sides sides
    Refinement refinement
    Tree tree
    int64_t tree_left_at  # the context's work when the tree last had its turn
    Index fills_tried[3]  # so far, under the pricing of each side and under the plain one
    int idle_fills
    Index width
    int round
    # The stages that run only once.
    bint tried_folding
    bint tried_residues
    bint tried_cuts
    bint tried_few
    bint expanding  # the expanding core has neither run out of memory nor of rounds
    bint flattening  # the bound from a common slope may still fall


cdef bint try_unlimited(Proof* proof, int64_t round_work) noexcept nogil
cdef bint fill_at_once(Proof* proof) noexcept nogil
cdef bint fill(Proof* proof, int64_t work) noexcept nogil
cdef bint try_few(Proof* proof, int64_t work) noexcept nogil
cdef bint try_residues(Proof* proof, int64_t round_work) noexcept nogil
cdef bint refine_tiers(Proof* proof) noexcept nogil
cdef bint refine_for(Proof* proof, int64_t work) noexcept nogil
