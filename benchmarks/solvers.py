"""knapcore and its peers behind one call: `solver(instance)` gives a timed `Answer`.

A peer is `ortools`, `ortools-64`, `milp`, or a shared library that you supply. A folder stands for
another version of knapcore, built in place there. A library exports

    int64_t run(int64_t n, const int64_t *values, const int64_t *weights, const int64_t *copies,
                int64_t capacity, int64_t *counts);

which returns the optimum, or -1 to give up, and may leave `counts` at zero if it knows only the
value. It may also export `double elapsed(void)`, the seconds of its last bare solve, which then
replace our clock, so that converting the input costs it nothing.
"""

import ctypes
import importlib
import sys
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

import knapcore
from timing import timed

OURS = "knapcore"
RELEASE = "knapcore-release"


class Instance(NamedTuple):
    """Contiguous int64 arrays, and the capacity."""

    values: np.ndarray
    weights: np.ndarray
    capacity: int
    copies: np.ndarray

    @classmethod
    def of(cls, values, weights, capacity, copies=1) -> "Instance":
        """An instance that owns fresh copies of the numbers."""
        values, weights, copies = (
            np.array(numbers, dtype=np.int64)
            for numbers in np.broadcast_arrays(values, weights, copies)
        )
        return cls(values, weights, int(capacity), copies)


class Answer(NamedTuple):
    """`value` is None without a proof; `counts` is None where the solver gives only a value."""

    seconds: float
    value: int | None
    counts: np.ndarray | None


Solver = Callable[[Instance], Answer]


def arguments_of(instance: Instance) -> tuple:
    """What a user would pass to knapcore: one number for copies where all items have the same."""
    values, weights, capacity, copies = instance
    return values, weights, capacity, int(copies[0]) if copies.min() == copies.max() else copies


def _knapcore(instance: Instance, lists: bool = False, solve=knapcore.solve) -> Answer:
    arguments = arguments_of(instance)
    if lists:
        arguments = [np.asarray(argument).tolist() for argument in arguments]
    seconds, best = timed(solve, *arguments)
    return Answer(seconds, best.value if best.optimal else None, best.counts)


def _release(folder: str) -> Solver:
    """Replaces knapcore in this process, so only a solver's own child process may call it."""
    for name in [name for name in sys.modules if name.partition(".")[0] == "knapcore"]:
        del sys.modules[name]
    sys.path.insert(0, folder)
    return partial(_knapcore, solve=importlib.import_module("knapcore").solve)


def _library(path: str) -> Solver:
    library = ctypes.CDLL(str(Path(path).resolve()))
    integer, pointer = ctypes.c_int64, ctypes.c_void_p
    library.run.argtypes = integer, pointer, pointer, pointer, integer, pointer
    library.run.restype = integer
    has_clock = hasattr(library, "elapsed")
    if has_clock:
        library.elapsed.restype = ctypes.c_double

    def solve(instance: Instance) -> Answer:
        values, weights, capacity, copies = instance
        counts = np.zeros_like(values)
        inputs = (array.ctypes.data for array in (values, weights, copies))
        seconds, value = timed(library.run, len(values), *inputs, capacity, counts.ctypes.data)
        return Answer(
            library.elapsed() if has_clock else seconds,
            None if value < 0 else value,
            counts if counts.any() else None,
        )

    return solve


def _lots(copies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The item and the size of each lot of 1, 2, 4, ... copies, for solvers of 0-1 problems."""
    items, sizes = [], []
    for item, left in enumerate(copies.tolist()):
        size = 1
        while left:
            items.append(item)
            sizes.append(min(size, left))
            left -= sizes[-1]
            size *= 2
    return np.array(items), np.array(sizes)


def _ortools(algorithm: str) -> Solver:
    from ortools.algorithms.python import knapsack_solver

    kind = getattr(knapsack_solver.SolverType, algorithm)

    def whole_call(values, weights, capacity):
        solver = knapsack_solver.KnapsackSolver(kind, "")
        solver.init(values, [weights], [capacity])
        value = solver.solve()
        return value, [solver.best_solution_contains(lot) for lot in range(len(values))]

    def solve(instance: Instance) -> Answer:
        items, sizes = _lots(instance.copies)
        values, weights = ((numbers[items] * sizes).tolist() for numbers in instance[:2])
        seconds, (value, taken) = timed(whole_call, values, weights, instance.capacity)
        counts = np.zeros_like(instance.values)
        np.add.at(counts, items, sizes * taken)
        return Answer(seconds, value, counts)

    return solve


def _milp() -> Solver:
    from scipy.optimize import Bounds, LinearConstraint, milp

    def whole_call(values, weights, capacity, copies):
        return milp(
            -values,
            constraints=LinearConstraint(weights[np.newaxis], ub=capacity),
            integrality=1,
            bounds=Bounds(0, copies),
            options={"mip_rel_gap": 0},  # By default it stops 0.01% short of a proof.
        )

    def solve(instance: Instance) -> Answer:
        seconds, result = timed(whole_call, *instance)
        if not result.success:
            return Answer(seconds, None, None)
        counts = np.rint(result.x).astype(np.int64)
        return Answer(seconds, int(counts @ instance.values), counts)

    return solve


# For each name, the package that it needs and what loads it.
_NAMED: dict[str, tuple[str, Callable[[], Solver]]] = {
    OURS: ("knapcore", lambda: _knapcore),
    "knapcore-lists": ("knapcore", lambda: partial(_knapcore, lists=True)),
    "ortools": ("ortools", partial(_ortools, "KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER")),
    "ortools-64": ("ortools", partial(_ortools, "KNAPSACK_64ITEMS_SOLVER")),
    "milp": ("scipy", _milp),
}


def _is_release(source: str) -> bool:
    return source not in _NAMED and Path(source, "knapcore", "__init__.py").is_file()


def name_of(source: str) -> str:
    """A library goes by its file's name: `peers/combo.so` is `combo`."""
    return RELEASE if _is_release(source) else Path(source).stem


def is_present(source: str) -> bool:
    if source in _NAMED:
        return find_spec(_NAMED[source][0]) is not None
    return _is_release(source) or Path(source).is_file()


def load(source: str) -> Solver:
    if source in _NAMED:
        return _NAMED[source][1]()
    return _release(source) if _is_release(source) else _library(source)
