"""Looks for changes that fill the room exactly, where many stages lose next to nothing.

Two lists that meet in the middle need a width of the square root of the weights' range. This joins
many lists in a tree instead, after Wagner (2002). Each join keeps, for each sum of one list, the
partners in the other that come nearest to the pair's share of the room. So every level of the tree
divides the distance from the target by about the width. It finds solutions, and proves nothing.
"""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t

from knapcore._groups.core cimport Move, Stage, moves_of, stages_of
from knapcore._groups.pile cimport NO_MOVE
from knapcore._groups.proof cimport accept_changes, affordable_loss, is_over
from knapcore._groups.states cimport add_move, reserve_incumbent
from knapcore._kernel.context cimport spend
from knapcore._kernel.memory cimport Mark, mark, release, take_budgeted
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.types cimport Value, Weight, highest_bit, wide_clamp, wide_shift_right

cdef enum:
    LEAST_LEAVES = 8  # with fewer, two lists do as well
    TREE_BITS = 192  # of choice in all the leaves: enough for 61 bits of weight at the usual widths
    AFFORDED_SHARE = 8  # of the allowance, or more where a solution at the bound can lose more
    WIDEST = 1 << 16
    TRIES_PER_PARTNER = 4  # since the nearest may lose too much


# At a leaf, `left` is a move or NO_MOVE. Above, `left` and `right` are places in the two children.
ctypedef struct Sum:
    Weight weight
    Value value
    int64_t loss
    int32_t left, right


ctypedef struct Branch:
    Sum* sums  # by rising weight
    Index size
    double centre  # the mean weight, if its leaves chose at random
    Weight target  # the targets of two siblings add up to their parent's


# Branch 1 is the root, and the children of branch b are 2b and 2b + 1.
ctypedef struct Tree:
    Proof* proof
    const Core* core
    Branch* branches
    Index leaves
    Index width
    int64_t affordable  # what its solutions may lose
    bint aims_at_base
    Sum* pairs  # scratch for a join
    Keyed* order


cdef void fill_by_joins(Proof* proof, const Core* core, Index width) noexcept nogil:
    """Grows trees that aim in either way, and goes on while they narrow the gap."""
    cdef Tree tree
    cdef int64_t allowance
    cdef int failures = 0
    tree.proof, tree.core, tree.width, tree.aims_at_base = proof, core, width, True
    # The incumbent's changes must get their room now, as they outlive the tree's.
    if width > WIDEST or not reserve_incumbent(proof, core):
        return
    while failures < 2 and not is_over(proof):
        allowance = proof.allowance
        try_tree(&tree)
        failures = 0 if proof.allowance < allowance // 2 else failures + 1
        tree.aims_at_base ^= failures > 0


