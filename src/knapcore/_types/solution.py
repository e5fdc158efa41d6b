"""What the calls return, and what a callback sees."""

import dataclasses
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from knapcore._types.aliases import Counts, Total


class Status(StrEnum):
    """Why a call ended. Each member equals its name in lower case."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    STOPPED = "stopped"


class Progress(NamedTuple):
    """The state of a search: the best value so far, the bound, and seconds since the call.

    With rules, the value is None until a choice that meets them is found.
    """

    value: Total | None
    bound: Total
    elapsed: float


class _WithAlternatives:
    """A slot that stays unset unless alternatives were asked for. It is no field of a result."""

    __slots__ = ("_alternatives",)
    _alternatives: "list[Solution]"


# Not frozen: that would triple the cost of making one, which shows on small problems.
@dataclass(slots=True, eq=False, repr=False)
class Solution(_WithAlternatives):
    """A feasible choice of items, with a bound on the best one.

    Attributes
    ----------
    counts
        The copies chosen of each item, as int64 in input order.
    value, weight
        The totals of `counts`, summed exactly and returned in the input's kind. With several
        capacities, `weight` is a tuple or a dict with a total for each.
    bound
        No solution beats it.
    status
        Why the call ended.
    rounded
        Whether the numbers could not be scaled exactly. Where that holds of the values, `optimal`
        means within a relative 1e-9 of a valid bound.
    """

    counts: Counts
    value: Total
    weight: Any
    bound: Total
    status: Status
    rounded: bool
    _item_names: tuple[str, ...] | None

    @property
    def alternatives(self) -> "list[Solution]":
        """The next best solutions, best first, as many as were asked for and exist.

        In each, `optimal` says that its rank is proved, and `bound` bounds all that comes after the
        entries before it. A list that a limit cut short never ends with an optimal solution.
        """
        return getattr(self, "_alternatives", [])

    @property
    def selected(self) -> NDArray[np.intp]:
        """The positions with a count above zero."""
        return np.flatnonzero(self.counts)

    @property
    def names(self) -> list[str] | None:
        """The names at the `selected` positions, or None if the problem has no names."""
        if self._item_names is None:
            return None
        return [self._item_names[position] for position in self.selected.tolist()]

    @property
    def gap(self) -> float:
        """The distance from the value to the bound, relative to the larger in size."""
        return relative_gap(self.value, self.bound)

    @property
    def optimal(self) -> bool:
        """Whether the value is proved to be the best."""
        return self.status is Status.OPTIMAL

    def to_dict(self) -> dict[str, Any]:
        """Return every field in a form that JSON can hold; Decimals and Fractions as exact text.

        Examples
        --------
        >>> fields = solve([60, 100, 120], [10, 20, 30], 50).to_dict()
        >>> fields["counts"], fields["value"], fields["status"]
        ([0, 1, 1], 220, 'optimal')
        """
        fields = {
            "counts": self.counts.tolist(),
            "selected": self.selected.tolist(),
            "names": self.names,
            "value": _for_json(self.value),
            "weight": _for_json(self.weight),
            "bound": _for_json(self.bound),
            "gap": self.gap,
            "status": self.status.value,
            "optimal": self.optimal,
            "rounded": self.rounded,
        }
        if hasattr(self, "_alternatives"):
            fields["alternatives"] = [each.to_dict() for each in self._alternatives]
        return fields

    def __eq__(self, other: object) -> bool:
        return _same_fields(self, other)

    def __repr__(self) -> str:
        proof = "" if self.optimal else f", bound {self.bound}, gap {self.gap:.3g}"
        return (
            f"<{type(self).__name__}: {self.status}{' (rounded)' if self.rounded else ''}, "
            f"value {self.value}{proof}, weight {self.weight}, "
            f"{np.count_nonzero(self.counts)} of {len(self.counts)} items>"
        )


@dataclass(slots=True, eq=False, repr=False)
class Improvement(Solution):
    """The solution that `improve` returns, with how the method got there.

    Attributes
    ----------
    initial_value
        The value of the greedy solution, or of `start` where that is better.
    break_item
        The position in the input of the first item, by falling ratio, whose copies do not all fit.
    window
        The half-open range of ranks, in ratio order, that the trials cover. Like `break_item`, it
        is None where everything fits.
    """

    initial_value: Total
    break_item: int | None
    window: tuple[int, int] | None

    @property
    def initial_gap(self) -> float:
        """The `gap` of `initial_value`."""
        return relative_gap(self.initial_value, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields of a `Solution`, and the four that `improve` adds.

        Examples
        --------
        >>> improve([6, 5, 4], [3, 3, 2], 6).to_dict()["initial_value"]
        10
        """
        return Solution.to_dict(self) | {
            "initial_value": _for_json(self.initial_value),
            "initial_gap": self.initial_gap,
            "break_item": self.break_item,
            "window": None if self.window is None else list(self.window),
        }


@dataclass(slots=True, eq=False, repr=False)
class Relaxation:
    """The optimum where items may be split.

    Attributes
    ----------
    value
        The fractional optimum.
    counts
        The amount of each item, as float64 in input order. Without rules, at most one is
        fractional.
    price
        The capacity's dual value: what one more unit of it would gain. It is negative where a
        demand binds instead. With several capacities it is a tuple or a dict.
    break_item
        The position of the item whose ratio is the price, or None where everything fits or there
        is any rule but `min_copies`.
    """

    value: float
    counts: NDArray[np.float64]
    price: Any
    break_item: int | None

    def to_dict(self) -> dict[str, Any]:
        """Return every field in a form that JSON can hold.

        Examples
        --------
        >>> relax([60, 100, 120], [10, 20, 30], 45).to_dict()
        {'value': 220.0, 'counts': [1.0, 1.0, 0.5], 'price': 4.0, 'break_item': 2}
        """
        return dataclasses.asdict(self) | {
            "counts": self.counts.tolist(),
            "price": _for_json(self.price),
        }

    def __eq__(self, other: object) -> bool:
        return _same_fields(self, other)

    def __repr__(self) -> str:
        return f"<Relaxation: value {self.value}, price {self.price}, break item {self.break_item}>"


def relative_gap(value: Total, bound: Total) -> float:
    """Return abs(bound - value) / max(abs(bound), abs(value)), or 0.0 where they are equal."""
    if value == bound:
        return 0.0
    exact_value, exact_bound = Fraction(value), Fraction(bound)
    return float(abs(exact_bound - exact_value) / max(abs(exact_bound), abs(exact_value)))


def _for_json(total: Any) -> Any:
    if isinstance(total, dict):
        return {str(name): _for_json(each) for name, each in total.items()}
    if isinstance(total, tuple):
        return [_for_json(each) for each in total]
    return total if isinstance(total, int | float) else str(total)


def _same_fields(result: Solution | Relaxation, other: Any) -> bool:
    return bool(result.to_dict() == other.to_dict()) if type(other) is type(result) else False
