"""Solves instances in worker threads, which leaves the main thread free for Ctrl-C and progress."""

import math
import re
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field, fields

from knapcore._cli.answer import Answer, by_row
from knapcore._cli.failures import EXPECTED, with_flags
from knapcore._cli.questions import QUESTIONS
from knapcore._cli.terminal import warn
from knapcore._files.cells import excerpt
from knapcore._files.reading import Loaded, load
from knapcore._files.request import Request
from knapcore._files.source import source_name
from knapcore._kernel.search import StopFlag
from knapcore._solve import run
from knapcore._solve.limits import DEFAULT_MEMORY_LIMIT, Limits
from knapcore._types.errors import InfeasibleError, UnboundedError
from knapcore._types.problem import Problem
from knapcore._types.rules import NO_RULES
from knapcore._types.solution import Progress, Solution


@dataclass
class Job:
    """One instance on its way to an answer, or a file that gave none."""

    label: str
    loaded: Loaded | None  # Without it, the future holds the reason.
    alone: bool
    future: Future[Answer] = field(default_factory=Future)
    progress: Progress | None = None
    warnings: list[Warning] = field(default_factory=list)  # printed with the answer

    def run(self, options: Namespace, stop: StopFlag, *, watched: bool) -> Answer:
        assert self.loaded is not None
        problem = self.loaded.problem
        memory = DEFAULT_MEMORY_LIMIT if options.memory_limit is None else options.memory_limit
        watch = self._watch if watched else None
        limits = Limits(options.time_limit, memory, options.gap, watch, stop)
        limits.warnings = self.warnings
        try:
            solution = _solve(problem, options, limits)
        except (InfeasibleError, UnboundedError) as error:
            raise type(error)(with_item_names(str(error), problem)) from None
        question, units = QUESTIONS[options.command], named_units(self.loaded, options)
        headers = self.loaded.headers
        return Answer(self.label, question, problem, headers, solution, units, options.alternatives)

    def _watch(self, progress: Progress) -> None:
        self.progress = progress


def _solve(problem: Problem, options: Namespace, limits: Limits) -> Solution:
    rules, wanted = problem._rules or NO_RULES, options.alternatives or 0
    values, weights, capacity, copies = problem._arguments
    if options.command == "subset-sum":
        return run.subset_sum(weights, capacity, copies, None, limits, rules, wanted, problem.names)
    if options.command == "cover":
        is_open = all(each == math.inf for each in by_row(capacity))
        others = rules._replace(demand=None), wanted, None if is_open else capacity, problem.names
        return run.cover(values, weights, rules.demand, copies, None, limits, *others)
    if options.method == "exact":
        return run.solve(problem, None, None, 1, None, limits, None, wanted)
    if set(rules.given()) - {"min_copies"} or isinstance(capacity, tuple | dict):
        raise ValueError(
            f"--method {options.method} takes one capacity, and no rule but --min-copies: "
            "use --method exact"
        )
    method = run.improve if options.method == "improve" else run.greedy
    return method(problem, None, None, 1, None, limits)


def with_item_names(message: str, problem: Problem) -> str:
    """In a spreadsheet an item is found by its name, and not by its position from 0."""

    def named(item: re.Match[str]) -> str:
        position = int(item[1])
        name = "".join((problem.names or ())[position : position + 1])
        return f"item {excerpt(name)}" if name else item[0]

    return re.sub(r"\bitem ([0-9]+)", named, message)


def named_units(loaded: Loaded, options: Namespace) -> dict[str, str]:
    """The units that the report must name, since the user wrote others or several."""
    sides = (
        each if isinstance(each, list) else [each] for each in (options.capacity, options.demand)
    )
    given = any(getattr(amount, "unit", None) for side in sides for amount in side)
    return {
        part: measure.unit.name
        for part, measure in loaded.measures.items()
        if measure.unit and (measure.is_arbitrary or (given and part != "value"))
    }


def read_jobs(options: Namespace) -> Iterator[Job]:
    """A job for each instance. Each file is read only when its turn comes."""
    given = {
        each.name: getattr(options, each.name) for each in fields(Request) if each.name in options
    }
    if options.command in QUESTIONS:
        request = Request(**given, usual=QUESTIONS[options.command].usual)
    else:
        request = Request(**given, needs_capacity=False)
    for source in options.files:
        name = source_name(source)
        notes: list[str] = []
        try:
            loaded = load(source, request, notes)
        except EXPECTED as error:
            failed = Job(name, None, len(options.files) == 1)
            failed.future.set_exception(error)
            jobs = [failed]
        else:
            alone = len(options.files) == len(loaded) == 1
            jobs = [
                Job(f"{name}: {each.title}" if len(loaded) > 1 else name, each, alone)
                for each in loaded
            ]
            notes += (each.parts for each in loaded if each.parts)
        for note in dict.fromkeys(notes):
            warn(f"note: {name}: {with_flags(note)}")
        yield from jobs
