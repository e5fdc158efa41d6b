"""Finds a given number of terms with their sum in a window, by meeting in the middle.

The terms rise, and a choice is cut into a lower and an upper part. A pivot moves up the terms.
The sums of the lower parts that end before it are in a table, and each upper part that begins at
it looks there for its complement. So the two parts never share a term.

The table has one cell for each stretch of sums, no wider than the window, and keeps a cell's least
and greatest sum. A window that holds any sum of such a cell holds one of those two.
"""

from libc.stdint cimport INT64_MIN, uint64_t
from libc.string cimport memcpy, memset

from knapcore._counts.task cimport ABANDONED, SETTLED, UNSETTLED, holds
from knapcore._kernel.context cimport Context, pause_at, spend
from knapcore._kernel.memory cimport Mark, mark, release, take_budgeted
from knapcore._kernel.types cimport highest_bit


cdef enum:
    FILTER_BITS_PER_CELL = 4  # as a power of two: a few per cent of the misses pass the filter
    WORK_PER_VISIT = 8


cdef enum Action:
    TALLY
    STORE
    LOOK_UP
    RETRACE


ctypedef struct Meeting:
    Context* context
    Terms terms
    Query* query
    Count lower  # how many terms the lower part has
    Index tally
    Index most_sums
    Span* cells  # an empty one begins at INT64_MIN
    int cell_bits
    uint64_t* bits  # the filter: set for the top of each window that holds a stored sum
    int shift  # a cell spans 2^shift sums
    Weight width  # of the window when the table was made, less 1
    Action action
    Span wanted  # the sums of the parts being visited that can be completed
    Index path[MOST_TERMS]  # the places of that part's terms
    Index pivot
    Index best_pivot  # of the best match, or -1
    Weight best_lower  # its lower part's sum


cdef Progress find_sum(const Task* task, const Terms* terms, Query* query) noexcept nogil:
    """Answers the query, and raises its window past what it finds. UNSETTLED at the deadline."""
    cdef Mark start = mark(&task.context.memory)
    cdef Meeting meeting
    cdef Progress progress = SETTLED
    cdef Count count = query.count
    cdef Span* window = &query.window
    meeting.context, meeting.terms, meeting.query = task.context, terms[0], query
    meeting.most_sums = task.budgets.most_sums
    query.found = False
    if count > terms.n:
        return SETTLED
    window.least = max(window.least, terms.before[count])
    window.most = min(window.most, terms.before[terms.n] - terms.before[terms.n - count])
    if count == 0:
        query.found = window.least <= window.most
        return SETTLED
    while window.least <= window.most and progress == SETTLED:
        progress = meet(&meeting)
        release(&task.context.memory, start)
        # A find narrows the window. If it is now narrower than a cell, a sum may have been missed.
        if (window.most - window.least + 1) >> meeting.shift:
            break
    return progress


cdef Progress meet(Meeting* meeting) noexcept nogil:
    """One pass of the pivot over the terms."""
    cdef Query* query = meeting.query
    cdef Index pivot
    cdef bint whole = True
    meeting.width = query.window.most - query.window.least
    meeting.shift = highest_bit(meeting.width + 1)
    meeting.best_pivot = -1
    if not open_table(meeting):
        return ABANDONED
    for pivot in range(meeting.lower, meeting.terms.n - (query.count - meeting.lower) + 1):
        whole = visit_lower(meeting, pivot, STORE) and visit_upper(meeting, pivot)
        if not whole:
            break
    if meeting.best_pivot >= 0:
        retrace(meeting)
    if whole or query.window.least > query.window.most:
        return SETTLED
    return ABANDONED if spend(meeting.context, 0) else UNSETTLED


cdef bint open_table(Meeting* meeting) noexcept nogil:
    """Makes the lower part as large as half of the terms, or as the table's memory allows."""
    cdef Count count = meeting.query.count
    cdef Index pivot
    meeting.lower = count // 2
    while meeting.lower >= 0:
        meeting.tally = 0
        for pivot in range(meeting.lower, meeting.terms.n - (count - meeting.lower) + 1):
            if not visit_lower(meeting, pivot, TALLY):
                break
        if spend(meeting.context, 0):
            return False
        if meeting.tally <= meeting.most_sums and clear_table(meeting):
            return not spend(meeting.context, meeting.tally)
        meeting.lower -= 1
    return False


