"""Starts, gaps, callbacks, limits and Ctrl-C: a search that ends early still tells the truth."""

import _thread
import gc
import itertools
import random
import sys
import threading
import time
import weakref

import numpy as np
import pytest

import instances
import knapcore
import oracles
import stages
from oracles import check_solution

INTRACTABLE = instances.intractable()
MEGABYTE = 2**20

# Between them they take every reduction through passes that are long enough to be cut short.
LONG_PASSES = ["strongly-correlated", "circle", "profit-ceiling", "spanner-weakly-correlated"]

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")

GAUGES = """
    import instances, knapcore, oracles

    def memory(field):
        return 1024 * int(open("/proc/self/status").read().split(field + ":")[1].split()[0])

    instance = instances.intractable()
    knapcore.solve(*instance, memory_limit=10**5)
"""


@pytest.fixture(scope="module")
def solved():
    """Instances that take a search, with their optima."""
    rng = random.Random(0)
    shapes = (instances.small,) * 25 + (instances.wide,) * 10 + (instances.many_copies,) * 5
    pairs = (pair for shape in shapes for pair in itertools.islice(shape(rng), 3))
    return [(instance, best) for instance, best in pairs if max(instance.weights) < 2**40]


@pytest.fixture(scope="module")
def a_million():
    """So many items that sorting them outlasts the limits, and none can be left unsorted."""
    weights = 2 * np.random.default_rng(0).integers(2**30, 2**31, 1_000_000)
    return weights + 2**28, weights, int(weights.sum()) // 2 | 1


def seconds_to_answer_ctrl_c(call, after):
    pressed = []

    def press():
        pressed.append(time.perf_counter())
        _thread.interrupt_main()

    timer = threading.Timer(after, press)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            call()
        return time.perf_counter() - pressed[0]
    finally:
        timer.cancel()
        timer.join()


def quickest(measure, within):
    """The first of three measurements that is within the limit: a busy machine only adds time."""
    seconds = []
    while len(seconds) < 3 and not (seconds and seconds[-1] <= within):
        seconds.append(measure())
    return seconds[-1]


def test_any_start_leads_to_the_optimum(solved):
    rng = random.Random(1)
    for instance, optimum in solved:
        solution = knapcore.solve(*instance, start=instances.some_start(rng, instance))
        check_solution(solution, *instance)
        assert solution.value == solution.bound == optimum


def test_a_search_with_no_time_keeps_its_start():
    good = knapcore.solve(*INTRACTABLE, memory_limit=4 * MEGABYTE)
    assert knapcore.solve(*INTRACTABLE, time_limit=0).value < good.value
    resumed = knapcore.solve(*INTRACTABLE, start=good.counts, time_limit=0)
    check_solution(resumed, *INTRACTABLE)
    assert resumed.value >= good.value


@pytest.mark.parametrize("gap", [1e-6, 1e-3, 0.1])
def test_a_gap_is_reached_with_a_valid_bound(solved, gap):
    statuses = set()
    for instance, optimum in solved:
        solution = knapcore.solve(*instance, gap=gap)
        check_solution(solution, *instance)
        assert solution.value <= optimum <= solution.bound
        assert solution.gap <= gap
        statuses.add(solution.status)
    assert statuses <= {"optimal", "feasible"}


def test_a_gap_ends_a_search_that_would_not():
    solution = knapcore.solve(*INTRACTABLE, gap=1e-6, time_limit=60)
    assert solution.status == "feasible"
    assert 0 < solution.gap <= 1e-6


def test_the_callback_sees_each_improvement_and_a_falling_bound(solved):
    improvements = 0
    for instance, optimum in solved:
        seen = []
        solution = knapcore.solve(*instance, callback=seen.append)
        assert solution.counts.tolist() == knapcore.solve(*instance).counts.tolist()
        assert seen[-1].value == optimum <= seen[-1].bound
        for earlier, later in itertools.pairwise(seen):
            assert earlier.value <= later.value
            assert earlier.bound >= later.bound
            assert earlier.elapsed <= later.elapsed
            improvements += earlier.value < later.value
    assert improvements > len(solved) // 2


def test_the_callback_runs_in_the_calling_thread():
    threads = set()
    knapcore.solve(
        *INTRACTABLE, time_limit=0.1, callback=lambda _: threads.add(_thread.get_ident())
    )
    assert threads == {_thread.get_ident()}


@pytest.mark.parametrize("calls", [1, 2, 5])
def test_a_true_return_stops_the_search_at_once(calls):
    seen = []
    solution = knapcore.solve(
        *INTRACTABLE, callback=lambda progress: seen.append(progress) or len(seen) == calls
    )
    check_solution(solution, *INTRACTABLE)
    assert (solution.status, len(seen)) == ("stopped", calls)
    assert solution.value >= seen[-1].value


