"""Holds meetings of growing reach on each side of the linear solution's count of items.

Each side has multipliers of its own, under which the count's fraction no longer comes for free.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT64_MAX, INT64_MIN

from knapcore._kernel.context cimport RUNNING, Context
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.types cimport Index, Weight, Wide
from knapcore._rows.folding cimport expected_cells, fold_moves
from knapcore._rows.lattice cimport Lattice, find_lattice, phases_at
from knapcore._rows.meeting cimport Met, meet
from knapcore._rows.moves cimport Moves, bound_beyond, list_moves
from knapcore._rows.node cimport CLOSED, HALTED, Verdict, examine
from knapcore._rows.plan cimport Costs, Plan, plan_for_reach, plan_for_work, unfinishable_plan
from knapcore._rows.pricing cimport bound_above, whole_bound
from knapcore._rows.programme cimport NOWHERE, set_bounds, unfixed_part
from knapcore._rows.tightening cimport tighten_by_loss


cdef enum:
    ENTRY_WORK = 20
    BYTES_PER_ENTRY = 112  # with the margins, while the table is built
    FIRST_QUERY_WORK_PER_ROW = 8
    WORK_PER_UNIT = 1000  # of a meeting, for each unit that it lists and plans with
    LEAST_UNITS = 64
    LEAST_MOVES = 128  # of one unit
    # A meeting that ends the search may take so many turns at once, as it saves the rounds between.
    TURNS_TO_CLOSE = 6
    LEAST_SHARE_OF_REACH = 4
    SAMPLE_MOVES = 4  # of one unit, so that many units take part
    SAMPLE_SPAN_FACTOR = 4  # a sample has no plan that would tell whether a lattice pays
    # The first query visits most cells. Beyond a few, the meeting needs this much work for each.
    FEW_CELLS = 256
    WORK_PER_CELL = 2000
    OVERRUN = 4  # times the planned work, at which a meeting is given up

cdef double WHOLE = 1e-6


# A meeting that could be held.
ctypedef struct Option:
    Moves listed
    Plan plan
    Experience* experience
    double work_to_close
    int64_t covered  # it would try every solution that loses less than this


cdef Regions split_by_count(Goal* goal, const Programme* root) noexcept nogil:
    """Bounds both sides of a solved root's count, if that is fractional."""
    cdef Mark start = mark(&goal.context.memory)
    cdef Value bound = whole_bound(root)
    cdef Experience guess = Experience(FIRST_QUERY_WORK_PER_ROW * (root.rows + 1), 1)
    cdef Region whole = Region(INT64_MIN, INT64_MAX, bound, bound, guess, guess, INFINITY)
    cdef Regions made
    cdef Index r, k
    made.whole, made.sides[0], made.sides[1], made.has_sides = whole, whole, whole, False
    for r in range(root.rows):
        if root.basic[r] == root.count_row and fabs(root.offset[r]) > WHOLE:
            made.sides[0].most = root.point[root.count_row] - (root.offset[r] < 0)
            made.sides[1].fewest, made.has_sides = made.sides[0].most + 1, True
    for k in range(2 if made.has_sides else 0):
        price_region(goal, root, &made.sides[k])
        made.sides[k].linear_bound = made.sides[k].bound
        release(&goal.context.memory, start)
    if made.sides[1].bound > made.sides[0].bound:
        made.sides[0], made.sides[1] = made.sides[1], made.sides[0]
    return made


cdef Value regions_bound(const Regions* regions) noexcept nogil:
    return min(regions.whole.bound, max(regions.sides[0].bound, regions.sides[1].bound))


cdef bint sides_pay(const Goal* goal, const Regions* regions) noexcept nogil:
    """Whether two meetings with less to lose should take less work than one."""
    cdef double share, work = 0, allowance = <double>regions.whole.linear_bound - goal.wanted + 1
    cdef Index k
    for k in range(2):
        if regions.sides[k].bound >= goal.wanted:
            share = (<double>regions.sides[k].linear_bound - goal.wanted + 1) / allowance
            # Work grows with about the sixth power of what a solution may lose.
            work += share * share * share * share * share * share
    return regions.has_sides and work <= 1