cdef bint clear_table(Meeting* meeting) noexcept nogil:
    cdef int cell_bits = max(highest_bit(3 * meeting.tally + 1), 2)  # at most 2/3 full
    cdef Index i, cells = <Index>1 << cell_bits
    cdef int64_t filter_size = (cells << FILTER_BITS_PER_CELL) // 8
    cdef int64_t size = cells * sizeof(Span) + filter_size
    meeting.cell_bits = cell_bits
    meeting.cells = <Span*>take_budgeted(&meeting.context.memory, size)
    if meeting.cells == NULL:
        return False
    meeting.bits = <uint64_t*>(meeting.cells + cells)
    memset(meeting.bits, 0, filter_size)
    for i in range(cells):
        meeting.cells[i].least = INT64_MIN
        if pause_at(meeting.context, i):
            break
    return True


cdef bint visit_lower(Meeting* meeting, Index pivot, Action action) noexcept nogil:
    """Visits the lower parts that end just before the pivot. False ends the pass."""
    cdef const Weight* before = meeting.terms.before
    cdef Index n = meeting.terms.n
    cdef Count upper = meeting.query.count - meeting.lower
    cdef Weight nothing = 0
    meeting.action = action
    meeting.wanted.least = meeting.query.window.least - (before[n] - before[n - upper])
    meeting.wanted.most = meeting.query.window.most - (before[pivot + upper] - before[pivot])
    if meeting.lower == 0:
        return pivot > 0 or act(meeting, &nothing, 0, 1, 0)
    if meeting.lower == 1:
        return visit(meeting, pivot - 1, pivot, 1, 0)
    return visit(meeting, 0, pivot - 1, meeting.lower - 1, meeting.terms.weights[pivot - 1])


cdef bint visit_upper(Meeting* meeting, Index pivot) noexcept nogil:
    """Looks up the upper parts that begin at the pivot. False ends the pass."""
    cdef const Weight* before = meeting.terms.before
    cdef Count lower = meeting.lower, upper = meeting.query.count - lower
    meeting.action, meeting.pivot = LOOK_UP, pivot
    meeting.wanted.least = meeting.query.window.least - (before[pivot] - before[pivot - lower])
    meeting.wanted.most = meeting.query.window.most - before[lower]
    if upper == 1:
        return visit(meeting, pivot, pivot + 1, 1, 0)
    meeting.path[upper - 1] = pivot
    return visit(meeting, pivot + 1, meeting.terms.n, upper - 1, meeting.terms.weights[pivot])


cdef bint visit(Meeting* meeting, Index first, Index end, Count count, Weight sum) noexcept nogil:
    """Acts on each wanted total of `sum` and `count` more terms from first to end."""
    cdef const Weight* weights = meeting.terms.weights
    cdef const Weight* before = meeting.terms.before
    cdef Weight highest_rest = before[end] - before[end - count + 1]
    cdef Index i
    first = first_from(weights, first, end, meeting.wanted.least - sum - highest_rest)
    if count == 1:
        end = first_from(weights, first, end, meeting.wanted.most - sum + 1)
        return act(meeting, weights, first, end, sum)
    for i in range(first, end - count + 1):
        if sum + before[i + count] - before[i] > meeting.wanted.most:
            break
        if i > first and weights[i] == weights[i - 1]:
            continue
        meeting.path[count - 1] = i
        if not visit(meeting, i + 1, end, count - 1, sum + weights[i]):
            return False
    return True


