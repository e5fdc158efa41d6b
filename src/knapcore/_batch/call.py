"""The public call on many problems."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, closing, contextmanager
from typing import Any

from knapcore._batch.chunks import (
    METHODS,
    Chunk,
    Entry,
    Options,
    SolutionOrError,
    Solved,
    Task,
    split,
)
from knapcore._batch.running import run_here, run_on, threads
from knapcore._solve.limits import DEFAULT_MEMORY_LIMIT, Limits
from knapcore._solve.warning import warn_caller
from knapcore._types.problem import Problem
from knapcore._types.rules import check_alternatives
from knapcore._types.solution import Progress


def solve_many(
    problems: Iterable[Entry],
    *,
    method: str = "exact",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    errors: str = "raise",
    alternatives: int = 0,
    time_limit: float | None = None,
    memory_limit: float | None = DEFAULT_MEMORY_LIMIT,
    gap: float = 0.0,
    callback: Callable[[Progress], object] | None = None,
) -> list[Any]:
    """Solve many problems, and return what single calls would, in input order.

    Parameters
    ----------
    problems
        Each a `Problem`, or a tuple (values, weights, capacity) with copies as an optional fourth.
        Rules go in a `Problem`.
    method
        "exact" for `solve`, "improve" or "greedy".
    workers
        The number of threads; by default, the cores that the process may use. With an executor it
        says how many workers that has, which decides the number of chunks.
    executor
        Any `concurrent.futures.Executor` to use in place of threads. It is left running.
    progress
        Show a bar on standard error. Needs the `progress` extra.
    errors
        "raise" raises the error of the first problem that fails. With "return", each error takes
        its problem's place in the list. Either way it names the position.
    alternatives, time_limit, memory_limit, gap, callback
        As for `solve`, for each problem by itself. The callback runs in that problem's worker.

    Returns
    -------
    list
        A `Solution` for each problem or, with errors="return", an exception.

    Examples
    --------
    >>> [best.value for best in solve_many([([6, 5], [3, 4], room) for room in (3, 7)])]
    [6, 11]
    """
    options = Options(time_limit, memory_limit, gap, callback)
    _check_options(method, errors, executor, options)
    alternatives = check_alternatives(alternatives)
    if alternatives and method != "exact":
        raise ValueError(f"alternatives applies only to the method 'exact', not to {method!r}")
    workers = check_workers(workers)
    if isinstance(problems, Problem) or not isinstance(problems, Iterable):
        raise TypeError(f"problems must be a sequence of problems, not {type(problems).__name__}")
    entries = list(problems)
    task = Task(method, options, errors == "return", alternatives)
    alone = executor is None and (workers == 1 or len(entries) <= 1)
    if alone and not progress:
        return _collect([Chunk(task, 0, entries).solve()], task)
    chunks = split(task, entries, workers)
    with ExitStack() as stack:
        advance = stack.enter_context(_progress_bar(len(entries))) if progress else None
        if alone:
            return _collect(run_here(chunks, advance), task)
        if executor is None:
            executor = stack.enter_context(threads(workers, task))
        parts = stack.enter_context(closing(run_on(executor, task, chunks, advance)))
        return _collect(parts, task)


def _check_options(method: str, errors: str, executor: object, options: Options) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"method must be 'exact', 'improve' or 'greedy', not {method!r}")
    if errors not in ("raise", "return"):
        raise ValueError(f"errors must be 'raise' or 'return', not {errors!r}")
    if executor is not None and not isinstance(executor, Executor):
        hint = "; use its get_executor()" if hasattr(executor, "get_executor") else ""
        raise TypeError(f"executor must be an Executor, not {type(executor).__name__}{hint}")
    Limits(*options, None)
    if method != "exact" and (options.gap or options.callback is not None):
        raise ValueError(f"gap and callback apply only to the method 'exact', not to {method!r}")


def check_workers(workers: Any) -> int:
    """Return the number of workers; for None, the cores that the process may use."""
    if workers is None:
        allowed = getattr(os, "sched_getaffinity", None)
        return len(allowed(0)) if allowed else os.cpu_count() or 1
    if not hasattr(workers, "__index__"):
        raise TypeError(f"workers must be a whole number, not {type(workers).__name__}")
    if workers < 1:
        raise ValueError(f"workers must be at least 1, not {workers}")
    return int(workers)


def _collect(parts: Iterable[Solved], task: Task) -> list[SolutionOrError]:
    results: list[SolutionOrError] = []
    for part in parts:
        for warning in part.warnings:
            warn_caller(warning)
        if part.results and isinstance(part.results[-1], Exception) and not task.keep_going:
            raise part.results[-1]
        results += part.results
    return results


@contextmanager
def _progress_bar(total: int) -> Iterator[Callable[[int], None]]:
    try:
        from tqdm.auto import tqdm
    except ImportError:
        raise ImportError(
            "progress=True needs tqdm, from the extra 'progress': python -m pip install tqdm"
        ) from None
    # A program without a console, as under pythonw, has no standard error.
    unseen = sys.stderr is None or getattr(sys.stderr, "closed", False)
    with tqdm(total=total, unit="problem", disable=unseen) as bar:
        yield bar.update
