"""The public calls on one problem."""

from collections.abc import Callable, Iterable
from typing import Any

from knapcore._solve import run
from knapcore._solve.limits import DEFAULT_MEMORY_LIMIT, Limits
from knapcore._types.aliases import Number, Numbers
from knapcore._types.problem import Problem
from knapcore._types.rules import Limit, PerGroup, rules_by_name
from knapcore._types.solution import Improvement, Progress, Relaxation, Solution


def solve(
    values: Numbers | Problem,
    weights: Numbers | None = None,
    capacity: Limit | None = None,
    copies: Number | Numbers = 1,
    *,
    min_copies: Number | Numbers = 0,
    min_count: Number | None = None,
    max_count: Number | None = None,
    demand: Limit | None = None,
    groups: Iterable[Any] | None = None,
    min_per_group: PerGroup = 0,
    max_per_group: PerGroup = 1,
    alternatives: int = 0,
    start: Numbers | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = DEFAULT_MEMORY_LIMIT,
    gap: float = 0.0,
    callback: Callable[[Progress], object] | None = None,
) -> Solution:
    """Find the most valuable choice of items that fits the capacity and any rules, and prove it.

    Parameters
    ----------
    values, weights
        One real number for each item, of any sign. A float means the shortest decimal that prints
        as it. A `Problem` may stand in place of the first four arguments and the rules.
    capacity
        The most that the chosen items may weigh. For several capacities, give a sequence, with a
        row of `weights` for each; or a mapping, with named columns of `weights`.
    copies
        How often an item may be chosen: one whole number or `math.inf`, or one for each item.
    min_copies
        Copies that must be taken: one whole number, or one for each item.
    min_count, max_count
        Limits on the number of copies chosen in all.
    demand
        The least that the chosen items may weigh, in the shape of `capacity`. With any rule,
        `math.inf` leaves a capacity open, and `-math.inf` a demand.
    groups
        A label for each item. None, or a missing entry, is in no group.
    min_per_group, max_per_group
        Limits on the copies chosen from each group: one number, or a mapping from label to number
        in which absent labels take the default. The greater may be `math.inf`.
    alternatives
        How many of the next best solutions to list in `Solution.alternatives`; at most 100,000.
    start
        Feasible counts. The result is never worse than they are.
    time_limit
        Seconds from the start of the call.
    memory_limit
        Bytes for the search's own storage. None means the default, and `math.inf` no limit.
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
        If no choice meets the limits and rules, or if the value has no limit.
    NoSolutionError
        If a limit ends the search before any choice meets the rules.
    ValueError, TypeError
        For bad input, naming the argument and the position.
    OverflowError
        Possibly, where the capacity or a feasible total of integers passes 2**62.

    Examples
    --------
    >>> solve([60, 100, 120], [10, 20, 30], 70, copies=[3, 1, 2]).counts
    array([2, 1, 1])
    >>> solve([60, 100, 120], [10, 20, 30], 70, groups=["a", "b", "b"]).counts
    array([1, 0, 1])
    >>> solve([60, 100, 120], {"kg": [10, 20, 30], "l": [5, 9, 2]}, {"kg": 50, "l": 10}).weight
    {'kg': 40, 'l': 7}
    """
    rules = min_copies, min_count, max_count, demand, groups, min_per_group, max_per_group
    limits = Limits(time_limit, memory_limit, gap, callback, None)
    return run.solve(values, weights, capacity, copies, start, limits, rules, alternatives)


def improve(
    values: Numbers | Problem,
    weights: Numbers | None = None,
    capacity: Number | None = None,
    copies: Number | Numbers = 1,
    *,
    min_copies: Number | Numbers = 0,
    start: Numbers | None = None,
    time_limit: float | None = None,
    **other_rules: Any,
) -> Improvement:
    """Improve the greedy solution by Mamedov and Niyazova's method, which can miss the optimum.

    The arguments and errors are those of `solve`. Any rule but `min_copies` is a ValueError.

    Returns
    -------
    Improvement
        A `Solution` that also has `initial_value`, `initial_gap`, `break_item` and `window`.

    Examples
    --------
    >>> better = improve([6, 5, 4], [3, 3, 2], 6)
    >>> better.initial_value, better.value
    (10, 11)
    """
    rules = rules_by_name("improve", min_copies, other_rules)
    limits = Limits(time_limit, None, None, None, None)
    return run.improve(values, weights, capacity, copies, start, limits, rules)