cdef double meet_in_regions(
    Goal* goal, const Programme* root, Regions* regions, int64_t work, const Budgets* budgets
) noexcept nogil:
    """Gives the work that the meetings which end the search are expected to take, or infinity."""
    cdef Mark start = mark(&goal.context.memory)
    cdef bint by_sides = sides_pay(goal, regions)
    cdef double work_to_close = 0
    cdef Programme* programme
    cdef Region* region
    cdef Index k
    for k in range(1 + by_sides):
        region = &regions.sides[k] if by_sides else &regions.whole
        if region.bound >= goal.wanted and goal.context.halt == RUNNING:
            programme = price_region(goal, root, region)
            if programme != NULL and not meet_to_prove(goal, programme, region, work, budgets):
                if budgets.sampling and goal.context.halt == RUNNING:
                    meet_to_find(goal, programme, region, work, budgets)
            release(&goal.context.memory, start)
            work_to_close += region.work_to_close if region.bound >= goal.wanted else 0
    return work_to_close


cdef Programme* price_region(Goal* goal, const Programme* root, Region* region) noexcept nogil:
    """The region as a priced programme of its own. NULL if it is closed, or after a halt."""
    cdef Programme* programme = unfixed_part(goal.context, root)
    cdef Index row = root.count_row
    cdef Verdict verdict = CLOSED
    cdef Count fewest = 0, most = 0
    if programme == NULL:
        return NULL
    if row != NOWHERE:
        fewest, most = max(region.fewest, root.lower[row]), min(region.most, root.upper[row])
    if fewest <= most:
        if row != NOWHERE:
            set_bounds(programme, row, fewest, most)
        verdict = examine(goal, programme, True)
    if verdict == CLOSED:
        region.bound = INT64_MIN
    if verdict == CLOSED or verdict == HALTED:
        return NULL
    region.bound = min(region.bound, whole_bound(programme))
    tighten_by_loss(goal.context, programme, NULL, bound_above(programme, goal.wanted))
    return programme


cdef inline Costs costs_after(
    const Context* context, const Experience* experience, const Lattice* lattice,
    const Budgets* budgets,
) noexcept nogil:
    cdef double room = (context.memory.limit - context.memory.charged) // BYTES_PER_ENTRY
    room = min(room, budgets.most_entries)
    if lattice != NULL:  # Each entry's exact effects are held for a while.
        room /= 1 + <double>(phases_at(lattice) + lattice.rank) * sizeof(Weight) / BYTES_PER_ENTRY
    return Costs(ENTRY_WORK * experience.caution, experience.query_work * experience.caution, room)


