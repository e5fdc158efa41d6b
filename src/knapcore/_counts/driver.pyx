"""The count solver's entry: one row or none, with any limits on the count and on groups."""

from libc.stdint cimport int64_t

from knapcore._counts.pricing cimport Priced
from knapcore._counts.recasting cimport Recasting, first_recasting, search_recast
from knapcore._counts.rounds cimport AMONG_FEW, BY_LISTS, Rounds, open_rounds, run_rounds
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
    begin_turn,
    end_turn,
    is_open,
)
from knapcore._kernel.context cimport RUNNING
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.result cimport DECLINED, failed, result_of
from knapcore._kernel.types cimport Value


cdef enum:  # The stages that take turns on a part, in their order.
    LISTS = 0
    FEW = 1
    PLAIN = 2
    STAGES = 3

cdef enum:
    # Lists that take more work than this outgrow the caches, and each step costs that much more.
    CACHED_WORK = 1 << 18
    UNCACHED_COST = 4
    FEW_SHARE = 3  # of work, for each unit of the lists'
    WORK_PER_ITEM = 6  # that the passes before the first few rounds take
    TURN_GROWTH = 3  # so that the plain knapsacks, which start afresh each turn, repeat little

cdef int64_t LONGEST_TURN = <int64_t>1 << 50  # weeks of work, and far from overflow

cdef CountBudgets USUAL = CountBudgets(
    narrow_from=24,
    first_core=12,
    split_after=1 << 13,
    ties_after=1 << 11,
    least_ties=24,
    first_turn=1 << 15,
    plain_share=5,
    first_fill=32,
    partner_after=1 << 16,
    most_states=1 << 22,
    most_few=16,
    most_terms=8,
    first_sample=256,
    most_sums=1 << 23,
)


# The solutions within some limits on the count, and how far each way of searching them has come.
ctypedef struct Part:
    Rounds rounds
    Recasting recasting
    Progress progress[STAGES]


# Every solution of interest is in one of them.
ctypedef struct Parts:
    Part open[2]
    int n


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
    return solve_counts_beside(
        NULL, context, incumbent, problem, counts, <const CountBudgets*>budgets
    )


cdef Result solve_counts_beside(
    RuledSolver partner,
    Context* context,
    Incumbent* incumbent,
    const RuledKnapsack* problem,
    Count* counts,
    const CountBudgets* budgets,
) noexcept nogil:
    """The same, but a long search gives turns to the partner, unless that is NULL."""
    cdef Mark start = mark(&context.memory)
    cdef Progress progress
    cdef Task task
    if problem.row_count > 1:
        return failed(DECLINED)
    task.context, task.incumbent, task.problem, task.counts = context, incumbent, problem, counts
    task.budgets = budgets
    if budgets == NULL:
        task.budgets = &USUAL
    task.elsewhere, task.value_step = -BEYOND, 1
    progress = survey_task(&task)
    if progress == UNSETTLED:
        progress = search_sums(&task)
        if progress == UNSETTLED:
            progress = search_by_loss(&task, partner)
    release(&context.memory, start)
    if progress == SETTLED:
        incumbent.bound = min(incumbent.bound, incumbent.to_beat)
    elif context.halt == RUNNING:
        return failed(DECLINED)
    return result_of(context, incumbent)


cdef Progress search_by_loss(Task* task, RuledSolver partner) noexcept nogil:
    cdef Parts parts
    cdef Rounds* whole = &parts.open[0].rounds
    cdef Progress progress = open_part(task, task.count, &parts.open[0])
    parts.n = 1
    if progress != UNSETTLED:
        return progress
    if whole.priced.relaxed.split >= 0 and task.budgets.split_after < BEYOND:
        progress = run_rounds(
            task, whole, BY_LISTS, task.budgets.split_after + WORK_PER_ITEM * task.size
        )
        if progress == SETTLED or task.context.halt != RUNNING:
            return progress
        split_by_count(task, &parts)
    return take_turns(task, &parts, partner)


