"""The alternatives in a report, each as its difference from the best choice."""

import numpy as np

from knapcore._cli.answer import Answer, by_row, written
from knapcore._cli.grid import lined_up, same_places
from knapcore._cli.terminal import HEADING_COLUMNS, MOST_ROWS, NAME_COLUMNS, shortened
from knapcore._types.solution import Solution

_MOST_CHANGES = 10  # that one line names, of the items that are dropped and of those added


def ranks(answer: Answer) -> list[str]:
    """The lines that follow the verdict, if alternatives were asked for."""
    if not answer.alternatives:
        return []
    others = answer.solution.alternatives
    lines = [_uniqueness(answer)] if answer.question.value is None else []
    if others:
        lines += ["", *_table(answer, others[:MOST_ROWS])]
    if len(others) > MOST_ROWS:
        lines.append(f"... and {len(others) - MOST_ROWS} more. --output and --json list them all.")
    unproved = next((rank for rank, each in enumerate(others, 2) if not each.optimal), None)
    if unproved is not None:
        lines.append(
            f"From {unproved} on, the ranks are not proved: other choices may lie between."
        )
    elif len(others) < answer.alternatives:
        lines.append("There is no other choice." if _is_whole(answer) else "No other was found.")
    return lines


def _is_whole(answer: Answer) -> bool:
    """Whether a short list holds every choice. If it was cut short, its last is not optimal."""
    return [answer.solution, *answer.solution.alternatives][-1].optimal


def _uniqueness(answer: Answer) -> str:
    best, others = answer.solution, answer.solution.alternatives
    total = answer.amount(best.value, "weight")
    ways = 1 + sum(each.value == best.value for each in others)
    if ways > len(others):
        is_counted = len(others) < (answer.alternatives or 0) and _is_whole(answer)
    else:  # The bound of the first that falls short holds for all that is not listed before it.
        is_counted = best.optimal and others[ways - 1].bound < best.value
    if ways > 1:
        how_many = f"{'exactly' if is_counted and not best.rounded else 'at least'} {ways}"
        return f"The total {total} is reached in more than one way: in {how_many}."
    if is_counted and not best.rounded:
        return f"The total {total} is reached in only one way."
    return f"Whether the total {total} is reached in only one way is not proved."


def _table(answer: Answer, others: list[Solution]) -> list[str]:
    columns = [["rank", *map(str, range(2, len(others) + 2))]]
    totals = {"value": [each.value for each in others]} if answer.question.value else {}
    for at, row in enumerate(answer.rows):
        totals[row.part] = [by_row(each.weight)[at] for each in others]
    for part, numbers in totals.items():
        columns.append([shortened(answer.heading(part), HEADING_COLUMNS), *same_places(numbers)])
    changes = ["difference from the best", *(_difference(answer, each) for each in others)]
    return [f"{line}  {text}" for line, text in zip(lined_up([], columns), changes, strict=True)]


def _difference(answer: Answer, other: Solution) -> str:
    changes = other.counts - answer.solution.counts
    clauses = []
    for verb, sign in (("drop", -1), ("add", 1)):
        positions = np.flatnonzero(sign * changes > 0).tolist()
        items = [_item(answer, at, abs(int(changes[at]))) for at in positions[:_MOST_CHANGES]]
        if len(positions) > _MOST_CHANGES:
            items.append(f"and {len(positions) - _MOST_CHANGES} more")
        if items:
            clauses.append(f"{verb} {', '.join(items)}")
    return "; ".join(clauses)


def _item(answer: Answer, position: int, copies: int) -> str:
    """The count is given wherever the item could be taken more than once."""
    name = shortened(answer.name(position), NAME_COLUMNS)
    return f"{written(copies)} x {name}" if answer.problem.copies[position] > 1 else name
