"""Meets in the middle: tries every combination of moves whose losses are within a reach.

The combinations of the cheapest units go into a table. Those of the other units are listed one by
one, and each asks the table for the entries that complete it to a wanted solution.
"""

from libc.stdint cimport uint16_t, uint32_t
from libc.string cimport memcpy, memset

from knapcore._kernel.context cimport RUNNING, Context, need, pause_at, spend
from knapcore._kernel.memory cimport Mark, give_back, mark, release, take_budgeted
from knapcore._kernel.types cimport (
    Index, Weight, capped_product, wide_clamp, wide_length, wide_shift_right, widen
)
from knapcore._rows.axes cimport Axes, Axis, Extent, choose_axes, extent_of_units, least_effect
from knapcore._rows.folding cimport Cells, first_cell, next_cell
from knapcore._rows.lanes cimport FAN, Lanes, Query, fill_lanes, find_entries
from knapcore._rows.lattice cimport Lattice, counts_at, fold_into_cell, phases_at
from knapcore._rows.moves cimport Link, Move, effects_of, make_move
from knapcore._rows.node cimport offer_point
from knapcore._rows.pricing cimport bound_above
from knapcore._rows.programme cimport move_to, room
from knapcore._rows.table cimport LARGEST_WORD, LOSS_LANE, NUMBER_LANE, Table, build_table


cdef enum:
    LOSS_WORD_BITS = 15
    # Beyond its reach a meeting proves nothing, but it can still find solutions. The queries that
    # lose least look that far, up to so many times the reach.
    FURTHEST_LOOK = 64
    SPARE_ENTRIES = 64

cdef double GENEROUS_SHARE = 0.75  # of the reach: queries that lose no more look beyond it
cdef double ENTRY_MARGIN = 1.5  # over the plan's estimate


# One more move of the queries' side, and the sums with those before it.
ctypedef struct Step:
    Index move
    Index end  # of the moves that may take its place
    int64_t loss


ctypedef struct Meeting:
    Goal* goal
    Programme* programme
    const Moves* listed
    int64_t reach
    int64_t generous_loss
    int64_t most_loss  # of any solution that is looked for
    Index table_units
    Link* links
    Step* steps
    Weight* effects  # of the steps up to each depth
    Index depth
    Weight* sums  # room for the effects of one solution
    Extent* extents  # of the entries, for each place in a list of effects
    int64_t until  # the work at which the meeting is given up
    Axes axes
    Table table
    Query query


cdef Met meet(
    Goal* goal, Programme* programme, const Moves* listed, const Plan* plan, int64_t most_work
) noexcept nogil:
    """Gives up after `most_work`, or where the table does not fit."""
    cdef Context* context = goal.context
    cdef Mark start = mark(&context.memory)
    cdef Met met = Met(False, 0, 0)
    cdef Meeting* meeting = <Meeting*>need(context, sizeof(Meeting))
    cdef Step* steps = <Step*>need(context, (listed.unit_count + 2) * sizeof(Step))
    cdef Weight* effects = <Weight*>need(
        context, (listed.unit_count + 3) * listed.width * sizeof(Weight)
    )
    cdef Extent* extents = <Extent*>need(context, listed.width * sizeof(Extent))
    if context.halt == RUNNING:
        meeting.goal, meeting.programme, meeting.listed = goal, programme, listed
        meeting.steps, meeting.effects, meeting.reach = steps, effects, plan.reach
        meeting.generous_loss = <int64_t>(GENEROUS_SHARE * plan.reach)
        meeting.most_loss = min(listed.allowance, capped_product(plan.reach, FURTHEST_LOOK))
        meeting.sums, meeting.extents = effects + (listed.unit_count + 2) * listed.width, extents
        meeting.until = context.work + most_work
        if fill_table(meeting, plan):
            met = ask_all(meeting)
    release(&context.memory, start)
    return met


