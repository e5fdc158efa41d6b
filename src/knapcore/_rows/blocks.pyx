"""Takes apart a programme in which several rows have items of their own, such as departments'.

The tree and the meetings would multiply those blocks' work. Here each block's good fillings are
listed by themselves, and a smaller problem chooses one for each block under the rows that are left.
"""

from libc.math cimport fabs
from libc.stdint cimport INT64_MAX, INT64_MIN, uint8_t
from libc.string cimport memset

from knapcore._kernel.context cimport RAISED, RUNNING, Context, need, spend
from knapcore._kernel.incumbent cimport Incumbent, new_incumbent
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.ruled cimport NO_MAX_COUNT, Row, RuledKnapsack
from knapcore._kernel.types cimport Count, Index, Weight, wide_clamp, wide_shift_right
from knapcore._rows.axes cimport Extent, extent_of_units
from knapcore._rows.fillings cimport (
    LINK_WORD, SHARED_WORDS, VALUE_WORD, Block, Filler, fill_block, open_filler
)
from knapcore._rows.moves cimport Moves, bound_beyond, effects_of, list_moves, make_move
from knapcore._rows.node cimport SOLVED, examine, offer_point
from knapcore._rows.pricing cimport bound_above
from knapcore._rows.programme cimport NOWHERE, room, span, unfixed_part, value_at_point


cdef enum:
    LEAST_BLOCKS = 2
    SHARED_PER_BLOCK = 2  # with more shared rows, the smaller problem is hardly easier
    FIRST_MARGIN_SHIFT = 10  # the first margin is this many halvings of the allowance
    MARGIN_GROWTH = 3
    WORK_PER_FILLING = 8
    MOST_WORDS = 1 << 22  # in one list of fillings
    BYTES_PER_WORD = 128  # in all the lists, and in the smaller problem

cdef Weight LARGEST_TOTAL = <Weight>1 << 60


ctypedef struct Blocks:
    Block* blocks
    Index count
    Index with_rows  # the first so many
    Index* next_unit
    Index* shared_rows  # those that can bind and are no block's
    Index shared_count


cdef Value search_blocks(
    Goal* goal, const Programme* root, int64_t work, const Budgets* budgets, RuledSolver solver
) noexcept nogil:
    """Gives a bound on the wanted solutions, or INT64_MAX. `solver` takes the smaller problems."""
    cdef Context* context = goal.context
    cdef Mark start = mark(&context.memory)
    cdef Programme* programme = unfixed_part(context, root) if has_sparse_rows(root) else NULL
    cdef Value bound = INT64_MAX
    cdef Blocks found
    cdef Moves listed
    listed.lattice = NULL
    if (
        programme != NULL
        and examine(goal, programme, True) == SOLVED
        and list_moves(
            context, programme, bound_above(programme, goal.wanted), budgets.most_units,
            budgets.moves_per_unit, False, &listed,
        )
        and find_blocks(context, programme, &listed, &found)
    ):
        bound = widen_margin(goal, programme, &listed, &found, work, budgets, solver)
    release(&context.memory, start)
    return bound


cdef bint has_sparse_rows(const Programme* programme) noexcept nogil:
    """A quick look for two rows that each leave an open item out."""
    cdef Index i, j, sparse = 0
    for i in range(programme.rows):
        for j in range(programme.rows, programme.columns):
            if programme.matrix[i * programme.columns + j] == 0 and programme.size[j] != 0:
                if span(programme, j) != 0:
                    sparse += 1
                    break
    return sparse >= LEAST_BLOCKS


cdef inline bint affects(const Moves* listed, Index unit, Index row) noexcept nogil:
    cdef Index move
    for move in range(listed.units[unit].first_move, listed.units[unit + 1].first_move):
        if effects_of(listed, move)[row] != 0:
            return True
    return False


cdef Index rank_rows(
    Context* context, const Programme* programme, const Moves* listed, Keyed* ranked
) noexcept nogil:
    """Lists the rows that the moves can break, those with the fewest units first."""
    cdef Index row, unit, count = 0
    cdef Extent extent
    for row in range(programme.rows):
        extent = extent_of_units(listed, listed.unit_count, row)
        if spend(context, 3 * listed.units[listed.unit_count].first_move):
            return 0
        if (
            programme.residual[row] - extent.least > room(programme, row, False)
            or extent.most - programme.residual[row] > room(programme, row, True)
        ):
            ranked[count] = Keyed(0, row)
            for unit in range(listed.unit_count):
                ranked[count].key += affects(listed, unit, row)
            count += 1
    sort(context, ranked, 0, count)
    return count