def greedy(
    values: Numbers | Problem,
    weights: Numbers | None = None,
    capacity: Number | None = None,
    copies: Number | Numbers = 1,
    *,
    min_copies: Number | Numbers = 0,
    **other_rules: Any,
) -> Solution:
    """Take as many copies of each item as still fit, by falling ratio of value to weight.

    The arguments and errors are those of `solve`. Any rule but `min_copies` is a ValueError.

    Examples
    --------
    >>> greedy([6, 5, 4], [3, 3, 2], 6).counts
    array([1, 0, 1])
    """
    rules = rules_by_name("greedy", min_copies, other_rules)
    limits = Limits(None, None, None, None, None)
    return run.greedy(values, weights, capacity, copies, None, limits, rules)


def relax(
    values: Numbers | Problem,
    weights: Numbers | None = None,
    capacity: Limit | None = None,
    copies: Number | Numbers = 1,
    *,
    min_copies: Number | Numbers = 0,
    min_count: Number | None = None,
    max_count: Number | None = None,
    demand: Limit | None = None,
    groups: Iterable[Any] | None = None,
    min_per_group: PerGroup = 0,
    max_per_group: PerGroup = 1,
) -> Relaxation:
    """Find the optimum where items may be split: the linear relaxation, with its dual price.

    The arguments and errors are those of `solve`.

    Examples
    --------
    >>> relax([60, 100, 120], [10, 20, 30], 45)
    <Relaxation: value 220.0, price 4.0, break item 2>
    """
    rules = min_copies, min_count, max_count, demand, groups, min_per_group, max_per_group
    return run.relax(values, weights, capacity, copies, rules)


def cover(
    costs: Numbers,
    weights: Numbers,
    demand: Limit,
    copies: Number | Numbers = 1,
    *,
    min_copies: Number | Numbers = 0,
    min_count: Number | None = None,
    max_count: Number | None = None,
    capacity: Limit | None = None,
    groups: Iterable[Any] | None = None,
    min_per_group: PerGroup = 0,
    max_per_group: PerGroup = 1,
    alternatives: int = 0,
    start: Numbers | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = DEFAULT_MEMORY_LIMIT,
    gap: float = 0.0,
    callback: Callable[[Progress], object] | None = None,
) -> Solution:
    """Find the cheapest choice of items that weighs at least `demand`.

    The rules, options and errors are those of `solve`. There may be several demands, as it has
    several capacities, and `capacity` is the other side of each.

    Returns
    -------
    Solution
        Its `value` is the cost, and its `bound` a lower one.

    Examples
    --------
    >>> cover([7, 5, 4], [6, 4, 3], 7)
    <Solution: optimal, value 9, weight 7, 2 of 3 items>
    """
    rules = min_copies, min_count, max_count, None, groups, min_per_group, max_per_group
    limits = Limits(time_limit, memory_limit, gap, callback, None)
    return run.cover(costs, weights, demand, copies, start, limits, rules, alternatives, capacity)


def subset_sum(
    weights: Numbers,
    target: Number,
    copies: Number | Numbers = 1,
    *,
    min_copies: Number | Numbers = 0,
    min_count: Number | None = None,
    max_count: Number | None = None,
    demand: Number | None = None,
    groups: Iterable[Any] | None = None,
    min_per_group: PerGroup = 0,
    max_per_group: PerGroup = 1,
    alternatives: int = 0,
    start: Numbers | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = DEFAULT_MEMORY_LIMIT,
    gap: float = 0.0,
    callback: Callable[[Progress], object] | None = None,
) -> Solution:
    """Find the total of weights that is closest to `target` without passing it.

    The rules, options and errors are those of `solve`, with one row of weights only.

    Returns
    -------
    Solution
        Its `value` equals its `weight`.

    Examples
    --------
    >>> subset_sum([12, 31, 29, 15, 26], 60, demand=55, max_count=2).selected
    array([1, 2])
    """
    rules = min_copies, min_count, max_count, demand, groups, min_per_group, max_per_group
    limits = Limits(time_limit, memory_limit, gap, callback, None)
    return run.subset_sum(weights, target, copies, start, limits, rules, alternatives)
