"""solve_many on threads, processes and a Dask cluster."""

import _thread
import multiprocessing
import os
import signal
import sys
import threading
import time
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)

import numpy as np
import pytest

import knapcore

GOOD = ([3, 4, 5], [1, 2, 3], 4)
INFEASIBLE = ([1], [1], -1)


@pytest.fixture(scope="module")
def problems():
    made = [knapcore.generate("weakly-correlated", 20 + seed, seed=seed) for seed in range(150)]
    return [*made, GOOD, ([0.5, 1.5], [1, 2], 3, 2)]


@pytest.fixture(scope="module")
def singly(problems):
    return [knapcore.solve(*each if isinstance(each, tuple) else [each]) for each in problems]


def endless():
    """A subset sum that no search finishes: few solutions among 2^100 choices of 56-bit weights."""
    weights = np.random.default_rng(0).integers(2**55, 2**56, 100)
    return weights, weights, int(weights.sum()) // 2


@pytest.mark.parametrize("workers", [None, 1, 3])
def test_results_equal_single_calls_in_input_order(problems, singly, workers):
    assert knapcore.solve_many(iter(problems), workers=workers) == singly
    assert knapcore.solve_many([], workers=workers) == []


@pytest.mark.parametrize("method", ["improve", "greedy"])
def test_the_heuristics_run_in_batches(problems, method):
    expected = [getattr(knapcore, method)(problem) for problem in problems[:40]]
    assert knapcore.solve_many(problems[:40], method=method, workers=2) == expected


@pytest.mark.parametrize("workers", [1, 3])
def test_the_first_failing_problem_is_named(workers):
    batch = [GOOD] * 70 + [INFEASIBLE, GOOD] * 20
    with pytest.raises(knapcore.InfeasibleError, match=r"^problem 70: no choice"):
        knapcore.solve_many(batch, workers=workers)


@pytest.mark.parametrize("workers", [1, 3])
def test_errors_can_take_their_problems_places(workers):
    results = knapcore.solve_many([GOOD, INFEASIBLE, 7, GOOD], workers=workers, errors="return")
    assert results[0] == results[3] == knapcore.solve(*GOOD)
    assert [type(error) for error in results[1:3]] == [knapcore.InfeasibleError, TypeError]
    assert str(results[2]).startswith("problem 2: expected a Problem")


@pytest.mark.parametrize(
    "option",
    [
        {"method": "best"},
        {"errors": "ignore"},
        {"workers": 0},
        {"workers": 1.5},
        {"executor": "threads"},
        {"time_limit": -1},
        {"gap": 0.1, "method": "greedy"},
    ],
)
def test_a_bad_option_is_refused_before_any_problem_is_solved(option):
    with pytest.raises((ValueError, TypeError), match=f"^{next(iter(option))}"):
        knapcore.solve_many([GOOD], **{"errors": "return"} | option)


def test_an_overflow_among_plain_problems_fails_alone():
    results = knapcore.solve_many(
        [GOOD, ([2**62] * 3, [1] * 3, 3), GOOD], errors="return", workers=1
    )
    assert results[0] == results[2] == knapcore.solve(*GOOD)
    assert str(results[1]).startswith("problem 1: ")


@pytest.mark.parametrize("workers", [1, 2])
def test_integer_arrays_that_are_not_in_positive_form_mix_with_those_that_are(workers):
    odd = [([3, -4, 5], [1, -2, 3], 1), ([3, 0, 5], [0, 2, 3], 2), ([3, 4, 9], [1, 2, 5], 4)]
    arrays = [(np.array(values), np.array(weights), room) for values, weights, room in [GOOD, *odd]]
    batch = (arrays[:1] * 9 + arrays) * 12
    values = [best.value for best in knapcore.solve_many(batch, workers=workers)]
    assert values == ([8] * 10 + [3, 3, 7]) * 12


def test_each_problem_has_its_own_time_limit():
    results = knapcore.solve_many([endless(), GOOD, endless(), GOOD], workers=2, time_limit=0.02)
    assert [result.status for result in results] == ["time_limit", "optimal"] * 2


