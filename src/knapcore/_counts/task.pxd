"""What every stage of the count solver shares: the problem, its sizes and the budgets."""

from libc.stdint cimport int64_t

from knapcore._kernel.context cimport MEMORY_LIMIT, RUNNING, TIME_LIMIT, Context, Halt
from knapcore._kernel.incumbent cimport Incumbent
from knapcore._kernel.ruled cimport NO_GROUP, Row, RuledKnapsack
from knapcore._kernel.types cimport (
    Count,
    Index,
    Value,
    Wide,
    wide_high,
    wide_quotient,
    wide_subtract,
    widen,
)


cdef extern from *:
    # No total reaches this size, so it stands for an open limit and still allows arithmetic.
    const int64_t BEYOND "((int64_t)1 << 61)"


ctypedef struct CountBudgets:
    Index narrow_from  # the fewest items from which the relaxation sets the settled ones aside
    Index first_core  # items in the first round of the search
    int64_t split_after  # work after which the search tries a split on the count, or BEYOND
    int64_t ties_after  # work after which it turns to the residues, and to fills by ties
    Index least_ties  # the fewest ties with which it tries such a fill
    int64_t first_turn  # the lists' work before the other stages have a turn
    int64_t plain_share  # the plain knapsacks' work for each unit of the lists', or 0
    Index first_fill  # items in the first core that they search for any solution at all
    int64_t partner_after  # the length of turn from which the partner takes turns too
    Index most_states  # in one list; beyond it the lists give up
    Count most_few  # the largest count that the search among few copies takes on
    Count most_terms  # the largest count that the search for sums takes on
    int64_t first_sample  # partial sums in that search's first pass
    Index most_sums  # in its table, and in that of the search among few copies


# The whole numbers from `least` to `most`.
ctypedef struct Span:
    int64_t least
    int64_t most


ctypedef struct Group:
    Index size  # its items that have copies
    Span limits  # on its count, and no wider than its copies allow


ctypedef struct Task:
    Context* context
    Incumbent* incumbent
    const RuledKnapsack* problem
    const CountBudgets* budgets
    Count* counts  # of the incumbent
    Row row  # an open side is at BEYOND; without a row, all weights are 0
    Span count  # no wider than the copies allow
    Group* groups  # the items in no group come last, as one more group without limits
    Index group_count  # with that one
    Index size  # the items that have copies; the fields below speak of those alone
    bint single  # none has more than one copy
    Span values
    Span weights
    Value value_step  # divides the value of every solution
    Value elsewhere  # bounds the solutions outside the part being searched


# How a stage ended.
cdef enum Progress:
    SETTLED = 0  # nothing of interest is left in its part
    UNSETTLED = 1  # more work may settle it
    ABANDONED = 2  # a limit halted it, or the problem does not suit it


cdef inline Index group_at(const Task* task, Index i) noexcept nogil:
    cdef Index group = NO_GROUP if task.group_count == 1 else task.problem.group_of[i]
    return task.group_count - 1 if group == NO_GROUP else group


cdef inline int64_t largest_size(Span span) noexcept nogil:
    return max(span.most, -span.least)


cdef inline bint holds(Span span, int64_t number) noexcept nogil:
    return (span.least <= number) & (number <= span.most)


cdef inline int64_t round_down(int64_t number, int64_t step) noexcept nogil:
    cdef int64_t rest = 0 if step == 1 else number % step
    return number - rest - (step if rest < 0 else 0)


cdef inline int64_t greatest_divisor(int64_t divisor, int64_t number) noexcept nogil:
    """Of a divisor so far, which may be 0, and one more number of any sign."""
    cdef int64_t rest = max(number, -number)
    rest = rest % divisor if divisor else rest
    while rest:
        divisor, rest = rest, divisor % rest
    return divisor


cdef inline int64_t floor_quotient(Wide x, int64_t by) noexcept nogil:
    """floor(x / by) for by > 0 and x of any sign, kept within twice BEYOND."""
    if wide_high(x) >= 0:
        return min(wide_quotient(x, by), 2 * BEYOND)
    return -min(wide_quotient(wide_subtract(widen(by - 1), x), by), 2 * BEYOND)


cdef inline Value least_of_interest(const Task* task) noexcept nogil:
    """The least value that a better solution can have."""
    cdef Value to_beat = min(max(task.incumbent.to_beat, -BEYOND), BEYOND)
    return round_down(to_beat, task.value_step) + task.value_step


cdef inline bint is_open(const Task* task, Value bound) noexcept nogil:
    """Whether a part with this bound can still hold a better solution."""
    return min(bound, task.incumbent.bound) >= least_of_interest(task)


cdef inline void report_bound(const Task* task, Value bound) noexcept nogil:
    """Notes that no better solution in the part being searched is worth more than `bound`."""
    cdef Incumbent* incumbent = task.incumbent
    bound = max(bound, task.elsewhere)
    bound = incumbent.to_beat if bound < least_of_interest(task) else bound
    incumbent.bound = min(incumbent.bound, bound)


cdef inline int64_t begin_turn(Context* context, int64_t most_work) noexcept nogil:
    """Has another solver halt after this much work. `end_turn` needs what this returns."""
    cdef int64_t outer_limit = context.work_limit
    context.work_limit = min(context.work + most_work, outer_limit)
    return outer_limit


cdef inline Halt end_turn(Context* context, int64_t outer_limit) noexcept nogil:
    """Gives what halted that solver. The search goes on if it only ran out of work or memory.

    If a limit of the caller's has passed as well, the next poll finds that again.
    """
    cdef Halt halt = context.halt
    if halt == MEMORY_LIMIT or (halt == TIME_LIMIT and context.work >= context.work_limit):
        context.halt, context.next_poll = RUNNING, context.work
    context.work_limit = outer_limit
    return halt