@pytest.mark.parametrize("plan", stages.PLANS)
def test_a_stop_at_any_improvement_leaves_a_valid_bound(solved, plan):
    stopped = 0
    for (instance, optimum), calls in itertools.product(solved[::3], (1, 2, 3, 5)):
        positive, answers = instances.in_positive_form(instance), iter(range(calls - 1, -1, -1))
        answer = stages.solve(
            positive, stages.PLANS[plan], report=lambda *_, left=answers: not next(left)
        )
        stages.check_answer(answer, positive, optimum)
        stopped += answer.value < answer.bound
    assert stopped > 10


@pytest.mark.parametrize("kind", LONG_PASSES)
def test_a_time_limit_at_any_moment_leaves_a_valid_bound(kind):
    problem = knapcore.generate(kind, 150_000, size=10**5)
    began = time.perf_counter()
    optimum = knapcore.solve(problem).value
    for time_limit in np.linspace(0, time.perf_counter() - began, 10):
        solution = knapcore.solve(problem, time_limit=time_limit)
        assert solution.weight == problem.weights @ solution.counts <= problem.capacity
        assert solution.value == problem.values @ solution.counts <= optimum <= solution.bound


@pytest.mark.parametrize("kind", LONG_PASSES)
def test_an_exception_at_any_improvement_cuts_the_long_passes_short(kind):
    problem, seen = knapcore.generate(kind, 150_000, size=10**5), []
    best = knapcore.solve(problem, callback=seen.append)
    for value in sorted({progress.value for progress in seen})[::2]:
        with pytest.raises(ZeroDivisionError):
            knapcore.solve(problem, callback=lambda now, value=value: 0 / (now.value < value))
    assert knapcore.solve(problem) == best


def test_the_greedy_start_does_not_depend_on_the_time_limit(a_million):
    hurried = knapcore.improve(*a_million, time_limit=0)
    assert hurried.initial_value == knapcore.greedy(*a_million).value


@pytest.mark.parametrize("memory_limit", [0, 10**4, 10**6])
@pytest.mark.parametrize("plan", stages.PLANS)
def test_every_stage_stops_at_the_memory_limit(plan, memory_limit):
    known = knapcore.solve(*INTRACTABLE, memory_limit=4 * MEGABYTE).value
    answer = stages.solve(INTRACTABLE, stages.PLANS[plan], memory_limit=memory_limit, time_limit=60)
    oracles.check_counts(answer, *INTRACTABLE)
    assert answer.halt == 2
    assert answer.bound >= known


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"time_limit": 0}, "time_limit"),
        ({"time_limit": 0.05}, "time_limit"),
        ({"memory_limit": MEGABYTE}, "memory_limit"),
    ],
)
def test_the_status_names_the_limit(limit, status):
    solution = knapcore.solve(*INTRACTABLE, **limit)
    check_solution(solution, *INTRACTABLE)
    assert solution.status == status


def test_an_exception_passes_through_and_keeps_nothing_alive():
    class Refusal(Exception):
        pass

    def refuse(progress):
        if progress.elapsed > 0.03:
            raise Refusal

    values = np.array(INTRACTABLE.values)
    watched = weakref.ref(values), weakref.ref(refuse)
    with pytest.raises(Refusal):
        knapcore.solve(values, *INTRACTABLE[1:], callback=refuse)
    del values, refuse
    gc.collect()
    assert [reference() for reference in watched] == [None, None]


def test_a_callback_may_solve_another_problem():
    inner = []
    knapcore.solve(
        *INTRACTABLE,
        memory_limit=MEGABYTE,
        callback=lambda _: inner.append(knapcore.solve([60, 100, 120], [10, 20, 30], 50).value),
    )
    assert set(inner) == {220}


@pytest.mark.resources
@pytest.mark.parametrize("plan", ["expanding core alone", "refinement alone"])
def test_every_stage_keeps_calling_back_and_ends_on_time(plan):
    def longest_silence():
        began, times = time.perf_counter(), [0.0]
        answer = stages.solve(
            INTRACTABLE, stages.PLANS[plan], time_limit=0.6, report=lambda *at: times.append(at[2])
        )
        ended = time.perf_counter() - began
        assert answer.halt == 1
        return max(ended - 0.6, *np.diff(times))

    assert quickest(longest_silence, 0.1) <= 0.1