cdef void try_tree(Tree* tree) noexcept nogil:
    cdef Proof* proof = tree.proof
    cdef Mark before = mark(&proof.context.memory)
    cdef Value at_bound = max(proof.bound - proof.base_worth, proof.wanted)
    tree.affordable = wide_clamp(wide_shift_right(affordable_loss(proof, at_bound), proof.shift))
    tree.affordable = min(max(tree.affordable, proof.allowance // AFFORDED_SHARE), proof.allowance)
    tree.leaves = count_leaves(tree.core, tree.affordable)
    if tree.leaves >= LEAST_LEAVES and grow_tree(tree):
        join_at_root(tree)
    release(&proof.context.memory, before)


cdef Index count_leaves(const Core* core, int64_t affordable) noexcept nogil:
    """The first stages, while a solution can afford to change a good share of them."""
    cdef Index leaves = 0, bits = 0
    cdef int64_t lost = 0
    while leaves < core.stage_count and bits < TREE_BITS:
        lost += stages_of(core)[leaves].least_loss // 2
        if lost > affordable:
            break
        bits += highest_bit(stages_of(core)[leaves].move_count + 1)
        leaves += 1
    return leaves


cdef bint grow_tree(Tree* tree) noexcept nogil:
    """False if there is no memory for it, or if the search must halt."""
    cdef Index b, most = 2 * tree.width
    tree.branches = <Branch*>take_for(tree, 2 * tree.leaves * sizeof(Branch))
    tree.pairs = <Sum*>take_for(tree, most * sizeof(Sum))
    tree.order = <Keyed*>take_for(tree, most * sizeof(Keyed))
    if tree.branches == NULL or tree.pairs == NULL or tree.order == NULL:
        return False
    for b in range(tree.leaves):
        if not plant_leaf(tree, &tree.branches[tree.leaves + b], &stages_of(tree.core)[b]):
            return False
    share_out_room(tree)
    for b in range(tree.leaves - 1, 1, -1):
        if not join(tree, b):
            return False
    return True


cdef void share_out_room(Tree* tree) noexcept nogil:
    """Siblings aim equally far from their centres, where sums lie densest.

    But if the weights lie in clusters, a mean can fall between two. The base itself never does.
    """
    cdef Branch* branches = tree.branches
    cdef double lead
    cdef Index b
    for b in range(tree.leaves - 1, 0, -1):
        branches[b].centre = branches[2 * b].centre + branches[2 * b + 1].centre
    branches[1].target = tree.proof.room
    for b in range(1, tree.leaves):
        lead = branches[2 * b].centre - branches[2 * b + 1].centre
        branches[2 * b].target = <Weight>((branches[b].target + lead) / 2)
        branches[2 * b + 1].target = branches[b].target - branches[2 * b].target


cdef inline void* take_for(Tree* tree, int64_t size) noexcept nogil:
    return take_budgeted(&tree.proof.context.memory, size)


cdef bint plant_leaf(Tree* tree, Branch* leaf, const Stage* stage) noexcept nogil:
    cdef const Move* move
    cdef Index i, size = 1
    tree.pairs[0] = Sum(0, 0, 0, NO_MOVE, 0)
    for i in range(stage.first_move, stage.first_move + min(stage.move_count, tree.width)):
        move = &moves_of(tree.core)[i]
        tree.pairs[size] = Sum(move.weight, move.value, move.loss, i, 0)
        size += move.loss <= tree.affordable
    leaf.centre = 0
    for i in range(0 if tree.aims_at_base else size):
        leaf.centre += <double>tree.pairs[i].weight / size
    return keep_pairs(tree, leaf, size)


cdef bint join(Tree* tree, Index b) noexcept nogil:
    cdef const Branch* left = &tree.branches[2 * b]
    cdef const Branch* right = &tree.branches[2 * b + 1]
    cdef double share = 1.0 / (<Index>1 << highest_bit(b))
    cdef Weight target = tree.branches[b].target
    # A branch may lose somewhat more than its share, since its sibling may lose less.
    cdef int64_t limit = <int64_t>(tree.affordable * sqrt(share * sqrt(share)))
    cdef Index i, size = 0, above = right.size, partners = max(tree.width // left.size, 1)
    for i in range(left.size):
        while above > 0 and left.sums[i].weight + right.sums[above - 1].weight > target:
            above -= 1
        size += pair_nearest(tree.pairs + size, left, i, right, above, target, limit, partners)
    return keep_pairs(tree, &tree.branches[b], size)


cdef inline Index pair_nearest(
    Sum* pairs,
    const Branch* left,
    Index i,
    const Branch* right,
    Index above,
    Weight target,
    int64_t limit,
    Index partners,
) noexcept nogil:
    """Pairs one sum with the partners round `above`, nearest first, and gives their number."""
    cdef const Sum* own = &left.sums[i]
    cdef const Sum* sums = right.sums
    cdef Weight wanted = target - own.weight
    cdef Index j, size = 0, below = above - 1
    for _ in range(min(TRIES_PER_PARTNER * partners, right.size)):
        if below < 0 or (
            above < right.size and sums[above].weight - wanted < wanted - sums[below].weight
        ):
            j, above = above, above + 1
        else:
            j, below = below, below - 1
        pairs[size] = Sum(
            own.weight + sums[j].weight, own.value + sums[j].value, own.loss + sums[j].loss, i, j
        )
        size += pairs[size].loss <= limit
        if size == partners:
            break
    return size


cdef bint keep_pairs(Tree* tree, Branch* branch, Index size) noexcept nogil:
    """Stores the pairs by rising weight, one of each weight. False if there are none."""
    cdef const Sum* pair
    cdef Index i
    branch.sums, branch.size = <Sum*>take_for(tree, size * sizeof(Sum)), 0
    for i in range(size):
        tree.order[i] = Keyed(tree.pairs[i].weight, i)
    sort(tree.proof.context, tree.order, 0, size)
    if size == 0 or branch.sums == NULL or spend(tree.proof.context, 4 * size):
        return False
    for i in range(size):
        pair = &tree.pairs[tree.order[i].position]
        if i == 0 or pair.weight > branch.sums[branch.size - 1].weight:
            branch.sums[branch.size] = pair[0]
            branch.size += 1
        elif pair.value > branch.sums[branch.size - 1].value:
            branch.sums[branch.size - 1] = pair[0]
    return True


cdef void join_at_root(Tree* tree) noexcept nogil:
    cdef Proof* proof = tree.proof
    cdef const Branch* left = &tree.branches[2]
    cdef const Branch* right = &tree.branches[3]
    cdef Index i, j = right.size - 1, best_left = -1, best_right = -1
    cdef Value value, wanted = proof.wanted
    for i in range(left.size):
        while j >= 0 and left.sums[i].weight + right.sums[j].weight > proof.room:
            j -= 1
        if j < 0:
            break
        value = left.sums[i].value + right.sums[j].value
        if value >= wanted and left.sums[i].weight + right.sums[j].weight >= proof.shortfall:
            best_left, best_right, wanted = i, j, value + 1
    if best_left >= 0:
        proof.change_count = 0
        add_branch(tree, 2, best_left)
        add_branch(tree, 3, best_right)
        accept_changes(proof, wanted - 1)


cdef void add_branch(Tree* tree, Index b, Index place) noexcept nogil:
    """Adds the changes of one sum to the incumbent's. The tree is at most eight levels deep."""
    cdef const Sum* own = &tree.branches[b].sums[place]
    if b < tree.leaves:
        add_branch(tree, 2 * b, own.left)
        add_branch(tree, 2 * b + 1, own.right)
    elif own.left != NO_MOVE:
        add_move(tree.proof, tree.core, own.left)
