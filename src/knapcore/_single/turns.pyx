"""The turns of the stages that run beside the expanding core: when each begins, and with what work.

Each stage's function here returns whether there is more to do.
"""

from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.context cimport MEMORY_LIMIT
from knapcore._kernel.types cimport Index, Item, Value, capped_product
from knapcore._single.bounds.residues cimport solve_residues
from knapcore._single.fill.attempts cimport many_lose_nothing, try_to_fill
from knapcore._single.fill.meeting cimport solve_few
from knapcore._single.node cimport Node, finished
from knapcore._single.refine.refinement cimport Refinement, refine
from knapcore._single.unlimited.cores cimport solve_unlimited
from knapcore._single.unlimited.stock cimport is_unlimited
from knapcore._single.weight_pattern cimport weight_pattern_of

cdef enum:
    TIERS_HEAD_START = GROWTH * GROWTH  # on tiers the refinement begins two rounds early
    WORK_PER_WIDTH_IN_TIERS = 24 * WORK_PER_WIDTH  # and gets nearly all of the work
    # Once it has narrowed the gap there, no other stage is likely to end the search.
    WORK_PER_WIDTH_ONCE_HELPED_IN_TIERS = 32 * WORK_PER_WIDTH_IN_TIERS
    SHARE_ONCE_HELPED = 6  # elsewhere, how much more than the others it gets if it narrows the gap
    FIRST_FILL_WORK = 1 << 16  # enough for a first attempt of most kinds
    # The last turn of the fill has to end, as there may be none. Less memory makes it less likely.
    LAST_FILL_WORK_PER_BYTE = 16
    LAST_FILL_BYTES = 1 << 26
    # With a heavier break item the fill comes early. Unlimited copies leave few to remove.
    HEAVY_BITS = 24
    HEAVY_BITS_IF_UNLIMITED = 12


cdef bint try_unlimited(Proof* proof, int64_t round_work) noexcept nogil:
    if not proof.node.auxiliary:
        solve_unlimited(proof.node, &proof.relaxation.break_item, round_work)
    return not finished(proof.node)


cdef inline bint fills_early(const Proof* proof) noexcept nogil:
    """Whether the expanding core is unlikely to fill the capacity in its first rounds."""
    cdef const Item* break_item = &proof.relaxation.break_item
    cdef bint unlimited = is_unlimited(break_item, proof.node.knapsack.capacity)
    return break_item.weight >> (HEAVY_BITS_IF_UNLIMITED if unlimited else HEAVY_BITS) != 0


cdef bint fill_at_once(Proof* proof) noexcept nogil:
    cdef Node* node = proof.node
    if fills_early(proof) and many_lose_nothing(node, &proof.by_ratio):
        fill(proof, FIRST_FILL_WORK + node.knapsack.n)
    return not finished(node)


cdef bint fill(Proof* proof, int64_t work) noexcept nogil:
    """Unless many items lose nothing, its share halves with each turn that finds no incumbent."""
    cdef Node* node = proof.node
    cdef Index first_width = node.budgets.fill_from
    cdef Value before = node.incumbent.value
    cdef int side
    if fills_early(proof):
        first_width //= GROWTH * GROWTH
    if proof.width < first_width or node.auxiliary:
        return True
    work >>= min(proof.idle_fills, WIDTH_BITS)
    for side in range(proof.sides.n):
        try_to_fill(node, &proof.sides.pricings[side], work, &proof.fills_tried[side])
    try_to_fill(node, &proof.by_ratio, work, &proof.fills_tried[2])
    if node.incumbent.value == before and not many_lose_nothing(node, &proof.by_ratio):
        proof.idle_fills += 1
    return not finished(node)


cdef bint try_few(Proof* proof, int64_t work) noexcept nogil:
    if not proof.tried_few and proof.width >= proof.node.budgets.few_from:
        proof.tried_few = solve_few(proof.node, &proof.by_ratio, work)
    return not finished(proof.node)


cdef bint try_residues(Proof* proof, int64_t round_work) noexcept nogil:
    """Fills the table of residues once, when it can cost no more than the next round would."""
    cdef Node* node = proof.node
    cdef int64_t work = GROWTH * round_work + WORK_PER_WIDTH * proof.width
    if not proof.tried_residues and proof.width >= node.budgets.residues_from:
        run_residues(proof, work)
    return not finished(node)


cdef inline void run_residues(Proof* proof, int64_t work) noexcept nogil:
    cdef const Item* break_item = &proof.relaxation.break_item
    proof.tried_residues = solve_residues(proof.node, &proof.by_ratio, break_item, work)


cdef inline bint refines_tiers(const Proof* proof) noexcept nogil:
    cdef const Node* node = proof.node
    if node.auxiliary or proof.tree.leads:
        return False
    return (
        proof.width >= node.budgets.refine_from // TIERS_HEAD_START
        and weight_pattern_of(&node.knapsack).in_tiers
    )


cdef bint refine_tiers(Proof* proof) noexcept nogil:
    """On tiers the refinement goes ahead of the fill and the tree: it often ends the search."""
    if refines_tiers(proof):
        refine(&proof.refinement, WORK_PER_WIDTH_IN_TIERS * proof.width)
    return not finished(proof.node)


cdef bint refine_for(Proof* proof, int64_t work) noexcept nogil:
    """Gives the refinement its share, or all there is once the expanding core has dropped out."""
    cdef Node* node = proof.node
    cdef Refinement* refinement = &proof.refinement
    if node.auxiliary:
        return proof.expanding
    if not proof.expanding:
        return use_what_is_left(proof)
    if proof.tree.leads:
        refine(refinement, work if proof.width >= node.budgets.refine_from else 0)
    elif refines_tiers(proof):
        if refinement.helped:
            refine(refinement, capped_product(proof.width, WORK_PER_WIDTH_ONCE_HELPED_IN_TIERS))
    elif proof.width >= node.budgets.refine_from:
        refine(refinement, work)
        if refinement.helped:
            refine(refinement, capped_product(work, SHARE_ONCE_HELPED))
    return not finished(node)


cdef bint use_what_is_left(Proof* proof) noexcept nogil:
    """Without the expanding core, runs the other stages to their end, and only then gives up."""
    cdef Node* node = proof.node
    cdef Value incumbent = node.incumbent.value
    if fills_early(proof) and many_lose_nothing(node, &proof.by_ratio):
        fill(proof, min(node.context.memory.limit, LAST_FILL_BYTES) * LAST_FILL_WORK_PER_BYTE)
    if not finished(node) and not proof.tried_few and node.budgets.few_from >> WIDTH_BITS == 0:
        proof.tried_few = solve_few(node, &proof.by_ratio, INT64_MAX)
    if not finished(node):
        refine(&proof.refinement, INT64_MAX)
    if not finished(node) and not proof.tried_residues:
        if node.budgets.residues_from <= <Index>1 << WIDTH_BITS:
            run_residues(proof, INT64_MAX)
    # A better incumbent may let the next round fix more items, and some stages wait for a round.
    if not finished(node) and node.incumbent.value == incumbent and proof.round >= FOLDING_ROUND:
        node.context.halt = MEMORY_LIMIT
    return not finished(node)
