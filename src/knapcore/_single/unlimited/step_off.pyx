"""Dynamic programming by rising weight, after Gilmore and Gomory's step-off (1966).

A *load* is a choice of copies of the items other than the best, which fills what the load leaves.
A load is dominated if a lighter one with copies of the best item is worth as much and weighs no
more. Some optimum has a load of which no part is dominated. Each undominated load *steps off*: it
takes one more item, no heavier than its lightest, so that each is built in only one order.

That optimum is two loads, neither of which needed a step from beyond half the capacity. Likewise it
is two that needed no step from beyond half the allowed loss. So the search goes only half way by
one of these measures, and each load looks up its best partner.

Limits on the copies are ignored. So the result is a bound, and the optimum if it keeps to them.
"""

from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy, memset

from knapcore._kernel.context cimport RUNNING, Context, copy_counts, need, spend
from knapcore._kernel.invariants cimport invariant
from knapcore._kernel.memory cimport Mark, give_back, mark, release, take_budgeted
from knapcore._kernel.types cimport (
    Count,
    Index,
    Item,
    Value,
    Weight,
    capped_add,
    copies_of,
    highest_bit,
    lowest_bit,
    wide_high,
)
from knapcore._single.node cimport Node, accept, finished, note_local_bound, to_beat
from knapcore._single.reduce.pricing cimport Loss, shift_for, to_loss
from knapcore._single.unlimited.ring cimport (
    Load,
    Ring,
    heaviest_to,
    lightest_from,
    offer,
    take_load,
)
from knapcore._single.unlimited.stock cimport most_shortfall, shortfall

cdef enum:
    WEIGHT_BITS = 26  # of any item: the arrays have a cell for each unit of weight
    CELLS_PER_WORK = 8  # to clear those arrays
    CACHED_CELLS = 1 << 18  # so many fit in the arena
    WORK_PER_FRESH_CELL = 3  # beyond those, mostly to get its page
    CELLS_PER_POLL = 1 << 18
    WORK_PER_LOAD = 8
    GRADES = 64  # of loss, by which steps are filed
    GRADE_SHIFT = 54  # from a loss to its grade: an allowance has at most 60 bits
    FIRST_LOADS = 1024  # that their list has space for
    # Where the capacity holds so many of the heaviest item, loss is likely to end the search first.
    ROOMY = 8
    MOST_OVERRUN = 16  # times its work, for a search that is about to end


# An item that is not dominated.
ctypedef struct Step:
    Weight weight
    Value value


# A load's *rest* is what it has beyond as many copies of the best item as its weight would hold.
# Cell r has the best value of any rest that weighs at most r, where that is of interest. The
# newest rest is not written in until the next shows how far it stays the best.
ctypedef struct Rests:
    Value* values
    Weight newest_weight
    Value newest_value
    Weight newest_end  # from here on it would leave too much unused


ctypedef struct Search:
    const Stock* stock
    Node* node
    Ring ring
    Rests rests
    Step* steps  # by rising weight
    Index* positions  # theirs in the node
    Index n_steps
    uint64_t* cheap_steps  # for each grade, a bit for each step of that grade or a lower one
    Index words  # for each grade
    Load* loads  # the undominated ones, by rising weight
    Index n_loads
    Index space  # for loads
    int shift  # of the losses
    Loss allowed
    Loss slack_rate
    bint by_loss  # the measure that the search goes half way by
    int64_t began  # the context's work then
    int64_t work  # that it may spend
    Value to_beat
    Value enough  # the node's bound
    Load found  # with its best partner it is worth `to_beat`; its weight is -1 until there is one


