"""Takes a node through the stages, the cheap ones first, until nothing of interest is left in it.

Whenever a reduction leaves a much smaller problem, the proof starts over on that one.
"""

from libc.stdint cimport INT64_MAX, int64_t

from knapcore._kernel.context cimport MEMORY_LIMIT, RAISED, RUNNING, Context, copy_counts, need
from knapcore._kernel.incumbent cimport Incumbent, new_incumbent
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.relaxation cimport Band, Relaxation, relax, write_break_solution
from knapcore._kernel.types cimport Count, Value, capped_product
from knapcore._single.bounds.cuts cimport Sides, strengthen
from knapcore._single.bounds.residues cimport solve_residues
from knapcore._single.bounds.slope cimport Slope, bound_from, find_slope, flattened_part
from knapcore._single.core.expansion cimport OPEN, SETTLED, SHORT_OF_MEMORY, Outcome, expand
from knapcore._single.core.sweep cimport MOST_TO_SWEEP, may_sweep, sweep
from knapcore._single.node cimport accept, close, finished, lower_bound, tighten, to_beat
from knapcore._single.reduce.merging cimport Merger, fold_multiples, merge_equal, unmerge
from knapcore._single.reduce.parts cimport Part, place_counts
from knapcore._single.reduce.pricing cimport Pricing, narrowed_part, narrows, price_by_ratio
from knapcore._single.refine.refinement cimport (
    Refinement,
    close_refinement,
    open_refinement,
    refine,
)
from knapcore._single.spread cimport spread_of

cdef enum:
    GROWTH = 4  # of the width, from round to round
    FEW_ITEMS = 256
    MANY_ITEMS = 512
    # How much more work than the other stages the refinement gets.
    SHARE_IN_TIERS = 48
    SHARE_ONCE_HELPED = 6


# What the stages of one node have found out so far.
ctypedef struct Proof:
    Node* node
    Relaxation relaxation
    Pricing by_ratio
    Sides sides
    Refinement refinement
    Index width
    int round
    # These stages run once: folding multiples, the table of residues, and the second row.
    bint folded
    bint tabled
    bint cut
    bint expanding  # the expanding core has neither run out of memory nor of rounds
    bint flattening  # the bound from a common slope may still fall


cdef void prove(Node* node, const Relaxation* known, Index width) noexcept nogil:
    """Ends with the node finished, unless its patience runs out. `known` may be NULL."""
    cdef Mark start = mark(&node.context.memory)
    cdef Proof proof
    proof.node, proof.width, proof.round = node, width, 0
    proof.expanding, proof.flattening, proof.sides.n = True, node.budgets.cuts, 0
    proof.folded = proof.cut = proof.tabled = False
    if begin(&proof, known):
        while run_round(&proof) and node.context.work < node.patience:
            proof.width = min(GROWTH * proof.width, INT64_MAX >> 16)
            proof.round += 1
    release(&node.context.memory, start)


cdef bint begin(Proof* proof, const Relaxation* known) noexcept nogil:
    """Like every stage below, says whether there is more to do."""
    cdef Node* node = proof.node
    cdef Merger merger
    cdef Band band
    cdef Band* ranked = &band if known == NULL and may_sweep(node) else NULL
    if finished(node):
        return False
    if node.knapsack.n > FEW_ITEMS and merge_equal(node, &merger, False):
        return prove_merged(proof, &merger)
    if node.merged and node.knapsack.n <= FEW_ITEMS and not fold(proof):
        return False
    if known != NULL:
        proof.relaxation = known[0]
    elif not relax(node.context, &node.knapsack, &proof.relaxation, MOST_TO_SWEEP, ranked):
        return False
    if proof.relaxation.value > to_beat(node):
        write_break_solution(node.context, &node.knapsack, &proof.relaxation, node.counts)
        accept(node, proof.relaxation.value)
    tighten(node, proof.relaxation.bound)
    if ranked != NULL and not finished(node):
        sweep(node, &proof.relaxation, ranked)
    if finished(node):
        return False
    open_refinement(node, &proof.relaxation, &proof.refinement)
    if not price_by_ratio(node, &proof.relaxation, &proof.by_ratio):
        return False
    # So many free items seldom leave a core that the plain bound can close.
    return node.knapsack.n <= MANY_ITEMS or add_cuts(proof)


