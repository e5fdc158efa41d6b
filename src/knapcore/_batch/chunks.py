"""A batch's problems in chunks, each of which a worker solves by itself."""

import math
from collections.abc import Callable
from threading import Event
from typing import Any, NamedTuple, TypeAlias

from knapcore._batch.group import end_of_run, solve_group
from knapcore._kernel.search import StopFlag
from knapcore._solve import run
from knapcore._solve.limits import Limits
from knapcore._types.errors import InfeasibleError, UnboundedError
from knapcore._types.problem import Problem
from knapcore._types.solution import Progress, Solution

Entry: TypeAlias = Problem | tuple[Any, ...]
Result: TypeAlias = Solution | Exception

METHODS: dict[str, Callable[..., Solution]] = {
    "exact": run.solve,
    "improve": run.improve,
    "greedy": run.greedy,
}
_OWN_ERRORS = (ValueError, TypeError, OverflowError, InfeasibleError, UnboundedError)

# A chunk has an eighth of a worker's share, which hides the cost of sending it. The last ones
# shrink to a sixteenth of that, so that the workers end together.
_CHUNKS_A_WORKER = 8
_MOST_SHRINKAGE = 16
_MOST_ITEMS_A_CHUNK = 2**17


class Options(NamedTuple):
    time_limit: float | None
    memory_limit: float | None
    gap: float
    callback: Callable[[Progress], object] | None


class Task:
    """How to solve each problem of a batch. A copy in another process cannot be stopped."""

    def __init__(self, method: str, options: Options, keep_going: bool) -> None:
        self.method, self.options, self.keep_going = method, options, keep_going
        self.flag = StopFlag()
        self.stopped = False
        self.submitted = Event()

    def __reduce__(self) -> tuple[Any, ...]:
        return Task, (self.method, self.options, self.keep_going)

    def solve(self, problem: object) -> Solution:
        arguments: tuple[Any, ...]
        if isinstance(problem, Problem):
            arguments = problem, None, None, 1
        elif isinstance(problem, tuple | list) and len(problem) in (3, 4):
            arguments = (*problem, 1)[:4]
        else:
            raise TypeError("expected a Problem, or a tuple (values, weights, capacity[, copies])")
        return METHODS[self.method](*arguments, None, Limits(*self.options, self.flag))

    def stop(self) -> None:
        self.stopped = True
        self.flag.set()
        self.submitted.set()


class Chunk:
    """Neighbouring problems that travel together. Dask would search a bare list for futures."""

    def __init__(self, task: Task, first: int, problems: list[Entry]) -> None:
        self.task, self.first, self.problems = task, first, problems
        self.sent_twice = False

    def solve(self) -> list[Result]:
        """Return the results in order; only up to the first error, unless errors are kept."""
        task, problems = self.task, self.problems
        shared = Limits(*task.options, task.flag)
        grouped = task.method == "exact" and task.options.callback is None
        results: list[Result] = []
        group: list[Solution] = []
        while (done := len(results)) < len(problems) and not task.stopped:
            try:
                # What a group prepares and does not reach is wasted, so groups grow by degrees.
                ahead = problems[done : done + 4 * len(group) + 4]
                group = solve_group(ahead, shared) if grouped else []
                results += group or [task.solve(problems[done])]
            except Exception as error:
                results.append(_labelled(error, self.first + done))
                if not task.keep_going:
                    break
        return results


def split(task: Task, entries: list[Entry], workers: int) -> list[Chunk]:
    usual = math.ceil(len(entries) / (_CHUNKS_A_WORKER * workers))
    chunks, first = [], 0
    while first < len(entries):
        size = max((len(entries) - first) // (2 * workers), math.ceil(usual / _MOST_SHRINKAGE))
        end = end_of_run(entries, first, min(size, usual), _MOST_ITEMS_A_CHUNK)
        chunks.append(Chunk(task, first, entries[first:end]))
        first = end
    return chunks


def _labelled(error: Exception, position: int) -> Exception:
    if type(error) in _OWN_ERRORS:
        return type(error)(f"problem {position}: {error}").with_traceback(error.__traceback__)
    error.add_note(f"while solving problem {position}")
    return error
