"""Dynamic programming on an array, modulo the break item's weight: Gomory's group relaxation.

It lets the break item have any whole count, so all that matters of the other changes is their loss
and their weight modulo its own. That gives a bound, and the optimum if the count is a possible one.
"""

from libc.stdint cimport uint64_t

from knapcore._kernel.context cimport RUNNING, copy_counts, need, pause_at, spend
from knapcore._kernel.invariants cimport invariant
from knapcore._kernel.memory cimport Mark, Memory, mark, release, take_budgeted
from knapcore._kernel.types cimport (
    Count,
    Index,
    Weight,
    Wide,
    capped_product,
    wide_add,
    wide_clamp,
    wide_product,
    widen,
)
from knapcore._kernel.vector cimport lower_by
from knapcore._single.core.lots cimport Lot, Schedule, schedule_lots
from knapcore._single.node cimport accept, close, note_local_bound, to_beat
from knapcore._single.reduce.pricing cimport RULED_OUT, Loss, allowance, bound_after, freedom_of

cdef enum:
    CELLS_PER_WORK = 8  # a vector pass updates so many cells in one step of work
    CELLS_SEARCHED_PER_WORK = 4  # the search for the least cell is scalar
    WORK_PER_RANGE = 8  # to set a pass going; each lot takes two
    CELLS_PER_POLL = 1 << 18  # a fraction of a millisecond, and a whole number of words of bits


# losses[r] is the least loss of the lots so far that leave room r, modulo the break item's weight.
ctypedef struct ResidueTable:
    Loss* losses
    Loss* spare
    Weight modulus
    uint64_t* taken  # for each lot, a bit for each residue that it improved
    Index words  # for each lot
    Index lots_done
    Loss least  # the least loss of any whole solution: a cell's, and that of its unused room
    Weight least_room  # that cell


cdef bint solve_residues(
    Node* node, const Pricing* by_ratio, const Item* break_item, int64_t work
) noexcept nogil:
    """Says whether it ran: it does not if it could take more than this work, or too much memory."""
    cdef Mark start = mark(&node.context.memory)
    cdef Index lots
    cdef Schedule schedule
    cdef ResidueTable table
    cdef int64_t work_per_lot = break_item.weight // CELLS_PER_WORK
    cdef bint runs = work_per_lot <= work
    if runs:
        lots = freedom_of(node, by_ratio).free_lots
        runs = capped_product(lots, work_per_lot + 2 * WORK_PER_RANGE) <= work
    runs = runs and schedule_lots(node, by_ratio, node.knapsack.n, &schedule)
    runs = runs and open_table(node, &table, break_item.weight, schedule.core_size, by_ratio.room)
    if runs and fill_table(node, by_ratio, &schedule, break_item.position, &table):
        if table.least > allowance(node, by_ratio):
            close(node)
        else:
            note_local_bound(node, bound_after(by_ratio, table.least))
            try_solution(node, by_ratio, &schedule, break_item, &table)
    release(&node.context.memory, start)
    return runs


cdef bint open_table(
    Node* node, ResidueTable* table, Weight modulus, Index lots, Weight room
) noexcept nogil:
    cdef Memory* memory = &node.context.memory
    cdef Index i
    invariant(0 <= room < modulus, "the break solution has no room for another break item")
    # A lot's bits come in two runs, each of which may end in a word that is partly used.
    table.modulus, table.words, table.lots_done = modulus, modulus // 64 + 2, 0
    table.losses = <Loss*>take_budgeted(memory, capped_product(modulus, 2 * sizeof(Loss)))
    table.taken = <uint64_t*>take_budgeted(
        memory, capped_product(table.words, sizeof(uint64_t) * lots)
    )
    if table.losses == NULL or table.taken == NULL:
        return False
    table.spare = table.losses + modulus
    for i in range(modulus):
        if pause_at(node.context, i):
            return False
        table.losses[i] = RULED_OUT
    table.losses[room] = 0
    return True


