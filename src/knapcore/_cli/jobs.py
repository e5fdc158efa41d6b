"""Solves instances in worker threads, which leaves the main thread free for Ctrl-C and progress."""

from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field, fields, replace

from knapcore._batch.chunks import METHODS
from knapcore._cli.answer import Answer
from knapcore._cli.failures import EXPECTED, with_flags
from knapcore._cli.questions import QUESTIONS
from knapcore._cli.terminal import warn
from knapcore._files.reading import Loaded, load
from knapcore._files.request import Request
from knapcore._files.source import source_name
from knapcore._kernel.search import StopFlag
from knapcore._solve import run
from knapcore._solve.limits import DEFAULT_MEMORY_LIMIT, Limits
from knapcore._types.solution import Progress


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
        rest = (problem.weights, problem.capacity, problem.copies, None, limits)
        if options.command == "subset-sum":
            solution = run.subset_sum(*rest)
        else:
            call = run.cover if options.command == "cover" else METHODS[options.method]
            solution = call(problem.values, *rest)
        solution = replace(solution, _item_names=problem.names)
        question = QUESTIONS[options.command]
        return Answer(
            self.label,
            question,
            problem,
            self.loaded.headers,
            solution,
            _units(self.loaded, options),
        )

    def _watch(self, progress: Progress) -> None:
        self.progress = progress


def _units(loaded: Loaded, options: Namespace) -> dict[str, str]:
    """The units that the report must name, since the user wrote others or several."""
    given = getattr(options.capacity, "unit", None)
    return {
        part: measure.unit.name
        for part, measure in loaded.measures.items()
        if measure.unit and (measure.is_arbitrary or (given and part == "weight"))
    }


def read_jobs(options: Namespace) -> Iterator[Job]:
    """A job for each instance. Each file is read only when its turn comes."""
    given = {
        each.name: getattr(options, each.name) for each in fields(Request) if each.name in options
    }
    request = Request(**given, usual=QUESTIONS[options.command].usual)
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
