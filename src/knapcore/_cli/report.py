"""An answer as people read it."""

import operator

from knapcore._cli.answer import Answer, as_fraction, written
from knapcore._cli.terminal import shortened, width
from knapcore._types.solution import Improvement, Status

MOST_ROWS = 40
_NAME_COLUMNS = 48
_HEADING_COLUMNS = 20
_REASONS = {
    Status.FEASIBLE: "",
    Status.TIME_LIMIT: ": the time limit was reached",
    Status.MEMORY_LIMIT: ": the memory limit was reached",
    Status.STOPPED: ": the search was stopped",
}


def report(answer: Answer) -> str:
    problem, solution, question = answer.problem, answer.solution, answer.question
    chosen = solution.selected
    slack = abs(as_fraction(problem.capacity) - as_fraction(solution.weight))
    lines = [*_table(answer, chosen[:MOST_ROWS].tolist(), len(chosen)), ""] if len(chosen) else []
    lines.append(
        f"Chose {len(chosen)} of {len(problem.values)} items. {question.amount.capitalize()} "
        f"{answer.amount(problem.capacity, 'weight')}, "
        f"{question.slack} {answer.amount(slack, 'weight')}."
    )
    if len(chosen) > MOST_ROWS:
        lines.append("--output and --json list them all.")
    if isinstance(solution, Improvement):
        start = written(solution.initial_value)
        lines.append(f"The greedy start was worth {start} (gap {percent(solution.initial_gap)}).")
    return "\n".join([*lines, *_verdict(answer)])


def percent(gap: float) -> str:
    return f"{100 * gap:.3g}%"


def _verdict(answer: Answer) -> list[str]:
    solution, question = answer.solution, answer.question
    if not solution.optimal:
        return [
            f"Not proved optimal{_REASONS[solution.status]}.",
            f"{question.bound} {written(solution.bound)} (gap {percent(solution.gap)}).",
        ]
    if solution.rounded:
        return ["Proved optimal to one part in a billion: the numbers have too many digits."]
    return [f"Proved optimal: {question.proof}."]


def _table(answer: Answer, shown: list[int], chosen: int) -> list[str]:
    """Each row has the value and weight of all its copies, so that the columns add up."""
    problem, solution = answer.problem, answer.solution
    counts = solution.counts[shown].tolist()
    names = [shortened(answer.name(position), _NAME_COLUMNS) for position in shown]
    first = [shortened(answer.heading("name"), _NAME_COLUMNS), *names, "total"]
    columns = [["count", *map(str, counts), str(sum(solution.counts[solution.selected].tolist()))]]
    parts = {
        "value": (problem.values, solution.value),
        "weight": (problem.weights, solution.weight),
    }
    for part in parts if answer.question.value else ["weight"]:
        numbers, total = parts[part]
        amounts = map(operator.mul, map(as_fraction, numbers[shown].tolist()), counts)
        cells = _same_places([written(amount) for amount in (*amounts, total)])
        columns.append([shortened(answer.heading(part), _HEADING_COLUMNS), *cells])
    padded = [_padded(first, left=True), *(_padded(column, left=False) for column in columns)]
    heading, *rows, totals = ("  ".join(cells) for cells in zip(*padded, strict=True))
    more = [f"... and {chosen - len(shown)} more"] if chosen > len(shown) else []
    rule = "-" * width(heading)
    return [heading, rule, *rows, *more, rule, totals]


def _same_places(numbers: list[str]) -> list[str]:
    split = [number.partition(".") for number in numbers]
    places = max(len(fraction) for _, _, fraction in split)
    return [f"{whole}.{fraction:0<{places}}" for whole, _, fraction in split] if places else numbers


def _padded(cells: list[str], *, left: bool) -> list[str]:
    most = max(map(width, cells))
    blanks = [" " * (most - width(cell)) for cell in cells]
    return [cell + pad if left else pad + cell for cell, pad in zip(cells, blanks, strict=True)]