cdef bint run_round(Proof* proof) noexcept nogil:
    cdef int64_t began = proof.node.context.work
    return (
        work_on_sides(proof)
        and expand_by_ratio(proof)
        and reduce(proof)
        and (proof.cut or add_cuts(proof) and work_on_sides(proof))
        and try_residues(proof, proof.node.context.work - began)
        and flatten(proof)
        and refine_for(proof, proof.node.context.work - began)
    )


cdef bint expand_by_ratio(Proof* proof) noexcept nogil:
    cdef Node* node = proof.node
    cdef Outcome outcome = OPEN
    cdef Pricing pricing
    proof.expanding &= proof.width <= node.budgets.last_width
    if proof.expanding:
        pricing = proof.by_ratio
        pricing.by_rate = proof.round > 0 and spread_of(&node.knapsack).mostly_light
        outcome = expand(node, &pricing, proof.width)
    if outcome == SETTLED:
        close(node)
    proof.expanding &= outcome != SHORT_OF_MEMORY
    return not finished(node)


cdef bint reduce(Proof* proof) noexcept nogil:
    cdef Node* node = proof.node
    cdef Merger merger
    if narrows(node, &proof.by_ratio, 0.5):
        lower_bound(node, prove_narrowed(proof, &proof.by_ratio, node.elsewhere))
        return False
    if proof.round == 1 and node.knapsack.n > FEW_ITEMS and merge_equal(node, &merger, True):
        return prove_merged(proof, &merger)
    if not proof.folded and (proof.round >= 2 or node.knapsack.n <= FEW_ITEMS):
        return fold(proof)
    return not finished(node)


cdef bint fold(Proof* proof) noexcept nogil:
    cdef Merger merger
    proof.folded = True
    if fold_multiples(proof.node, &merger):
        return prove_merged(proof, &merger)
    return not finished(proof.node)


cdef bint add_cuts(Proof* proof) noexcept nogil:
    proof.cut = True
    if proof.node.budgets.cuts:
        strengthen(proof.node, &proof.relaxation, &proof.by_ratio, &proof.sides)
    return not finished(proof.node)


cdef bint work_on_sides(Proof* proof) noexcept nogil:
    cdef Node* node = proof.node
    cdef Value plain_gap = node.offset + node.unit * proof.relaxation.bound - node.incumbent.to_beat
    cdef int side
    for side in range(proof.sides.n - 1, -1, -1):
        # A second row that closes little of the gap gets two rounds to find a better incumbent.
        if proof.round < 2 or side_bound(proof, side) - node.incumbent.to_beat < plain_gap // 2:
            if not finished(node):
                work_on_side(proof, side)
    return not finished(node)


cdef inline Value side_bound(const Proof* proof, int side) noexcept nogil:
    return proof.node.offset + proof.node.unit * proof.sides.bounds[side]


cdef void work_on_side(Proof* proof, int side) noexcept nogil:
    cdef Node* node = proof.node
    cdef Sides* sides = &proof.sides
    cdef const Pricing* pricing = &sides.pricings[side]
    cdef Value other = side_bound(proof, 1 - side) if sides.n == 2 else -1
    cdef Value bound = side_bound(proof, side)
    if proof.expanding and expand(node, pricing, proof.width) == SETTLED:
        bound = node.incumbent.to_beat
    if bound > node.incumbent.to_beat and not finished(node):
        if narrows(node, pricing, 0.5 if proof.round else 0.25):
            bound = min(bound, prove_narrowed(proof, pricing, max(node.elsewhere, other)))
    lower_bound(node, max(bound, other, node.incumbent.to_beat))
    if bound <= node.incumbent.to_beat:
        sides.n -= 1
        sides.pricings[side], sides.bounds[side] = sides.pricings[sides.n], sides.bounds[sides.n]


