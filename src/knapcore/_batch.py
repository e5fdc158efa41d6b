"""Many problems at once, on threads or on any executor."""

import math
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager
from threading import Event
from typing import Any, NamedTuple, TypeAlias

from knapcore import _run
from knapcore._errors import InfeasibleError, UnboundedError
from knapcore._group import end_of_run, solve_group
from knapcore._kernel.search import StopFlag
from knapcore._limits import DEFAULT_MEMORY_LIMIT, Limits
from knapcore._problem import Problem
from knapcore._solution import Progress, Solution

_Entry: TypeAlias = Problem | tuple[Any, ...]
_Result: TypeAlias = Solution | Exception

METHODS: dict[str, Callable[..., Solution]] = {
    "exact": _run.solve,
    "improve": _run.improve,
    "greedy": _run.greedy,
}
_OWN_ERRORS = (ValueError, TypeError, OverflowError, InfeasibleError, UnboundedError)

# A chunk has an eighth of a worker's share, which hides the cost of sending it. The last ones
# shrink to a sixteenth of that, so that the workers end together.
_CHUNKS_A_WORKER = 8
_MOST_SHRINKAGE = 16
_MOST_ITEMS_A_CHUNK = 2**17
# A wait without end would not answer Ctrl-C on Windows.
_SECONDS_A_WAIT = 0.05


class _Options(NamedTuple):
    time_limit: float | None
    memory_limit: float | None
    gap: float
    callback: Callable[[Progress], object] | None


class _Task:
    """How to solve each problem of a batch. A copy in another process cannot be stopped."""

    def __init__(self, method: str, options: _Options, keep_going: bool) -> None:
        self.method, self.options, self.keep_going = method, options, keep_going
        self.flag = StopFlag()
        self.stopped = False
        self.submitted = Event()

    def __reduce__(self) -> tuple[Any, ...]:
        return _Task, (self.method, self.options, self.keep_going)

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


class _Chunk:
    """Neighbouring problems that travel together. Dask would search a bare list for futures."""

    def __init__(self, task: _Task, first: int, problems: list[_Entry]) -> None:
        self.task, self.first, self.problems = task, first, problems

    def solve(self) -> list[_Result]:
        """Return the results in order; only up to the first error, unless errors are kept."""
        task, problems = self.task, self.problems
        shared = Limits(*task.options, task.flag)
        grouped = task.method == "exact" and task.options.callback is None
        results: list[_Result] = []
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


def solve_many(
    problems: Iterable[_Entry],
    *,
    method: str = "exact",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    errors: str = "raise",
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
    time_limit, memory_limit, gap, callback
        As for `solve`, for each problem by itself. The callback runs in that problem's worker.

    Returns
    -------
    list
        A `Solution` for each problem or, with errors="return", an exception.
    """
    options = _Options(time_limit, memory_limit, gap, callback)
    _check_options(method, errors, executor, options)
    workers = check_workers(workers)
    if isinstance(problems, Problem) or not isinstance(problems, Iterable):
        raise TypeError(f"problems must be a sequence of problems, not {type(problems).__name__}")
    entries = list(problems)
    task = _Task(method, options, errors == "return")
    alone = executor is None and (workers == 1 or len(entries) <= 1)
    if alone and not progress:
        return _collect([_Chunk(task, 0, entries).solve()], task)
    chunks = _split(task, entries, workers)
    with ExitStack() as stack:
        advance = stack.enter_context(_progress_bar(len(entries))) if progress else None
        if alone:
            return _collect(_run_here(chunks, advance), task)
        if executor is None:
            executor = stack.enter_context(_threads(workers, task))
        parts = stack.enter_context(closing(_run_on(executor, task, chunks, advance)))
        return _collect(parts, task)


def _check_options(method: str, errors: str, executor: object, options: _Options) -> None:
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


def _labelled(error: Exception, position: int) -> Exception:
    if type(error) in _OWN_ERRORS:
        return type(error)(f"problem {position}: {error}").with_traceback(error.__traceback__)
    error.add_note(f"while solving problem {position}")
    return error


def _split(task: _Task, entries: list[_Entry], workers: int) -> list[_Chunk]:
    usual = math.ceil(len(entries) / (_CHUNKS_A_WORKER * workers))
    chunks, first = [], 0
    while first < len(entries):
        size = max((len(entries) - first) // (2 * workers), math.ceil(usual / _MOST_SHRINKAGE))
        end = end_of_run(entries, first, min(size, usual), _MOST_ITEMS_A_CHUNK)
        chunks.append(_Chunk(task, first, entries[first:end]))
        first = end
    return chunks


def _threads(workers: int, task: _Task) -> Executor:
    """They begin as the caller goes to sleep. Sooner, two would share a core for milliseconds."""
    return ThreadPoolExecutor(workers, "knapcore", task.submitted.wait, (_SECONDS_A_WAIT,))


def _run_here(
    chunks: list[_Chunk], advance: Callable[[int], None] | None
) -> Iterator[list[_Result]]:
    for chunk in chunks:
        results = chunk.solve()
        if advance:
            advance(len(results))
        yield results


def _run_on(
    executor: Executor, task: _Task, chunks: list[_Chunk], advance: Callable[[int], None] | None
) -> Generator[list[_Result], None, None]:
    """Yield each chunk's results in order. However this ends, no work of ours goes on."""
    futures: list[Future[list[_Result]]] = []
    try:
        for chunk in chunks:
            futures.append(executor.submit(_Chunk.solve, chunk))
        unseen = dict(zip(futures, chunks, strict=True))
        task.submitted.set()
        for chunk, future in zip(chunks, futures, strict=True):
            while future in unseen:
                # Waking for each chunk would take the GIL, and a core, from the workers.
                wait(unseen, _SECONDS_A_WAIT)
                for each in [each for each in unseen if each.done()]:  # `wait` misses the cancelled
                    size = len(unseen.pop(each).problems)
                    if advance:
                        advance(size)
            yield _results(future, chunk)
    finally:
        task.stop()
        for future in futures:
            future.cancel()


def _results(future: Future[list[_Result]], chunk: _Chunk) -> list[_Result]:
    try:
        return future.result()
    except Exception as error:  # The executor's own: a broken pool, or what does not pickle.
        last = chunk.first + len(chunk.problems) - 1
        error.add_note(f"while solving problems {chunk.first} to {last}")
        return [error] * len(chunk.problems)


def _collect(parts: Iterable[list[_Result]], task: _Task) -> list[_Result]:
    results: list[_Result] = []
    for part in parts:
        if part and isinstance(part[-1], Exception) and not task.keep_going:
            raise part[-1]
        results += part
    return results


@contextmanager
def _progress_bar(total: int) -> Iterator[Callable[[int], None]]:
    try:
        from tqdm.auto import tqdm
    except ImportError:
        raise ImportError(
            "progress=True needs tqdm, from the extra 'progress': python -m pip install tqdm"
        ) from None
    with tqdm(total=total, unit="problem") as bar:
        yield bar.update