cdef bint fill_table(Meeting* meeting, const Plan* plan) noexcept nogil:
    """Where the entries outgrow their room, the last units are left to the queries."""
    cdef Context* context = meeting.goal.context
    cdef Index i, grown, size = 1, capacity = <Index>(ENTRY_MARGIN * plan.entries) + SPARE_ENTRIES
    cdef int shift = max(0, wide_length(widen(meeting.reach)) - LOSS_WORD_BITS)
    cdef Lanes* entries = <Lanes*>take_budgeted(&context.memory, capacity * sizeof(Lanes))
    cdef uint32_t number
    meeting.links = <Link*>take_budgeted(&context.memory, capacity * sizeof(Link))
    if entries == NULL or meeting.links == NULL:
        return False
    meeting.axes.count = 0
    if meeting.listed.lattice == NULL:
        for i in range(meeting.programme.rows):
            meeting.extents[i] = extent_of_units(meeting.listed, plan.table_units, i)
        set_axes(meeting, plan.table_units)
    entries[0] = staying_entry(meeting, plan.table_units)
    meeting.table_units = 0
    while meeting.table_units < plan.table_units:
        grown = add_entries(meeting, entries, size, capacity, shift)
        if grown == 0:
            break
        size, meeting.table_units = grown, meeting.table_units + 1
    if meeting.listed.lattice != NULL and not place_in_cell(meeting, entries, size):
        return False
    for i in range(size):
        number = <uint32_t>i
        memcpy(&entries[i].lane[NUMBER_LANE], &number, sizeof(number))
        entries[i].lane[LOSS_LANE] >>= min(meeting.axes.loss_shift - shift, LOSS_WORD_BITS)
    if spend(context, size) or not build_table(context, &meeting.table, entries, size):
        return False
    give_back(&context.memory, entries)
    meeting.query.nodes = meeting.table.nodes
    return True


cdef inline uint16_t coordinate(const Axis* axis, Weight above_least) noexcept nogil:
    return <uint16_t>(above_least >> axis.down << axis.up)


cdef void set_axes(Meeting* meeting, Index roundings) noexcept nogil:
    choose_axes(
        meeting.programme, meeting.listed, meeting.extents, roundings, meeting.reach,
        meeting.most_loss, &meeting.axes, &meeting.table, &meeting.query,
    )


cdef bint place_in_cell(Meeting* meeting, Lanes* entries, Index size) noexcept nogil:
    """With a lattice: folds the entries' exact effects, and only then gives them coordinates."""
    cdef Context* context = meeting.goal.context
    cdef const Moves* listed = meeting.listed
    cdef Index i, k, width = listed.width
    cdef Weight* folded = <Weight*>take_budgeted(&context.memory, size * width * sizeof(Weight))
    cdef Extent* extents = meeting.extents
    cdef const Weight* earlier
    cdef const Weight* added
    cdef const Axis* axis
    cdef Weight* effects
    if folded == NULL:
        return False
    memset(folded, 0, width * sizeof(Weight))
    memset(extents, 0, width * sizeof(Extent))
    for i in range(1, size):
        effects, earlier = folded + i * width, folded + meeting.links[i].earlier * width
        added = effects_of(listed, meeting.links[i].move)
        for k in range(width):
            effects[k] = earlier[k] + added[k]
        fold_into_cell(listed.lattice, effects)
        for k in range(phases_at(listed.lattice)):
            extents[k] = Extent(min(extents[k].least, effects[k]), max(extents[k].most, effects[k]))
        if spend(context, width):
            return False
    set_axes(meeting, 1)
    for i in range(size):
        for k in range(meeting.axes.count):
            axis = &meeting.axes.axes[k]
            entries[i].lane[k] = coordinate(axis, axis.sign * (
                folded[i * width + axis.place]
                - (extents[axis.place].least if axis.sign > 0 else extents[axis.place].most)
            ))
        if pause_at(context, i):
            return False
    give_back(&context.memory, folded)
    return True


cdef Lanes staying_entry(const Meeting* meeting, Index table_units) noexcept nogil:
    """Each unit adds to a coordinate what its move, or its staying, has above its least effect."""
    cdef const Axis* axis
    cdef Index k, unit
    cdef Lanes entry
    fill_lanes(&entry, 0)
    for k in range(meeting.axes.count):
        axis = &meeting.axes.axes[k]
        for unit in range(table_units):
            entry.lane[k] += coordinate(
                axis, -least_effect(meeting.listed, unit, axis.place, axis.sign)
            )
    return entry


