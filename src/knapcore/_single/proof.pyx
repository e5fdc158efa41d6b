"""Takes a node through the stages, the cheap ones first, until nothing of interest is left in it.

The stages run in rounds. A round's budget is its *width*: about how many states the expanding core
may hold. Whenever a reduction leaves a much smaller problem, the proof starts over on that one.
Each stage's function here returns whether there is more to do.
"""

from libc.stdint cimport int64_t

from knapcore._kernel.context cimport RAISED, RUNNING, Context, copy_counts, need
from knapcore._kernel.incumbent cimport Incumbent, new_incumbent
from knapcore._kernel.invariants cimport CHECKED
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.relaxation cimport Band, Relaxation, relax, write_break_solution
from knapcore._kernel.types cimport Count, Value, capped_product
from knapcore._single.bounds.cuts cimport Sides, strengthen, swaps_fall_short
from knapcore._single.bounds.slope cimport Slope, bound_from, find_slope, flattened_part
from knapcore._single.core.expansion cimport OPEN, SETTLED, SHORT_OF_MEMORY, Verdict, expand
from knapcore._single.core.strays cimport expand_strays
from knapcore._single.core.sweep cimport MOST_TO_SWEEP, may_sweep, sweep
from knapcore._single.core.top_up cimport top_up
from knapcore._single.node cimport (
    accept, close, finished, in_callers_terms, note_bound, note_local_bound, to_beat
)
from knapcore._single.reduce.merging cimport Merger, fold_multiples, merge_equal, unmerge
from knapcore._single.reduce.parts cimport Part, place_counts
from knapcore._single.reduce.pricing cimport Pricing, narrowed_part, narrows, price_by_ratio
from knapcore._single.refine.refinement cimport close_refinement, open_refinement
from knapcore._single.tallies.tree cimport close_tree, grow_tree, open_tree, price_by_tree
from knapcore._single.turns cimport (
    FOLDING_ROUND,
    GROWTH,
    MERGING_ROUND,
    WIDTH_BITS,
    WORK_PER_WIDTH,
    Proof,
    fill,
    fill_at_once,
    refine_for,
    refine_tiers,
    try_few,
    try_residues,
    try_unlimited,
)
from knapcore._single.watch cimport watch_merger, watch_part
from knapcore._single.weight_pattern cimport weight_pattern_of

cdef enum:
    # Up to here sorting is cheap, so multiples fold at once. Above, hashing finds the equal items.
    FEW_ITEMS = 256
    # So many free items seldom leave a core that the plain bound can close: the cuts come first.
    MANY_ITEMS = 512
    # A second row that closes under half the gap gets so many rounds to find a better incumbent.
    TRIAL_ROUNDS = 2
    REFINEMENT_PER_TREE = 8  # the tree's share counts only this part of the refinement's work
    # How much more work than the other stages a stage gets.
    FILL_SHARE = 2  # for the attempts at an exact fill
    FEW_SHARE = 16  # and for the four lists, which are sure to end the search

# The proof starts over once at most this share of the lots stays free. A side of the second row
# asks for more in its first round, where a better incumbent is likely to come.
cdef double FREE_SHARE = 0.5
cdef double FIRST_FREE_SHARE_OF_A_SIDE = 0.25
cdef double TREE_FREE_SHARE = 0.25  # and so does the tree, whose branches a new start loses


cdef void prove(Node* node, const Relaxation* known, Index width) noexcept nogil:
    """Ends with the node finished, unless its patience runs out. `known` may be NULL."""
    cdef Mark start = mark(&node.context.memory)
    cdef Proof proof
    proof.node, proof.width, proof.round = node, width, 0
    proof.expanding, proof.flattening, proof.sides.n = True, node.budgets.slope, 0
    proof.tried_folding = proof.tried_cuts = proof.tried_residues = False
    proof.tried_few, proof.idle_fills = False, 0
    proof.fills_tried[0] = proof.fills_tried[1] = proof.fills_tried[2] = 0
    open_tree(node, &proof.tree)
    proof.tree_left_at = node.context.work
    if begin(&proof, known):
        while run_round(&proof) and node.context.work < node.patience:
            proof.width = min(GROWTH * proof.width, <Index>1 << WIDTH_BITS)
            proof.round += 1
    release(&node.context.memory, start)


cdef bint begin(Proof* proof, const Relaxation* known) noexcept nogil:
    """Merges, relaxes and prices the node: all that the rounds build on."""
    cdef Node* node = proof.node
    cdef Merger merger
    cdef Band band
    cdef Band* ranked = &band if known == NULL and may_sweep(node) else NULL
    if finished(node):
        return False
    if may_merge(node) and merge_equal(node, &merger, False):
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
    note_local_bound(node, proof.relaxation.bound)
    if ranked != NULL and not finished(node):
        sweep(node, &proof.relaxation, ranked)
    if finished(node):
        return False
    open_refinement(node, &proof.relaxation, &proof.refinement)
    if not price_by_ratio(node, &proof.relaxation, &proof.by_ratio):
        return False
    top_up(node, &proof.by_ratio, &proof.relaxation.break_item)
    if finished(node) or not (fill_at_once(proof) and try_unlimited(proof, 0)):
        return False
    return node.knapsack.n <= MANY_ITEMS and not swaps_fall_short(node) or add_cuts(proof)


