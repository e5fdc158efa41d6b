"""Branch and bound on tallies, best bound first.

Where weights are near multiples of a unit, gather in clusters, or lie in a narrow range under a
curve of values, the relaxation gains from a fractional number of units, or of items in some range
of weights. Branching on those totals closes most of the gap in a few steps. Each branch then has
losses of its own, under which the expanding core finds its best solution and often settles it.
"""

from libc.stdint cimport INT64_MAX, uint64_t
from libc.string cimport memset

from knapcore._kernel.context cimport RUNNING, need, pause_at, spend
from knapcore._kernel.memory cimport Mark, give_back, mark, release, take_budgeted
from knapcore._kernel.ordering cimport sort
from knapcore._kernel.types cimport (
    Knapsack,
    Value,
    capped_add,
    capped_product,
    copies_of,
    wide_high,
    widen,
)
from knapcore._single.core.expansion cimport SETTLED, expand
from knapcore._single.fill.attempts cimport try_to_fill
from knapcore._single.node cimport finished, in_callers_terms, note_bound
from knapcore._single.reduce.pricing cimport (
    RULED_OUT,
    Loss,
    allowance,
    bound_after,
    shift_for,
    surplus,
)
from knapcore._single.tallies.box cimport (
    Box,
    narrow_into,
    open_box,
    open_pricing,
    price_vertex,
    words_for,
    write_incumbent,
)
from knapcore._single.tallies.choice cimport NO_SPLIT, USEFUL, Split, choose_children, cutoff_of
from knapcore._single.tallies.dual cimport Vertex, optimise
from knapcore._single.tallies.tally cimport Limit, Tally

cdef enum:
    TOTAL_BITS = 61  # of all values and of all weights, so that a few totals add up in int64
    GROWTH = 4  # of a resting branch's width
    # A split that closes nothing may still lead to a better incumbent, or to a split that does.
    MOST_IDLE = 6
    FILL_SHARE = 2  # how much more work than a branch's expansion its attempts at a fill get
    FIRST_VISITS = 3  # a spell has so many whatever they cost: the first few seldom lower the bound

cdef double PROGRESS = 0.8  # a spell that leaves at most this share of the gap earns another
# A spell's work, in that of the other stages. It halves with each turn that makes no progress.
cdef double FULL_SHARE = 4
cdef double LEAST_SHARE = 0.25


cdef void open_tree(Node* node, Tree* tree) noexcept nogil:
    tree[0] = Tree(node, NULL, NULL, NULL, NULL, -1, 0, 0, True, False, FULL_SHARE)


cdef void close_tree(Tree* tree) noexcept nogil:
    """Gives the branches' memory back. The next round would start from the root."""
    cdef Branch* branch
    while tree.open != NULL:
        recycle(tree, pop(tree))
    while tree.resting != NULL:
        recycle(tree, take_first(&tree.resting))
    while tree.spare != NULL:
        branch = take_first(&tree.spare)
        give_back(&tree.node.context.memory, branch)
    tree.made, tree.leads = 0, False


cdef void grow_tree(Tree* tree, Index width, int64_t work) noexcept nogil:
    """Visits branches in spells, in step with the others' work. No expansion is wider."""
    cdef Node* node = tree.node
    cdef double gap, first_gap = node.bound - node.incumbent.to_beat
    cdef int64_t spell = <int64_t>min(tree.share * work, 2.0**62)
    if not tree.usable or (tree.made == 0 and not plant(tree)):
        return
    while tree.resting != NULL:
        push(tree, take_first(&tree.resting))
    tree.resting_bound, tree.width = -1, width
    while not finished(node):
        gap = node.bound - node.incumbent.to_beat
        if not run_spell(tree, capped_add(node.context.work, spell)):
            break
        if node.bound - node.incumbent.to_beat > PROGRESS * gap:
            break
    tree.leads = node.bound - node.incumbent.to_beat <= PROGRESS * first_gap
    tree.share = FULL_SHARE if tree.leads else max(tree.share / 2, LEAST_SHARE)


cdef bint run_spell(Tree* tree, int64_t end) noexcept nogil:
    """False where there is no more to do at this width."""
    cdef Node* node = tree.node
    cdef Index visits = 0
    while node.context.work < end or visits < FIRST_VISITS:
        note_bound(node, max(bound_of_tree(tree), node.incumbent.to_beat))
        if finished(node) or tree.open == NULL or tree.open.bound <= node.incumbent.to_beat:
            return False
        if tree.open.width > tree.width:
            tree.resting_bound = max(tree.resting_bound, tree.open.bound)
            put_first(&tree.resting, pop(tree))
        elif reserve(tree):
            visit(tree, pop(tree))
            visits += 1
        else:
            close_tree(tree)
            tree.usable = False
            return False
    note_bound(node, max(bound_of_tree(tree), node.incumbent.to_beat))
    return True


cdef inline Value bound_of_tree(const Tree* tree) noexcept nogil:
    return max(tree.resting_bound, -1 if tree.open == NULL else tree.open.bound)


