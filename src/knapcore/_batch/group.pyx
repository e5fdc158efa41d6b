"""Solves several small problems under one release of the GIL.

Threads that trade the GIL for each search of some microseconds spend their time waking each other.
"""

cimport cython
from cpython.time cimport perf_counter

from knapcore._kernel.context cimport RAISED, STOPPED, Context
from knapcore._kernel.memory cimport close_memory
from knapcore._kernel.positive cimport PositiveProblem, check_form, new_counts, numbers_in, point_at
from knapcore._kernel.result cimport NO_FAILURE, Result
from knapcore._kernel.search cimport Search
from knapcore._kernel.types cimport Count
from knapcore._single.driver cimport solve_single
from knapcore._solve.limits cimport Limits
from knapcore._solve.run cimport plain
from knapcore._solve.wording cimport positive_solution

from knapcore._types.problem import Problem

cdef enum:
    MOST_PROBLEMS = 128
    MOST_ITEMS = 1 << 16

# Each search looks for Ctrl-C by its own clock, so a row of short ones never would.
cdef double MOST_SECONDS = 0.02


@cython.final
@cython.internal
@cython.no_gc
cdef class Member:
    cdef PositiveProblem problem
    cdef Search search
    cdef object counts, names
    cdef Count *chosen
    cdef Result result
    cdef bint positive

    cdef bint solve(self) noexcept nogil:
        """Search, with the clock set to now. Return whether the group may go on."""
        self.positive = check_form(&self.problem.knapsack)
        if not self.positive:
            return False
        cdef Context *context = self.search.begin(self.problem.knapsack.n)
        context.began = perf_counter()
        self.result = solve_single(
            context, &context.incumbent, &self.problem.knapsack, NULL, self.chosen, NULL
        )
        close_memory(&context.memory)
        return context.halt != STOPPED and context.halt != RAISED


def end_of_run(
    list problems not None, Py_ssize_t first, Py_ssize_t most_problems, Py_ssize_t most_items
):
    """Return where the problems from `first` on reach one of the two numbers, or run out."""
    cdef Py_ssize_t end = first, items = 0
    while end < min(first + most_problems, len(problems)) and items < most_items:
        entry = problems[end]
        try:
            items += len((entry._arguments if isinstance(entry, Problem) else entry)[0])
        except (TypeError, LookupError):  # Whoever solves it will say what is wrong with it.
            pass
        end += 1
    return end


def solve_group(list problems not None, Limits limits not None):
    """Return the solutions of the first few problems, as `solve` would give them.

    The list, which may be empty, ends before any problem that fails or is not in positive form.
    """
    cdef void *queue[MOST_PROBLEMS]
    cdef list members = _prepare(problems, limits)
    cdef Py_ssize_t i, done = 0, size = len(members)
    if size == 0:
        return members
    for i in range(size):
        queue[i] = <void *>members[i]
    cdef double deadline = perf_counter() + MOST_SECONDS
    with nogil:
        while done < size:
            done += 1
            if not (<Member>queue[done - 1]).solve() or perf_counter() > deadline:
                break
    return _conclude(members[:done])


cdef list _prepare(list problems, Limits limits):
    cdef list members = []
    cdef Member member
    for entry in problems[:end_of_run(problems, 0, MOST_PROBLEMS, MOST_ITEMS)]:
        member = _member(entry)
        if member is None:
            break
        member.search = limits.search_from_now()
        member.counts = new_counts(member.problem.knapsack.n)
        member.chosen = numbers_in(member.counts)
        members.append(member)
    return members


cdef Member _member(entry):
    cdef Member member = Member.__new__(Member)
    if isinstance(entry, Problem):
        if entry._rules is not None:
            return None
        values, weights, capacity, copies = entry._arguments
        member.names = entry._names
    elif type(entry) is tuple and 3 <= len(entry) <= 4:
        values, weights, capacity, copies = (*entry, 1)[:4]
    else:
        return None
    member.problem = point_at(values, weights, plain(capacity), plain(copies))
    return None if member.problem is None else member


cdef list _conclude(list members):
    cdef list solutions = []
    cdef Member member
    for member in members:
        member.search.finish()  # Raises what a signal handler raised.
    for member in members:
        if not member.positive or member.result.failure != NO_FAILURE:
            break
        solutions.append(positive_solution(member.counts, &member.result, member.names))
    return solutions