cdef bint fill_table(
    Node* node,
    const Pricing* pricing,
    const Schedule* schedule,
    Index break_item,
    ResidueTable* table,
) noexcept nogil:
    """Takes in the lots by rising loss, until the next loses more than a whole solution does."""
    cdef Loss allowed = allowance(node, pricing)
    cdef const Lot* lot
    cdef Index i
    invariant(allowed >= 0 and pricing.by_ratio == NULL, "the table has an open, plain pricing")
    table.least = allowed + 1
    find_least(node, table, pricing.slack_rate)
    for i in range(schedule.core_size):
        lot = &schedule.core[i]
        if lot.loss >= table.least and not pricing.by_rate:
            break
        if lot.position != break_item:
            if not add_lot(node, table, lot, table.taken + i * table.words):
                return False
            find_least(node, table, pricing.slack_rate)
        table.lots_done = i + 1
    return True


cdef inline Weight shift_of(const ResidueTable* table, const Lot* lot) noexcept nogil:
    cdef Weight shift = lot.weight % table.modulus
    return shift + table.modulus if shift < 0 else shift


cdef bint add_lot(Node* node, ResidueTable* table, const Lot* lot, uint64_t* taken) noexcept nogil:
    """Room r comes from room r + shift. The residues that wrap around start a word of their own."""
    cdef Weight shift = shift_of(table, lot), unwrapped = table.modulus - shift
    lower_range(node, table, 0, shift, unwrapped, lot.loss, taken)
    lower_range(node, table, unwrapped, 0, shift, lot.loss, taken + unwrapped // 64 + 1)
    table.losses, table.spare = table.spare, table.losses
    return node.context.halt == RUNNING


cdef inline bint took(
    const ResidueTable* table, Index i, const Lot* lot, Weight residue
) noexcept nogil:
    cdef Weight unwrapped = table.modulus - shift_of(table, lot)
    if residue >= unwrapped:
        residue += 64 * (unwrapped // 64 + 1) - unwrapped
    return table.taken[i * table.words + residue // 64] >> (residue % 64) & 1


cdef void lower_range(
    Node* node, ResidueTable* table, Index first, Index source, Index n, Loss loss, uint64_t* taken
) noexcept nogil:
    cdef Index size, done = 0
    while done < n:
        size = min(n - done, CELLS_PER_POLL)
        if spend(node.context, size // CELLS_PER_WORK + WORK_PER_RANGE):
            return
        lower_by(
            table.losses + first + done, table.losses + source + done, loss, size,
            table.spare + first + done, taken + done // 64,
        )
        done += size


cdef void find_least(Node* node, ResidueTable* table, Loss slack_rate) noexcept nogil:
    """Lowers `least` to the best cell, counting the loss of the room that it leaves unused."""
    cdef Weight room = 0
    while room < table.modulus and room * slack_rate < table.least:
        if table.losses[room] + room * slack_rate < table.least:
            table.least, table.least_room = table.losses[room] + room * slack_rate, room
        room += 1
    spend(node.context, room // CELLS_SEARCHED_PER_WORK)


cdef void try_solution(
    Node* node,
    const Pricing* pricing,
    const Schedule* schedule,
    const Item* break_item,
    const ResidueTable* table,
) noexcept nogil:
    """Makes the table's solution the incumbent, if the break item can make up its weight."""
    cdef Count* counts = <Count*>need(node.context, node.knapsack.n * sizeof(Count))
    cdef Wide value = widen(pricing.value), room = widen(pricing.room)
    cdef Weight residue = table.least_room
    cdef Count change
    cdef const Lot* lot
    cdef Index i
    if counts == NULL or not copy_counts(node.context, counts, pricing.base, node.knapsack.n):
        return
    for i in range(table.lots_done - 1, -1, -1):
        lot = &schedule.core[i]
        if lot.position != break_item.position and took(table, i, lot, residue):
            residue = (residue + shift_of(table, lot)) % table.modulus
            counts[lot.position] += lot.size
            value, room = wide_add(value, widen(lot.value)), wide_add(room, widen(-lot.weight))
    if wide_clamp(room) < -counts[break_item.position] * break_item.weight:
        return
    change = wide_clamp(room) // break_item.weight - (wide_clamp(room) % break_item.weight < 0)
    change = min(change, break_item.copies - counts[break_item.position])
    counts[break_item.position] += change
    value = wide_add(value, wide_product(change, break_item.value))
    if wide_clamp(value) > to_beat(node):
        copy_counts(node.context, node.counts, counts, node.knapsack.n)
        accept(node, wide_clamp(value))
