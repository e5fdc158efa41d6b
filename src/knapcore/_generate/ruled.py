"""The kinds of instance that have rules, with the options that each takes."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from knapcore._generate import counts, groups, rows
from knapcore._generate.single import MOST_ITEMS, WIDEST_RANGE, check_fraction, check_range
from knapcore._types.problem import Problem
from knapcore._types.rows import MOST_CAPACITIES


class RuledKind(NamedTuple):
    make: Callable[..., dict[str, Any]]  # takes n, the seed and the options
    options: dict[str, int | None]  # with their defaults, where the maker's own do not serve
    fewest: int = 1  # the least n


_LARGEST_WEIGHT = 2**61  # An option's weight may grow with its place in the group.
_SCALED: dict[str, int | None] = {"size": None, "fill": None}
_CORRELATIONS = ("uncorrelated", "weakly-correlated", "strongly-correlated")
RULED_KINDS = {
    **{
        kind: RuledKind(partial(groups.one_from_each_group, kind), {**_SCALED, "options": 10})
        for kind in groups.KINDS
    },
    **{
        kind: RuledKind(partial(rows.several_capacities, kind), {**_SCALED, "rows": 2})
        for kind in rows.KINDS
    },
    "several-groups": RuledKind(rows.groups_under_capacities, {**_SCALED, "rows": 2, "options": 5}),
    **{
        f"count-{kind}": RuledKind(
            partial(counts.exact_count, kind=kind), {**_SCALED, "count": None}
        )
        for kind in _CORRELATIONS
    },
    "line-up": RuledKind(counts.line_up, {}, fewest=15),  # so that each position has its players
    "invoices": RuledKind(counts.invoices, {"size": None, "count": None}),
}


def ruled_instance(kind: str, n: int, seed: int, given: dict[str, Any]) -> Problem:
    make, defaults, fewest = RULED_KINDS[kind]
    check_range("n", n, fewest, MOST_ITEMS)
    ranges = {
        "size": (1, WIDEST_RANGE),
        "rows": (1, MOST_CAPACITIES),
        "options": (1, MOST_ITEMS),
        "count": (0, n),
    }
    options: dict[str, Any] = {name: each for name, each in defaults.items() if each is not None}
    for name, each in given.items():
        is_share = name == "fill"
        options[name] = (
            check_fraction(name, each, 0, 1) if is_share else check_range(name, each, *ranges[name])
        )
    weights = n * options.get("options", 1) * options.get("rows", 1)
    check_range("the number of weights", weights, 1, MOST_ITEMS)
    if options.get("size", 1) * options.get("options", 1) > _LARGEST_WEIGHT:
        raise ValueError(f"size times options must be at most {_LARGEST_WEIGHT}")
    return Problem(**make(n, seed=seed, **options))