cdef bint act(
    Meeting* meeting, const Weight* weights, Index first, Index end, Weight sum
) noexcept nogil:
    """Does the meeting's action for each of these last terms of a part. False ends the visit."""
    cdef Index i
    if meeting.action == RETRACE:
        meeting.path[0] = first
        return first == end
    if meeting.action == TALLY:
        meeting.tally += end - first
        return not spend(meeting.context, WORK_PER_VISIT) and meeting.tally <= meeting.most_sums
    if meeting.action == STORE:
        for i in range(first, end):
            store(meeting, sum + weights[i])
    elif not look_up_all(meeting, first, end, sum):
        return False
    if spend(meeting.context, WORK_PER_VISIT + end - first):
        return False
    return meeting.context.work < meeting.query.deadline


cdef inline uint64_t filter_place(const Meeting* meeting, Weight top) noexcept nogil:
    """The filter's bit for the window that ends at `top`. A window spans two bits at most."""
    return scatter(
        top >> (meeting.shift + (meeting.width > 0)), meeting.cell_bits + FILTER_BITS_PER_CELL
    )


cdef inline Span* cell_of(const Meeting* meeting, int64_t stretch) noexcept nogil:
    """The cell of the sums with these leading bits, or the empty one where it would be."""
    cdef uint64_t place = scatter(stretch, meeting.cell_bits)
    cdef Span* cell = &meeting.cells[place]
    while cell.least != INT64_MIN and cell.least >> meeting.shift != stretch:
        place = (place + 1) & ((<uint64_t>1 << meeting.cell_bits) - 1)
        cell = &meeting.cells[place]
    return cell


cdef inline void store(Meeting* meeting, Weight sum) noexcept nogil:
    cdef Span* cell = cell_of(meeting, sum >> meeting.shift)
    cdef uint64_t place = filter_place(meeting, sum)
    if cell.least == INT64_MIN:
        cell[0] = Span(sum, sum)
    else:
        cell[0] = Span(min(cell.least, sum), max(cell.most, sum))
    meeting.bits[place >> 6] |= <uint64_t>1 << (place & 63)
    if meeting.width:
        place = filter_place(meeting, sum + meeting.width)
        meeting.bits[place >> 6] |= <uint64_t>1 << (place & 63)


cdef inline bint look_up_all(Meeting* meeting, Index first, Index end, Weight sum) noexcept nogil:
    """False once the window has closed."""
    cdef const Weight* weights = meeting.terms.weights
    cdef Weight top = meeting.query.window.most - sum
    cdef uint64_t place
    cdef Index i
    for i in range(first, end):
        place = filter_place(meeting, top - weights[i])
        if meeting.bits[place >> 6] >> (place & 63) & 1:
            meeting.path[0] = i
            if not look_up(meeting, sum + weights[i]):
                return False
    return True


cdef bint look_up(Meeting* meeting, Weight upper_sum) noexcept nogil:
    """Notes the highest stored sum that completes this one. False once the window has closed."""
    cdef Query* query = meeting.query
    cdef Span lower = Span(query.window.least - upper_sum, query.window.most - upper_sum)
    cdef int64_t stretch = lower.most >> meeting.shift
    cdef const Span* cell
    while stretch >= lower.least >> meeting.shift:
        cell = cell_of(meeting, stretch)
        if cell.least != INT64_MIN and (holds(lower, cell.most) or holds(lower, cell.least)):
            meeting.best_lower = cell.most if holds(lower, cell.most) else cell.least
            meeting.best_pivot = meeting.pivot
            memcpy(
                query.places + meeting.lower,
                meeting.path,
                (query.count - meeting.lower) * sizeof(Index),
            )
            query.window.least = 1 + (
                upper_sum + meeting.best_lower if query.highest else query.window.most
            )
            break
        stretch -= 1
    return query.window.least <= query.window.most


cdef void retrace(Meeting* meeting) noexcept nogil:
    """Finds the terms of the best match's lower part again, since the table has only its sum."""
    meeting.action, meeting.wanted = RETRACE, Span(meeting.best_lower, meeting.best_lower)
    if meeting.lower:
        visit(meeting, 0, meeting.best_pivot, meeting.lower, 0)
        memcpy(meeting.query.places, meeting.path, meeting.lower * sizeof(Index))
    meeting.query.found = True
