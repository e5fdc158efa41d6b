"""Runs one method on a problem in positive form, without the GIL."""

from knapcore._core cimport GREEDY_STEP, IMPROVE_STEP, RELAX_STEP, LastStep, MethodRun, take_steps
from knapcore._kernel.context cimport Context
from knapcore._kernel.positive cimport new_counts, numbers_in
from knapcore._kernel.result cimport NO_FAILURE, NO_MEMORY, OVERFLOWS, Result, failed
from knapcore._kernel.types cimport Count
from knapcore._single.driver cimport solve_single

from knapcore._model.fractional import BreakSolution


cdef Answer apply_method(
    Method method,
    PositiveProblem problem,
    object start,
    Search search,
    Trace* trace,
    int64_t work_limit,
):
    """Return the method's answer. `start` may be None.

    Only `improve` fills the trace, and only the exact method heeds the limit on its work.
    """
    cdef const Count* given = NULL if start is None else numbers_in(start)
    cdef MethodRun run
    if method == EXACT_METHOD:
        return _solve_exactly(problem, given, search, work_limit)
    if method == GREEDY_METHOD:
        return _follow_paper(problem, GREEDY_STEP, NULL, search, &run)
    run.first = run.last = 0
    cdef Answer answer = _follow_paper(problem, IMPROVE_STEP, given, search, &run)
    trace[0] = Trace(run.initial_value, run.relaxation.break_item.position, run.first, run.last)
    return answer


cdef object find_break_solution(PositiveProblem problem, Search search):
    cdef MethodRun run
    cdef Answer answer = _follow_paper(problem, RELAX_STEP, NULL, search, &run)
    cdef Index position = run.relaxation.break_item.position
    # As BreakSolution(...), without a call in the interpreter.
    return tuple.__new__(BreakSolution, (answer.counts, position if position >= 0 else None))


cdef Answer _solve_exactly(
    PositiveProblem problem, const Count* start, Search search, int64_t work_limit
):
    cdef object counts = new_counts(problem.knapsack.n)
    cdef Count* chosen = numbers_in(counts)
    cdef Context* context
    cdef Result result
    with nogil:
        context = search.begin(problem.knapsack.n)
        context.work_limit = work_limit
        result = solve_single(context, &context.incumbent, &problem.knapsack, start, chosen, NULL)
    return search.answer(counts, result)


cdef Answer _follow_paper(
    PositiveProblem problem, LastStep until, const Count* start, Search search, MethodRun* run
):
    cdef object counts = new_counts(problem.knapsack.n)
    cdef Context* context = search.begin(problem.knapsack.n)
    cdef bint had_memory
    run.counts, run.value, run.room = numbers_in(counts), 0, 0
    with nogil:
        had_memory = take_steps(context, &problem.knapsack, until, start, run)
    if not had_memory or run.relaxation.overflows:
        return search.answer(counts, failed(OVERFLOWS if had_memory else NO_MEMORY))
    cdef Result result = Result(
        run.value, run.relaxation.bound, problem.knapsack.capacity - run.room, context.halt,
        NO_FAILURE
    )
    return search.answer(counts, result)
