"""A table whose first line states its capacity and rules, as `knapcore generate` writes it.

That line is "# knapcore " and a JSON object with options of `read`, and the number of items.
"""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from knapcore._files.delimited import cut_table
from knapcore._files.layout import find_layout, no_layout
from knapcore._files.marks import UsualMark
from knapcore._files.request import RULES, Instance, Request
from knapcore._files.separators import head_at
from knapcore._files.table import read_items
from knapcore._types.problem import Problem

BEGINNING = b"# knapcore {"
_COLUMNS = ("weight", "group")
_ROWS_AT_A_TIME = 1 << 16


def read_stated(data: bytes, request: Request, notes: list[str]) -> Instance:
    line = data.partition(b"\n")[0]
    stated = _options(line[len(BEGINNING) - 1 :])
    columns: dict[str, Any] = {
        part: stated.get(part) for part in _COLUMNS if getattr(request, part) is None
    }
    request.note_unused(["totals"], "a table that states its rules has none", notes)
    request = replace(request, totals="keep", **columns)
    head = head_at(data, ",", (min(len(line) + 1, len(data)), 2), request)
    if (layout := find_layout(head.rows, request)) is None:
        raise no_layout([head.rows[:1]], request)
    instance = read_items(cut_table(head, layout), request, UsualMark(".", is_certain=True), notes)
    found = len(instance.numbers["weight"])
    if found != stated.get("items", found):
        raise ValueError(f"line 1 states {stated['items']!r} items, but there are {found}")
    rules = {name: stated[name] for name in RULES if name in stated}
    return replace(instance, capacity=stated.get("capacity"), rules=rules)


def _options(text: bytes) -> dict[str, Any]:
    try:
        stated: dict[str, Any] = json.loads(text)
    except (ValueError, RecursionError):
        raise ValueError("line 1 is damaged: its rules are not a JSON object") from None
    for name in stated.keys() - {"items", "capacity", *_COLUMNS, *RULES}:
        raise ValueError(f"line 1 states {name[:40]!r}, which is no rule that is known here")
    return stated


def write_stated(problem: Problem) -> Iterator[str]:
    """The text of a generated problem: integers, single copies, and labels that need no quotes."""
    stated = {"items": len(problem.values), "capacity": problem.capacity}
    columns = {"value": problem.values}
    if isinstance(problem.capacity, tuple):
        rows = {f"weight {number}": row for number, row in enumerate(problem.weights, 1)}
        stated["weight"] = list(rows)
        columns |= rows
    else:
        columns["weight"] = problem.weights
    if problem.groups is not None:
        stated["group"], columns["group"] = "group", problem.groups
    for name in RULES:
        is_idle = name.endswith("per_group") and problem.groups is None
        if not is_idle and (rule := getattr(problem, name)) is not None:
            stated[name] = rule
    yield f"{BEGINNING[:-1].decode()}{json.dumps(stated)}\n{','.join(columns)}\n"
    yield from write_rows(list(columns.values()), ",")


def write_rows(columns: list[np.ndarray[Any, Any]], separator: str) -> Iterator[str]:
    row = separator.join(["{}"] * len(columns)) + "\n"
    for first in range(0, len(columns[0]), _ROWS_AT_A_TIME):
        cells = (column[first : first + _ROWS_AT_A_TIME].tolist() for column in columns)
        yield "".join(map(row.format, *cells))
