"""The context of one search: its incumbent's value, bound, limits, callback and buffers."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.time cimport perf_counter
from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT64_MAX

from knapcore._kernel.memory cimport close_memory, open_memory
from knapcore._kernel.types cimport capped_add

cdef extern from *:
    """
    #define read_flag(flag) (*(const volatile int *)(flag))
    """
    int read_flag(const int* flag) nogil

cdef int64_t WORK_PER_POLL = 1 << 15
cdef double SECONDS_PER_VISIT = 0.04
# Writing the counts and giving pages back take time too, which has to fit before the deadline.
# The storage outside the memory limit is that of the reductions, each of which has to be undone.
cdef double SECONDS_TO_PASS_AN_ITEM = 1e-8
cdef double SECONDS_TO_FREE_A_BYTE = 3e-11
cdef double SECONDS_TO_UNDO_A_BYTE = 1e-10
cdef Index COUNTS_PER_PAGE = 512


@cython.final
cdef class StopFlag:
    """Stops every search that shares it, in any thread."""

    def set(self) -> None:
        self.raised = 1


@cython.final
cdef class Search:
    """The limits and the callback of one call. Its clock starts when it is made."""

    def __cinit__(
        self,
        double time_limit,
        int64_t memory_limit,
        double gap,
        double origin,
        object report,
        StopFlag stop,
    ):
        self.context.began = perf_counter()
        self.time_limit = time_limit
        self.context.gap = gap
        self.context.origin = origin
        self.context.reports = report is not None
        self.context.stop = NULL if stop is None else &stop.raised
        self.context.owner = <void*>self
        self.memory_limit = memory_limit
        self.report = report
        self.stop = stop

    def __dealloc__(self):
        close_memory(&self.context.memory)

    cdef Context* begin(self, Index items) noexcept nogil:
        cdef Context* context = &self.context
        open_memory(&context.memory, self.memory_limit, items)
        context.best = context.to_beat = -1
        context.bound = INT64_MAX
        context.time_limit = self.time_limit
        reserve_passes(context, items)
        context.halt, context.must_finish = RUNNING, True
        context.work = 0
        context.next_poll = WORK_PER_POLL
        context.next_visit = SECONDS_PER_VISIT
        return context

    cdef int finish(self) except -1:
        """Frees the buffers, and raises what the callback or a signal handler raised."""
        cdef BaseException error = self.error
        close_memory(&self.context.memory)
        if error is None:
            return 0
        self.error = None
        try:
            raise error
        finally:
            error = None


cdef void poll(Context* context) noexcept nogil:
    cdef double elapsed = perf_counter() - context.began
    context.next_poll = context.work + WORK_PER_POLL
    if context.halt == RUNNING:
        if context.stop != NULL and read_flag(context.stop):
            context.halt = STOPPED
        elif elapsed + seconds_to_unwind(&context.memory) >= context.time_limit:
            context.halt = TIME_LIMIT
    if elapsed >= context.next_visit and context.halt != RAISED:
        visit_python(context)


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


cdef void record(Context* context, Value value) noexcept nogil:
    """Notes the value of a new incumbent. Its counts stay with the stage that found it."""
    context.best = value
    context.to_beat = max(context.to_beat, capped_add(value, tolerance(context)))
    if context.reports and context.halt == RUNNING and not context.aside:
        visit_python(context)


cdef Value tolerance(const Context* context) noexcept nogil:
    """How far a bound may pass the incumbent with the relative gap still within the one asked."""
    cdef double total = context.best + context.origin
    cdef double allowed
    if context.gap <= 0:
        return 0
    # The margins cover the rounding of the sum, where it cancels, and of the product.
    allowed = (fabs(total) - 1e-15 * (context.best + fabs(context.origin))) * context.gap
    if total > 0 and context.gap < 1:
        allowed /= 1 - context.gap * (1 - 1e-12)
    allowed *= 1 - 1e-12
    return <Value>min(allowed, 9e18) if allowed > 0 else 0


cdef void visit_python(Context* context) noexcept with gil:
    cdef Search search = <Search>context.owner
    cdef double elapsed = perf_counter() - context.began
    context.next_visit = elapsed + SECONDS_PER_VISIT
    # The callback's own time counts against the limit.
    context.next_poll = context.work
    try:
        PyErr_CheckSignals()
        if not context.aside:
            context.reported[0] = context.best
            context.reported[1] = max(context.bound, context.best)
        if context.reports and context.halt == RUNNING and context.reported[0] >= 0:
            if search.report(context.reported[0], context.reported[1], elapsed):
                context.halt = STOPPED
    except BaseException as error:
        search.error = error
        context.halt = RAISED