@pytest.mark.resources
@pytest.mark.parametrize("call", [knapcore.solve, knapcore.improve])
def test_a_time_limit_holds_among_a_million_items(call, a_million):
    def overshoot():
        # The passes that any answer needs come on top of a limit that is shorter than they are.
        began = time.perf_counter()
        call(*a_million, time_limit=0)
        limit = time.perf_counter() - began + 0.1
        began = time.perf_counter()
        call(*a_million, time_limit=limit)
        return time.perf_counter() - began - limit

    assert quickest(overshoot, 0.1) <= 0.1


@pytest.mark.resources
@pytest.mark.parametrize(
    ("call", "instance"),
    [(knapcore.solve, INTRACTABLE), (knapcore.improve, instances.endless_trials())],
    ids=["solve", "improve"],
)
def test_ctrl_c_is_answered_in_a_long_search(call, instance):
    def search():
        call(*instance, time_limit=20)

    assert quickest(lambda: seconds_to_answer_ctrl_c(search, 0.3), 0.2) <= 0.2


@pytest.mark.resources
@pytest.mark.parametrize("after", [0.01, 0.15])
def test_ctrl_c_is_answered_among_a_million_items(a_million, after):
    def improve_for_ever():
        for _ in range(100):
            knapcore.improve(*a_million)

    assert quickest(lambda: seconds_to_answer_ctrl_c(improve_for_ever, after), 0.2) <= 0.2


@linux_only
@pytest.mark.resources
@pytest.mark.parametrize("number", [3, 0.5])
def test_a_signal_is_handled_while_a_long_list_is_read(in_a_child, number):
    code = f"""
    import signal
    numbers = [{number}] * 10**7
    knapcore.solve(numbers[:9], numbers[:9], 5)
    signal.signal(signal.SIGVTALRM, lambda *_: numbers.clear())
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.001)
    try:
        knapcore.solve(numbers, numbers, 5)
    except RuntimeError as error:
        print(error)
    """
    assert "changed its length" in in_a_child(GAUGES + code)


def test_long_lists_give_what_arrays_do():
    values, weights = np.random.default_rng(0).integers(1, 1000, (2, 70_000))
    from_lists = knapcore.solve(values.tolist(), tuple(weights.tolist()), 10**7, [2] * 70_000)
    assert from_lists == knapcore.solve(values, weights, 10**7, 2)


@linux_only
@pytest.mark.resources
@pytest.mark.parametrize("limit", [8 * MEGABYTE, 48 * MEGABYTE])
def test_resident_memory_stays_within_the_limit(in_a_child, limit):
    code = f"""
    before = memory("VmRSS")
    status = knapcore.solve(*instance, memory_limit={limit}).status
    print(status, memory("VmHWM") - before)
    """
    status, growth = in_a_child(GAUGES + code).split()
    assert status == "memory_limit"
    assert limit / 8 < int(growth) <= 1.1 * limit


@linux_only
@pytest.mark.resources
def test_a_search_that_raises_gives_its_memory_back(in_a_child):
    code = """
    def refuse(progress):
        if memory("VmRSS") > before + 20 * 2**20:
            raise KeyboardInterrupt

    before = memory("VmRSS")
    for _ in range(3):
        try:
            knapcore.solve(*instance, callback=refuse)
        except KeyboardInterrupt:
            print(memory("VmRSS") - before)
    """
    kept = [int(size) for size in in_a_child(GAUGES + code).split()]
    assert len(kept) == 3
    assert max(kept) < 10 * MEGABYTE


@linux_only
@pytest.mark.resources
def test_a_failed_allocation_ends_the_search_and_not_the_process(in_a_child):
    code = """
    import resource

    many = knapcore.generate("strongly-correlated", 200_000, size=10**7)
    most = resource.getrlimit(resource.RLIMIT_AS)[1]

    def within(spare, call, *arguments):
        resource.setrlimit(resource.RLIMIT_AS, (memory("VmSize") + spare, most))
        try:
            return call(*arguments)
        except MemoryError:
            return None
        finally:
            resource.setrlimit(resource.RLIMIT_AS, (most, most))

    for megabytes in 1, 8, 40:
        solution = within(megabytes << 20, knapcore.solve, *instance)
        oracles.check_solution(solution, *instance)
        assert solution.status == "memory_limit"

    best = knapcore.solve(many).value
    for megabytes in 0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 200:
        for call in knapcore.solve, knapcore.improve:
            solution = within(megabytes << 20, call, many)
            if solution is not None:
                assert solution.weight == many.weights @ solution.counts <= many.capacity
                assert solution.value == many.values @ solution.counts <= best <= solution.bound
            print(solution and solution.status)
    """
    endings = set(in_a_child(GAUGES + code).split())
    assert "optimal" in endings
    assert endings & {"None", "memory_limit"}
