"""A batch's problems in chunks, each of which a worker solves by itself."""

import math
import pickle
import sys
from collections.abc import Callable
from itertools import pairwise
from threading import Event
from typing import Any, NamedTuple, TypeAlias

from knapcore._batch.group import end_of_run, solve_group
from knapcore._kernel.search import StopFlag
from knapcore._solve import run
from knapcore._solve.limits import Limits
from knapcore._types.errors import InfeasibleError, NoSolutionError, UnboundedError
from knapcore._types.problem import Problem
from knapcore._types.solution import Progress, Solution

Entry: TypeAlias = Problem | tuple[Any, ...]
SolutionOrError: TypeAlias = Solution | Exception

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


class Solved(NamedTuple):
    """What comes back for a chunk. The caller issues the warnings, as a worker's would be lost."""

    results: list[SolutionOrError]
    warnings: list[Warning]


class Task:
    """How to solve each problem of a batch. A copy in another process cannot be stopped."""

    def __init__(self, method: str, options: Options, keep_going: bool, alternatives: int) -> None:
        self.method, self.options, self.keep_going = method, options, keep_going
        self.alternatives = alternatives
        self.flag = StopFlag()
        self.stopped = False
        self.submitted = Event()
        self.is_remote = False

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = self.method, self.options, self.keep_going, self.alternatives
        return Task, arguments, {"is_remote": True}

    def solve(self, problem: object, warnings: list[Warning]) -> Solution:
        """Solve one problem, and add its warnings to the list."""
        arguments: tuple[Any, ...]
        if isinstance(problem, Problem):
            arguments = problem, None, None, 1
        elif isinstance(problem, tuple | list) and len(problem) in (3, 4):
            arguments = (*problem, 1)[:4]
        else:
            raise TypeError("expected a Problem, or a tuple (values, weights, capacity[, copies])")
        limits = Limits(*self.options, self.flag)
        limits.warnings = warnings
        ranking = (None, self.alternatives) if self.alternatives else ()
        return METHODS[self.method](*arguments, None, limits, *ranking)

    def stop(self) -> None:
        self.stopped = True
        self.flag.set()
        self.submitted.set()


class Chunk:
    """Neighbouring problems that travel together. Dask would search a bare list for futures."""

    def __init__(self, task: Task, first: int, problems: list[Entry]) -> None:
        self.task, self.first, self.problems = task, first, problems
        self.sent_twice = False

    def solve(self) -> Solved:
        """Return the results in order; only up to the first error, unless errors are kept."""
        task, problems = self.task, self.problems
        shared = Limits(*task.options, task.flag)
        grouped = task.method == "exact" and task.options.callback is None and not task.alternatives
        results: list[SolutionOrError] = []
        warnings: list[Warning] = []
        fresh: list[Warning] = []
        group: list[Solution] = []
        while (done := len(results)) < len(problems) and not task.stopped:
            try:
                # What a group prepares and does not reach is wasted, so groups grow by degrees.
                ahead = problems[done : done + 4 * len(group) + 4]
                group = solve_group(ahead, shared) if grouped else []
                results += group or [task.solve(problems[done], fresh)]
            except Exception as error:
                failure = _fit_to_travel(error) if task.is_remote else error
                results.append(_labelled(failure, self.first + done))
                if not task.keep_going:
                    break
            while fresh:
                warning = fresh.pop(0)
                warnings.append(type(warning)(f"problem {self.first + done}: {warning}"))
        return Solved(results, warnings)

    def unpicklable(self) -> list[int]:
        """Return the places in the chunk of the problems that cannot go to another process."""
        return [at for at, problem in enumerate(self.problems) if not _pickles(problem)]

    def second_try(self) -> list["Chunk"]:
        """Return the same problems again, cut so that each which does not pickle fails alone."""
        alone = self.unpicklable()
        cuts = sorted({0, len(self.problems), *alone, *(at + 1 for at in alone)})
        pieces = [Chunk(self.task, self.first + a, self.problems[a:b]) for a, b in pairwise(cuts)]
        for piece in pieces:
            piece.sent_twice = True
        return pieces


def split(task: Task, entries: list[Entry], workers: int) -> list[Chunk]:
    usual = math.ceil(len(entries) / (_CHUNKS_A_WORKER * workers))
    chunks, first = [], 0
    while first < len(entries):
        size = max((len(entries) - first) // (2 * workers), math.ceil(usual / _MOST_SHRINKAGE))
        end = end_of_run(entries, first, min(size, usual), _MOST_ITEMS_A_CHUNK)
        chunks.append(Chunk(task, first, entries[first:end]))
        first = end
    return chunks


def _pickles(problem: object) -> bool:
    try:
        pickle.dumps(problem)
    except Exception:  # An object's own methods may raise anything.
        return False
    return True


def _fit_to_travel(error: Exception) -> Exception:
    """A callback may raise what does not unpickle, which breaks a pool and stalls Dask."""
    pickler = sys.modules.get("cloudpickle", pickle)  # With it, Dask also sends a script's classes.
    try:
        pickle.loads(pickler.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
    return error


def _labelled(error: Exception, position: int) -> Exception:
    if type(error) in _OWN_ERRORS:
        return type(error)(f"problem {position}: {error}").with_traceback(error.__traceback__)
    if type(error) is NoSolutionError:
        return NoSolutionError(f"problem {position}: {error}", error.status, error.bound)
    error.add_note(f"while solving problem {position}")
    return error
