"""The first look at a problem: the sizes of its numbers, and the limits that simply fail."""

from libc.stdint cimport int64_t
from libc.string cimport memset

from knapcore._counts.task cimport (
    ABANDONED,
    BEYOND,
    SETTLED,
    UNSETTLED,
    Group,
    greatest_divisor,
    group_at,
    round_down,
)
from knapcore._kernel.context cimport need, spend
from knapcore._kernel.ruled cimport RuledKnapsack, copies_allowed
from knapcore._kernel.types cimport Count, Index, Weight, capped_product


cdef Progress survey_task(Task* task) noexcept nogil:
    """Fills in the task from its problem. SETTLED says that no choice meets the group limits."""
    cdef const RuledKnapsack* problem = task.problem
    task.group_count = problem.group_count + 1
    task.groups = <Group*>need(task.context, task.group_count * sizeof(Group))
    if task.groups == NULL or not read_row(task):
        return ABANDONED
    measure_items(task)
    task.value_step = max(common_divisor(problem, problem.values, 0), 1)
    if spend(task.context, problem.n):
        return ABANDONED
    return UNSETTLED if limit_groups(task) else SETTLED


cdef bint read_row(Task* task) noexcept nogil:
    cdef const RuledKnapsack* problem = task.problem
    cdef void* zeros
    if problem.row_count:
        task.row.weights = problem.rows[0].weights
        task.row.demand = max(problem.rows[0].demand, -BEYOND)
        task.row.capacity = min(problem.rows[0].capacity, BEYOND)
        return True
    zeros = need(task.context, problem.n * sizeof(Weight))
    if zeros != NULL:
        memset(zeros, 0, problem.n * sizeof(Weight))
    task.row = Row(<Weight*>zeros, -BEYOND, BEYOND)
    return zeros != NULL


cdef void measure_items(Task* task) noexcept nogil:
    """Finds the spans of the numbers, each group's size, and its copies as its upper limit."""
    cdef RuledKnapsack problem = task.problem[0]
    cdef const Weight* item_weights = task.row.weights
    cdef Span values = Span(BEYOND, -BEYOND), weights = values
    cdef Group* group
    cdef Index i, size = 0
    cdef Count copies, total = 0
    for i in range(problem.n):
        copies = copies_allowed(&problem, i)
        if copies:
            size += 1
            total += copies
            stretch_to(&values, problem.values[i])
            stretch_to(&weights, item_weights[i])
    task.size, task.single = size, total == size
    task.values, task.weights = (values, weights) if size else (Span(0, 0), Span(0, 0))
    task.count = Span(problem.min_count, min(problem.max_count, total))
    if task.group_count == 1:
        task.groups[0] = Group(size, Span(0, total))
        return
    memset(task.groups, 0, task.group_count * sizeof(Group))
    for i in range(problem.n):
        copies = copies_allowed(&problem, i)
        group = &task.groups[group_at(task, i)]
        group.size += copies > 0
        group.limits.most += copies


cdef inline void stretch_to(Span* span, int64_t number) noexcept nogil:
    span.least = min(span.least, number)
    span.most = max(span.most, number)


cdef bint limit_groups(Task* task) noexcept nogil:
    """False if a group lacks the copies for its least count."""
    cdef Span* limits
    cdef Index group
    for group in range(task.problem.group_count):
        limits = &task.groups[group].limits
        limits.least = task.problem.min_per_group[group]
        limits.most = min(limits.most, task.problem.max_per_group[group])
        if limits.least > limits.most:
            return False
    return True


cdef int64_t common_divisor(
    const RuledKnapsack* problem, const int64_t* numbers, int64_t origin
) noexcept nogil:
    """Of the distances from `origin` to the numbers of items with copies; 0 if all are 0."""
    cdef int64_t divisor = 0
    cdef Index i
    for i in range(problem.n):
        if copies_allowed(problem, i):
            divisor = greatest_divisor(divisor, numbers[i] - origin)
            if divisor == 1:
                break
    return divisor


cdef bint round_limits(const Task* task, Span count, Row* row) noexcept nogil:
    """Moves the row's limits inwards to totals that divisibility allows. False if there is none.

    With a fixed count k, every total is k times the least weight plus a multiple of the common
    divisor of the weights' differences. That divisor can be far larger than the weights' own.
    """
    cdef Weight step, origin = task.weights.least if count.least == count.most else 0
    cdef Weight offset = capped_product(origin, count.least)
    if not -BEYOND < offset < BEYOND:
        origin = offset = 0
    step = common_divisor(task.problem, row.weights, origin)
    if step == 0:
        return row.demand <= offset <= row.capacity
    if row.capacity < BEYOND:
        row.capacity = max(offset + round_down(row.capacity - offset, step), -BEYOND)
    if row.demand > -BEYOND:
        row.demand = min(offset - round_down(offset - row.demand, step), BEYOND)
    return row.demand <= row.capacity


cdef bint negate_row(const Task* task, Row* row) noexcept nogil:
    """Turns the row round, so that its demand becomes a capacity. False without the memory."""
    cdef Index i, n = task.problem.n
    cdef Weight* negated = <Weight*>need(task.context, n * sizeof(Weight))
    cdef const Weight* weights = row.weights
    if negated == NULL:
        return False
    for i in range(n):
        negated[i] = -weights[i]
    row.weights = negated
    row.demand, row.capacity = -row.capacity, -row.demand
    return True
