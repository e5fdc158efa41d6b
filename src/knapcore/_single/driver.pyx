"""The exact solver's entry: a first incumbent, then the proof on the items that it leaves free."""

from libc.stdint cimport INT64_MAX

from knapcore._kernel.context cimport RAISED, copy_counts, touch_pages
from knapcore._kernel.invariants cimport CHECKED
from knapcore._kernel.relaxation cimport Band, Relaxation, relax
from knapcore._kernel.result cimport NO_MEMORY, OVERFLOWS, failed, result_of
from knapcore._kernel.types cimport Index, Value, Weight, capped_add, dot
from knapcore._single.core.first_core cimport free_node, improve_near, write_solution
from knapcore._single.core.sweep cimport may_sweep, sweep
from knapcore._single.node cimport Node, accept, finished, note_bound, note_local_bound
from knapcore._single.proof cimport prove
from knapcore._single.reduce.parts cimport Part
from knapcore._single.watch cimport watch_part

cdef enum:
    # A small problem's first core reaches this far, and one item farther for every so many items.
    LEAST_REACH = 4
    ITEMS_PER_REACH = 16

cdef Budgets USUAL = Budgets(
    sweep_work=1500,
    top_up_work=1024,
    core_reach=24,
    trials=200,
    first_width=256,
    last_width=INT64_MAX,
    merging=True,
    cuts=True,
    slope=True,
    strays_from=1024,
    residues_from=256,
    refine_from=4096,
    tallies_from=1024,
    fill_from=4096,
    few_from=256,
    fill_bits=8,
    unlimited_core=96,
    descent=True,
    step_off=True,
    first_ramps=64,
    patience=INT64_MAX,
)


cdef Budgets usual_budgets() noexcept nogil:
    return USUAL


cdef Result solve_single(
    Context* context,
    Incumbent* incumbent,
    const Knapsack* knapsack,
    const Count* start,
    Count* counts,
    const Budgets* budgets,
) noexcept nogil:
    """Writes the best counts that it finds. The incumbent has no value yet.

    `start` and `budgets` may be NULL.
    """
    return solve_watching(context, incumbent, knapsack, start, counts, budgets, NULL)


cdef Result solve_watching(
    Context* context,
    Incumbent* incumbent,
    const Knapsack* knapsack,
    const Count* start,
    Count* counts,
    const Budgets* budgets,
    const Count* watched,
) noexcept nogil:
    """The same. A checked build stops where it loses `watched`, the only optimum, unless NULL."""
    cdef Result result
    cdef Weight weight
    cdef Relaxation relaxation
    cdef Band near
    cdef Node root
    cdef Index reach
    root.context, root.knapsack, root.counts = context, knapsack[0], counts
    root.incumbent = incumbent
    if budgets == NULL:
        budgets = &USUAL
    root.budgets = budgets
    root.offset, root.unit, root.merged, root.swept = 0, 1, False, False
    root.bound, root.elsewhere, root.unlimited_work = INT64_MAX, -1, 0
    root.auxiliary, root.patience = False, capped_add(context.work, budgets.patience)
    root.watched = watched if CHECKED else NULL
    root.watched_value = 0 if root.watched == NULL else dot(knapsack.values, watched, knapsack.n)
    reach = min(budgets.core_reach, LEAST_REACH + knapsack.n // ITEMS_PER_REACH)
    if may_sweep(&root):
        reach = knapsack.n
    if not relax(context, knapsack, &relaxation, reach, &near):
        return failed(NO_MEMORY)
    if relaxation.overflows:
        return failed(OVERFLOWS)
    weight = run_stages(&root, &relaxation, &near, start)
    result = result_of(context, incumbent)
    result.weight = weight
    return result


cdef Weight run_stages(
    Node* root, const Relaxation* relaxation, const Band* near, const Count* start
) noexcept nogil:
    """Writes the counts of the best solution found, and gives its weight."""
    cdef Index n = root.knapsack.n
    cdef Value start_value = -1 if start == NULL else dot(root.knapsack.values, start, n)
    cdef Part core, free
    cdef Node* rest = NULL
    root.context.must_finish = False
    note_local_bound(root, relaxation.bound)
    accept(root, max(start_value, relaxation.value))
    root.improved = core.node.improved = free.node.improved = False

    if root.bound > root.incumbent.to_beat:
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
        if CHECKED:
            watch_part(root, &free, NULL, -1)
        prove(rest, NULL, root.budgets.first_width)
        note_bound(root, max(rest.bound, rest.elsewhere))

    if root.context.halt == RAISED:
        return 0
    if root.incumbent.value == start_value:
        if not copy_counts(root.context, root.counts, start, n):
            return 0
    elif free.node.improved:
        return write_solution(root, relaxation, &free)
    elif not root.improved:
        return write_solution(root, relaxation, &core if core.node.improved else NULL)
    return dot(root.knapsack.weights, root.counts, n)
