"""Lists the cheapest ways to leave the point of a priced programme, for meeting in the middle."""

from libc.stdint cimport INT64_MAX

from knapcore._kernel.context cimport RUNNING, need, spend
from knapcore._kernel.ordering cimport Keyed, select, sort
from knapcore._kernel.types cimport wide_length, wide_subtract, widen
from knapcore._rows.lattice cimport is_free
from knapcore._rows.programme cimport AT_BOUND, NOWHERE, column_of
from knapcore._rows.sample cimport sample_units


cdef enum:
    USUAL_MOVES_PER_UNIT = 4  # the list has room for so many, and a few units with the most
    FULL_UNITS = 16
    STEPS_PER_MOVE = 16  # that the listing of a group may take, as not every change is a move


# The listing of one unit's moves.
ctypedef struct Listing:
    const Programme* programme
    int shift
    Index last  # the end of the unit's columns
    Index key  # or NOWHERE
    int64_t most_loss
    Move move  # the changes so far
    Move* moves
    Index size
    Index most_moves
    Index steps_left


cdef bint list_moves(
    Context* context,
    Programme* programme,
    Wide allowance,
    Index most_units,
    Index moves_per_unit,
    bint as_sample,
    Moves* listed,
) noexcept nogil:
    """Set `listed.lattice` first. It moves the point to meet every group's sum.

    False if it cannot, or after a halt.
    """
    cdef Index items = programme.columns - programme.rows
    cdef Keyed* ranked = <Keyed*>need(context, items * sizeof(Keyed))
    cdef Index count, capacity
    listed.shift = max(0, wide_length(allowance) - LOSS_BITS)
    listed.allowance = wide_clamp(wide_shift_right(allowance, listed.shift))
    listed.horizon, listed.width = INT64_MAX, programme.rows + 1
    if listed.lattice != NULL:
        listed.width += 2 * listed.lattice.rank
    if ranked == NULL or not meet_group_sums(programme):
        return False
    count = rank_units(programme, listed, ranked)
    if as_sample:
        count, listed.horizon = sample_units(context, programme, ranked, count, listed.allowance), 0
    else:
        if count > most_units + 1:
            select(context, ranked, 0, most_units + 1, count)
        sort(context, ranked, 0, min(count, most_units + 1))
    capacity = min(count, most_units) * USUAL_MOVES_PER_UNIT
    capacity += min(count, FULL_UNITS) * moves_per_unit
    listed.units = <Unit*>need(context, (min(count, most_units) + 1) * sizeof(Unit))
    listed.moves = <Move*>need(context, capacity * sizeof(Move))
    if spend(context, 2 * programme.columns):
        return False
    listed.unit_count = listed.units[0].first_move = 0
    while listed.unit_count < min(count, most_units) and context.halt == RUNNING and (
        listed.units[listed.unit_count].first_move + moves_per_unit <= capacity
    ):
        add_unit(context, programme, &ranked[listed.unit_count], moves_per_unit, listed)
    if listed.unit_count < count:
        listed.horizon = min(listed.horizon, ranked[listed.unit_count].key)
    return sum_effects(context, programme, listed)


cdef bint meet_group_sums(Programme* programme) noexcept nogil:
    """Rounding can leave a group with basic members off its sum. Those make up for it first."""
    cdef Index g, j, any_member
    cdef Count change
    for g in range(programme.groups):
        for any_member in range(2 if programme.shortfall[g] else 0):
            for j in range(programme.first[g], programme.first[g + 1]):
                if any_member or programme.role[j] != AT_BOUND:
                    change = min(programme.shortfall[g], room(programme, j, True))
                    change = max(change, -room(programme, j, False))
                    move_to(programme, j, programme.point[j] + change)
        if programme.shortfall[g] != 0:
            return False
    return True


cdef inline bint has_better_end(const Programme* programme, Index j) noexcept nogil:
    """Whether the point is away from the bound at which the column loses nothing."""
    return room(programme, j, not is_negative(programme.reduced[j])) != 0


cdef inline int64_t least_loss(const Programme* programme, int shift, Index j) noexcept nogil:
    """Of any change in an open column."""
    cdef bint upward = is_negative(programme.reduced[j])
    if has_better_end(programme, j):
        return 0
    return loss_at(programme, shift, j, 1 if upward else -1)


cdef Index rank_units(
    const Programme* programme, const Moves* listed, Keyed* ranked
) noexcept nogil:
    """Lists the units that can move within the allowance, each by its first column."""
    cdef Index g, j, count = 0
    cdef int64_t least
    for j in range(programme.rows, programme.first[0]):
        if span(programme, j) != 0 and (
            programme.role[j] == AT_BOUND or not is_free(listed.lattice, j)
        ):
            ranked[count] = Keyed(least_loss(programme, listed.shift, j), j)
            count += ranked[count].key <= listed.allowance
    for g in range(programme.groups):
        least = INT64_MAX
        for j in range(programme.first[g], programme.first[g + 1]):
            if span(programme, j) != 0 and j != programme.key[g]:
                least = min(least, least_loss(programme, listed.shift, j))
        ranked[count] = Keyed(least, programme.first[g])
        count += least <= listed.allowance
    return count


