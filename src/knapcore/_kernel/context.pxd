"""The limits, the clock and the buffers of one search. It holds no Python object."""

from libc.stdint cimport int64_t
from libc.string cimport memcpy

from knapcore._kernel.incumbent cimport Incumbent
from knapcore._kernel.memory cimport Memory, take
from knapcore._kernel.types cimport Count, Index, Value


cdef enum Halt:
    RUNNING = 0
    TIME_LIMIT = 1
    MEMORY_LIMIT = 2
    STOPPED = 3
    RAISED = 4


cdef enum:
    ITEMS_PER_PAUSE = 1 << 16  # of a long pass: under a millisecond between looks at the limits


# The search's only way to its caller. It is called every few hundredths of a second, and at each
# new value of the context's own incumbent if `reports` is set. It may set the context's `halt`.
ctypedef void (*PollHook)(Context* context) noexcept nogil


cdef struct Context:
    Memory memory
    Incumbent incumbent  # of the caller's problem; a side problem has one of its own
    Halt halt
    bint must_finish  # any answer needs the present step, so only an exception cuts it short
    int64_t work  # in steps of a few nanoseconds; budgets count it, so that runs repeat
    int64_t work_limit  # halts the search as the time limit does, but at the same point every run
    int64_t next_poll
    double began
    double time_limit
    double next_visit  # seconds after `began` at which the hook is due
    bint reports
    PollHook hook  # may be NULL
    void* owner  # for the hook
    const int* stop  # a flag that another thread may raise, or NULL


cdef void open_context(
    Context* context, Index items, double began, double time_limit, int64_t memory_limit
) noexcept nogil
cdef void poll(Context* context) noexcept nogil
cdef void record(Context* context, Incumbent* incumbent, Value value) noexcept nogil
cdef void reserve_passes(Context* context, Index items) noexcept nogil
cdef void touch_pages(Context* context, Count* counts, Index n) noexcept nogil


cdef inline bint spend(Context* context, int64_t work) noexcept nogil:
    """Counts work, looks at the limits now and then, and says whether the search must halt."""
    context.work += work
    if context.work >= context.next_poll:
        poll(context)
    return context.halt != RUNNING


cdef inline bint pause_at(Context* context, Index i) noexcept nogil:
    """For a loop over the items that counts its work afterwards: whether to halt at this one."""
    if (i + 1) & (ITEMS_PER_PAUSE - 1):
        return False
    poll(context)
    return context.halt != RUNNING


cdef inline bint may_quit(const Context* context) noexcept nogil:
    return context.halt == RAISED or (context.halt != RUNNING and not context.must_finish)


cdef inline bint interrupted(Context* context, int64_t work) noexcept nogil:
    """Like `spend`, for code that also runs in the steps that must finish."""
    return spend(context, work) and may_quit(context)


cdef inline bint interrupted_at(Context* context, Index i) noexcept nogil:
    """Like `pause_at`, for the same code."""
    return pause_at(context, i) and may_quit(context)


cdef inline bint raised_at(Context* context, Index i) noexcept nogil:
    """Like `pause_at`, while an incumbent is written: only an exception has no use for that."""
    return pause_at(context, i) and context.halt == RAISED


cdef inline bint copy_counts(
    Context* context, Count* to, const Count* counts, Index n
) noexcept nogil:
    """False after an exception, which may cut it short."""
    cdef Index size, done = 0
    while done < n and not (done and raised_at(context, done - 1)):
        size = min(n - done, ITEMS_PER_PAUSE)
        memcpy(to + done, counts + done, size * sizeof(Count))
        done += size
    return context.halt != RAISED


cdef inline void* need(Context* context, int64_t size) noexcept nogil:
    """A buffer linear in the items. Without it the search halts."""
    cdef void* buffer = take(&context.memory, size)
    if buffer == NULL and context.halt == RUNNING:
        context.halt = MEMORY_LIMIT
    return buffer
