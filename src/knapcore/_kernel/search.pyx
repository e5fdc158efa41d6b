"""Python's side of a search: the hook that answers Ctrl-C and calls back, and the answer."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.time cimport perf_counter
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX

from knapcore._kernel.context cimport RAISED, RUNNING, STOPPED, open_context
from knapcore._kernel.incumbent cimport NO_BOUND, NO_VALUE, Incumbent, new_incumbent
from knapcore._kernel.memory cimport close_memory
from knapcore._kernel.result cimport DECLINED, NO_MEMORY, OVERFLOWS


@cython.final
cdef class StopFlag:
    """Stops every search that shares it, in any thread."""

    def set(self) -> None:
        self.raised = 1


@cython.final
cdef class Answer:
    """A solver's result, with the counts that it wrote."""

    @property
    def value(self) -> int | None:
        """None where no solution was found. The counts then mean nothing."""
        return None if self.result.value == NO_VALUE else self.result.value

    @property
    def bound(self) -> int | None:
        """None where it is proved that there is no solution."""
        return None if self.result.bound == NO_VALUE else self.result.bound

    @property
    def weight(self) -> int:
        return self.result.weight

    @property
    def halt(self) -> int:
        return <int>self.result.halt

    @property
    def declined(self) -> bool:
        return self.result.failure == DECLINED


@cython.final
cdef class Search:
    """Owns the context of one search. Its clock starts when it is made.

    `report` gets the value, which is None before the first solution, the bound and the seconds.
    A true return stops the search.
    """

    def __cinit__(
        self,
        double time_limit=INFINITY,
        int64_t memory_limit=INT64_MAX,
        double gap=0,
        double origin=0,
        object report=None,
        StopFlag stop=None,
    ):
        self.began = perf_counter()
        self.time_limit, self.memory_limit = time_limit, memory_limit
        self.gap, self.origin = gap, origin
        self.report, self.stop = report, stop

    def __dealloc__(self):
        close_memory(&self.context.memory)

    cdef Context* begin(self, Index items) noexcept nogil:
        cdef Context* context = &self.context
        open_context(context, items, self.began, self.time_limit, self.memory_limit)
        context.incumbent = new_incumbent(self.gap, self.origin)
        context.reports = self.report is not None
        context.hook, context.owner = visit_python, <void*>self
        if self.stop is not None:
            context.stop = &self.stop.raised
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

    cdef Answer answer(self, object counts, Result result):
        """Finishes the search, and raises if it failed."""
        self.finish()
        if result.failure == NO_MEMORY:
            raise MemoryError(f"not enough memory for {len(counts)} items")
        if result.failure == OVERFLOWS:
            raise OverflowError("the total value can pass 2**63 - 1")
        cdef Answer answer = Answer.__new__(Answer)
        answer.counts, answer.result = counts, result
        return answer


cdef void visit_python(Context* context) noexcept with gil:
    cdef Search search = <Search>context.owner
    cdef const Incumbent* incumbent = &context.incumbent
    cdef bint has_bound = NO_VALUE < incumbent.bound < NO_BOUND
    try:
        PyErr_CheckSignals()
        if context.reports and context.halt == RUNNING and has_bound:
            value = None if incumbent.value == NO_VALUE else incumbent.value
            bound = max(incumbent.bound, incumbent.value)
            if search.report(value, bound, perf_counter() - context.began):
                context.halt = STOPPED
    except BaseException as error:
        search.error = error
        context.halt = RAISED
