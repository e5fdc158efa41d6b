"""Slow and plain references. They share no code with knapcore."""

import itertools
import math
import operator
from fractions import Fraction
from typing import NamedTuple

import numpy as np


class Instance(NamedTuple):
    """The first four arguments of a call, with a number of copies for each item."""

    values: list
    weights: list
    capacity: int
    copies: list

    def arguments(self):
        """With one number for the copies where they are all alike, which has a path of its own."""
        return *self[:3], self.copies[0] if len(set(self.copies)) == 1 else self.copies


class Method(NamedTuple):
    """What the paper's method finds. The last two are None where everything fits."""

    greedy_counts: list
    greedy_value: int
    value: int
    bound: int
    break_item: int | None
    window: tuple | None


def total(numbers, counts):
    return sum(itertools.starmap(operator.mul, zip(plain(numbers), plain(counts), strict=True)))


def plain(numbers):
    return numbers.tolist() if isinstance(numbers, np.ndarray) else list(numbers)


def each(copies, n):
    return plain(copies) if isinstance(copies, list | tuple | np.ndarray) else [copies] * n


def check_counts(solution, values, weights, capacity, copies=1):
    """Asserts that the counts are feasible and that the totals are theirs. For exact numbers."""
    counts = solution.counts.tolist()
    allowed = each(copies, len(counts))
    assert all(0 <= count <= most for count, most in zip(counts, allowed, strict=True))
    assert solution.weight == total(weights, counts) <= capacity
    assert solution.value == total(values, counts) <= solution.bound


def check_solution(solution, values, weights, capacity, copies=1):
    """The same, and that it claims to be optimal just where it meets its bound."""
    check_counts(solution, values, weights, capacity, copies)
    assert solution.optimal == (solution.value == solution.bound)


def optimum_by_enumeration(values, weights, capacity, copies=1):
    """The best value of all choices, or None if none fits. It takes numbers of any sign or kind."""
    choices = itertools.product(*(range(most + 1) for most in each(copies, len(values))))
    fitting = (counts for counts in choices if total(weights, counts) <= capacity)
    return max((total(values, counts) for counts in fitting), default=None)


def lots(values, weights, capacity, copies):
    """Each item's copies in lots of 1, 2, 4, ..., which can make up every count that fits."""
    items = zip(plain(values), plain(weights), each(copies, len(values)), strict=True)
    for value, weight, most in items:
        left, lot = min(most, capacity // weight), 1
        while left > 0:
            lot = min(lot, left)
            yield lot * value, lot * weight
            left -= lot
            lot *= 2


def table(values, weights, capacity, copies=1):
    """Bellman's table: the optimum for each capacity up to a small one. For positive weights."""
    best = np.zeros(capacity + 1, dtype=np.int64)
    for value, weight in lots(values, weights, capacity, copies):
        heavier = best[weight:]
        np.maximum(heavier, best[:-weight] + value, out=heavier)
    return best


def optimum_by_table(values, weights, capacity, copies=1):
    return int(table(values, weights, capacity, copies)[-1])


def frontier(values, weights, capacity, copies=1):
    """The values and weights of the choices that no other beats, for few items of any size."""
    worth, heft = np.zeros(1, dtype=np.int64), np.zeros(1, dtype=np.int64)
    for value, weight in lots(values, weights, capacity, copies):
        fitting = heft.searchsorted(capacity - weight, side="right")
        worth = np.concatenate((worth, worth[:fitting] + value))
        heft = np.concatenate((heft, heft[:fitting] + weight))
        order = heft.argsort(kind="stable")
        worth, heft = worth[order], heft[order]
        kept = worth == np.maximum.accumulate(worth)
        kept[1:] &= worth[1:] != worth[:-1]
        worth, heft = worth[kept], heft[kept]
    return worth, heft


def optimum_by_digits(values, weights, capacity, copies):
    """For small weights and any copies: a table for each binary digit of the capacity in turn.

    Each item's copies are split into powers of two that can make up every count, no power more than
    twice. After digit d, best[j] is the most that the lots of up to 2^d copies are worth in a room
    of j * 2^d + capacity % 2^d. They weigh under 4 * sum(weights) * 2^d, so the table stays short.
    """
    longest = 4 * sum(weights)
    best = np.zeros(longest + 1, dtype=np.int64)
    for digit in range(capacity.bit_length()):
        for value, weight, most in zip(values, weights, copies, strict=True):
            powers = (most + 1).bit_length() - 1
            rest = most + 1 - 2**powers
            for _ in range((digit < powers) + (rest >> digit & 1)):
                np.maximum(best[weight:], best[:-weight] + (value << digit), out=best[weight:])
        best = best[np.minimum(2 * np.arange(longest + 1) + (capacity >> digit & 1), longest)]
    return int(best[0])


def has_one_optimum(values, weights, capacity, copies):
    """Whether just one choice is best. A table counts the ways to the best value at each weight."""
    best, ways = np.full(capacity + 1, -1), np.zeros(capacity + 1, dtype=np.int64)
    best[0], ways[0] = 0, 1
    for value, weight, most in zip(values, weights, copies, strict=True):
        before, ways_before = best.copy(), ways.copy()
        for count in range(1, min(most, capacity // weight) + 1):
            shift = count * weight
            rival = np.where(ways_before[:-shift] > 0, before[:-shift] + count * value, -1)
            kept = ways[shift:] * (best[shift:] >= rival)
            ways[shift:] = np.minimum(kept + ways_before[:-shift] * (rival >= best[shift:]), 2)
            np.maximum(best[shift:], rival, out=best[shift:])
    return ways[best == best.max()].sum() == 1


def ratio_order(values, weights):
    return sorted(range(len(values)), key=lambda i: -Fraction(values[i], weights[i]))


def fractional_optimum(values, weights, capacity, copies):
    """The relaxation's value and break item, for positive numbers."""
    value, room = Fraction(0), capacity
    for i in ratio_order(values, weights):
        if weights[i] * copies[i] > room:
            return value + Fraction(values[i] * room, weights[i]), i
        value += values[i] * copies[i]
        room -= weights[i] * copies[i]
    return value, None


def literal_method(values, weights, capacity, copies, trials=True):
    """The paper's method step by step, for positive numbers with weight × copies ≤ capacity."""
    n = len(values)
    order = ratio_order(values, weights)

    def fill(fixed=None, fixed_count=0):
        counts, room = [0] * n, capacity
        if fixed is not None:
            counts[fixed] = fixed_count
            room -= weights[fixed] * fixed_count
        for i in order:
            if i != fixed:
                counts[i] = min(copies[i], room // weights[i])
                room -= weights[i] * counts[i]
        return counts

    def longest_prefix(numbers, sign, most):
        ordered = sorted(range(n), key=lambda i: sign * numbers[i])
        sums = itertools.accumulate(numbers[i] * copies[i] for i in ordered)
        return sum(so_far <= most for so_far in sums)

    relaxed, break_item = fractional_optimum(values, weights, capacity, copies)
    greedy_counts = fill()
    best = greedy_value = total(values, greedy_counts)
    if break_item is None:
        return Method(greedy_counts, best, best, best, None, None)
    k = order.index(break_item) + 1
    first = min(max(longest_prefix(values, -1, greedy_value), 1), k)
    last = max(longest_prefix(weights, 1, capacity), k)
    for j in range(first, last + 1) if trials else ():
        item = order[j - 1]
        for count in range(0 if j <= k else 1, copies[item] + (j >= k)):
            best = max(best, total(values, fill(item, count)))
    bound = math.floor(relaxed)
    return Method(greedy_counts, greedy_value, best, bound, break_item, (first - 1, last))