cdef bint run_round(Proof* proof) noexcept nogil:
    cdef int64_t work, began = proof.node.context.work
    if not (
        work_on_sides(proof)
        and expand_by_ratio(proof)
        and reduce(proof)
        and (proof.tried_cuts or add_cuts(proof) and work_on_sides(proof))
        and try_residues(proof, proof.node.context.work - began)
        and flatten(proof)
    ):
        return False
    work = proof.node.context.work - began
    return (
        refine_tiers(proof)
        and fill(proof, capped_product(work, FILL_SHARE))
        and branch_on_tallies(proof, work)
        and try_unlimited(proof, work)
        and refine_for(proof, work)
        and try_few(proof, capped_product(work, FEW_SHARE))
    )


cdef bint expand_by_ratio(Proof* proof) noexcept nogil:
    cdef Node* node = proof.node
    cdef Verdict verdict = OPEN
    cdef Pricing pricing
    proof.expanding &= proof.width <= node.budgets.last_width
    if proof.expanding:
        pricing = proof.by_ratio
        pricing.by_rate = proof.round > 0 and weight_pattern_of(&node.knapsack).mostly_light
        verdict = expand_under(proof, &pricing)
    if verdict == SETTLED:
        close(node)
    proof.expanding &= verdict != SHORT_OF_MEMORY
    return not finished(node)


cdef Verdict expand_under(Proof* proof, const Pricing* pricing) noexcept nogil:
    cdef Node* node = proof.node
    if proof.width >= node.budgets.strays_from:
        if expand_strays(node, pricing, proof.width, prove) == SETTLED:
            return SETTLED
    return OPEN if finished(node) else expand(node, pricing, proof.width)


cdef bint reduce(Proof* proof) noexcept nogil:
    cdef Node* node = proof.node
    cdef Merger merger
    if narrows(node, &proof.by_ratio, FREE_SHARE):
        note_bound(node, prove_narrowed(proof, &proof.by_ratio, -1))
        return False
    if proof.round == MERGING_ROUND and may_merge(node) and merge_equal(node, &merger, True):
        return prove_merged(proof, &merger)
    if not proof.tried_folding and (proof.round >= FOLDING_ROUND or node.knapsack.n <= FEW_ITEMS):
        return fold(proof)
    return not finished(node)


cdef inline bint may_merge(const Node* node) noexcept nogil:
    return node.budgets.merging and node.knapsack.n > FEW_ITEMS


cdef bint fold(Proof* proof) noexcept nogil:
    cdef Merger merger
    proof.tried_folding = True
    if proof.node.budgets.merging and fold_multiples(proof.node, &merger):
        return prove_merged(proof, &merger)
    return not finished(proof.node)


cdef bint add_cuts(Proof* proof) noexcept nogil:
    proof.tried_cuts = True
    if proof.node.budgets.cuts:
        strengthen(proof.node, &proof.relaxation, &proof.by_ratio, &proof.sides)
    return not finished(proof.node)


