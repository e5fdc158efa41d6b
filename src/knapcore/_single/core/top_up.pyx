"""A short proof for few items, where the break item has several copies.

Its copies lose nothing, so they would multiply the states of the expanding core. Here they are left
out. The stage lists every change to the other items that loses no more than the gap, and tops each
up with as many copies of the break item as fit. It knows no dominance, so its budget is small.
"""

from libc.stdint cimport int32_t, int64_t

from knapcore._kernel.context cimport copy_counts, need, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.types cimport Count, Index, Knapsack, Value, Weight, copies_of
from knapcore._single.node cimport accept, close, finished, to_beat
from knapcore._single.reduce.pricing cimport RULED_OUT, Loss, allowance, list_movers, loss_per_copy

cdef enum:
    MOST_ITEMS = 128  # more leave too many changes within the gap
    FEWEST_COPIES = 3  # of the break item; fewer seldom even out a change
    # A change has fewer than 2^CHANGE_BITS moves, so with numbers below 2^NUMBER_BITS its sums
    # stay below 2^61.
    CHANGE_BITS = 13
    NUMBER_BITS = 48
    SPARE_CHANGES = 3  # room past the budget, since changes are written before they are counted


# Room, as so many weights of the break item and a rest that is less than one, and not negative.
ctypedef struct Room:
    Count whole
    Weight rest


# Adds one copy of an item, or removes one.
ctypedef struct Move:
    Room freed
    Value value
    Loss loss
    Count most  # times that it can be made
    Index position


# Some moves by rising loss: those of an earlier change in the list, and one more.
ctypedef struct Change:
    Room room  # that it leaves for the break item
    Value value  # more than the base, before the break item's count changes
    Loss loss
    int32_t earlier
    int32_t move
    Count repeats  # of that last move


ctypedef struct TopUp:
    Node* node
    const Pricing* pricing
    const Item* break_item
    Move* moves  # by rising loss, up to a mark that is ruled out
    Change* changes
    Index best  # the change that gave the incumbent, or -1


cdef void top_up(Node* node, const Pricing* pricing, const Item* break_item) noexcept nogil:
    """`pricing` is the plain one, and the node is not finished."""
    cdef Index n = node.knapsack.n
    cdef Index most = min(node.budgets.top_up_work, (1 << CHANGE_BITS) - SPARE_CHANGES)
    if most == 0 or n > MOST_ITEMS or break_item.copies < FEWEST_COPIES:
        return
    cdef Mark start = mark(&node.context.memory)
    cdef TopUp work = TopUp(node, pricing, break_item, NULL, NULL, -1)
    work.moves = <Move*>need(node.context, (n + 1) * sizeof(Move))
    work.changes = <Change*>need(node.context, (most + SPARE_CHANGES) * sizeof(Change))
    if not finished(node) and list_moves(&work):
        if list_changes(&work, most):
            close(node)
        if work.best >= 0:
            write_counts(&work)
    release(&node.context.memory, start)


cdef bint list_moves(TopUp* work) noexcept nogil:
    """False where the numbers are too large. The first move stands for none."""
    cdef const Knapsack* knapsack = &work.node.knapsack
    cdef const Pricing* pricing = work.pricing
    cdef Index movers[MOST_ITEMS]
    cdef Keyed order[MOST_ITEMS]
    cdef Index at, i, sign, n = 0
    cdef int64_t largest = work.break_item.value | work.break_item.weight
    cdef Move* move = work.moves
    cdef Loss allowed = allowance(work.node, pricing)
    for at in range(list_movers(knapsack, pricing, allowed, 0, knapsack.n, movers)):
        i = movers[at]
        order[n] = Keyed(loss_per_copy(pricing, i), i)
        n += i != work.break_item.position
    sort(work.node.context, order, 0, n)
    move.most = 0
    for at in range(n):
        i, move = order[at].position, move + 1
        # The base has all the copies of an item or none, but for the break item.
        sign = 1 - 2 * (pricing.base[i] > 0)
        move.freed = room_of(-sign * knapsack.weights[i], work.break_item.weight)
        move.value, move.loss = sign * knapsack.values[i], order[at].key
        move.most, move.position = copies_of(knapsack, i), i
        largest |= knapsack.values[i] | knapsack.weights[i]
    move[1] = Move(Room(0, 0), 0, RULED_OUT, 0, 0)
    return largest >> NUMBER_BITS == 0