cdef bint price_by_tree(Tree* tree, Pricing* pricing) noexcept nogil:
    """Writes a pricing that rules out a change to each item that all branches have fixed alike.

    No other item loses anything under it. False where there is no tree, or on a halt.
    """
    cdef Node* node = tree.node
    cdef Index rank, i, n = node.knapsack.n, words = words_for(node)
    cdef uint64_t* marks = <uint64_t*>need(node.context, 2 * words * sizeof(uint64_t))
    cdef bint some, every
    pricing.gains = <Loss*>need(node.context, 2 * n * sizeof(Loss))
    if tree.made == 0 or marks == NULL or pricing.gains == NULL or not agree(tree, marks, words):
        return False
    pricing.base, pricing.value, pricing.room = pricing.gains + n, 0, node.knapsack.capacity
    for rank in range(n):
        if pause_at(node.context, rank):
            return False
        i = tree.order[rank].position
        some, every = has_bit(marks, rank), has_bit(marks + words, rank)
        pricing.gains[i] = RULED_OUT if every else 0 if some else -RULED_OUT
        pricing.base[i] = every * copies_of(&node.knapsack, i)
        pricing.value += pricing.base[i] * node.knapsack.values[i]
        pricing.room -= pricing.base[i] * node.knapsack.weights[i]
    pricing.ceiling = widen((node.bound - node.offset) // node.unit - pricing.value)
    pricing.by_ratio, pricing.by_rate, pricing.farthest = NULL, False, INT64_MAX
    pricing.scale, pricing.price, pricing.slack_rate = 1, 0, 0
    if wide_high(surplus(node, pricing)) < 0:
        return False
    pricing.shift = shift_for(surplus(node, pricing))
    return not spend(node.context, 2 * n)


cdef bint agree(Tree* tree, uint64_t* marks, Index words) noexcept nogil:
    """Marks the items that some branch may pack, and then those that every branch has packed.

    It puts all branches to rest, where they make a list, and passes over those of no interest.
    """
    cdef Branch* branch
    cdef Index word
    memset(marks, 0, words * sizeof(uint64_t))
    memset(marks + words, 0xFF, words * sizeof(uint64_t))
    while tree.open != NULL and not spend(tree.node.context, 8):
        tree.resting_bound = bound_of_tree(tree)
        put_first(&tree.resting, pop(tree))
    branch = tree.resting
    while branch != NULL and not spend(tree.node.context, words // 4 + 1):
        for word in range(words if branch.bound > tree.node.incumbent.to_beat else 0):
            marks[word] |= branch.free[word] | branch.packed[word]
            marks[words + word] &= branch.packed[word]
        branch = branch.below[0]
    return tree.node.context.halt == RUNNING


cdef inline bint has_bit(const uint64_t* words, Index rank) noexcept nogil:
    return words[rank >> 6] >> (rank & 63) & 1


cdef bint plant(Tree* tree) noexcept nogil:
    """Makes the root, in which every item is free."""
    cdef Node* node = tree.node
    cdef Index n = node.knapsack.n
    cdef Branch* root
    tree.usable = (tree.order != NULL or rank_by_weight(tree)) and reserve(tree)
    if not tree.usable:
        return False
    root = new_branch(tree, node.bound)
    memset(root.free, 0, 2 * words_for(node) * sizeof(uint64_t))
    memset(root.free, 0xFF, n // 64 * sizeof(uint64_t))
    root.free[n // 64] = (<uint64_t>1 << n % 64) - 1
    root.size, root.packed_value, root.idle = n, 0, 0
    root.limits.n, root.limits.basis[0] = 1, -1
    root.limits.rows[0] = Limit(Tally(0, 0), -1, node.knapsack.capacity, 0)
    push(tree, root)
    return True


cdef bint rank_by_weight(Tree* tree) noexcept nogil:
    """False on a halt, and where the totals are too large."""
    cdef Node* node = tree.node
    cdef const Knapsack* knapsack = &node.knapsack
    cdef int64_t size, total = 0
    cdef Index i
    tree.order = <Keyed*>need(node.context, knapsack.n * sizeof(Keyed))
    if tree.order == NULL:
        return False
    for i in range(knapsack.n):
        if pause_at(node.context, i):
            return False
        tree.order[i] = Keyed(knapsack.weights[i], i)
        size = max(knapsack.weights[i], knapsack.values[i])
        total = capped_add(total, capped_product(size, copies_of(knapsack, i)))
    if total >> TOTAL_BITS:
        return False
    sort(node.context, tree.order, 0, knapsack.n)
    return not spend(node.context, 8 * knapsack.n)


cdef void visit(Tree* tree, Branch* branch) noexcept nogil:
    """Settles the branch, replaces it by two, or puts it back to be expanded more widely."""
    cdef Node* node = tree.node
    cdef Mark start = mark(&node.context.memory)
    cdef Box box
    cdef bint done = False
    if open_box(&box, node, tree.order, branch) and open_pricing(&box, &box.pricing):
        optimise(&box.simplex, &box.vertex, cutoff_of(&box))
        if price_vertex(&box, &box.vertex, &box.pricing):
            done = expand_box(tree, &box, branch.width)
            done = done or split(tree, &box)
    release(&node.context.memory, start)
    if done:
        recycle(tree, branch)
    else:
        branch.width = capped_product(branch.width, GROWTH)
        push(tree, branch)


cdef bint expand_box(Tree* tree, Box* box, Index width) noexcept nogil:
    """Says whether that settled it.

    The expanding core knows nothing of the limits, so it may find solutions of other branches, and
    drop a state for an equal one that belongs to another. As between the second row's two sides,
    it still finds some optimum if the lightest optimum is in this branch.
    """
    cdef Node* node = &box.part.node
    cdef int64_t began = node.context.work
    cdef bint settled = expand(node, &box.pricing, width) == SETTLED
    cdef Index passes = 0
    # After an idle split the bound is likely to be tight, so that only a fill is missing.
    if not settled and box.branch.idle and tree.width >= node.budgets.fill_from // GROWTH:
        try_to_fill(node, &box.pricing, FILL_SHARE * (node.context.work - began), &passes)
    if box.part.node.improved:
        write_incumbent(box, tree.node, tree.order)
    return settled or box.branch.bound <= tree.node.incumbent.to_beat


cdef bint split(Tree* tree, Box* box) noexcept nogil:
    """Replaces the box's branch by its children of interest. False if it stays."""
    cdef Vertex children[2]
    cdef Branch* made[2]
    cdef Pricing pricing
    cdef int side
    cdef Split chosen = choose_children(box, children) if box.vertex.feasible else NO_SPLIT
    cdef int idle = 0 if chosen == USEFUL else box.branch.idle + 1
    if chosen == NO_SPLIT or idle > MOST_IDLE or not open_pricing(box, &pricing):
        return False
    made[0] = made[1] = NULL
    for side in range(2):
        if not price_vertex(box, &children[side], &pricing):
            if made[0] != NULL:
                recycle(tree, made[0])
            return False
        if allowance(&box.part.node, &pricing) >= 0:
            made[side] = new_branch(tree, bound_of(box, &pricing))
            made[side].idle = idle
            narrow_into(box, &children[side], &pricing, words_for(tree.node), made[side])
    for side in range(2):
        if made[side] != NULL and made[side].limits.rows[0].most < 0:
            recycle(tree, made[side])
        elif made[side] != NULL:
            push(tree, made[side])
    return True


cdef Value bound_of(const Box* box, const Pricing* pricing) noexcept nogil:
    """In the caller's terms, and no higher than the box's own."""
    cdef const Node* node = &box.part.node
    cdef Value local = (box.branch.bound - node.offset) // node.unit
    return in_callers_terms(node, min(local, bound_after(pricing, 0)))


cdef bint reserve(Tree* tree) noexcept nogil:
    """Sees to two spare branches, since a visit releases all that it takes."""
    cdef Index words = words_for(tree.node)
    cdef Branch* branch
    while tree.spare == NULL or tree.spare.below[0] == NULL:
        branch = <Branch*>take_budgeted(
            &tree.node.context.memory, sizeof(Branch) + 2 * words * sizeof(uint64_t)
        )
        if branch == NULL:
            return False
        branch.free = <uint64_t*>(branch + 1)
        branch.packed = branch.free + words
        recycle(tree, branch)
    return True


cdef Branch* new_branch(Tree* tree, Value bound) noexcept nogil:
    cdef Branch* branch = take_first(&tree.spare)
    tree.made += 1
    branch.bound, branch.serial, branch.width = bound, tree.made, tree.node.budgets.first_width
    return branch


cdef inline void recycle(Tree* tree, Branch* branch) noexcept nogil:
    put_first(&tree.spare, branch)


cdef inline void put_first(Branch** first, Branch* branch) noexcept nogil:
    branch.below[0], first[0] = first[0], branch


cdef inline Branch* take_first(Branch** first) noexcept nogil:
    cdef Branch* branch = first[0]
    first[0] = branch.below[0]
    return branch


cdef void push(Tree* tree, Branch* branch) noexcept nogil:
    branch.below[0] = branch.below[1] = NULL
    tree.open = meld(tree.open, branch)


cdef Branch* pop(Tree* tree) noexcept nogil:
    cdef Branch* top = tree.open
    tree.open = meld(top.below[0], top.below[1])
    return top


cdef Branch* meld(Branch* a, Branch* b) noexcept nogil:
    """Joins two skew heaps (Sleator and Tarjan, 1986). Of equal bounds the later comes first."""
    cdef Branch* top = NULL
    cdef Branch** place = &top
    cdef Branch* rest
    while a != NULL and b != NULL:
        if a.bound < b.bound or (a.bound == b.bound and a.serial < b.serial):
            a, b = b, a
        place[0], rest = a, a.below[1]
        a.below[1] = a.below[0]
        place = &a.below[0]
        a = rest
    place[0] = a if a != NULL else b
    return top
