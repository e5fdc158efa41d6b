"""Runs a batch's chunks, here or on an executor, and gives their results in order."""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait

from knapcore._batch.chunks import Chunk, Result, Task

# A wait without end would not answer Ctrl-C on Windows.
_SECONDS_A_WAIT = 0.05


def threads(workers: int, task: Task) -> Executor:
    """They begin as the caller goes to sleep. Sooner, two would share a core for milliseconds."""
    return ThreadPoolExecutor(workers, "knapcore", task.submitted.wait, (_SECONDS_A_WAIT,))


def run_here(chunks: list[Chunk], advance: Callable[[int], None] | None) -> Iterator[list[Result]]:
    for chunk in chunks:
        results = chunk.solve()
        if advance:
            advance(len(results))
        yield results


def run_on(
    executor: Executor, task: Task, chunks: list[Chunk], advance: Callable[[int], None] | None
) -> Generator[list[Result], None, None]:
    """Yield each chunk's results in order. However this ends, no work of ours goes on."""
    unseen: dict[Future[list[Result]], Chunk] = {}
    results: dict[Chunk, list[Result]] = {}
    try:
        for chunk in chunks:
            unseen[executor.submit(Chunk.solve, chunk)] = chunk
        task.submitted.set()
        for next_in_order in chunks:
            while next_in_order not in results:
                # Waking for each chunk would take the GIL, and a core, from the workers.
                wait(unseen, _SECONDS_A_WAIT)
                for future in list(filter(Future.done, unseen)):  # `wait` misses the cancelled
                    chunk = unseen.pop(future)
                    if again := _send_again(executor, chunk, future):
                        unseen[again] = chunk
                        continue
                    results[chunk] = _results(future, chunk)
                    if advance:
                        advance(len(chunk.problems))
            yield results.pop(next_in_order)
    finally:
        task.stop()
        for future in unseen:
            future.cancel()


def _send_again(
    executor: Executor, chunk: Chunk, done: Future[list[Result]]
) -> Future[list[Result]] | None:
    """Give a chunk a second try if the executor failed; the problems' errors are in its results.

    Dask's executor reports a stray error for a result whose worker dies while it is fetched.
    """
    if chunk.sent_twice or done.cancelled() or not isinstance(done.exception(), Exception):
        return None
    chunk.sent_twice = True
    try:
        return executor.submit(Chunk.solve, chunk)
    except RuntimeError:  # It is broken or shut down, and the first error says why.
        return None


def _results(future: Future[list[Result]], chunk: Chunk) -> list[Result]:
    try:
        return future.result()
    except Exception as error:  # The executor's own: a broken pool, or what does not pickle.
        last = chunk.first + len(chunk.problems) - 1
        error.add_note(f"while solving problems {chunk.first} to {last}")
        return [error] * len(chunk.problems)
