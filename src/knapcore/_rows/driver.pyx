"""The general solver's course: presolve, then rounds in which each search has a growing turn."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from knapcore._kernel.context cimport RUNNING, need, record
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.result cimport result_of
from knapcore._kernel.types cimport Index, Value, capped_product
from knapcore._rows.blocks cimport search_blocks
from knapcore._rows.budgets cimport Budgets, usual_budgets
from knapcore._rows.cores cimport round_in_core, search_cores
from knapcore._rows.neighbours cimport search_neighbours
from knapcore._rows.node cimport CLOSED, HALTED, Goal, Verdict, examine, raise_wanted
from knapcore._rows.presolve cimport Translation, translate, write_counts
from knapcore._rows.pricing cimport bound_above, whole_bound
from knapcore._rows.programme cimport Programme, unfixed_part
from knapcore._rows.regions cimport Regions, meet_in_regions, regions_bound, split_by_count
from knapcore._rows.tightening cimport tighten_by_loss, tighten_by_rules
from knapcore._rows.tree cimport Tree, plant, search_tree, tree_bound, tree_work_left


cdef enum:
    TURN_GROWTH = 3
    LONGEST_TURN = 1 << 30
    ITEMS_PER_TURN = 1000
    MOST_FIRST_TURNS = 20
    TURNS_IN_SIGHT = 3000  # a search that needs more is not expected to end
    BLOCK_SHARE = 12  # turns of each round: where there are blocks, they mostly end the search
    NEIGHBOURS_PER_CORE = 4  # in work: the cores soon grow too large to be searched to the end
    TREE_HANDICAP = 10  # its estimate is the less reliable, and the meetings also lower the bound


# The turns of a round that each search gets.
ctypedef struct Shares:
    int64_t tree
    int64_t meetings  # each of them
    int64_t finding


# What the searches for solutions carry from round to round.
ctypedef struct Finding:
    Index core
    Index neighbours


cdef Result solve_rows(
    Context* context,
    Incumbent* incumbent,
    const RuledKnapsack* problem,
    Count* counts,
    const void* budgets,
) noexcept nogil:
    """A `RuledSolver` that takes every problem."""
    cdef Budgets allowed = usual_budgets() if budgets == NULL else (<const Budgets*>budgets)[0]
    cdef Mark start = mark(&context.memory)
    cdef Goal goal = Goal(context, incumbent, 1, 0, NULL, False)
    cdef Translation translation
    offer_nothing(context, incumbent, problem, counts)
    if incumbent.bound <= incumbent.to_beat:
        return result_of(context, incumbent)
    translation = translate(context, problem, True, allowed.most_group_work)
    if translation.programme != NULL:
        goal.step, goal.wanted = translation.step, translation.least_value
        goal.best = <Count*>need(context, translation.programme.columns * sizeof(Count))
        raise_wanted(&goal)
        lower_bound_to(&goal, translation.most_value)
        if goal.best != NULL and search(&goal, translation.programme, &allowed):
            close(incumbent)
    elif context.halt == RUNNING:
        close(incumbent)
    if goal.found:
        write_counts(context, problem, &translation, goal.best, counts)
    release(&context.memory, start)
    return result_of(context, incumbent)


cdef void offer_nothing(
    Context* context, Incumbent* incumbent, const RuledKnapsack* problem, Count* counts
) noexcept nogil:
    """Records the empty choice if it meets the rules, so that no limit can leave no answer."""
    cdef Index i
    if incumbent.to_beat >= 0 or problem.min_count > 0 or problem.max_count < 0:
        return
    for i in range(problem.row_count):
        if not problem.rows[i].demand <= 0 <= problem.rows[i].capacity:
            return
    for i in range(problem.group_count):
        if not problem.min_per_group[i] <= 0 <= problem.max_per_group[i]:
            return
    for i in range(problem.n):
        counts[i] = 0
    record(context, incumbent, 0)


cdef inline void close(Incumbent* incumbent) noexcept nogil:
    incumbent.bound = min(incumbent.bound, incumbent.to_beat)


cdef void lower_bound_to(Goal* goal, Value bound) noexcept nogil:
    """Notes that no wanted solution is worth more than `bound` steps."""
    cdef Incumbent* incumbent = goal.incumbent
    if bound < goal.wanted:
        close(incumbent)
    else:
        incumbent.bound = min(incumbent.bound, capped_product(bound, goal.step))


cdef inline bint is_over(const Goal* goal) noexcept nogil:
    return goal.context.halt != RUNNING or goal.incumbent.bound <= goal.incumbent.to_beat


cdef Programme* narrow_root(Goal* goal, Programme* root, const Budgets* budgets) noexcept nogil:
    """Bounds the root and fixes what the incumbent allows. Gives it priced, or NULL at the end."""
    cdef Verdict verdict
    cdef Index items, unfixed
    while root != NULL and not is_over(goal):
        verdict = examine(goal, root, True)
        if verdict == CLOSED:
            close(goal.incumbent)
        if verdict == CLOSED or verdict == HALTED:
            break
        lower_bound_to(goal, whole_bound(root))
        items = root.columns - root.rows
        unfixed = tighten_by_loss(goal.context, root, NULL, bound_above(root, goal.wanted))
        if items < budgets.least_to_copy or 2 * (unfixed + 2 * root.rows) >= items:
            return NULL if is_over(goal) else root
        root = unfixed_part(goal.context, root)
        if root != NULL and 2 * (root.columns - root.rows) > items:
            return root if examine(goal, root, True) != CLOSED and not is_over(goal) else NULL
    return NULL


cdef inline int64_t first_turn(const Programme* root, const Budgets* budgets) noexcept nogil:
    """Longer with more items, since every round makes several passes over them."""
    return budgets.first_turn * min(1 + root.columns // ITEMS_PER_TURN, MOST_FIRST_TURNS)


cdef bint search(Goal* goal, Programme* root, const Budgets* budgets) noexcept nogil:
    """True if it has shown that nothing wanted is left."""
    cdef Index core = budgets.first_core
    if not tighten_by_rules(goal.context, root, NULL):
        return True
    root = narrow_root(goal, root, budgets)
    if root != NULL and budgets.rounding:
        round_in_core(goal, root, 0)
        root = narrow_root(goal, root, budgets)
    if root != NULL and core:
        core = search_cores(goal, root, core, first_turn(root, budgets), budgets.least_to_copy)
        root = narrow_root(goal, root, budgets)
    if root != NULL and not take_turns(goal, root, core, budgets):
        return False
    return goal.context.halt == RUNNING


cdef Shares share_out(
    double tree_work, double meeting_work, int64_t turn, bint meetings_find
) noexcept nogil:
    """Favours the search that should end first, or with no end in sight the last to improve."""
    if min(tree_work, meeting_work) > <double>turn * TURNS_IN_SIGHT:
        if meetings_find:
            return Shares(tree=1, meetings=6, finding=1)
        return Shares(tree=1, meetings=3, finding=4)
    if tree_work * TREE_HANDICAP < meeting_work:
        return Shares(tree=6, meetings=1, finding=1)
    return Shares(tree=1, meetings=6, finding=0)


cdef void find_solutions(
    Goal* goal, Programme* root, Finding* finding, int64_t work, const Budgets* budgets
) noexcept nogil:
    if budgets.rounding and not goal.found:
        round_in_core(goal, root, work)
    if finding.core:
        finding.core = search_cores(
            goal, root, finding.core, work // NEIGHBOURS_PER_CORE, budgets.least_to_copy
        )
    if finding.neighbours and goal.found:
        finding.neighbours = search_neighbours(
            goal, root, finding.neighbours, work, budgets.least_to_copy
        )


cdef bint take_turns(
    Goal* goal, Programme* root, Index core, const Budgets* budgets
) noexcept nogil:
    """Until the search is over, or else False. Which turn will end it is not known beforehand."""
    cdef Programme* copy = unfixed_part(goal.context, root)
    cdef int64_t turn = first_turn(root, budgets), began = goal.context.work
    cdef double meeting_work = INFINITY
    cdef Finding finding = Finding(core, budgets.first_neighbours)
    cdef Shares shares = Shares(tree=1, meetings=6, finding=0)
    cdef bint has_regions = False, meetings_find = False
    cdef Value wanted
    cdef Regions regions
    cdef Tree tree
    if copy == NULL:
        return False
    plant(goal, &tree, copy, budgets.least_to_copy)
    while not search_tree(goal, &tree, turn * shares.tree * budgets.tree):
        lower_bound_to(goal, tree_bound(&tree))
        root = narrow_root(goal, root, budgets)
        if root != NULL and budgets.blocks:
            lower_bound_to(goal, search_blocks(goal, root, turn * BLOCK_SHARE, budgets, solve_rows))
            root = narrow_root(goal, root, budgets)
        wanted = goal.wanted
        if root != NULL and budgets.meetings:
            if not has_regions:
                regions, has_regions = split_by_count(goal, root), True
            meeting_work = meet_in_regions(goal, root, &regions, turn * shares.meetings, budgets)
            lower_bound_to(goal, regions_bound(&regions))
            root = narrow_root(goal, root, budgets)
        meetings_find, wanted = meetings_find or goal.wanted > wanted, goal.wanted
        shares = share_out(tree_work_left(&tree), meeting_work, turn, meetings_find)
        if root != NULL and shares.finding:
            find_solutions(goal, root, &finding, turn * shares.finding, budgets)
        if root == NULL or goal.context.work - began > budgets.most_work:
            return root == NULL
        meetings_find &= goal.wanted == wanted
        turn = min(turn * TURN_GROWTH, LONGEST_TURN)
    return True
