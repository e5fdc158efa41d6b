"""A frontier as people read it, and as a file of all its points."""

import json
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from knapcore._cli.answer import Answer, written
from knapcore._cli.grid import lined_up, same_places
from knapcore._cli.output import replacing, suffix
from knapcore._cli.report import percent, rules_in_words
from knapcore._cli.terminal import HEADING_COLUMNS, NAME_COLUMNS, shortened, width
from knapcore._types.aliases import Counts
from knapcore._types.frontier import Frontier
from knapcore._types.solution import Status

_MOST_ROWS = 21  # so that a longer frontier is shown at every 5% of its weight
_MOST_CHANGES = 12  # more would never fit their column
_POINTS_PER_PIECE = 1 << 16
_REASONS = {
    Status.FEASIBLE: "Points were left out",
    Status.TIME_LIMIT: "The time limit was reached, so points are missing",
    Status.MEMORY_LIMIT: "The memory limit was reached, so points are missing",
}


class Curve(NamedTuple):
    """A frontier, with the answer at its last point for the names, headings and units."""

    frontier: Frontier
    last: Answer


def report(curve: Curve) -> str:
    frontier, problem = curve.frontier, curve.last.problem
    shown, size = _shown_points(frontier), len(frontier.weights)
    tally = f"{size:,} point{'s' * (size > 1)} from {len(problem.values):,} items"
    is_open = problem.capacity == math.inf
    tally += (
        "." if is_open else f", up to capacity {curve.last.amount(problem.capacity, 'weight')}."
    )
    if len(shown) < size:
        tally += f" {len(shown)} are shown; --output and --json list them all."
    lines = [*_table(curve, shown), "", tally]
    if rules := rules_in_words(curve.last):
        lines.append(f"Rules: {'; '.join(rules)}.")
    if frontier.status is Status.OPTIMAL:
        return "\n".join([*lines, "Proved optimal: at no capacity is any choice worth more."])
    accuracy = f"every capacity is within {percent(frontier.gap)} of its optimum"
    return "\n".join([*lines, f"{_REASONS[frontier.status]}: {accuracy}."])


def _shown_points(frontier: Frontier) -> list[int]:
    if len(frontier.weights) <= _MOST_ROWS:
        return list(range(len(frontier.weights)))
    weights = frontier.weights.astype(float)
    capacities = np.linspace(weights[0], weights[-1], _MOST_ROWS)
    return sorted({0, *(np.searchsorted(weights, capacities, side="right") - 1).tolist()})


def _table(curve: Curve, shown: list[int]) -> list[str]:
    frontier, last = curve
    counts = [frontier.at(weight).counts for weight in frontier.weights[shown].tolist()]
    columns = [
        [shortened(last.heading(part), HEADING_COLUMNS), *same_places(totals[shown].tolist())]
        for part, totals in (("weight", frontier.weights), ("value", frontier.values))
    ]
    columns.append(["count", *(str(each.sum()) for each in counts)])
    changes = [_change(last, each) for each in np.diff(counts, axis=0, prepend=0)]
    heading, *rows = (
        f"{numbers}  {change}".rstrip()
        for numbers, change in zip(lined_up([], columns), ["change", *changes], strict=True)
    )
    return [heading, "-" * max(map(width, (heading, *rows))), *rows]


def _change(last: Answer, change: Counts) -> str:
    """What a row adds to the one above and drops from it: by name where that fits."""
    added, dropped = np.flatnonzero(change > 0).tolist(), np.flatnonzero(change < 0).tolist()
    if len(added) + len(dropped) <= _MOST_CHANGES:
        text = ", ".join(
            f"{'+' if change[item] > 0 else '-'}"
            f"{f'{abs(change[item])} x ' * int(abs(change[item]) > 1)}"
            f"{shortened(last.name(item), NAME_COLUMNS)}"
            for item in (*added, *dropped)
        )
        if width(text) <= NAME_COLUMNS:
            return text
    more, fewer = change[added].sum(), -change[dropped].sum()
    return ", ".join([f"{more} added"] * bool(added) + [f"{fewer} dropped"] * bool(dropped))


def write_points(path: str, curve: Curve) -> None:
    pieces = json_pieces if suffix(path) == ".json" else _csv_pieces
    with replacing(path) as file:
        file.writelines(piece.encode() for piece in pieces(curve.frontier))


def _in_pieces(totals: NDArray[Any]) -> Iterator[list[Any]]:
    """Millions of points would take far more memory as one text than as arrays."""
    for first in range(0, len(totals), _POINTS_PER_PIECE):
        yield totals[first : first + _POINTS_PER_PIECE].tolist()


def _csv_pieces(frontier: Frontier) -> Iterator[str]:
    yield "weight,value\r\n"
    for pieces in zip(_in_pieces(frontier.weights), _in_pieces(frontier.values), strict=True):
        texts = (piece if type(piece[0]) is int else map(written, piece) for piece in pieces)
        yield "".join(f"{weight},{value}\r\n" for weight, value in zip(*texts, strict=True))


def json_pieces(frontier: Frontier) -> Iterator[str]:
    """One line. As in a solution's JSON, Decimals and Fractions are exact text."""
    yield json.dumps({"status": frontier.status.value, "gap": frontier.gap})[:-1]
    for name in ("weights", "values"):
        yield f', "{name}": ['
        for number, piece in enumerate(_in_pieces(getattr(frontier, name))):
            yield ", " * (number > 0) + json.dumps(piece, default=str)[1:-1]
        yield "]"
    yield "}\n"