cdef inline int64_t work_for_cells(Weight cells) noexcept nogil:
    return max(cells // CELLS_PER_WORK, WORK_PER_FRESH_CELL * (cells - CACHED_CELLS))


cdef bint may_step_off(const Stock* stock, int64_t work) noexcept nogil:
    """Whether this much work would pay for the arrays."""
    cdef Weight heaviest = max(stock.heaviest, stock.best.weight)
    return not (heaviest | stock.n) >> WEIGHT_BITS and work_for_cells(heaviest) <= work


cdef bint step_off(const Stock* stock, int64_t work) noexcept nogil:
    """Says whether it has seen all that the stock has of interest, within this work."""
    cdef Node* node = stock.node
    cdef int64_t end = capped_add(node.context.work, work)
    if node.knapsack.capacity // ROOMY > stock.heaviest and search_half_way(stock, True, work):
        return True
    return not finished(node) and node.context.work < end and search_half_way(stock, False, work)


cdef bint search_half_way(const Stock* stock, bint by_loss, int64_t work) noexcept nogil:
    cdef Node* node = stock.node
    cdef Mark start = mark(&node.context.memory)
    cdef Search search
    cdef bint complete = False
    search.stock, search.node, search.by_loss, search.work = stock, node, by_loss, work
    if open_search(&search):
        search.began = node.context.work
        complete = settle_first_half(&search)
        if complete and search.ring.n:
            complete = pair_second_half(&search) and not by_loss
        if search.found.weight >= 0 and not take_solution(&search):
            if complete and search.to_beat < search.enough:
                note_local_bound(node, search.to_beat)
            complete = False
    release(&node.context.memory, start)
    return complete


cdef bint open_search(Search* search) noexcept nogil:
    cdef const Stock* stock = search.stock
    cdef Node* node = search.node
    cdef Context* context = node.context
    cdef Weight cells = <Weight>2 << highest_bit(stock.heaviest + 64)
    cdef Index i
    search.ring = Ring(
        <uint64_t*>take_budgeted(&context.memory, cells // 8),
        <Value*>take_budgeted(&context.memory, cells * sizeof(Value)),
        <int32_t*>take_budgeted(&context.memory, cells * sizeof(int32_t)),
        cells - 1,
        0,
    )
    search.rests.values = <Value*>take_budgeted(&context.memory, stock.best.weight * sizeof(Value))
    search.steps = <Step*>need(context, stock.n * sizeof(Step))
    search.positions = <Index*>need(context, stock.n * sizeof(Index))
    search.words = stock.n // 64 + 1
    search.cheap_steps = <uint64_t*>need(context, GRADES * search.words * sizeof(uint64_t))
    search.loads = <Load*>need(context, FIRST_LOADS * sizeof(Load))
    search.n_steps, search.n_loads, search.space, search.found.weight = 0, 0, FIRST_LOADS, -1
    if search.ring.marks == NULL or search.ring.values == NULL or search.ring.lasts == NULL:
        return False
    if search.rests.values == NULL or spend(context, work_for_cells(stock.heaviest)):
        return False
    memset(search.ring.marks, 0, cells // 8)
    memset(search.cheap_steps, 0, GRADES * search.words * sizeof(uint64_t))
    for i in range(stock.n):
        offer(&search.ring, stock.others[i].weight, stock.others[i].value, -1 - i)
        if spend(context, 1):
            return False
    search.to_beat, search.enough = to_beat(node), (node.bound - node.offset) // node.unit
    invariant(wide_high(most_shortfall(stock, search.to_beat)) >= 0, "the node is open")
    search.shift = shift_for(most_shortfall(stock, search.to_beat))
    search.allowed = to_loss(most_shortfall(stock, search.to_beat), search.shift)
    search.slack_rate = loss_of(search, 0, 1)
    return search.slack_rate > 0 and clear_rests(search)


cdef inline Loss loss_of(const Search* search, Value value, Weight weight) noexcept nogil:
    return to_loss(shortfall(search.stock, value, weight), search.shift)


cdef bint clear_rests(Search* search) noexcept nogil:
    """Leaves only the empty load's. False on a halt."""
    cdef Weight size, done = 0
    search.rests = Rests(search.rests.values, 0, 0, 0)
    while done < search.stock.best.weight:
        size = min(search.stock.best.weight - done, CELLS_PER_POLL)
        memset(search.rests.values + done, 0, size * sizeof(Value))
        done += size
        if spend(search.node.context, size // CELLS_PER_WORK):
            return False
    return True


cdef inline Load rest_of(const Item* best, const Load* load) noexcept nogil:
    cdef Count copies = load.weight // best.weight
    return Load(load.weight - copies * best.weight, load.value - copies * best.value, load.last)


cdef inline Value best_rest(const Rests* rests, Weight room) noexcept nogil:
    return max(rests.values[room], rests.newest_value if rests.newest_weight <= room else 0)


cdef inline void add_rest(Search* search, const Load* rest, Loss loss) noexcept nogil:
    """The rest is better than any so far that is no heavier."""
    cdef Rests* rests = &search.rests
    cdef Weight at = rests.newest_weight, end = rests.newest_end
    cdef Weight reach = max(search.allowed - loss, 0) // search.slack_rate + 1
    if rest.weight >= at:
        end = min(end, rest.weight)
    while at < end and rests.values[at] < rests.newest_value:
        rests.values[at] = rests.newest_value
        at += 1
    search.node.context.work += (at - rests.newest_weight) // CELLS_PER_WORK
    end = min(rest.weight + reach, search.stock.best.weight)
    rests[0] = Rests(rests.values, rest.weight, rest.value, end)


cdef bint settle_first_half(Search* search) noexcept nogil:
    """Takes the loads up to half the capacity out of the ring. False if it is cut short."""
    cdef Node* node = search.node
    cdef Load rest, load = Load(0, 0, 0)
    cdef Weight weight
    cdef Loss loss
    pair(search, &load)
    while search.ring.n:
        weight = lightest_from(&search.ring, load.weight)
        if weight > node.knapsack.capacity // 2:
            break
        spend(node.context, WORK_PER_LOAD + ((weight - load.weight) >> 8))
        if node.context.halt != RUNNING or search.allowed < 0 or is_spent(search, weight):
            return False
        load = take_load(&search.ring, weight)
        rest, loss = rest_of(&search.stock.best, &load), loss_of(search, load.value, weight)
        if loss > search.allowed or rest.value <= best_rest(&search.rests, rest.weight):
            continue
        if not keep(search, &load, loss):
            return False
        add_rest(search, &rest, loss)
        pair(search, &load)
        if loss <= search.allowed and not (search.by_loss and loss > search.allowed // 2 + 1):
            take_steps(search, load, search.allowed - loss)
    return True


cdef inline bint is_spent(const Search* search, Weight weight) noexcept nogil:
    """A search may overrun its work if it is far along, since the next would start afresh."""
    cdef int64_t spent = search.node.context.work - search.began
    cdef double progress
    if spent <= search.work:
        return False
    progress = 2.0 * weight / search.node.knapsack.capacity
    return spent > MOST_OVERRUN * progress * progress * search.work


cdef inline bint keep(Search* search, Load* load, Loss loss) noexcept nogil:
    """Lists an undominated load, and makes a step of a lone item. False without the memory."""
    cdef Load* old = search.loads
    cdef Load* new
    if search.n_loads == search.space:
        new = <Load*>take_budgeted(&search.node.context.memory, 2 * search.space * sizeof(Load))
        if new == NULL:
            return False
        memcpy(new, old, search.space * sizeof(Load))
        give_back(&search.node.context.memory, old)
        search.loads, search.space = new, 2 * search.space
    if load.last < 0:
        add_step(search, load, loss)
    search.loads[search.n_loads] = load[0]
    search.n_loads += 1
    return True


cdef void add_step(Search* search, Load* load, Loss loss) noexcept nogil:
    cdef Index grade, at = search.n_steps
    search.steps[at] = Step(load.weight, load.value)
    search.positions[at] = search.stock.others[-1 - load.last].position
    for grade in range(loss >> GRADE_SHIFT, GRADES):
        search.cheap_steps[grade * search.words + at // 64] |= <uint64_t>1 << at % 64
    load.last, search.n_steps = at, at + 1


cdef inline void take_steps(Search* search, Load load, Loss spare) noexcept nogil:
    """The load weighs at most half the capacity, and no step more than the load: so all fit."""
    cdef Ring ring = search.ring
    cdef const Step* steps = search.steps
    cdef const uint64_t* cheap = search.cheap_steps + (spare >> GRADE_SHIFT) * search.words
    cdef Index word, i, taken = 0
    cdef uint64_t bits
    for word in range(load.last // 64 + 1):
        bits = cheap[word]
        if word == load.last // 64:
            bits &= (<uint64_t>2 << load.last % 64) - 1
        while bits:
            i = 64 * word + lowest_bit(bits)
            offer(&ring, load.weight + steps[i].weight, load.value + steps[i].value, i)
            bits, taken = bits & (bits - 1), taken + 1
    search.ring.n = ring.n
    search.node.context.work += taken + load.last // 64


cdef inline void pair(Search* search, const Load* load) noexcept nogil:
    """Completes the load with the best of the rests, whose loads all fit beside it."""
    cdef const Item* best = &search.stock.best
    cdef Weight room = search.node.knapsack.capacity - load.weight
    cdef Value value = load.value + room // best.weight * best.value
    value += best_rest(&search.rests, room % best.weight)
    if value > search.to_beat:
        search.to_beat, search.found, search.allowed = value, load[0], -1
        if value < search.enough:
            search.allowed = to_loss(most_shortfall(search.stock, value), search.shift)


cdef bint pair_second_half(Search* search) noexcept nogil:
    """Goes down through the ring, and gathers the rests again as their loads come to fit."""
    cdef Node* node = search.node
    cdef Weight capacity = node.knapsack.capacity
    cdef Weight weight = (capacity // 2 & -64) + search.ring.mask
    cdef Index at = 0
    cdef const Load* partner
    cdef Load load, rest
    if not clear_rests(search):
        return False
    while search.ring.n:
        weight = heaviest_to(&search.ring, weight)
        load = take_load(&search.ring, weight)
        while at < search.n_loads and search.loads[at].weight <= capacity - weight:
            partner = &search.loads[at]
            rest = rest_of(&search.stock.best, partner)
            add_rest(search, &rest, loss_of(search, partner.value, partner.weight))
            at += 1
            if spend(node.context, WORK_PER_LOAD):
                return False
        pair(search, &load)
        if spend(node.context, WORK_PER_LOAD // 2):
            return False
    return True


cdef bint take_solution(const Search* search) noexcept nogil:
    """Makes what was found the incumbent, unless it has more copies of an item than there are."""
    cdef Node* node = search.node
    cdef const Item* best = &search.stock.best
    cdef Count* counts = <Count*>need(node.context, node.knapsack.n * sizeof(Count))
    cdef Load partner = partner_of_found(search)
    cdef Index i
    if counts == NULL:
        return False
    memset(counts, 0, node.knapsack.n * sizeof(Count))
    counts[best.position] = node.knapsack.capacity - search.found.weight - partner.weight
    counts[best.position] //= best.weight
    add_counts(search, search.found, counts)
    add_counts(search, partner, counts)
    for i in range(node.knapsack.n):
        if counts[i] > copies_of(&node.knapsack, i):
            return False
    copy_counts(node.context, node.counts, counts, node.knapsack.n)
    accept(node, search.to_beat)
    return True


cdef Load partner_of_found(const Search* search) noexcept nogil:
    """The first load that makes up the value. The rests do not say whose they are."""
    cdef const Item* best = &search.stock.best
    cdef Weight room = search.node.knapsack.capacity - search.found.weight
    cdef Value wanted = search.to_beat - search.found.value
    cdef Load partner = Load(0, 0, 0)
    cdef Index at = 0
    while partner.value + (room - partner.weight) // best.weight * best.value != wanted:
        invariant(at < search.n_loads and search.loads[at].weight <= room, "the partner is listed")
        partner = search.loads[at]
        at += 1
    return partner


cdef void add_counts(const Search* search, Load load, Count* counts) noexcept nogil:
    cdef Index at = search.n_loads - 1
    if load.last < 0:
        counts[search.stock.others[-1 - load.last].position] += 1
        return
    while load.weight:
        counts[search.positions[load.last]] += 1
        load.weight -= search.steps[load.last].weight
        while at and search.loads[at].weight > load.weight:
            at -= 1
        load.last = search.loads[at].last
