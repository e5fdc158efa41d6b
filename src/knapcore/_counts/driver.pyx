"""The count solver's entry: one row or none, with any limits on the count and on groups."""

from knapcore._counts.rounds cimport Rounds, open_rounds, run_rounds
from knapcore._counts.sums cimport search_sums
from knapcore._counts.survey cimport survey_task
from knapcore._counts.task cimport (
    ABANDONED,
    BEYOND,
    SETTLED,
    UNSETTLED,
    Progress,
    Span,
    Task,
    report_bound,
)
from knapcore._kernel.context cimport RUNNING
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.result cimport DECLINED, failed, result_of
from knapcore._kernel.types cimport Value

cdef CountBudgets USUAL = CountBudgets(
    narrow_from=24,
    first_core=12,
    split_after=1 << 11,
    ties_after=1 << 11,
    least_ties=24,
    most_states=1 << 22,
    most_terms=8,
    first_sample=256,
    most_sums=1 << 23,
)


cdef CountBudgets usual_count_budgets() noexcept nogil:
    return USUAL


cdef Result solve_counts(
    Context* context,
    Incumbent* incumbent,
    const RuledKnapsack* problem,
    Count* counts,
    const void* budgets,
) noexcept nogil:
    """A `RuledSolver`. It declines several rows at once, and lists that outgrow memory later."""
    cdef Mark start = mark(&context.memory)
    cdef Progress progress
    cdef Task task
    if problem.row_count > 1:
        return failed(DECLINED)
    task.context, task.incumbent, task.problem, task.counts = context, incumbent, problem, counts
    task.budgets = <const CountBudgets*>budgets
    if budgets == NULL:
        task.budgets = &USUAL
    task.elsewhere, task.value_step = -BEYOND, 1
    progress = survey_task(&task)
    if progress == UNSETTLED:
        progress = search_sums(&task)
        if progress == UNSETTLED:
            progress = search_by_loss(&task)
    release(&context.memory, start)
    if progress == SETTLED:
        incumbent.bound = min(incumbent.bound, incumbent.to_beat)
    elif context.halt == RUNNING:
        return failed(DECLINED)
    return result_of(context, incumbent)


cdef Progress search_by_loss(Task* task) noexcept nogil:
    cdef Rounds whole
    cdef Progress progress = open_rounds(task, task.count, &whole)
    if progress == UNSETTLED and whole.priced.relaxed.split >= 0:
        progress = run_rounds(task, &whole, task.budgets.split_after + task.size)
        if progress == UNSETTLED:
            progress = search_both_sides(task, &whole)
    return run_rounds(task, &whole, BEYOND) if progress == UNSETTLED else progress


cdef Progress search_both_sides(Task* task, const Rounds* whole) noexcept nogil:
    """Searches the counts below and above the fractional one apart, if that lowers the bound.

    Each side then has a price for the count. Where values are weights plus a constant, that price
    closes nearly all of the gap.
    """
    cdef Span below = Span(task.count.least, min(whole.priced.relaxed.split, task.count.most))
    cdef Span above = Span(max(below.most + 1, task.count.least), task.count.most)
    cdef Rounds sides[2]
    cdef Value bounds[2]
    cdef Progress progress
    cdef int side, first, turn
    for side in range(2):
        progress = open_rounds(task, above if side else below, &sides[side])
        if progress == ABANDONED:
            return UNSETTLED if task.context.halt == RUNNING else ABANDONED
        bounds[side] = -BEYOND if progress == SETTLED else sides[side].priced.bound
    if max(bounds[0], bounds[1]) >= whole.priced.bound:
        return UNSETTLED
    first = bounds[1] > bounds[0]
    for turn in range(2):
        side = first ^ turn
        task.elsewhere = -BEYOND if turn else bounds[1 - side]
        report_bound(task, bounds[side])
        if bounds[side] > -BEYOND and run_rounds(task, &sides[side], BEYOND) == ABANDONED:
            return ABANDONED
    return SETTLED