cdef Progress open_part(const Task* task, Span count, Part* part) noexcept nogil:
    cdef Progress progress = open_rounds(task, count, &part.rounds)
    if progress == UNSETTLED:
        part.progress[LISTS] = part.progress[FEW] = part.progress[PLAIN] = UNSETTLED
        if part.rounds.priced.relaxed.taken > task.budgets.most_few:
            part.progress[FEW] = ABANDONED
        part.recasting = first_recasting(task, &part.rounds.priced)
    return progress


cdef inline Value bound_of(const Part* part) noexcept nogil:
    return part.rounds.priced.bound


cdef void split_by_count(const Task* task, Parts* parts) noexcept nogil:
    """Parts the counts below the fractional one from those above it, if that lowers the bound.

    Each side then has a price for the count. Where values are weights plus a constant, that price
    closes nearly all of the gap.
    """
    cdef const Priced* whole = &parts.open[0].rounds.priced
    cdef Span below = Span(task.count.least, min(whole.relaxed.split, task.count.most))
    cdef Span above = Span(max(below.most + 1, task.count.least), task.count.most)
    cdef Parts sides
    cdef Progress progress
    cdef int side
    sides.n = 0
    for side in range(2):
        progress = open_part(task, above if side else below, &sides.open[sides.n])
        if progress == UNSETTLED and bound_of(&sides.open[sides.n]) < whole.bound:
            sides.n += 1
        elif progress != SETTLED:
            return
    parts[0] = sides


cdef Progress take_turns(Task* task, Parts* parts, RuledSolver partner) noexcept nogil:
    """The parts and the partner take growing turns. Of two parts, the higher bound goes first."""
    cdef int64_t turn = max(task.budgets.first_turn + WORK_PER_ITEM * task.size, 1)
    cdef Part* both = parts.open
    cdef Progress progress
    cdef int at
    while parts.n:
        if parts.n == 2 and bound_of(&both[1]) > bound_of(&both[0]):
            both[0], both[1] = both[1], both[0]
        at = 0
        while at < parts.n:
            task.elsewhere = bound_of(&both[1 - at]) if parts.n == 2 else -BEYOND
            progress = search_part(task, &both[at], turn)
            if progress == ABANDONED:
                return ABANDONED
            if progress == SETTLED:
                both[0], parts.n = both[parts.n - 1 - at], parts.n - 1
            else:
                at += 1
        if parts.n and partner != NULL and turn >= task.budgets.partner_after:
            if settles(task, partner, turn):
                break
        turn = min(TURN_GROWTH * turn, LONGEST_TURN)
    return SETTLED


cdef Progress search_part(const Task* task, Part* part, int64_t turn) noexcept nogil:
    """Gives a turn to each stage that has not given up."""
    cdef Progress progress = ABANDONED
    cdef int stage
    for stage in range(STAGES):
        if part.progress[stage] == UNSETTLED and task.context.halt == RUNNING:
            part.progress[stage] = run_stage(task, part, stage, turn)
        if part.progress[stage] == SETTLED:
            return SETTLED
        if part.progress[stage] == UNSETTLED:
            progress = UNSETTLED
    return progress if task.context.halt == RUNNING else ABANDONED


cdef Progress run_stage(const Task* task, Part* part, int stage, int64_t turn) noexcept nogil:
    cdef Rounds* rounds = &part.rounds
    if stage == LISTS:
        turn = min(turn, CACHED_WORK + turn // UNCACHED_COST)
        return run_rounds(task, rounds, BY_LISTS, turn)
    if stage == FEW:
        return run_rounds(task, rounds, AMONG_FEW, FEW_SHARE * turn)
    return search_recast(
        task, &rounds.priced, &rounds.order, &part.recasting, task.budgets.plain_share * turn
    )


cdef bint settles(const Task* task, RuledSolver partner, int64_t most_work) noexcept nogil:
    cdef int64_t outer_limit = begin_turn(task.context, most_work)
    partner(task.context, task.incumbent, task.problem, task.counts, NULL)
    end_turn(task.context, outer_limit)
    return not is_open(task, BEYOND)
