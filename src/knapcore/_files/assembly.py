"""Joins what a file holds with the limits and rules that the options give, into a Problem."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from knapcore._files.cells import Cells, excerpt
from knapcore._files.measures import Amount, in_unit, parse_amount
from knapcore._files.request import RULES, Instance, Request
from knapcore._types.headers import listed, weight_parts
from knapcore._types.problem import Problem
from knapcore._types.rows import has_entries

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")  # as Python writes an integer that fits 64 bits
_USUAL_PER_GROUP = {"min_per_group": 0, "max_per_group": 1}


def assemble(instance: Instance, request: Request, notes: list[str]) -> Problem:
    numbers, rules = instance.numbers, _rules(instance, request)
    if "value" not in request.usual and (rows := len(weight_parts(numbers))) > 1:
        raise ValueError(f"it has {rows} weights, but subset-sum takes one: use solve")
    for side in ("demand", "capacity"):
        if side in rules:
            rules[side] = _limits(side, rules[side], instance, request, notes)
    if has_entries(rules.get("demand")) and rules["capacity"] == math.inf:
        rules["capacity"] = [math.inf]
    copies: Any = numbers.get("copies", request.count_for_all("copies"))
    min_copies: Any = numbers.get("min_copies", request.count_for_all("min_copies") or 0)
    if not request.needs_capacity:  # Only a Problem with a rule may leave its capacity open.
        min_copies = np.broadcast_to(min_copies, len(numbers["weight"]))
    return Problem(
        numbers.get("value", numbers["weight"]),
        _weights(instance, request, several=has_entries(rules["capacity"])),
        copies=instance.copies if copies is None else copies,
        names=instance.cells["name"].texts() if "name" in instance.cells else None,
        min_copies=min_copies,
        **rules | _group_rules(instance.cells.get("group"), rules, notes),
    )


def _rules(instance: Instance, request: Request) -> dict[str, Any]:
    """The capacity and the rules that need no column: the options', or else the file's."""
    given = {name: getattr(request, name) for name in ("capacity", *RULES)}
    stated = {"capacity": instance.capacity, **instance.rules}
    rules = {
        name: rule for each in (stated, given) for name, rule in each.items() if rule is not None
    }
    for name in _USUAL_PER_GROUP.keys() & stated.keys():
        if isinstance(limits := given[name], Mapping) and None not in limits:
            own = stated[name]  # holds for the labels that the option leaves out
            rules[name] = {**(own if isinstance(own, Mapping) else {None: own}), **limits}
    if "capacity" not in rules and request.needs_capacity:
        raise ValueError("a table holds no capacity: give it with the option capacity=")
    return {"capacity": math.inf} | rules


def _row_names(instance: Instance, request: Request) -> list[str] | None:
    """The rows of weights have names where the user named their columns."""
    named = request.weight if isinstance(request.weight, list | tuple) else []
    if len(named) != len(weight_parts(instance.numbers)):
        return None
    if len(set(named)) < len(named):
        raise ValueError("the option weight= names the same column twice")
    return list(named)


def _weights(instance: Instance, request: Request, *, several: bool) -> Any:
    rows = [instance.numbers[part] for part in weight_parts(instance.numbers)]
    if not several:
        return rows[0]
    names = _row_names(instance, request)
    return rows if names is None else dict(zip(names, rows, strict=True))


def _limits(side: str, limit: Any, instance: Instance, request: Request, notes: list[str]) -> Any:
    """The capacity or the demand in its column's unit: one number, or a list with one a row."""
    parts, names = weight_parts(instance.numbers), _row_names(instance, request)
    several = has_entries(limit) and not isinstance(limit, Amount)
    if hasattr(limit, "keys"):
        if names is None or set(limit.keys()) != set(names):
            raise ValueError(f"{side} has keys, so the option weight= must list just those columns")
        limit = [limit[name] for name in names]
    if not several and len(parts) > 1 and limit in (math.inf, -math.inf):
        limit, several = [limit] * len(parts), True
    entries = list(limit) if several else [limit]
    if len(parts) == 1 and len(entries) > 1 and isinstance(last := entries[-1], Amount):
        notes.append(f"there is one weight, so only the last {last.label} counts")
        entries, several = [last], False
    if len(entries) != len(parts):
        option = entries[0].option if entries and isinstance(entries[0], Amount) else side
        if len(parts) == 1:
            raise ValueError(
                f"{option} has {len(entries)} numbers: list as many columns in the option weight="
            )
        raise ValueError(
            f"there are {len(parts)} weights, so {option} needs {len(parts)} numbers, "
            f"one for each, and not {len(entries)}"
        )
    converted = []
    for part, entry in zip(parts, entries, strict=True):
        amount = parse_amount(side, entry, request.common_mark) if isinstance(entry, str) else entry
        converted.append(in_unit(amount, side, instance.measures[part], notes))
    return converted if several else converted[0]


def _group_rules(cells: Cells | None, rules: Mapping[str, Any], notes: list[str]) -> dict[str, Any]:
    limits = {name: rules[name] for name in _USUAL_PER_GROUP if name in rules}
    if cells is None:
        for name in limits:
            raise ValueError(f"the option {name}= needs a column of groups, from the option group=")
        return {}
    texts = cells.texts()
    labels = _labels(texts, cells.header, notes)
    if texts and not labels:
        notes.append(f"column {excerpt(cells.header)} is empty, so no item is in a group")
    elif texts and texts[0] and len(labels) == len(texts) - texts.count("") < len(texts):
        notes.append(
            f"each label in column {excerpt(cells.header)} stands once, and an empty cell is in "
            "no group: if a label also holds for the rows below it, fill it in there"
        )
    for name, limit in limits.items():
        if isinstance(limit, Mapping):
            limits[name] = _by_label(name, limit, labels)
    return {"groups": list(map(labels.get, texts)), **limits}


def _labels(texts: list[str], header: str, notes: list[str]) -> dict[str, int | str]:
    """The label for each text but the empty one: an integer if all are, and else the text."""
    distinct = [text for text in dict.fromkeys(texts) if text]
    if all(map(_WHOLE.fullmatch, distinct)):
        return {text: int(text) for text in distinct}
    spellings: dict[str, str] = {}
    for text in distinct:
        if (first := spellings.setdefault("".join(text.casefold().split()), text)) != text:
            pair = f"{excerpt(first)} and {excerpt(text)}"
            notes.append(f"{pair} in column {excerpt(header)} are read as two groups")
            break
    return {text: text for text in distinct}


def _by_label(
    name: str, limit: Mapping[Any, Any], labels: Mapping[str, int | str]
) -> dict[Any, Any]:
    """A file holds only text, so the keys 7 and "7" mean the same label."""
    limits = dict.fromkeys(labels.values(), limit[None]) if None in limit else {}
    for key, number in limit.items():
        if key is None:
            continue
        if str(key) not in labels:
            raise ValueError(
                f"the option {name}= has the label {excerpt(str(key))}, "
                f"but the groups are {listed(list(labels)) or 'none'}"
            )
        limits[labels[str(key)]] = number
    return limits