def test_small_problems_travel_in_chunks_and_the_executor_stays_open():
    class Counting(ThreadPoolExecutor):
        submitted = 0

        def submit(self, *arguments):
            self.submitted += 1
            return super().submit(*arguments)

    with Counting(2) as pool:
        assert len(knapcore.solve_many([GOOD] * 5000, executor=pool, workers=2)) == 5000
        assert 2 <= pool.submitted <= 50
        assert pool.submit(abs, -1).result() == 1


class Failing(ThreadPoolExecutor):
    """Loses the chunk that begins a batch some number of times, and may then break."""

    def __init__(self, losses, breaks=False):
        super().__init__(2)
        self.losses, self.breaks, self.tries = losses, breaks, 0

    def submit(self, solve, chunk):
        self.tries += chunk.first == 0
        if chunk.first > 0 or self.tries > self.losses:
            return super().submit(solve, chunk)
        if self.breaks and self.tries > 1:
            raise BrokenExecutor
        lost = Future()
        lost.set_exception(OSError("lost"))
        return lost


def test_a_chunk_that_the_executor_loses_once_is_solved(problems, singly, capsys):
    pytest.importorskip("tqdm")
    with Failing(1) as pool:
        assert knapcore.solve_many(problems, executor=pool, progress=True) == singly
    assert " 152/152" in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.parametrize("breaks", [False, True])
def test_a_chunk_that_is_lost_again_fails_alone(breaks):
    with Failing(9, breaks) as pool:
        first, *rest = knapcore.solve_many([GOOD] * 3, executor=pool, errors="return")
    assert (str(first), first.__notes__) == ("lost", ["while solving problems 0 to 0"])
    assert rest == [knapcore.solve(*GOOD)] * 2
    assert pool.tries == 2


def test_a_process_pool_returns_results_and_errors(problems, singly):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        *results, error = knapcore.solve_many(
            [*problems, INFEASIBLE], executor=pool, errors="return"
        )
    assert results == singly
    assert isinstance(error, knapcore.InfeasibleError)


def test_ctrl_c_leaves_no_future_locked_against_its_worker():
    class Interrupting(threading.Condition):
        """Ctrl-C arrives just as `wait` has taken the lock."""

        def __init__(self):
            super().__init__()
            take = self.acquire
            self.acquire = lambda: (take(), signal.raise_signal(signal.SIGINT))

    class Idle(Executor):
        def submit(self, *_):
            futures.append(Future())
            futures[-1]._condition = Interrupting()
            return futures[-1]

    futures = []
    with pytest.raises(KeyboardInterrupt):
        knapcore.solve_many([([1], [1], 1)], executor=Idle())
    worker = threading.Thread(target=futures[0].done, daemon=True)
    worker.start()
    worker.join(2)
    assert not worker.is_alive()


def test_ctrl_c_stops_every_thread():
    pressed = threading.Lock()
    solvers = set()

    def press_once_both_search(_progress):
        solvers.add(threading.current_thread())
        if len(solvers) == 2 and pressed.acquire(blocking=False):
            _thread.interrupt_main()

    began = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        knapcore.solve_many(
            [endless()] * 64, workers=2, time_limit=20, callback=press_once_both_search
        )
    for thread in solvers:
        thread.join()
    assert time.monotonic() - began < 10


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("time_limit", [0.01, 20])
def test_ctrl_c_ends_a_batch_of_short_or_long_searches(workers, time_limit):
    began = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.1, _thread.interrupt_main).start()
        knapcore.solve_many([endless()] * 5000, workers=workers, time_limit=time_limit)
    assert time.monotonic() - began < 10


@pytest.mark.parametrize("workers", [1, 2])
def test_progress_counts_every_problem(workers, capsys):
    pytest.importorskip("tqdm")
    knapcore.solve_many([GOOD] * 50, workers=workers, progress=True)
    assert "50/50" in capsys.readouterr().err


def test_progress_without_its_library_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    with pytest.raises(ImportError, match="pip install tqdm"):
        knapcore.solve_many([GOOD], progress=True)