cdef inline Room room_of(Weight weight, Weight unit) noexcept nogil:
    """C's division rounds towards zero, which leaves a negative rest of a negative weight."""
    cdef Room room = Room(weight // unit, weight % unit)
    cdef Count borrow = room.rest < 0
    return Room(room.whole - borrow, room.rest + (unit & -borrow))


cdef bint list_changes(TopUp* work, Index most) noexcept nogil:
    """Says whether it has seen all that lose little enough, before they passed `most`.

    Each change leads to two that lose no less: it with the next move in place of its last, and it
    with the cheapest move that may follow. So every change is reached, and just once. Both are
    written and then counted or not, since a jump on their loss would often be mispredicted.
    """
    cdef Node* node = work.node
    cdef const Move* moves = work.moves
    cdef Change* changes = work.changes
    cdef const Change* change
    cdef Item break_item = work.break_item[0]
    cdef Count held = work.pricing.base[break_item.position]
    cdef Loss allowed = allowance(node, work.pricing)
    cdef Value gain, to_gain = to_beat(node) - work.pricing.value
    cdef Index at = 1, n = 1, again
    changes[0] = Change(Room(held, work.pricing.room), 0, 0, 0, 0, 0)
    n += extend(changes, 0, moves, 1, 1, break_item.weight, changes + n) <= allowed
    while at < n <= most:
        change = &changes[at]
        gain = change.value + (count_for(change, &break_item) - held) * break_item.value
        if (gain > to_gain) & (change.room.whole >= 0):
            work.best = at
            accept(node, work.pricing.value + gain)
            if finished(node):
                return False
            allowed, to_gain = allowance(node, work.pricing), to_beat(node) - work.pricing.value
        n += allowed >= extend(
            changes, change.earlier, moves, change.move + 1, 1, break_item.weight, changes + n
        )
        again = change.repeats < moves[change.move].most
        n += allowed >= extend(
            changes, at, moves, change.move + 1 - again, 1 + (change.repeats & -again),
            break_item.weight, changes + n,
        )
        at += 1
    spend(node.context, n)
    return at == n


cdef inline Loss extend(
    const Change* changes,
    Index earlier,
    const Move* moves,
    Index move,
    Count repeats,
    Weight unit,
    Change* out,
) noexcept nogil:
    """Writes the earlier change with one more move, and gives its loss."""
    cdef const Change* change = &changes[earlier]
    cdef Weight rest = change.room.rest + moves[move].freed.rest
    cdef Count carry = rest >= unit
    cdef Loss loss = change.loss + moves[move].loss
    out.room = Room(change.room.whole + moves[move].freed.whole + carry, rest - (unit & -carry))
    out.value, out.loss = change.value + moves[move].value, loss
    out.earlier, out.move, out.repeats = <int32_t>earlier, <int32_t>move, repeats
    return loss


cdef inline Count count_for(const Change* change, const Item* break_item) noexcept nogil:
    return max(min(change.room.whole, break_item.copies), 0)


cdef void write_counts(const TopUp* work) noexcept nogil:
    cdef Node* node = work.node
    cdef const Change* change = &work.changes[work.best]
    cdef const Move* move
    if not copy_counts(node.context, node.counts, work.pricing.base, node.knapsack.n):
        return
    node.counts[work.break_item.position] = count_for(change, work.break_item)
    while change != work.changes:
        move = &work.moves[change.move]
        node.counts[move.position] += 1 if move.value > 0 else -1
        change = &work.changes[change.earlier]
