"""Runs a batch's chunks, here or on an executor, and gives their results in order."""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, wait

from knapcore._batch.chunks import Chunk, Solved, Task
from knapcore._batch.interrupts import interrupts_held

# A wait without end would not answer Ctrl-C on Windows.
_SECONDS_A_WAIT = 0.05


def threads(workers: int, task: Task) -> Executor:
    """They begin as the caller goes to sleep. Sooner, two would share a core for milliseconds."""
    return ThreadPoolExecutor(workers, "knapcore", task.submitted.wait, (_SECONDS_A_WAIT,))


def run_here(chunks: list[Chunk], advance: Callable[[int], None] | None) -> Iterator[Solved]:
    for chunk in chunks:
        solved = chunk.solve()
        if advance:
            advance(len(solved.results))
        yield solved


def run_on(
    executor: Executor, task: Task, chunks: list[Chunk], advance: Callable[[int], None] | None
) -> Generator[Solved, None, None]:
    """Yield each chunk's results in order. However this ends, no work of ours goes on."""
    unseen: dict[Future[Solved], Chunk] = {}
    ended: dict[int, tuple[Future[Solved], Chunk]] = {}  # by the position of the first problem
    try:
        for chunk in chunks:
            unseen[_send(executor, chunk)] = chunk
        task.submitted.set()
        position = 0
        while unseen:
            # Waking for each chunk would take the GIL, and a core, from the workers.
            with interrupts_held():
                wait(unseen, _SECONDS_A_WAIT)
                done = list(filter(Future.done, unseen))  # `wait` misses the cancelled
            for future in done:
                chunk = unseen.pop(future)
                if _deserves_second_try(chunk, future):
                    for piece in chunk.second_try():
                        unseen[_send_again(executor, piece, future)] = piece
                    continue
                ended[chunk.first] = future, chunk
                if advance:
                    advance(len(chunk.problems))
            while position in ended:
                future, chunk = ended.pop(position)
                position += len(chunk.problems)
                yield _solved(future, chunk)
    finally:
        task.stop()
        for future in unseen:
            future.cancel()


def _send(executor: Executor, chunk: Chunk) -> Future[Solved]:
    """Submit a chunk. Dask raises here for what does not pickle, where a pool fails the future."""
    try:
        return executor.submit(Chunk.solve, chunk)
    except Exception as error:
        if not isinstance(error, BrokenExecutor) and not chunk.unpicklable():
            raise
        return _failed(error)


def _deserves_second_try(chunk: Chunk, done: Future[Solved]) -> bool:
    """Whether the executor failed for the first time; the problems' errors are in the results.

    Dask's executor reports a stray error for a result whose worker dies while it is fetched.
    """
    return not (chunk.sent_twice or done.cancelled()) and isinstance(done.exception(), Exception)


def _send_again(executor: Executor, chunk: Chunk, first_try: Future[Solved]) -> Future[Solved]:
    try:
        return executor.submit(Chunk.solve, chunk)
    except RuntimeError:  # It is broken or shut down, and the first error says why.
        return _failed(first_try.exception())
    except Exception as error:
        return _failed(error)


def _failed(error: BaseException | None) -> Future[Solved]:
    future: Future[Solved] = Future()
    future.set_exception(error)
    return future


def _solved(future: Future[Solved], chunk: Chunk) -> Solved:
    try:
        return future.result()
    except Exception as error:  # The executor's own: a broken pool, or what does not pickle.
        last = chunk.first + len(chunk.problems) - 1
        error.add_note(f"while solving problems {chunk.first} to {last}")
        return Solved([error] * len(chunk.problems), [])