@pytest.mark.filterwarnings("ignore")
def test_nothing_is_lost_when_a_dask_worker_dies_in_mid_batch(problems, singly, tmp_path):
    distributed = pytest.importorskip("distributed")
    grave = tmp_path / "grave"

    class Fatal(list):
        """Values whose first reader, a worker, is killed."""

        def __iter__(self):
            if not grave.exists():
                grave.write_text(str(os.getpid()))
                os._exit(1)
            return super().__iter__()

        def __reduce__(self):
            return type(self), (self[:],)

    batch = [*problems, (Fatal(GOOD[0]), *GOOD[1:]), *problems]
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path),
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        workers = client.run(os.getpid).values()
        results = knapcore.solve_many(batch, executor=client.get_executor(), workers=2)
    assert int(grave.read_text()) in workers
    assert results == [*singly, knapcore.solve(*GOOD), *singly]


def batch_with_a_lock():
    """Its problem 5 cannot be pickled, and shares a chunk with others."""
    return [GOOD] * 5 + [([threading.Lock()], [1], 1)] + [GOOD] * 94


def assert_only_the_lock_fails(results):
    error = results.pop(5)
    assert (type(error), error.__notes__[-1]) == (TypeError, "while solving problems 5 to 5")
    assert results == [knapcore.solve(*GOOD)] * 99


def test_a_problem_that_does_not_pickle_fails_alone_in_a_process_pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        options = {"executor": pool, "workers": 1, "errors": "return"}
        assert_only_the_lock_fails(knapcore.solve_many(batch_with_a_lock(), **options))


class TwoPartError(Exception):
    def __init__(self, message, detail):
        super().__init__(message)
        self.detail = detail


def raise_what_does_not_unpickle(_):
    raise TwoPartError("no luck", 2)


def test_an_error_that_cannot_travel_back_keeps_its_message_and_spares_the_pool():
    hard = knapcore.generate("strongly-correlated", 200)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        options = {"executor": pool, "workers": 1, "errors": "return"}
        (error,) = knapcore.solve_many([hard], callback=raise_what_does_not_unpickle, **options)
        assert (type(error), str(error)) == (RuntimeError, "TwoPartError: no luck")
        assert knapcore.solve_many([GOOD], **options) == [knapcore.solve(*GOOD)]


def test_rules_and_alternatives_travel_to_another_process():
    ruled = [knapcore.generate(kind, 20) for kind in ("line-up", "several-groups", "invoices")]
    named = knapcore.Problem([3, 4], {"kg": [1, 2], "l": [2, 1]}, {"kg": 3, "l": 2}, min_count=1)
    hopeless = knapcore.generate("invoices", 70, size=10**15, count=35)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        found = knapcore.solve_many([*ruled, named], executor=pool, alternatives=2)
        with pytest.raises(knapcore.NoSolutionError, match="problem 0") as caught:
            knapcore.solve_many([hopeless], executor=pool, time_limit=0.01)
    expected = [knapcore.solve(each, alternatives=2).to_dict() for each in (*ruled, named)]
    assert [each.to_dict() for each in found] == expected
    assert (caught.value.status, caught.value.bound) == ("time_limit", hopeless.capacity)


@pytest.mark.filterwarnings("ignore")
def test_a_problem_that_dask_refuses_to_submit_fails_alone(tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.Client(
        processes=False,
        protocol="tcp://",
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=str(tmp_path),
    ) as client:
        options = {"executor": client.get_executor(), "workers": 1}
        results = knapcore.solve_many(batch_with_a_lock(), errors="return", **options)
        with pytest.raises(TypeError, match="problems 5 to 5"):
            knapcore.solve_many(batch_with_a_lock(), **options)
    assert_only_the_lock_fails(results)


def test_an_executor_that_is_shut_down_is_an_error_of_the_whole_call():
    with ThreadPoolExecutor(1) as pool:
        pass
    with pytest.raises(RuntimeError, match="shutdown"):
        knapcore.solve_many([GOOD], executor=pool, errors="return")


@pytest.mark.parametrize("workers", [1, 2])
def test_progress_needs_no_standard_error(workers, monkeypatch):
    pytest.importorskip("tqdm")
    monkeypatch.setattr(sys, "stderr", None)
    results = knapcore.solve_many([GOOD] * 5, workers=workers, progress=True)
    assert results == [knapcore.solve(*GOOD)] * 5
