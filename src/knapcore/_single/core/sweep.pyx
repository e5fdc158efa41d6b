"""A short proof for few single items: a breadth-first branch and bound from the break item.

Set-up and mispredicted jumps decide the time of a call of some microseconds, and it has little of
either. It knows no dominance, so it gives up early where its branches multiply.
"""

from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from knapcore._kernel.types cimport (
    Index,
    Item,
    Value,
    Weight,
    Wide,
    capped_sum,
    copies_of,
    cross,
    wide_add,
    wide_high,
)
from knapcore._single.node cimport accept, close, finished, to_beat

cdef enum:
    MOST_BRANCHES = 256  # both lists stay in the first cache; more branches call for dominance


# A change to the break solution: what it adds, and a bit for the rank of each item that it flips.
ctypedef struct Change:
    Value value
    Weight weight
    uint64_t flips


ctypedef struct Sweep:
    Node* node
    const Relaxation* relaxation
    Value wanted  # the least added value that is of interest
    Wide spare  # the most that such a change can lose, times the break item's weight
    uint64_t best_flips
    # The single flips that add and those that remove, by their distance from the break item. Each
    # list ends on a mark, whose ratio rules out every branch that needs one more of its kind.
    Change moves[2][MOST_TO_SWEEP + 1]


cdef bint may_sweep(const Node* node) noexcept nogil:
    """Copies are left to the expanding core: their lots make many branches that are equal."""
    cdef Index i
    if node.knapsack.n > MOST_TO_SWEEP or node.swept or node.budgets.sweep_work == 0:
        return False
    for i in range(node.knapsack.n if node.knapsack.copies_mask else 1):
        if copies_of(&node.knapsack, i) > 1:
            return False
    return True


cdef void sweep(Node* node, const Relaxation* relaxation, const Band* ranked) noexcept nogil:
    """`ranked` has all the items. The bound is still of interest, and the break solution is not."""
    cdef Sweep work
    cdef Index rank, centre = 0
    while ranked.items[centre].position != relaxation.break_item.position:
        centre += 1
    node.swept = True
    work.node, work.relaxation, work.best_flips = node, relaxation, 0
    cdef Change greedy = fill_greedily(ranked, centre, relaxation.room)
    if offer(&work, &greedy) and list_moves(&work, ranked, centre) and branch_out(&work):
        close(node)
    for rank in range(ranked.n if work.best_flips else 0):
        node.counts[ranked.items[rank].position] = (rank < centre) ^ (work.best_flips >> rank & 1)


cdef inline Change fill_greedily(const Band* ranked, Index centre, Weight room) noexcept nogil:
    cdef Change change = Change(0, 0, 0)
    cdef Index rank
    cdef int64_t fits
    for rank in range(centre + 1, ranked.n):
        fits = ranked.items[rank].weight <= room - change.weight
        change.value += ranked.items[rank].value & -fits
        change.weight += ranked.items[rank].weight & -fits
        change.flips |= <uint64_t>fits << rank
    return change


cdef bint offer(Sweep* work, const Change* fitting) noexcept nogil:
    """Makes it the incumbent if it is better. False if the node is finished."""
    cdef const Relaxation* relaxation = work.relaxation
    cdef const Item* pivot = &relaxation.break_item
    if relaxation.value + fitting.value > to_beat(work.node):
        work.best_flips = fitting.flips
        accept(work.node, relaxation.value + fitting.value)
    if finished(work.node):
        return False
    work.wanted = to_beat(work.node) - relaxation.value + 1
    work.spare = cross(-work.wanted, -relaxation.room, pivot.value, pivot.weight)
    return True


cdef inline bint affordable(const Sweep* work, const Change* move) noexcept nogil:
    cdef const Item* pivot = &work.relaxation.break_item
    cdef Wide gain = cross(move.value, move.weight, pivot.value, pivot.weight)
    return wide_high(wide_add(work.spare, gain)) >= 0


cdef bint list_moves(Sweep* work, const Band* ranked, Index centre) noexcept nogil:
    """False where a branch's numbers could pass int64."""
    cdef const Item* item = &ranked.items[centre]
    cdef uint64_t total = item.value | item.weight  # no less than the wanted value, or the room
    cdef Index removing, rank, sign
    cdef Change* move
    for removing in range(2):
        move, rank, sign = work.moves[removing], centre - removing, 1 - 2 * removing
        while 0 <= rank < ranked.n:
            item = &ranked.items[rank]
            total = capped_sum(total, item.value | item.weight)
            move[0] = Change(sign * item.value, sign * item.weight, <uint64_t>1 << rank)
            move += affordable(work, move)
            rank += sign
        move[0] = Change(-removing, 1 - removing, 0)
    return total <= <uint64_t>INT64_MAX


cdef bint branch_out(Sweep* work) noexcept nogil:
    """Doubles the branches with each move, adding and removing in turn. True once none has hope.

    A branch counts its weight from the capacity, so it fits where that is not above zero.
    """
    cdef Change lists[2][2 * MOST_BRANCHES]
    cdef Change* kept
    cdef const Change* ahead[2]
    cdef Change branch, move
    cdef Change rates[2]
    cdef Value wanted = work.wanted
    cdef Index i, removing = 1, n = 1, current = 0
    cdef int64_t work_left = work.node.budgets.sweep_work
    lists[0][0] = Change(0, -work.relaxation.room, 0)
    ahead[0], ahead[1] = work.moves[0], work.moves[1]
    while n and ahead[0].flips | ahead[1].flips:
        removing ^= ahead[1 - removing].flips != 0
        move = ahead[removing][0]
        ahead[removing] += 1
        if not affordable(work, &move):
            continue
        work_left -= n
        if work_left < 0 or n > MOST_BRANCHES:
            return False
        rates[0], rates[1] = ahead[0][0], Change(-ahead[1].value, -ahead[1].weight, 0)
        kept = lists[1 - current]
        for i in range(n):
            branch = lists[current][i]
            kept += keep(branch, wanted, rates, kept)
            branch.value += move.value
            branch.weight += move.weight
            branch.flips |= move.flips
            if branch.value & (excess(branch) - 1) >= wanted:
                kept[0] = branch
                if not offer(work, kept):
                    return False
                wanted = work.wanted
            kept += keep(branch, wanted, rates, kept)
        current = 1 - current
        n = kept - lists[current]
    return True


cdef inline bint keep(Change branch, Value wanted, const Change* rates, Change* out) noexcept nogil:
    """Room fills at no better ratio than the next move's, and an excess goes at no cheaper one."""
    cdef const Change* rate = &rates[excess(branch)]
    out[0] = branch
    return wide_high(cross(branch.value - wanted, branch.weight, rate.value, rate.weight)) >= 0


cdef inline int64_t excess(Change branch) noexcept nogil:
    """1 where it does not fit. A comparison would be compiled to a jump, often mispredicted."""
    return <uint64_t>-branch.weight >> 63
