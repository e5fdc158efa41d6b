"""Solves a problem as a plain knapsack, where all but one side of one row seem not to bind.

They seem so if the break solution of that side alone obeys them. The plain optimum is a bound in
any case, and it is the answer if it obeys them too.
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

from knapcore._counts.task cimport BEYOND, begin_turn, end_turn
from knapcore._kernel.context cimport RAISED, RUNNING, copy_counts, need, record, spend
from knapcore._kernel.incumbent cimport NO_VALUE, new_incumbent
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.positive cimport check_form
from knapcore._kernel.relaxation cimport Relaxation, relax, write_break_solution
from knapcore._kernel.result cimport DECLINED, NO_FAILURE, failed, result_of
from knapcore._kernel.ruled cimport (
    NO_CAPACITY, NO_DEMAND, NO_GROUP, Row, copies_allowed, limits_the_count
)
from knapcore._kernel.types cimport Index, Knapsack, Value, Weight, copies_within, dot
from knapcore._single.driver cimport solve_single

cdef enum:
    SAMPLED_ITEMS = 16  # enough to tell whether most items are in groups of "at most one"
    # The work of a short try, which is enough for most plain problems.
    SHORT_TRY = 1 << 17
    TRY_PER_ITEM = 64


# One side of one row in positive form. Items of negative weight are taken in full, and the plain
# problem counts the copies that are put back.
ctypedef struct Attempt:
    Context* context
    Incumbent* incumbent
    const RuledKnapsack* problem
    const Row* row
    Weight side  # 1 for the capacity; -1 for the demand, with the weights' signs turned
    Knapsack plain
    Value base_value
    Value* values
    Weight* weights
    Count* copies
    Count* plain_counts
    Count* whole_counts
    Count* group_counts


cdef Result solve_by_one_row(
    Context* context,
    Incumbent* incumbent,
    const RuledKnapsack* problem,
    Count* counts,
    const void* budgets,
) noexcept nogil:
    cdef Mark start = mark(&context.memory)
    cdef Attempt attempt
    cdef Index k
    cdef bint tried = False
    if problem.row_count == 0 or counts_surely_bind(problem):
        return failed(DECLINED)
    attempt.context, attempt.incumbent, attempt.problem = context, incumbent, problem
    if take_buffers(&attempt):
        for k in range(2 * problem.row_count):
            attempt.row, attempt.side = &problem.rows[k // 2], -1 if k % 2 else 1
            tried = try_side(&attempt, counts)
            if tried or spend(context, problem.n):
                break
    release(&context.memory, start)
    if incumbent.bound <= incumbent.to_beat or context.halt != RUNNING:
        return result_of(context, incumbent)
    return failed(DECLINED)


cdef bint counts_surely_bind(const RuledKnapsack* problem) noexcept nogil:
    """A quick guess that spares the commonest problems with rules an attempt in vain."""
    cdef Index k, group, exclusive = 0
    if problem.min_count == problem.max_count:
        return True
    if problem.group_count == 0 or problem.n == 0:
        return False
    for k in range(SAMPLED_ITEMS):
        group = problem.group_of[k * problem.n // SAMPLED_ITEMS]
        if group != NO_GROUP:
            if problem.min_per_group[group] == problem.max_per_group[group]:
                return True
            exclusive += problem.max_per_group[group] == 1
    return 2 * exclusive > SAMPLED_ITEMS and problem.n >= 2 * problem.group_count


cdef bint take_buffers(Attempt* attempt) noexcept nogil:
    cdef Index n = attempt.problem.n
    cdef Index size = 5 * n + attempt.problem.group_count + 1
    attempt.values = <Value*>need(attempt.context, size * sizeof(Value))
    if attempt.values == NULL:
        return False
    attempt.weights, attempt.copies = attempt.values + n, attempt.values + 2 * n
    attempt.plain_counts, attempt.whole_counts = attempt.values + 3 * n, attempt.values + 4 * n
    attempt.group_counts = attempt.values + 5 * n
    return True


cdef bint try_side(Attempt* attempt, Count* counts) noexcept nogil:
    """Returns whether there is no use in trying another."""
    cdef Context* context = attempt.context
    cdef Incumbent* incumbent = attempt.incumbent
    cdef Relaxation relaxation
    cdef int64_t most_work = BEYOND
    cdef Weight limit = attempt.row.capacity if attempt.side > 0 else attempt.row.demand
    if limit == (NO_CAPACITY if attempt.side > 0 else NO_DEMAND):
        return False
    if not make_plain(attempt, attempt.side * limit):
        incumbent.bound = min(incumbent.bound, incumbent.to_beat)
        return True
    if spend(context, attempt.problem.n):
        return True
    if not relax(context, &attempt.plain, &relaxation, 0, NULL):
        return True
    note_bound(attempt, relaxation.bound)
    if incumbent.bound <= incumbent.to_beat:
        return True
    if not write_break_solution(context, &attempt.plain, &relaxation, attempt.plain_counts):
        return True
    if not obeys_the_others(attempt):
        return False
    # Where the fractional optimum fills this side, it also meets the other side of the same row.
    # The plain optimum may not, so then it gets only a short try.
    if not offer(attempt, relaxation.value, counts):
        if relaxation.break_item.position < 0:
            return False
        most_work = SHORT_TRY + TRY_PER_ITEM * attempt.plain.n
    if incumbent.bound > incumbent.to_beat:
        solve_plain(attempt, counts, most_work)
    return True


cdef void solve_plain(Attempt* attempt, Count* counts, int64_t most_work) noexcept nogil:
    cdef Incumbent* incumbent = attempt.incumbent
    cdef Incumbent own = new_incumbent(incumbent.gap, incumbent.origin + attempt.base_value)
    cdef Context* context = attempt.context
    cdef Mark start = mark(&context.memory)
    if incumbent.to_beat != NO_VALUE and incumbent.to_beat >= attempt.base_value:
        own.to_beat = min(incumbent.to_beat, incumbent.bound) - attempt.base_value
    cdef int64_t outer_limit = begin_turn(context, most_work)
    cdef Result result = solve_single(
        context, &own, &attempt.plain, NULL, attempt.plain_counts, NULL
    )
    end_turn(context, outer_limit)  # The other solvers may need less work or memory.
    release(&context.memory, start)
    if result.failure == NO_FAILURE and context.halt != RAISED:
        if obeys_the_others(attempt):
            offer(attempt, result.value, counts)
        note_bound(attempt, result.bound)


cdef inline void note_bound(Attempt* attempt, Value plain_bound) noexcept nogil:
    attempt.incumbent.bound = min(attempt.incumbent.bound, attempt.base_value + plain_bound)


cdef bint make_plain(Attempt* attempt, Weight capacity) noexcept nogil:
    """Returns False if even the lightest choice does not fit."""
    cdef const RuledKnapsack* problem = attempt.problem
    cdef Index i, size = 0
    cdef Count copies
    cdef Weight weight
    cdef Value value = 0
    for i in range(problem.n):
        copies = base_count(attempt, i)
        capacity -= attempt.side * attempt.row.weights[i] * copies
        value += problem.values[i] * copies
    if capacity < 0:
        return False
    attempt.base_value = value
    attempt.plain = Knapsack(
        attempt.values, attempt.weights, attempt.copies, -1, 0, capacity, False
    )
    for i in range(problem.n):
        value, weight = problem.values[i], attempt.row.weights[i]
        attempt.values[size] = value if value > 0 else -value
        attempt.weights[size] = weight if weight > 0 else -weight
        attempt.copies[size] = movable_copies(attempt, i)
        size += attempt.copies[size] > 0
    attempt.plain.n = size
    check_form(&attempt.plain)
    return True


cdef inline Count base_count(const Attempt* attempt, Index i) noexcept nogil:
    cdef Weight weight = attempt.side * attempt.row.weights[i]
    cdef bint taken = (weight < 0) | ((weight == 0) & (attempt.problem.values[i] > 0))
    return copies_allowed(attempt.problem, i) if taken else 0


cdef inline Count movable_copies(const Attempt* attempt, Index i) noexcept nogil:
    """How many copies are worth taking or putting back, and fit."""
    cdef Value value = attempt.problem.values[i]
    cdef Weight weight = attempt.side * attempt.row.weights[i]
    if weight < 0:
        value, weight = -value, -weight
    if value <= 0 or weight == 0:
        return 0
    return copies_within(copies_allowed(attempt.problem, i), weight, attempt.plain.capacity)


cdef bint obeys_the_others(Attempt* attempt) noexcept nogil:
    """Maps the plain counts to whole ones, and checks every rule but the row in hand."""
    cdef const RuledKnapsack* problem = attempt.problem
    cdef Count* whole = attempt.whole_counts
    cdef Index i, at = 0
    cdef Count base, moved, count = 0
    for i in range(problem.n):
        base, moved = base_count(attempt, i), 0
        if movable_copies(attempt, i) > 0:
            moved = attempt.plain_counts[at]
            at += 1
        whole[i] = base - moved if base else moved
        count += whole[i]
    if limits_the_count(problem) and not problem.min_count <= count <= problem.max_count:
        return False
    for i in range(problem.row_count):
        if &problem.rows[i] != attempt.row and not obeys_row(&problem.rows[i], whole, problem.n):
            return False
    return problem.group_count == 0 or obeys_groups(problem, whole, attempt.group_counts)


cdef inline bint obeys_row(const Row* row, const Count* counts, Index n) noexcept nogil:
    cdef Weight weight = dot(row.weights, counts, n)
    return row.demand <= weight <= row.capacity


cdef bint obeys_groups(
    const RuledKnapsack* problem, const Count* counts, Count* totals
) noexcept nogil:
    cdef Index i
    memset(totals, 0, problem.group_count * sizeof(Count))
    for i in range(problem.n):
        if problem.group_of[i] != NO_GROUP:
            totals[problem.group_of[i]] += counts[i]
    for i in range(problem.group_count):
        if not problem.min_per_group[i] <= totals[i] <= problem.max_per_group[i]:
            return False
    return True


cdef bint offer(Attempt* attempt, Value plain_value, Count* counts) noexcept nogil:
    """Returns whether the whole counts, which obey the other rules, obey the row in hand too."""
    cdef Incumbent* incumbent = attempt.incumbent
    cdef Value value = attempt.base_value + plain_value
    if not obeys_row(attempt.row, attempt.whole_counts, attempt.problem.n):
        return False
    if value > incumbent.to_beat:
        copy_counts(attempt.context, counts, attempt.whole_counts, attempt.problem.n)
        record(attempt.context, incumbent, value)
    return True