cdef bint claim_units(const Moves* listed, Index row, uint8_t* taken, Blocks* found) noexcept nogil:
    """Makes the row a block, unless one of its units is taken."""
    cdef Index unit, first = NOWHERE
    for unit in range(listed.unit_count):
        if taken[unit] and affects(listed, unit, row):
            return False
    for unit in range(listed.unit_count - 1, -1, -1):
        if affects(listed, unit, row):
            taken[unit], found.next_unit[unit], first = True, first, unit
    found.blocks[found.count] = Block(row, first)
    found.count += 1
    return True


cdef bint find_blocks(
    Context* context, const Programme* programme, const Moves* listed, Blocks* found
) noexcept nogil:
    """False where there are too few to be of use, or after a halt."""
    cdef Index k, m = programme.rows, units = listed.unit_count
    cdef Keyed* ranked = <Keyed*>need(context, m * sizeof(Keyed))
    cdef uint8_t* taken = <uint8_t*>need(context, units)
    found.blocks = <Block*>need(context, (m + units) * sizeof(Block))
    found.next_unit = <Index*>need(context, units * sizeof(Index))
    found.shared_rows = <Index*>need(context, m * sizeof(Index))
    found.count = found.shared_count = 0
    if context.halt != RUNNING:
        return False
    memset(taken, 0, units)
    for k in range(rank_rows(context, programme, listed, ranked)):
        if not claim_units(listed, ranked[k].position, taken, found):
            found.shared_rows[found.shared_count] = ranked[k].position
            found.shared_count += 1
    found.with_rows = found.count
    for k in range(units):
        if not taken[k]:
            found.blocks[found.count], found.next_unit[k] = Block(NOWHERE, k), NOWHERE
            found.count += 1
    return (
        context.halt == RUNNING
        and found.with_rows >= LEAST_BLOCKS
        and found.shared_count < SHARED_PER_BLOCK * found.with_rows
    )