cdef bint work_on_sides(Proof* proof) noexcept nogil:
    """Gives a round to each side of the second row that is worth it, the higher bound first.

    Each side expands under its own losses, but drops dominated states by weight and value alone,
    so the state that stays may have a count that belongs to the other side. That loses nothing.
    Take an optimum of the least weight, and its side. On its way, a state that dominates its state
    has the same weight and value, or the same later lots would make a better or a lighter optimum.
    Between such equals the lesser loss stays. So some optimum, of whatever count, loses no more
    than this one does, and this side's expansion cannot settle without finding it.
    """
    cdef Node* node = proof.node
    cdef Value gap, plain_gap = in_callers_terms(node, proof.relaxation.bound)
    cdef int side
    plain_gap -= node.incumbent.to_beat
    for side in range(proof.sides.n - 1, -1, -1):
        gap = side_bound(proof, side) - node.incumbent.to_beat
        if (proof.round < TRIAL_ROUNDS or gap < plain_gap // 2) and not finished(node):
            work_on_side(proof, side)
    return not finished(node)


cdef inline Value side_bound(const Proof* proof, int side) noexcept nogil:
    return in_callers_terms(proof.node, proof.sides.bounds[side])


cdef void work_on_side(Proof* proof, int side) noexcept nogil:
    """Expands the side, or proves what its losses leave free, and drops it once it is settled."""
    cdef Node* node = proof.node
    cdef Sides* sides = &proof.sides
    cdef const Pricing* pricing = &sides.pricings[side]
    cdef Value other = side_bound(proof, 1 - side) if sides.n == 2 else -1
    cdef Value bound = side_bound(proof, side)
    if proof.expanding and expand_under(proof, pricing) == SETTLED:
        bound = node.incumbent.to_beat
    if bound > node.incumbent.to_beat and not finished(node):
        if narrows(node, pricing, FREE_SHARE if proof.round else FIRST_FREE_SHARE_OF_A_SIDE):
            bound = min(bound, prove_narrowed(proof, pricing, other))
    note_bound(node, max(bound, other, node.incumbent.to_beat))
    if bound <= node.incumbent.to_beat:
        sides.n -= 1
        sides.pricings[side], sides.bounds[side] = sides.pricings[sides.n], sides.bounds[sides.n]


cdef bint flatten(Proof* proof) noexcept nogil:
    """Bounds the node by taking a common slope out of its values: see bounds/slope.pyx.

    What is left is a knapsack with other values, whose solutions are no incumbents here. So it is
    proved as an auxiliary node, with an incumbent of its own and work in step with the round's.
    Any bound on it gives one on this node. Where its proof runs out of patience, the next round
    tries again with more; once it is complete, there is nothing more to gain.
    """
    cdef Node* node = proof.node
    cdef Context* context = node.context
    cdef Mark start = mark(&context.memory)
    cdef Incumbent own = new_incumbent(0, 0)
    cdef Value bound
    cdef Slope slope
    cdef Part part
    if not proof.flattening or proof.round == 0 or node.auxiliary:
        return True
    proof.flattening = find_slope(node, &proof.relaxation, &slope)
    if proof.flattening and flattened_part(node, slope, &part):
        part.node.patience = context.work + WORK_PER_WIDTH * (node.knapsack.n + proof.width)
        own.value = own.to_beat = -1
        part.node.incumbent, part.node.auxiliary = &own, True
        prove(&part.node, NULL, node.budgets.first_width)
        proof.flattening = not finished(&part.node)
        bound = bound_from(node, slope, part.node.bound)
        note_local_bound(node, min(bound, proof.relaxation.bound))
    release(&context.memory, start)
    return not finished(node)


cdef bint branch_on_tallies(Proof* proof, int64_t work) noexcept nogil:
    """Gives the tree its share of the round's work, or of the last refinement's if that is more."""
    cdef Node* node = proof.node
    cdef int64_t since = node.context.work - proof.tree_left_at
    cdef Index first_width = node.budgets.tallies_from
    if node.auxiliary or proof.width < first_width // GROWTH:
        return True
    if proof.width < first_width and not weight_pattern_of(&node.knapsack).in_tiers:
        return True
    grow_tree(&proof.tree, proof.width, max(work, since // REFINEMENT_PER_TREE))
    proof.tree_left_at = node.context.work
    return not finished(node) and narrow_to_tree(proof)


cdef bint narrow_to_tree(Proof* proof) noexcept nogil:
    """Starts over on the items that the tree's branches do not all agree on, if those are few."""
    cdef Node* node = proof.node
    cdef Mark start = mark(&node.context.memory)
    cdef Pricing agreed
    cdef bint few = price_by_tree(&proof.tree, &agreed) and narrows(node, &agreed, TREE_FREE_SHARE)
    if few:
        note_bound(node, prove_narrowed(proof, &agreed, -1))
    release(&node.context.memory, start)
    return not few and not finished(node)


cdef Value prove_narrowed(Proof* proof, const Pricing* pricing, Value other) noexcept nogil:
    """Proves the part that the pricing leaves free, and returns its bound in the caller's terms.

    `other` bounds the node's solutions that do not obey the pricing; -1 where all do.
    """
    cdef Node* node = proof.node
    cdef Mark start = mark(&node.context.memory)
    cdef Value bound = node.incumbent.to_beat
    cdef Count* least = <Count*>need(node.context, node.knapsack.n * sizeof(Count))
    cdef Part part
    restart_refinement(proof)
    if least != NULL and narrowed_part(node, pricing, &part, least):
        part.node.elsewhere = max(part.node.elsewhere, other)
        if CHECKED:
            watch_part(node, &part, least, other)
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
    if CHECKED:
        watch_merger(node, merger)
    prove(&merger.part.node, NULL, width_for_part(proof))
    if merger.part.node.improved and node.context.halt != RAISED:
        unmerge(node, merger)
        node.improved = True
    note_bound(node, merger.part.node.bound)
    return False


cdef inline Index width_for_part(const Proof* proof) noexcept nogil:
    """Two rounds back: what was too narrow here may do for a smaller problem."""
    return max(proof.width // (GROWTH * GROWTH), proof.node.budgets.first_width)


cdef void restart_refinement(Proof* proof) noexcept nogil:
    """Leaves the memory budget to a smaller problem."""
    close_tree(&proof.tree)
    close_refinement(&proof.refinement)
    open_refinement(proof.node, &proof.relaxation, &proof.refinement)