cdef Index add_entries(
    Meeting* meeting, Lanes* entries, Index size, Index capacity, int shift
) noexcept nogil:
    """Combines the entries with the next unit's moves. Gives their new number, or 0 if too many."""
    cdef const Moves* listed = meeting.listed
    cdef Index i, k, move, grown = size, unit = meeting.table_units
    cdef Weight least[LOSS_LANE]
    cdef const Axis* axes = meeting.axes.axes
    cdef int64_t spare_loss
    cdef Lanes change, entry
    fill_lanes(&change, 0)
    for k in range(meeting.axes.count):
        least[k] = least_effect(listed, unit, axes[k].place, axes[k].sign)
    for move in range(listed.units[unit].first_move, listed.units[unit + 1].first_move):
        if listed.moves[move].loss > meeting.reach:
            continue
        # A change that is negative wraps round, and so does the sum, back into its range.
        for k in range(meeting.axes.count):
            change.lane[k] = coordinate(
                &axes[k], axes[k].sign * effects_of(listed, move)[axes[k].place] - least[k]
            ) - coordinate(&axes[k], -least[k])
        change.lane[LOSS_LANE] = listed.moves[move].loss >> shift
        spare_loss = (meeting.reach >> shift) - change.lane[LOSS_LANE]
        for i in range(size):
            if grown == capacity:
                return 0
            for k in range(FAN):
                entry.lane[k] = entries[i].lane[k] + change.lane[k]
            entries[grown], meeting.links[grown] = entry, Link(<uint32_t>i, <uint32_t>move)
            grown += entries[i].lane[LOSS_LANE] <= spare_loss
        if spend(meeting.goal.context, size):
            return 0
    return grown


cdef Met ask_all(Meeting* meeting) noexcept nogil:
    """Lists the combinations of the units outside the table, depth first, dearest unit first."""
    cdef Context* context = meeting.goal.context
    cdef const Moves* listed = meeting.listed
    cdef Index i, width = listed.width, first = listed.units[meeting.table_units].first_move
    cdef Met met = Met(False, 0, -context.work)
    cdef Step* steps = meeting.steps
    cdef Weight* effects = meeting.effects
    cdef const Weight* added
    cdef Index move, depth = 0
    for i in range(width):
        effects[i] = 0
    steps[0] = Step(first - 1, listed.units[listed.unit_count].first_move, 0)
    while depth >= 0 and may_go_on(meeting):
        meeting.depth, met.queries = depth, met.queries + 1
        if not ask_cells(meeting):
            break
        while depth >= 0 and not next_move(listed, &steps[depth], meeting.reach):
            depth -= 1
        if depth >= 0:
            move, added = steps[depth].move, effects_of(listed, steps[depth].move)
            for i in range(width):
                effects[(depth + 1) * width + i] = effects[depth * width + i] + added[i]
            steps[depth + 1] = Step(
                first - 1,
                listed.units[listed.moves[move].unit].first_move,
                steps[depth].loss + listed.moves[move].loss,
            )
            depth += 1
    met.finished = depth < 0 and context.halt == RUNNING
    met.query_work += context.work
    return met


cdef inline bint next_move(const Moves* listed, Step* step, int64_t reach) noexcept nogil:
    cdef const Move* move
    while step.move + 1 < step.end:
        step.move += 1
        move = &listed.moves[step.move]
        if step.loss + move.loss <= reach:
            return True
        if step.loss + listed.units[move.unit].least_loss > reach:
            break
    return False


cdef inline int64_t table_allowance(const Meeting* meeting) noexcept nogil:
    """What an entry and the rows may lose beside the present steps, in the table's units."""
    cdef int64_t loss = meeting.steps[meeting.depth].loss
    cdef int64_t most = meeting.most_loss if loss <= meeting.generous_loss else meeting.reach
    return (most - loss) >> meeting.axes.loss_shift


cdef inline bint may_go_on(const Meeting* meeting) noexcept nogil:
    return meeting.goal.context.work < meeting.until and meeting.goal.context.halt == RUNNING


cdef inline bint ask_cells(Meeting* meeting) noexcept nogil:
    """Asks for the present steps, in each cell that they can reach. False if it was cut short."""
    cdef const Weight* effects = meeting.effects + meeting.depth * meeting.listed.width
    cdef const Lattice* lattice = meeting.listed.lattice
    cdef Cells cells
    if lattice == NULL:
        return ask(meeting, effects)
    first_cell(lattice, effects, max(meeting.reach - meeting.steps[meeting.depth].loss, 0), &cells)
    spend(meeting.goal.context, meeting.listed.width)
    while ask(meeting, cells.effects):
        if not next_cell(lattice, &cells):
            return True
    return False


