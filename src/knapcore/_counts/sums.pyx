"""Solves problems of a few items whose values lie on a line: a few invoices that make a payment.

Every item then loses nothing, so prices say nothing. But for each count, the value depends on the
total weight alone, and the question is which sums so many weights can make. Where many choices
make the best sum, a small sample of the items has one, so the samples grow from small to whole.
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

from knapcore._counts.survey cimport negate_row, round_limits
from knapcore._counts.task cimport (
    ABANDONED,
    BEYOND,
    SETTLED,
    UNSETTLED,
    Span,
    floor_quotient,
    is_open,
    largest_size,
    least_of_interest,
    report_bound,
)
from knapcore._counts.terms cimport MOST_TERMS, Query, Terms, find_sum
from knapcore._kernel.context cimport need, record, spend
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.ruled cimport Row, RuledKnapsack, copies_allowed
from knapcore._kernel.types cimport (
    Count,
    Index,
    Value,
    Weight,
    Wide,
    cross,
    wide_add,
    wide_high,
    wide_low,
    wide_product,
    wide_subtract,
    wide_times,
)


cdef enum:
    NUMBER_BITS = 56  # so that MOST_TERMS times a value or a weight stays below BEYOND
    SAMPLE_GROWTH = 4  # in partial sums, from one pass to the next
    TRIAL_WORK = 1 << 15  # where the count can pass the most terms, and this search prove nothing


# With k items of total weight W, run * value = rise * W + k * intercept.
ctypedef struct SumSearch:
    const Task* task
    Row row  # turned so that the rise is not negative
    int64_t rise
    int64_t run
    Wide intercept
    Keyed* copies  # by rising weight, each with its item
    Terms whole
    Terms sample
    Span windows[MOST_TERMS + 1]  # for each count, the total weights that are still in question
    Count most  # the greatest count searched
    bint complete  # no solution has a greater count
    int64_t deadline


cdef Progress search_sums(const Task* task) noexcept nogil:
    """UNSETTLED where the problem is not of this kind, or may need more items than it takes on."""
    cdef SumSearch search
    cdef int64_t partial_sums = task.budgets.first_sample
    cdef Progress progress = UNSETTLED
    search.task, search.row = task, task.row
    search.most = min(task.count.most, task.budgets.most_terms, MOST_TERMS)
    if not may_be_few(task, search.most) or not fit_line(&search):
        return UNSETTLED
    if not list_terms(&search):
        return ABANDONED
    open_windows(&search)
    search.deadline = task.context.work + TRIAL_WORK + task.size
    if search.complete or wants_fewest(&search):
        search.deadline = BEYOND
    while narrow_windows(&search):
        progress = search_samples(&search, partial_sums)
        if progress != SETTLED:
            return progress
        partial_sums = min(SAMPLE_GROWTH * partial_sums, BEYOND // SAMPLE_GROWTH)
    return UNSETTLED if is_open(task, bound_on_more(&search)) else SETTLED


cdef inline bint wants_fewest(const SumSearch* search) noexcept nogil:
    return search.rise == 0 and wide_high(search.intercept) < 0


cdef Value bound_on_more(const SumSearch* search) noexcept nogil:
    """Bounds the solutions with more items than the search takes on."""
    if search.complete:
        return -BEYOND
    return value_of(search, search.most + 1, 0) if wants_fewest(search) else BEYOND


cdef bint may_be_few(const Task* task, Count most) noexcept nogil:
    return (
        task.group_count == 1
        and task.count.least <= most
        and task.weights.least < task.weights.most
        and (largest_size(task.values) | largest_size(task.weights)) >> NUMBER_BITS == 0
        and (most == task.count.most or task.row.demand <= most * max(task.weights.most, 0))
    )


cdef bint fit_line(SumSearch* search) noexcept nogil:
    """Says whether all the items lie on one line, and finds it."""
    cdef const RuledKnapsack* problem = search.task.problem
    cdef const Weight* weights = search.row.weights
    cdef Index i, first = 0
    cdef Value higher
    cdef Weight heavier
    cdef Wide off_line
    while copies_allowed(problem, first) == 0:
        first += 1
    search.rise = search.run = 0
    for i in range(first + 1, problem.n):
        if copies_allowed(problem, i) == 0:
            continue
        higher, heavier = problem.values[i] - problem.values[first], weights[i] - weights[first]
        if search.run == 0:
            if heavier == 0 and higher != 0:
                return False
            search.rise, search.run = (higher, heavier) if heavier > 0 else (-higher, -heavier)
        off_line = cross(higher, heavier, search.rise, search.run)
        if wide_low(off_line) or wide_high(off_line):
            return False
    search.intercept = cross(problem.values[first], weights[first], search.rise, search.run)
    return True


cdef bint list_terms(SumSearch* search) noexcept nogil:
    """Sorts the copies, with one more of an item than the search takes. False if it must halt."""
    cdef const Task* task = search.task
    cdef Index i, n = 0, size = task.size * (1 if task.single else search.most + 1)
    cdef Weight* numbers = <Weight*>need(task.context, (4 * size + 2) * sizeof(Weight))
    search.copies = <Keyed*>need(task.context, size * sizeof(Keyed))
    if numbers == NULL or search.copies == NULL:
        return False
    if search.rise < 0:
        search.rise = -search.rise
        if not negate_row(task, &search.row):
            return False
    for i in range(task.problem.n):
        for _ in range(min(copies_allowed(task.problem, i), search.most + 1)):
            search.copies[n] = Keyed(search.row.weights[i], i)
            n += 1
    sort(task.context, search.copies, 0, n)
    search.whole = Terms(numbers, numbers + size, n)
    search.sample = Terms(numbers + 2 * size + 1, numbers + 3 * size + 1, 0)
    draw_sample(search, &search.whole, n)
    return not spend(task.context, n)


cdef inline Index sampled_place(const SumSearch* search, Index place, Index size) noexcept nogil:
    """Where a term of an evenly spread sample is among all."""
    return place if size == search.whole.n else (2 * place + 1) * search.whole.n // (2 * size)


cdef void draw_sample(const SumSearch* search, Terms* terms, Index size) noexcept nogil:
    cdef Index i
    terms.n, terms.before[0] = size, 0
    for i in range(size):
        terms.weights[i] = search.copies[sampled_place(search, i, size)].key
        terms.before[i + 1] = terms.before[i] + terms.weights[i]


cdef void open_windows(SumSearch* search) noexcept nogil:
    cdef const Task* task = search.task
    cdef const Weight* before = search.whole.before
    cdef Index n = search.whole.n
    cdef Count count, more = search.most + 1
    cdef Row row
    # Once the lightest terms pass the capacity and the next adds to them, all larger counts do.
    search.complete = search.most == task.count.most or (
        before[more] > search.row.capacity and search.whole.weights[search.most] >= 0
    )
    for count in range(search.most + 1):
        row = task.row
        search.windows[count] = Span(1, 0)
        if count >= task.count.least and round_limits(task, Span(count, count), &row):
            if search.row.weights != row.weights:
                row.demand, row.capacity = -row.capacity, -row.demand
            search.windows[count].least = max(row.demand, before[count])
            search.windows[count].most = min(row.capacity, before[n] - before[n - count])


cdef bint narrow_windows(SumSearch* search) noexcept nogil:
    """Keeps the weights that would beat the incumbent, reports the bound, and says if any do."""
    cdef Value bound = -BEYOND
    cdef Count count
    for count in range(search.most + 1):
        if narrow_window(search, count):
            bound = max(bound, value_of(search, count, search.windows[count].most))
    report_bound(search.task, max(bound, bound_on_more(search)))
    return is_open(search.task, bound)


cdef bint narrow_window(SumSearch* search, Count count) noexcept nogil:
    cdef Span* window = &search.windows[count]
    cdef Wide spare = wide_subtract(
        wide_times(search.intercept, count),
        wide_product(search.run, least_of_interest(search.task)),
    )
    if search.rise:
        window.least = max(window.least, -floor_quotient(spare, search.rise))
    elif wide_high(spare) < 0:
        window.least = window.most + 1
    return window.least <= window.most


cdef inline Value value_of(const SumSearch* search, Count count, Weight weight) noexcept nogil:
    return floor_quotient(
        wide_add(wide_product(search.rise, weight), wide_times(search.intercept, count)), search.run
    )


cdef Progress search_samples(SumSearch* search, int64_t partial_sums) noexcept nogil:
    """Searches, for each count, a sample with about so many partial sums. SETTLED if all ran."""
    cdef const Terms* terms
    cdef Progress progress
    cdef Query query
    cdef Count count
    cdef Index size
    for count in range(search.most + 1):
        if not narrow_window(search, count):
            continue
        size = sample_size(search.whole.n, count, partial_sums)
        terms = &search.whole
        if size < search.whole.n:
            draw_sample(search, &search.sample, size)
            terms = &search.sample
        query.count, query.window = count, search.windows[count]
        query.highest, query.deadline = search.rise > 0, search.deadline
        progress = find_sum(search.task, terms, &query)
        if query.found:
            write_terms(search, &query, size)
        if progress != SETTLED:
            return progress
        if size == search.whole.n:
            search.windows[count] = Span(1, 0)
    return SETTLED


cdef Index sample_size(Index n, Count count, int64_t partial_sums) noexcept nogil:
    """The fewest terms that have so many subsets of half the count, or all n."""
    cdef Count half = (count + 1) // 2
    cdef Index size = half
    cdef double subsets = 1
    if half <= 1:
        return n if half == 0 else min(max(partial_sums, count), n)
    while size < n and (size < count or subsets < partial_sums):
        size += 1
        subsets *= <double>size / (size - half)
    # A sample of nearly all would only be searched twice.
    return n if 4 * size > 3 * n else size


cdef void write_terms(const SumSearch* search, const Query* query, Index size) noexcept nogil:
    cdef const Task* task = search.task
    cdef Value value = 0
    cdef Index i, item
    memset(task.counts, 0, task.problem.n * sizeof(Count))
    for i in range(query.count):
        item = search.copies[sampled_place(search, query.places[i], size)].position
        task.counts[item] += 1
        value += task.problem.values[item]
    record(task.context, task.incumbent, value)