cdef bint try_residues(Proof* proof, int64_t round_work) noexcept nogil:
    """Once, when it can cost no more than the next round would."""
    cdef Node* node = proof.node
    cdef int64_t work = GROWTH * round_work + 64 * proof.width
    if not proof.tabled and proof.width >= node.budgets.residues_from:
        proof.tabled = solve_residues(node, &proof.by_ratio, &proof.relaxation.break_item, work)
    return not finished(node)


cdef bint flatten(Proof* proof) noexcept nogil:
    """Bounds the node through a problem with other values, which has an incumbent of its own."""
    cdef Node* node = proof.node
    cdef Context* context = node.context
    cdef Mark start = mark(&context.memory)
    cdef Incumbent own = new_incumbent(0, 0)
    cdef Slope slope
    cdef Part part
    if not proof.flattening or proof.round == 0 or node.patience < INT64_MAX:
        return True
    proof.flattening = find_slope(node, &proof.relaxation, &slope)
    if proof.flattening and flattened_part(node, slope, &part):
        part.node.patience = context.work + 64 * (node.knapsack.n + proof.width)
        own.value = own.to_beat = -1
        part.node.incumbent = &own
        prove(&part.node, NULL, node.budgets.first_width)
        proof.flattening = not finished(&part.node)
        tighten(node, min(bound_from(node, slope, part.node.bound), proof.relaxation.bound))
    release(&context.memory, start)
    return not finished(node)


cdef bint refine_for(Proof* proof, int64_t work) noexcept nogil:
    """Gives the refinement its share, or all there is once the expanding core has dropped out."""
    cdef Node* node = proof.node
    cdef Refinement* refinement = &proof.refinement
    if node.patience < INT64_MAX:
        return proof.expanding
    if not proof.expanding:
        refine(refinement, INT64_MAX)
        if not finished(node):
            node.context.halt = MEMORY_LIMIT
    elif proof.width >= node.budgets.refine_from // 16 and spread_of(&node.knapsack).in_tiers:
        refine(refinement, capped_product(work, SHARE_IN_TIERS))
    elif proof.width >= node.budgets.refine_from:
        refine(refinement, work)
        if refinement.helped:
            refine(refinement, capped_product(work, SHARE_ONCE_HELPED))
    return not finished(node)


cdef Value prove_narrowed(Proof* proof, const Pricing* pricing, Value elsewhere) noexcept nogil:
    """Returns a bound, in the caller's terms, on the solutions that obey the pricing."""
    cdef Node* node = proof.node
    cdef Mark start = mark(&node.context.memory)
    cdef Value bound = node.incumbent.to_beat
    cdef Count* least = <Count*>need(node.context, node.knapsack.n * sizeof(Count))
    cdef Part part
    restart_refinement(proof)
    if least != NULL and narrowed_part(node, pricing, &part, least):
        part.node.elsewhere = max(part.node.elsewhere, elsewhere)
        prove(&part.node, NULL, width_for_part(proof))
        if part.node.improved and copy_counts(node.context, node.counts, least, node.knapsack.n):
            place_counts(&part, node.counts)
            node.improved = True
        bound = max(bound, part.node.bound)
    elif node.context.halt != RUNNING:
        bound = node.bound
    release(&node.context.memory, start)
    return bound


cdef bint prove_merged(Proof* proof, Merger* merger) noexcept nogil:
    cdef Node* node = proof.node
    if proof.round:
        restart_refinement(proof)
    prove(&merger.part.node, NULL, width_for_part(proof))
    if merger.part.node.improved and node.context.halt != RAISED:
        unmerge(node, merger)
        node.improved = True
    lower_bound(node, merger.part.node.bound)
    return False


cdef inline Index width_for_part(const Proof* proof) noexcept nogil:
    """Two rounds back: what was too narrow here may do for a smaller problem."""
    return max(proof.width // (GROWTH * GROWTH), proof.node.budgets.first_width)


cdef void restart_refinement(Proof* proof) noexcept nogil:
    """Leaves the memory budget to a smaller problem."""
    close_refinement(&proof.refinement)
    open_refinement(proof.node, &proof.relaxation, &proof.refinement)