cdef bint ask(Meeting* meeting, const Weight* effects) noexcept nogil:
    """Tries the entries that may complete these effects. False if it was cut short."""
    cdef Query* query = &meeting.query
    cdef const Axis* axis
    cdef Index k, found
    cdef Weight top
    query.allowance, query.pending, query.visits = table_allowance(meeting), 0, 0
    for k in range(query.axes):
        axis = &meeting.axes.axes[k]
        top = axis.headroom - axis.sign * effects[axis.place]
        if top < 0:
            query.allowance = -1
            break
        top = min(min(top >> axis.down, LARGEST_WORD) << axis.up, LARGEST_WORD)
        fill_lanes(&query.top[k], top)
        fill_lanes(&query.nearest[k], max(top - axis.error, 0))
    for k in range(meeting.table.bands):
        query.stack[query.pending] = meeting.table.roots[k]
        query.pending += meeting.table.least_losses[k] <= query.allowance
    while query.pending and query.allowance >= 0:
        found = find_entries(query)
        for k in range(found):
            try_entry(meeting, effects, query.found[k])
        spend(meeting.goal.context, query.visits * (2 + query.axes // 2))
        if not may_go_on(meeting):
            return False
        query.allowance, query.visits = table_allowance(meeting), 0
    spend(meeting.goal.context, 4 + query.axes)
    return may_go_on(meeting)


cdef void sum_solution(Meeting* meeting, const Weight* effects, uint32_t entry) noexcept nogil:
    """Sets `sums` to these effects and the entry's, as the table has it."""
    cdef const Moves* listed = meeting.listed
    cdef Weight* sums = meeting.sums
    cdef const Weight* added
    cdef Index i
    memset(sums, 0, listed.width * sizeof(Weight))
    while entry:
        added, entry = effects_of(listed, meeting.links[entry].move), meeting.links[entry].earlier
        for i in range(listed.width):
            sums[i] += added[i]
    if listed.lattice != NULL:
        fold_into_cell(listed.lattice, sums)
    for i in range(listed.width):
        sums[i] += effects[i]
    spend(meeting.goal.context, 20 + 2 * listed.width)


cdef bint is_wanted(const Meeting* meeting) noexcept nogil:
    """Whether the point and `sums` make a wanted solution."""
    cdef const Programme* programme = meeting.programme
    cdef const Lattice* lattice = meeting.listed.lattice
    cdef Index i, j, m = programme.rows
    cdef Weight total
    for i in range(0 if lattice == NULL else lattice.rank):
        j, total = lattice.items[i], meeting.sums[counts_at(lattice) + i]
        if not -room(programme, j, False) <= total <= room(programme, j, True):
            return False
    for i in range(m):
        total = programme.point[i] - programme.residual[i] + meeting.sums[i]
        if not programme.lower[i] <= total <= programme.upper[i]:
            return False
    return meeting.sums[m] - programme.residual[m] >= meeting.goal.wanted


cdef void try_entry(Meeting* meeting, const Weight* effects, uint32_t entry) noexcept nogil:
    """Offers the solution that the entry and the present steps make, if it is one."""
    cdef const Programme* programme = meeting.programme
    sum_solution(meeting, effects, entry)
    if not is_wanted(meeting):
        return
    make_moves(meeting, entry, 1)
    offer_point(meeting.goal, programme)
    make_moves(meeting, entry, -1)
    meeting.most_loss = min(meeting.most_loss, wide_clamp(wide_shift_right(
        bound_above(programme, meeting.goal.wanted), meeting.listed.shift
    )))
    meeting.most_loss = max(meeting.most_loss, -1)
    meeting.reach = min(meeting.reach, meeting.most_loss)


cdef void make_moves(Meeting* meeting, uint32_t entry, int sign) noexcept nogil:
    """Moves the point by the entry and the present steps, and the free items, or back."""
    cdef const Lattice* lattice = meeting.listed.lattice
    cdef Programme* programme = meeting.programme
    cdef Index depth, j, k
    for k in range(0 if lattice == NULL else lattice.rank):
        j = lattice.items[k]
        move_to(programme, j, programme.point[j] + sign * meeting.sums[counts_at(lattice) + k])
    while entry:
        make_move(programme, &meeting.listed.moves[meeting.links[entry].move], sign)
        entry = meeting.links[entry].earlier
    for depth in range(meeting.depth):
        make_move(programme, &meeting.listed.moves[meeting.steps[depth].move], sign)