cdef void plan_option(
    Goal* goal, Programme* programme, Lattice* lattice, int64_t work, const Budgets* budgets,
    Option* option,
) noexcept nogil:
    """Plans a meeting as far as the work allows, with a lattice or NULL. Set `experience` first."""
    cdef Context* context = goal.context
    cdef Index units = min(max(work // WORK_PER_UNIT, LEAST_UNITS), budgets.most_units)
    cdef Index moves = min(max(work // WORK_PER_UNIT, LEAST_MOVES), budgets.moves_per_unit)
    cdef Costs costs = costs_after(context, option.experience, lattice, budgets)
    cdef Wide allowance = bound_above(programme, goal.wanted)
    cdef Moves* listed = &option.listed
    cdef Plan plan
    listed.lattice, option.work_to_close, option.covered = lattice, INFINITY, 0
    if not list_moves(context, programme, allowance, units, moves, False, listed):
        return
    if listed.horizon == 0 or not fold_moves(context, programme, allowance, lattice, listed):
        return
    plan = plan_for_reach(context, listed, &costs, listed.allowance)
    if listed.horizon > listed.allowance:
        option.work_to_close = plan.work
    if plan.work > (TURNS_TO_CLOSE if listed.horizon > listed.allowance else 1) * work:
        plan = plan_for_work(context, listed, &costs, work)
    if expected_cells(lattice, plan.reach) > max(FEW_CELLS, max(work, plan.work) / WORK_PER_CELL):
        option.work_to_close = INFINITY
    elif plan.can_finish:
        option.plan, option.covered = plan, min(plan.reach + 1, listed.horizon)


cdef inline bint is_better(const Option* a, const Option* b) noexcept nogil:
    return a.covered > b.covered or (a.covered == b.covered and a.work_to_close < b.work_to_close)


cdef bint meet_to_prove(
    Goal* goal, Programme* programme, Region* region, int64_t work, const Budgets* budgets
) noexcept nogil:
    """Meets as far as the work allows. False where that is hardly a step towards a proof."""
    cdef Lattice* lattice = find_lattice(
        goal.context, programme, bound_above(programme, goal.wanted), budgets.free_span
    )
    cdef Option chosen, folded
    cdef Met met
    chosen.experience, folded.experience = &region.plain, &region.folded
    plan_option(goal, programme, NULL, work, budgets, &chosen)
    if lattice != NULL:
        plan_option(goal, programme, lattice, work, budgets, &folded)
        if (budgets.always_folds and folded.covered) or is_better(&folded, &chosen):
            chosen = folded
    region.work_to_close = chosen.work_to_close
    if is_hopeless(programme, &chosen):
        return False
    work = OVERRUN * max(work, <int64_t>chosen.plan.work)
    met = meet(goal, programme, &chosen.listed, &chosen.plan, work)
    learn(chosen.experience, &met)
    if met.finished:
        region.bound = min(region.bound, bound_beyond(programme, &chosen.listed, chosen.covered))
    else:
        region.work_to_close = INFINITY
    return True


cdef inline void learn(Experience* experience, const Met* met) noexcept nogil:
    if met.queries:
        experience.query_work = <double>met.query_work / met.queries
    experience.caution = max(experience.caution * (0.5 if met.finished else OVERRUN), 1)


cdef inline bint is_hopeless(const Programme* programme, const Option* option) noexcept nogil:
    """Whether a meeting covers little of the allowance, and would hardly lower the bound."""
    return option.covered == 0 or (
        option.covered < option.listed.allowance // LEAST_SHARE_OF_REACH
        and bound_beyond(programme, &option.listed, option.covered) >= whole_bound(programme) - 1
    )


cdef bint list_sample(
    Goal* goal, Programme* programme, Lattice* lattice, const Budgets* budgets, Moves* listed
) noexcept nogil:
    cdef Wide allowance = bound_above(programme, goal.wanted)
    listed.lattice = lattice
    return (
        list_moves(
            goal.context, programme, allowance, budgets.most_units, SAMPLE_MOVES, True, listed
        )
        and fold_moves(goal.context, programme, allowance, lattice, listed)
        and expected_cells(lattice, listed.allowance) <= FEW_CELLS
    )


cdef void meet_to_find(
    Goal* goal, Programme* programme, const Region* region, int64_t work, const Budgets* budgets
) noexcept nogil:
    """Meets over a sample of the units, with a lattice only where its items have room to spare."""
    cdef Lattice* lattice = find_lattice(
        goal.context, programme, bound_above(programme, goal.wanted),
        SAMPLE_SPAN_FACTOR * budgets.free_span,
    )
    cdef Costs costs = costs_after(goal.context, &region.plain, lattice, budgets)
    cdef Moves listed
    cdef Plan plan
    if list_sample(goal, programme, lattice, budgets, &listed) or (
        lattice != NULL and list_sample(goal, programme, NULL, budgets, &listed)
    ):
        plan = unfinishable_plan(goal.context, &listed, &costs, work)
        meet(goal, programme, &listed, &plan, work)