cdef void add_unit(
    Context* context, const Programme* programme, const Keyed* unit, Index most_moves, Moves* listed
) noexcept nogil:
    """Lists a unit's moves. Of too many it keeps the cheaper, and lowers the horizon."""
    cdef Index j, steps, g = programme.group_of[unit.position]
    cdef Unit* added = &listed.units[listed.unit_count]
    cdef Count falls = 0, rises = 0
    cdef Listing listing
    listing.programme, listing.shift, listing.most_moves = programme, listed.shift, most_moves
    listing.last = unit.position + 1 if g == NOWHERE else programme.first[g + 1]
    listing.key = NOWHERE if g == NOWHERE else programme.key[g]
    listing.moves, listing.move.unit = listed.moves + added.first_move, listed.unit_count
    listing.most_loss = listed.allowance
    for j in range(unit.position, listing.last):
        if j != listing.key:
            falls, rises = falls + room(programme, j, False), rises + room(programme, j, True)
    steps = STEPS_PER_MOVE * most_moves + listing.last - unit.position
    while True:
        listing.size = listing.move.size = listing.move.loss = 0
        listing.steps_left = steps
        if extend(&listing, unit.position, 0, falls, rises):
            break
        if listing.most_loss <= unit.key or spend(context, 4 * steps):
            listed.horizon = min(listed.horizon, unit.key)
            break
        if g == NOWHERE:
            # An item's moves come nearest first, so those that fitted are the ones to keep.
            listed.horizon = min(listed.horizon, next_loss(&listing, unit.position))
            break
        listing.most_loss = unit.key + (listing.most_loss - unit.key) // 3
        listed.horizon = min(listed.horizon, listing.most_loss + 1)
    spend(context, 10 * listing.size + 4 * (listing.last - unit.position))
    added.least_loss, added[1].first_move = unit.key, added.first_move + listing.size
    listed.unit_count += 1


cdef int64_t next_loss(const Listing* listing, Index j) noexcept nogil:
    """No more than the loss of any move of an item that its listing did not get to."""
    if has_better_end(listing.programme, j):
        return 0
    return listing.moves[listing.size - 1].loss if listing.size else 0


cdef bint extend(Listing* listing, Index first, Count net, Count falls, Count rises) noexcept nogil:
    """Lists the moves that add changes from column `first` on. False where they are too many.

    The changes so far add `net` copies. The columns from `first` on can drop `falls` copies and add
    `rises`, and the key has to make up the rest.
    """
    cdef const Programme* programme = listing.programme
    cdef Count most = INT64_MAX, least = -INT64_MAX, distance
    cdef bint up, down
    cdef Index j
    for j in range(first, listing.last):
        if j == listing.key or span(programme, j) == 0:
            continue
        if listing.key != NOWHERE:
            if falls == 0 and net >= room(programme, listing.key, False):
                break
            falls, rises = falls - room(programme, j, False), rises - room(programme, j, True)
            most = room(programme, listing.key, False) + falls - net
            least = -room(programme, listing.key, True) - rises - net
        distance, up, down = 0, True, True
        while up or down:
            distance += 1
            up = up and distance <= most and may_change(listing, j, distance)
            down = down and -distance >= least and may_change(listing, j, -distance)
            listing.steps_left -= 1
            if listing.steps_left < 0:
                return False
            if up and not add_change(listing, j, distance, net, falls, rises):
                return False
            if down and not add_change(listing, j, -distance, net, falls, rises):
                return False
    return True


cdef inline bint may_change(const Listing* listing, Index j, Count change) noexcept nogil:
    """False if neither this change nor a larger one in its direction can be part of a move."""
    cdef const Programme* programme = listing.programme
    if not -room(programme, j, False) <= change <= room(programme, j, True):
        return False
    if (change > 0) != is_negative(programme.reduced[j]):
        return True
    return listing.move.loss + loss_at(programme, listing.shift, j, change) <= listing.most_loss


cdef bint add_change(
    Listing* listing, Index j, Count change, Count net, Count falls, Count rises
) noexcept nogil:
    cdef const Programme* programme = listing.programme
    cdef int64_t loss = loss_at(programme, listing.shift, j, change)
    cdef Move* move = &listing.move
    cdef Index key = listing.key
    if move.size + 1 == MOST_CHANGES or listing.size == listing.most_moves:
        return False
    move.changes[move.size] = Change(j, <int32_t>change)
    move.size, move.loss, net = move.size + 1, move.loss + loss, net + change
    if key == NOWHERE or -room(programme, key, True) <= net <= room(programme, key, False):
        listing.moves[listing.size] = move[0]
        if key != NOWHERE:
            listing.moves[listing.size].changes[move.size] = Change(key, <int32_t>-net)
            listing.moves[listing.size].size += 1
        listing.size += 1
    if not extend(listing, j + 1, net, falls, rises):
        return False
    move.size, move.loss = move.size - 1, move.loss - loss
    return True


cdef bint sum_effects(Context* context, const Programme* programme, Moves* listed) noexcept nogil:
    cdef Index i, k, c, count = listed.units[listed.unit_count].first_move
    cdef const Change* change
    cdef Weight* effects
    listed.effects = <Weight*>need(context, count * listed.width * sizeof(Weight))
    if spend(context, count * listed.width):
        return False
    for k in range(count):
        effects = listed.effects + k * listed.width
        for i in range(listed.width):
            effects[i] = 0
        for c in range(listed.moves[k].size):
            change = &listed.moves[k].changes[c]
            for i in range(programme.rows + 1):
                effects[i] += change.copies * column_of(programme, change.column)[i]
    return True


cdef Value bound_beyond(
    const Programme* programme, const Moves* listed, int64_t loss
) noexcept nogil:
    """The most that a solution is worth if its moves lose at least this much."""
    cdef Wide lost = wide_times(widen(loss), <int64_t>1 << listed.shift // 2)
    lost = wide_times(lost, <int64_t>1 << (listed.shift + 1) // 2)
    return wide_clamp(wide_shift_right(wide_subtract(programme.bound, lost), programme.shift))
