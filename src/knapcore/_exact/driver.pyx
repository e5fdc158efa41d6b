"""The exact solver's entry: the opening on all items, then the proof on those it leaves free."""

cimport cython
from libc.stdint cimport INT64_MAX

from knapcore._exact.node cimport Node, accept, finished, lower_bound, tighten
from knapcore._exact.opening cimport free_node, improve_near, write_solution
from knapcore._exact.parts cimport Part
from knapcore._exact.proof cimport prove
from knapcore._exact.sweep cimport may_sweep, sweep
from knapcore._kernel.positive cimport PositiveProblem, new_counts, numbers_in
from knapcore._kernel.relaxation cimport Band, Relaxation, relax
from knapcore._kernel.search cimport RAISED, RUNNING, copy_counts, touch_pages
from knapcore._kernel.types cimport Index, Value, dot

cdef Budgets USUAL = Budgets(
    sweep_work=1500,
    core_reach=24,
    trials=200,
    first_width=256,
    last_width=INT64_MAX,
    cuts=True,
    residues_from=256,
    refine_from=4096,
    first_ramps=64,
)


@cython.final
cdef class Plan:
    """Other budgets than the usual ones, by their names in `Budgets`. Only tests ask for them."""

    cdef Budgets budgets

    def __cinit__(self, **changes: int):
        cdef dict budgets = USUAL
        if not changes.keys() <= budgets.keys():
            raise TypeError(f"the budgets are {', '.join(budgets)}")
        self.budgets = budgets | changes


def solve(PositiveProblem problem not None, object start, Search search not None, Plan plan=None):
    """Gives the counts, their value and weight, a bound, and why the search halted, or 0."""
    cdef object counts = new_counts(problem.knapsack.n)
    cdef Count* chosen = numbers_in(counts)
    cdef const Count* given = NULL if start is None else numbers_in(start)
    cdef const Budgets* budgets = NULL if plan is None else &plan.budgets
    cdef Outcome outcome
    with nogil:
        outcome = find(search.begin(problem.knapsack.n), &problem.knapsack, given, chosen, budgets)
    return conclude(search, counts, outcome)


cdef Outcome find(
    Context* context,
    const Knapsack* knapsack,
    const Count* start,
    Count* counts,
    const Budgets* budgets,
) noexcept nogil:
    """`start` and `budgets` may be NULL."""
    cdef Outcome outcome = Outcome(0, False, False)
    cdef Relaxation relaxation
    cdef Band near
    cdef Node root
    cdef Index reach
    root.context, root.knapsack, root.counts = context, knapsack[0], counts
    if budgets == NULL:
        budgets = &USUAL
    root.budgets = budgets
    root.offset, root.unit, root.merged, root.swept = 0, 1, False, False
    root.bound, root.elsewhere, root.patience = INT64_MAX, -1, INT64_MAX
    reach = knapsack.n if may_sweep(&root) else min(budgets.core_reach, 4 + knapsack.n // 16)
    outcome.relaxed = relax(context, knapsack, &relaxation, reach, &near)
    outcome.overflows = outcome.relaxed and relaxation.overflows
    if outcome.relaxed and not outcome.overflows:
        outcome.weight = run_stages(&root, &relaxation, &near, start)
    return outcome


cdef Weight run_stages(
    Node* root, const Relaxation* relaxation, const Band* near, const Count* start
) noexcept nogil:
    """Writes the counts of the best solution found, and gives its weight."""
    cdef Index n = root.knapsack.n
    cdef Value start_value = -1 if start == NULL else dot(root.knapsack.values, start, n)
    cdef Part core, free
    cdef Node* rest = NULL
    root.context.must_finish = False
    tighten(root, relaxation.bound)
    accept(root, max(start_value, relaxation.value))
    root.improved = core.node.improved = free.node.improved = False

    if root.bound > root.context.to_beat:
        if may_sweep(root):
            sweep(root, relaxation, near)
        else:
            improve_near(root, near, &core)
    if not finished(root):
        touch_pages(root.context, root.counts, n)
        rest = free_node(root, relaxation, &core.node, &free)
    if rest == root:
        prove(root, relaxation, root.budgets.first_width)
    elif rest != NULL:
        prove(rest, NULL, root.budgets.first_width)
        lower_bound(root, max(rest.bound, rest.elsewhere))

    if root.context.halt == RAISED:
        return 0
    if root.context.best == start_value:
        if not copy_counts(root.context, root.counts, start, n):
            return 0
    elif free.node.improved:
        return write_solution(root, relaxation, &free)
    elif not root.improved:
        return write_solution(root, relaxation, &core if core.node.improved else NULL)
    return dot(root.knapsack.weights, root.counts, n)


cdef tuple conclude(Search search, object counts, Outcome outcome):
    cdef Context* context = &search.context
    search.finish()
    if not outcome.relaxed:
        raise MemoryError("there is no memory left to rank the items")
    if outcome.overflows:
        raise OverflowError("the total value can pass 2**63 - 1")
    if context.bound <= context.to_beat:
        context.halt = RUNNING
    return counts, context.best, outcome.weight, max(context.bound, context.best), <int>context.halt
