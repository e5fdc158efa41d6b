"""The part of a model in which a better solution could still lie, in exact numbers of any size."""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from knapcore._model.model import Model
from knapcore._model.signs import find_base, find_moves
from knapcore._types.aliases import Counts, Numerator

# Yields what it is given, and raises in between when a limit ends the search.
Pace: TypeAlias = Callable[[Iterable[Any]], Iterator[Any]]

# A sort cannot be interrupted. One of this many items takes about a hundredth of a second.
_LONGEST_SORT = 1 << 14


@dataclass(slots=True)
class Stock:
    """All the moves away from the base that gain one value and use one weight, both positive."""

    value: Numerator
    weight: Numerator
    items: list[int]
    copies: int = 0  # that are still open
    taken: int = 0  # by every better solution


class Remainder:
    """The open `stocks` of a model by falling ratio, given that a solution must beat `incumbent`.

    `value` is the total, and `room` what is left, once all that such a solution must take is taken.
    Any two totals differ by a multiple of `unit`, which is 0 where no such number is known.
    `hopeless` says that no solution beats the incumbent, and then nothing else holds.
    """

    def __init__(self, model: Model, incumbent: Numerator, pace: Pace) -> None:
        base = find_base(model)
        self._model, self._pace = model, pace
        self._base = np.zeros_like(model.weights.digits) if base is None else base
        self._moves = find_moves(model, self._base)
        self.value = model.fixed_value + model.values.total(self._base)
        self.room: Numerator = Fraction(*model.capacity) - model.weights.total(self._base)
        self.stocks = self._all_stocks = self._merge_moves()
        self.whole = all(type(each.value) is type(each.weight) is int for each in self.stocks)
        self.unit = 0
        if self.whole:
            self.room = math.floor(self.room)
            self.unit = math.gcd(*(int(stock.value) for stock in self.stocks)) or 1
        target = self.next_value(incumbent)
        self.hopeless = not (self._take_what_is_needed(target) and self._fix_by_loss(target))

    def next_value(self, value: Numerator) -> Numerator:
        """Return a number that every total above `value` reaches."""
        return value + self.unit - (value - self.value) % self.unit if self.unit else value

    def break_rank(self) -> int:
        """Return the rank of the first stock that does not fit in full, or else of the last."""
        room = self.room
        for rank, stock in enumerate(self._pace(self.stocks)):
            room -= stock.weight * stock.copies
            if room < 0:
                return rank
        return len(self.stocks) - 1

    def counts(self, amounts: Iterable[int]) -> Counts:
        """Return the whole counts of the choice that takes these amounts of the open stocks."""
        more = {id(stock): amount for stock, amount in zip(self.stocks, amounts, strict=True)}
        counts = self._base.copy()
        for stock in self._all_stocks:
            left = stock.taken + more.get(id(stock), 0)
            for item in stock.items:
                if not left:
                    break
                moves = int(self._moves[item])
                moved = min(left, abs(moves))
                counts[item] += moved if moves > 0 else -moved
                left -= moved
        return self._model.whole_counts(counts)

    def _merge_moves(self) -> list[Stock]:
        values, weights = self._model.values, self._model.weights
        stocks: dict[tuple[Numerator, Numerator], Stock] = {}
        for item in self._pace(np.flatnonzero(self._moves).tolist()):
            value, weight = values.numerator(item), weights.numerator(item)
            key = (value, weight) if weight > 0 else (-value, -weight)
            if (stock := stocks.get(key)) is None:
                stock = stocks[key] = Stock(*key, [])
            stock.items.append(item)
            stock.copies += abs(int(self._moves[item]))
        return list(stocks.values())

    def _take(self, stock: Stock, copies: int) -> None:
        stock.taken += copies
        stock.copies -= copies
        self.value += copies * stock.value
        self.room -= copies * stock.weight

    def _keep_what_fits(self) -> bool:
        if self.room < 0:
            return False
        for stock in self._pace(self.stocks):
            stock.copies = min(stock.copies, self.room // stock.weight)
        self.stocks = [stock for stock in self.stocks if stock.copies]
        return True

    def _take_what_is_needed(self, target: Numerator) -> bool:
        """Take the copies without which all the others together fall short of the target."""
        if not self._keep_what_fits():
            return False
        spare = self.value - target + sum(s.value * s.copies for s in self._pace(self.stocks))
        if spare < 0:
            return False
        for stock in self._pace(self.stocks):
            self._take(stock, max(stock.copies - spare // stock.value, 0))
        return self._keep_what_fits()

    def _fix_by_loss(self, target: Numerator) -> bool:
        """Keep each stock as near to the fractional optimum as the target demands.

        Price the room at the break stock's ratio. Each copy that strays from the fractional optimum
        then loses |value - ratio * weight| of the bound. All is scaled by the break stock's weight.
        """
        if not self.stocks:
            return self.value >= target
        self._sort_by_ratio()
        pivot = self.stocks[self.break_rank()]
        gains = [s.value * pivot.weight - s.weight * pivot.value for s in self._pace(self.stocks)]
        slack = (self.value - target) * pivot.weight + self.room * pivot.value
        pairs = list(zip(self.stocks, gains, strict=True))
        slack += sum(gain * stock.copies for stock, gain in self._pace(pairs) if gain > 0)
        if slack < 0:
            return False
        for stock, gain in self._pace(pairs):
            if gain > 0:
                self._take(stock, max(stock.copies - slack // gain, 0))
            elif gain < 0:
                stock.copies = min(stock.copies, slack // -gain)
        return self._keep_what_fits()

    def _sort_by_ratio(self) -> None:
        # Two unequal ratios of integers differ by at least one over the product of their weights.
        scale = max(stock.weight for stock in self.stocks) ** 2

        def ratio(stock: Stock) -> Numerator:
            if self.whole:
                return stock.value * scale // stock.weight
            return Fraction(stock.value, stock.weight)

        keyed = [(-ratio(stock), at) for at, stock in enumerate(self._pace(self.stocks))]
        pieces = (keyed[at : at + _LONGEST_SORT] for at in range(0, len(keyed), _LONGEST_SORT))
        runs = [list(self._pace(sorted(piece))) for piece in pieces]
        self.stocks = [self.stocks[at] for _, at in self._pace(heapq.merge(*runs))]
