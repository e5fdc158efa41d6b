"""Pabulib's participatory budgets: the sections META, PROJECTS and VOTES of a semicolon table."""

import csv
import io
import re
from collections import Counter
from dataclasses import replace
from decimal import Decimal

from knapcore._files.cells import excerpt
from knapcore._files.delimited import cut_table
from knapcore._files.layout import find_layout, no_layout
from knapcore._files.marks import UsualMark
from knapcore._files.notation import is_number, parse_number, simplest
from knapcore._files.numeric import Numbers
from knapcore._files.request import Instance, Request
from knapcore._files.scan import Scanner, count_line_ends
from knapcore._files.separators import head_at
from knapcore._files.table import read_items
from knapcore._types.headers import Usual
from knapcore._types.units import find_unit

BEGINNING = re.compile(rb'\s*+"?META"?[; \t]*+\n\s*+"?key"?;', re.IGNORECASE)
_PROJECTS, _VOTES = (
    re.compile(rb'\n"?%b"?[; \t]*+(?:\n|\Z)' % word, re.IGNORECASE)
    for word in (b"PROJECTS", b"VOTES")
)
# Where ballots give points or ranks, the score is their total and the votes only count the voters.
_USUAL: Usual = {
    "value": (("score",), ("vote",)),
    "weight": (("cost",),),
    "name": (("name",), ("project id",)),
}


def read_pabulib(data: bytes, request: Request, notes: list[str]) -> Instance:
    projects = _PROJECTS.search(data)
    if projects is None:
        raise ValueError(f"line {count_line_ends(data)}: the file ends without a section PROJECTS")
    votes = _VOTES.search(data, projects.end() - 1)
    meta = _meta(data[: projects.start()])
    request.note_unused(["totals"], "a Pabulib file has none", notes)
    usual = {part: headers for part, headers in _USUAL.items() if part in request.usual}
    request = replace(request, usual={**request.usual, **usual}, totals="keep")
    text = data[projects.end() : votes.start() + 1 if votes else None]
    first_line = count_line_ends(data[: projects.end()]) + 1
    header = text.lstrip().partition(b"\n")[0].lower()
    tallied = "value" in usual and request.value is None and not re.search(b"score|votes", header)
    if tallied:  # The ids stand in for the values until the ballots are counted.
        usual = {part: headers for part, headers in request.usual.items() if part != "value"}
        request = replace(request, usual=usual)
    instance = _projects(text, first_line, request, notes)
    if tallied:
        ballots = data[votes.end() :] if votes else b""
        values = _tally(text, ballots, meta.get("vote_type", "approval"))
        instance = replace(instance, numbers={**instance.numbers, "value": values})
    expected, found = meta.get("num_projects", ""), len(instance.numbers["weight"])
    if votes is None and expected.isdecimal() and found < int(expected):
        raise ValueError(f"it has {found} of its {expected} projects: the file seems cut off")
    _note_other_rules(meta, instance, notes)
    measure = instance.measures["weight"]
    if measure.unit is None and measure.header.casefold() == "cost":
        measure = replace(measure, unit=find_unit(meta.get("currency", "")))
    budget = _budget(meta) if request.capacity is None else None
    return replace(instance, capacity=budget, measures={**instance.measures, "weight": measure})


def _meta(text: bytes) -> dict[str, str]:
    scanner, meta = Scanner(text, ";"), {}
    while row := scanner.row(2):
        key, *setting = row[1]
        meta[key.casefold()] = "".join(setting)
    return meta


def _budget(meta: dict[str, str]) -> int | float | Decimal:
    if not is_number(text := meta.get("budget", "")):
        fault = f"its budget {excerpt(text)} is not a number" if text else "it states no budget"
        raise ValueError(f"{fault}: give one with the option capacity=")
    number, mark, _ = parse_number(text)
    if mark == mark.DOUBTFUL_COMMA:
        raise ValueError(f"its budget {excerpt(text)} is ambiguous: use the option capacity=")
    return simplest(number)


def _projects(text: bytes, first_line: int, request: Request, notes: list[str]) -> Instance:
    head = head_at(text, ";", (0, first_line), request)
    layout = find_layout(head.rows, request)
    if layout is None:
        raise no_layout([head.rows[:1]], request)
    return read_items(cut_table(head, layout), request, UsualMark(".", is_certain=True), notes)


def _tally(projects: bytes, ballots: bytes, vote_type: str) -> Numbers:
    """Each project's approvals or points, for a file that does not add them up itself."""
    totals: Counter[str] = Counter()
    try:
        if vote_type == "ordinal" or not ballots.strip():
            raise ValueError
        for ballot in _records(ballots):
            chosen = [each.strip() for each in ballot["vote"].split(",") if each.strip()]
            points = ballot.get("points")
            worth = map(int, points.split(",")) if points else [1] * len(chosen)
            totals.update(dict(zip(chosen, worth, strict=True)))
        return [totals[project["project_id"].strip()] for project in _records(projects)]
    except (ValueError, KeyError, csv.Error):
        raise ValueError(
            "its projects have no votes or score, and its ballots cannot be added up: "
            "name a column of values with the option value="
        ) from None


def _records(text: bytes) -> list[dict[str, str]]:
    lines = io.StringIO(text.decode().strip())
    return list(csv.DictReader(lines, delimiter=";", restval="", skipinitialspace=True))


def _note_other_rules(meta: dict[str, str], instance: Instance, notes: list[str]) -> None:
    """Of the rules that the election had beside its budget, those that could change the answer."""
    rules = [key for key in meta if key.startswith("budget_per_")]
    least = meta.get(key := "min_project_score_threshold", "")
    values = instance.numbers.get("value", ())
    if least.isdecimal() and any(value < int(least) for value in values):
        rules.append(key)
    notes += (f"its rule {rule} is not applied, only its budget" for rule in rules)
