"""The limits, the clock and the buffers of one search. It holds no Python object."""

from cpython.time cimport perf_counter
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX

from knapcore._kernel.incumbent cimport new_incumbent, raise_value
from knapcore._kernel.memory cimport open_memory

cdef extern from *:
    """
    #define read_flag(flag) (*(const volatile int *)(flag))
    """
    int read_flag(const int* flag) nogil

cdef int64_t WORK_PER_POLL = 1 << 15  # a tenth of a millisecond, beside which the clock is cheap
cdef double SECONDS_PER_VISIT = 0.04  # Ctrl-C seems prompt, and the GIL is seldom taken
# Writing the counts and giving pages back take time too, which has to fit before the deadline.
# The storage outside the memory limit is that of the reductions, each of which has to be undone.
cdef double SECONDS_TO_PASS_AN_ITEM = 1e-8
cdef double SECONDS_TO_FREE_A_BYTE = 3e-11
cdef double SECONDS_TO_UNDO_A_BYTE = 1e-10
cdef Index COUNTS_PER_PAGE = 512


cdef void open_context(
    Context* context, Index items, double began, double time_limit, int64_t memory_limit
) noexcept nogil:
    """Starts a search with no hook, no stop flag and no gap. `close_memory` ends it."""
    open_memory(&context.memory, memory_limit, items)
    context.incumbent = new_incumbent(0, 0)
    context.began, context.time_limit = began, time_limit
    reserve_passes(context, items)
    context.halt, context.must_finish = RUNNING, True
    context.work, context.next_poll = 0, WORK_PER_POLL
    context.work_limit, context.next_visit = INT64_MAX, SECONDS_PER_VISIT
    context.reports, context.hook, context.owner, context.stop = False, NULL, NULL, NULL


cdef void poll(Context* context) noexcept nogil:
    cdef double elapsed = perf_counter() - context.began
    context.next_poll = context.work + WORK_PER_POLL
    if context.halt == RUNNING:
        if context.stop != NULL and read_flag(context.stop):
            context.halt = STOPPED
        elif elapsed + seconds_to_unwind(&context.memory) >= context.time_limit:
            context.halt = TIME_LIMIT
        elif context.work >= context.work_limit:
            context.halt = TIME_LIMIT
    if elapsed >= context.next_visit and context.halt != RAISED:
        visit(context)


cdef inline double seconds_to_unwind(const Memory* memory) noexcept nogil:
    cdef int64_t linear = memory.held - memory.charged
    return memory.held * SECONDS_TO_FREE_A_BYTE + linear * SECONDS_TO_UNDO_A_BYTE


cdef void reserve_passes(Context* context, Index items) noexcept nogil:
    """Halts early enough to pass over this many items afterwards."""
    context.time_limit -= items * SECONDS_TO_PASS_AN_ITEM


cdef void touch_pages(Context* context, Count* counts, Index n) noexcept nogil:
    """Has the system supply unwritten counts now, since it can take long to after the deadline."""
    cdef Index page
    if n >= ITEMS_PER_PAUSE and context.time_limit < INFINITY:
        for page in range(1, n // COUNTS_PER_PAGE + 1):
            counts[page * COUNTS_PER_PAGE - 1] = 0
            if pause_at(context, page * COUNTS_PER_PAGE - 1):
                return


cdef void record(Context* context, Incumbent* incumbent, Value value) noexcept nogil:
    """Notes the value of a better solution. Its counts stay with the stage that found it."""
    raise_value(incumbent, value)
    if context.reports and context.halt == RUNNING and incumbent == &context.incumbent:
        visit(context)


cdef void visit(Context* context) noexcept nogil:
    if context.hook != NULL:
        context.next_visit = perf_counter() - context.began + SECONDS_PER_VISIT
        # The hook's own time counts against the limit.
        context.next_poll = context.work
        context.hook(context)
