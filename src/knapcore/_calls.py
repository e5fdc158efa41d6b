"""The public calls on one problem."""

from collections.abc import Callable

from knapcore._solve import run
from knapcore._solve.limits import DEFAULT_MEMORY_LIMIT, Limits
from knapcore._types.aliases import Number, Numbers
from knapcore._types.problem import Problem
from knapcore._types.solution import Improvement, Progress, Relaxation, Solution


def solve(
    values: Numbers | Problem,
    weights: Numbers | None = None,
    capacity: Number | None = None,
    copies: Number | Numbers = 1,
    *,
    start: Numbers | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = DEFAULT_MEMORY_LIMIT,
    gap: float = 0.0,
    callback: Callable[[Progress], object] | None = None,
) -> Solution:
    """Find the most valuable choice of items that fits the capacity, and prove it.

    Parameters
    ----------
    values, weights
        One real number for each item, of any sign. A float means the shortest decimal that prints
        as it. A `Problem` may stand in place of the first four arguments.
    capacity
        The most that the chosen items may weigh.
    copies
        How often an item may be chosen: one whole number or `math.inf`, or one for each item.
    start
        Feasible counts. The result is never worse than they are.
    time_limit
        Seconds from the start of the call.
    memory_limit
        Bytes for the search's own storage; 2 GiB by default.
    gap
        Stop once the value is within this relative distance of the bound.
    callback
        Called with a `Progress` at each improvement and at least every 0.1 s of the search. A true
        return stops it.

    Returns
    -------
    Solution
        The optimum or, at a limit, the best choice so far with a valid bound.

    Raises
    ------
    InfeasibleError, UnboundedError
        If no choice fits, or if the value has no limit.
    ValueError, TypeError
        For bad input, naming the argument and the position.
    OverflowError
        Possibly, where the capacity or a feasible total of integers passes 2**62.

    Examples
    --------
    >>> solve([60, 100, 120], [10, 20, 30], 70, copies=[3, 1, 2]).counts
    array([2, 1, 1])
    """
    limits = Limits(time_limit, memory_limit, gap, callback, None)
    return run.solve(values, weights, capacity, copies, start, limits)


def improve(
    values: Numbers | Problem,
    weights: Numbers | None = None,
    capacity: Number | None = None,
    copies: Number | Numbers = 1,
    *,
    start: Numbers | None = None,
    time_limit: float | None = None,
) -> Improvement:
    """Improve the greedy solution by Mamedov and Niyazova's method, which can miss the optimum.

    The arguments and errors are those of `solve`.

    Returns
    -------
    Improvement
        A `Solution` that also has `initial_value`, `initial_gap`, `break_item` and `window`.
    """
    limits = Limits(time_limit, None, None, None, None)
    return run.improve(values, weights, capacity, copies, start, limits)


def greedy(
    values: Numbers | Problem,
    weights: Numbers | None = None,
    capacity: Number | None = None,
    copies: Number | Numbers = 1,
) -> Solution:
    """Take as many copies of each item as still fit, by falling ratio of value to weight.

    The arguments and errors are those of `solve`.
    """
    limits = Limits(None, None, None, None, None)
    return run.greedy(values, weights, capacity, copies, None, limits)


def relax(
    values: Numbers | Problem,
    weights: Numbers | None = None,
    capacity: Number | None = None,
    copies: Number | Numbers = 1,
) -> Relaxation:
    """Find the optimum where items may be split: the linear relaxation, with its dual price.

    The arguments and errors are those of `solve`.
    """
    return run.relax(values, weights, capacity, copies)


def cover(
    costs: Numbers,
    weights: Numbers,
    demand: Number,
    copies: Number | Numbers = 1,
    *,
    start: Numbers | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = DEFAULT_MEMORY_LIMIT,
    gap: float = 0.0,
    callback: Callable[[Progress], object] | None = None,
) -> Solution:
    """Find the cheapest choice of items that weighs at least `demand`.

    The options and errors are those of `solve`.

    Returns
    -------
    Solution
        Its `value` is the cost, and its `bound` a lower one.
    """
    limits = Limits(time_limit, memory_limit, gap, callback, None)
    return run.cover(costs, weights, demand, copies, start, limits)


def subset_sum(
    weights: Numbers,
    target: Number,
    copies: Number | Numbers = 1,
    *,
    start: Numbers | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = DEFAULT_MEMORY_LIMIT,
    gap: float = 0.0,
    callback: Callable[[Progress], object] | None = None,
) -> Solution:
    """Find the total of weights that is closest to `target` without passing it.

    The options and errors are those of `solve`.

    Returns
    -------
    Solution
        Its `value` equals its `weight`.
    """
    limits = Limits(time_limit, memory_limit, gap, callback, None)
    return run.subset_sum(weights, target, copies, start, limits)