cdef Value widen_margin(
    Goal* goal, Programme* programme, Moves* listed, const Blocks* found, int64_t work,
    const Budgets* budgets, RuledSolver solver,
) noexcept nogil:
    """Lets the fillings lose ever more beyond their blocks' best, while the work lasts.

    A solution with any other filling loses more than all the blocks' best and the margin together.
    """
    cdef Context* context = goal.context
    cdef Index* ends = <Index*>need(context, found.count * sizeof(Index))
    cdef int64_t least = 0, margin = listed.allowance >> FIRST_MARGIN_SHIFT, covered, words
    cdef Value within, bound = INT64_MAX
    cdef Budgets allowed = budgets[0]
    cdef Filler filler
    filler.programme, filler.listed, filler.until = programme, listed, context.work + work
    filler.next_unit, filler.shared_rows = found.next_unit, found.shared_rows
    filler.width, allowed.blocks = SHARED_WORDS + found.shared_count, 0
    words = min((context.memory.limit - context.memory.charged) // BYTES_PER_WORD, MOST_WORDS)
    filler.capacity = min(work // WORK_PER_FILLING, max(words, 0) // filler.width) + found.count
    if ends == NULL or not open_filler(context, &filler):
        return bound
    while context.halt == RUNNING and context.work < filler.until:
        least = fill_blocks(context, &filler, found, margin, ends)
        if least < 0:
            break
        within, allowed.most_work = INT64_MIN, filler.until - context.work
        if least <= listed.allowance:
            within = choose_fillings(goal, programme, &filler, found, ends, &allowed, solver)
        covered = min(min(least + margin, listed.allowance) + 1, listed.horizon)
        bound = min(bound, max(within, bound_beyond(programme, listed, covered)))
        if bound < goal.wanted or covered == listed.horizon or covered > listed.allowance:
            break
        listed.allowance = wide_clamp(
            wide_shift_right(bound_above(programme, goal.wanted), listed.shift)
        )
        if covered > listed.allowance:
            break
        margin = min(margin * MARGIN_GROWTH + 1, listed.allowance - least)
    return bound


cdef int64_t fill_blocks(
    Context* context, Filler* filler, const Blocks* found, int64_t margin, Index* ends
) noexcept nogil:
    """Gives the sum of the blocks' least losses, as soon as it passes the allowance; or -1."""
    cdef int64_t loss, least = 0
    cdef Index k
    filler.kept.size, filler.link_count = 0, 1
    for k in range(found.count):
        loss = fill_block(context, filler, found.blocks[k], filler.listed.allowance - least, margin)
        if loss < 0:
            return -1
        least, ends[k] = least + loss, filler.kept.size
        if least > filler.listed.allowance:
            break
    return least


cdef bint copy_word(const Filler* filler, Index word, int64_t* numbers) noexcept nogil:
    """One word of every kept filling. False where their sum is too large for a problem."""
    cdef double total = 0
    cdef Index i
    for i in range(filler.kept.size):
        numbers[i] = filler.kept.words[i * filler.width + word]
        total += fabs(numbers[i])
    return total < LARGEST_TOTAL


cdef inline Weight clipped(Weight limit) noexcept nogil:
    return min(max(limit, -2 * LARGEST_TOTAL + 1), 2 * LARGEST_TOTAL - 1)


cdef bint write_problem(
    Context* context, const Filler* filler, const Blocks* found, const Index* ends,
    RuledKnapsack* problem,
) noexcept nogil:
    """Each block is a group, from which one filling is chosen. False if it cannot be written."""
    cdef const Programme* programme = filler.programme
    cdef Index i, k, row, n = filler.kept.size
    cdef int64_t* numbers = <int64_t*>need(context, (found.shared_count + 1) * n * sizeof(int64_t))
    cdef Row* rows = <Row*>need(context, found.shared_count * sizeof(Row))
    cdef Index* group_of = <Index*>need(context, n * sizeof(Index))
    cdef Count* ones = <Count*>need(context, found.count * sizeof(Count))
    if spend(context, n * filler.width) or not copy_word(filler, VALUE_WORD, numbers):
        return False
    for k in range(found.shared_count):
        row = found.shared_rows[k]
        rows[k] = Row(
            numbers + (k + 1) * n,
            clipped(programme.residual[row] - room(programme, row, False)),
            clipped(programme.residual[row] + room(programme, row, True)),
        )
        if not copy_word(filler, SHARED_WORDS + k, numbers + (k + 1) * n):
            return False
    for k in range(found.count):
        ones[k] = 1
        for i in range(ends[k - 1] if k else 0, ends[k]):
            group_of[i] = k
    problem[0] = RuledKnapsack(
        n, numbers, ones, 0, found.shared_count, rows, 0, NO_MAX_COUNT, found.count, group_of,
        ones, ones,
    )
    return True


cdef Value choose_fillings(
    Goal* goal, Programme* programme, const Filler* filler, const Blocks* found, const Index* ends,
    const Budgets* budgets, RuledSolver solver,
) noexcept nogil:
    """Offers the best solution that it finds among the kept fillings, and gives a bound on them."""
    cdef Context* context = goal.context
    cdef Mark start = mark(&context.memory)
    cdef Value base = value_at_point(programme), bound = INT64_MAX
    cdef Incumbent side = new_incumbent(
        goal.incumbent.gap, base + goal.incumbent.origin / goal.step
    )
    cdef Count* counts = <Count*>need(context, filler.kept.size * sizeof(Count))
    cdef RuledKnapsack problem
    side.to_beat = goal.wanted - 1 - base
    if counts != NULL and write_problem(context, filler, found, ends, &problem):
        bound = solver(context, &side, &problem, counts, budgets).bound
        bound = base + bound if bound < LARGEST_TOTAL else INT64_MAX
        if side.value >= goal.wanted - base and context.halt != RAISED:
            make_fillings(programme, filler, counts, 1)
            offer_point(goal, programme)
            make_fillings(programme, filler, counts, -1)
    release(&context.memory, start)
    return bound


cdef void make_fillings(
    Programme* programme, const Filler* filler, const Count* counts, int sign
) noexcept nogil:
    """Moves the point by the chosen fillings, or back."""
    cdef Index i, link
    for i in range(filler.kept.size):
        link = filler.kept.words[i * filler.width + LINK_WORD] if counts[i] else 0
        while link:
            make_move(programme, &filler.listed.moves[filler.links[link].move], sign)
            link = filler.links[link].earlier
