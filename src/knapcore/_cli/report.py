"""An answer as people read it."""

import math
import operator
from typing import Any

from knapcore._cli.answer import Answer, WeightRow, as_fraction, by_row, written
from knapcore._cli.grid import lined_up, same_places
from knapcore._cli.ranks import ranks
from knapcore._cli.terminal import HEADING_COLUMNS, MOST_ROWS, NAME_COLUMNS, shortened, width
from knapcore._types.solution import Improvement, Status

_REASONS = {
    Status.FEASIBLE: "",
    Status.TIME_LIMIT: ": the time limit was reached",
    Status.MEMORY_LIMIT: ": the memory limit was reached",
    Status.STOPPED: ": the search was stopped",
}


def report(answer: Answer) -> str:
    solution, chosen = answer.solution, answer.solution.selected
    lines = [*_table(answer, chosen[:MOST_ROWS].tolist(), len(chosen)), ""] if len(chosen) else []
    tally = f"Chose {len(chosen)} of {len(answer.problem.values)} items."
    totals = zip(answer.rows, by_row(solution.weight), strict=True)
    limits = {row.part: _limits(answer, row, total) for row, total in totals}
    if len(limits) == 1:
        lines.append(f"{tally} {limits['weight']}".rstrip())
    else:
        headings = [f"{shortened(answer.heading(part), HEADING_COLUMNS)}:" for part in limits]
        texts = [text or "No limit." for text in limits.values()]
        lines += [tally, *(line.rstrip() for line in lined_up([headings, texts], []))]
    if rules := rules_in_words(answer):
        lines.append(f"Rules: {'; '.join(rules)}.")
    if len(chosen) > MOST_ROWS:
        lines.append("--output and --json list them all.")
    if isinstance(solution, Improvement):
        start = written(solution.initial_value)
        lines.append(f"The greedy start was worth {start} (gap {percent(solution.initial_gap)}).")
    return "\n".join([*lines, *_verdict(answer), *ranks(answer)])


def percent(gap: float) -> str:
    return f"{100 * gap:.3g}%"


def _limits(answer: Answer, row: WeightRow, total: object) -> str:
    sides = [(*answer.question.ceiling, row.capacity), ("Demand", "surplus", row.demand)]
    return " ".join(
        f"{name} {answer.amount(limit, row.part)}, "
        f"{slack} {answer.amount(abs(as_fraction(limit) - as_fraction(total)), row.part)}."
        for name, slack, limit in sides
        if limit is not None
    )


def rules_in_words(answer: Answer) -> list[str]:
    """Said in full, since the limit of one from each group holds without a flag for it."""
    problem, rules = answer.problem, []
    if problem.min_count is not None or problem.max_count is not None:
        most = math.inf if problem.max_count is None else problem.max_count
        rules.append(f"{_range(problem.min_count or 0, most)} in all")
    if problem.groups is not None:
        least, most = problem.min_per_group, problem.max_per_group
        if isinstance(least, dict) or isinstance(most, dict):
            rules += _ranges_by_label(problem.groups.tolist(), least, most)
        else:
            rules.append(f"{_range(least, most)} from each group")
    if required := int((problem.min_copies > 0).sum()):
        rules.append(f"{required} {'items are' if required > 1 else 'item is'} required")
    return rules


def _ranges_by_label(groups: list[Any], least: Any, most: Any) -> list[str]:
    labels: dict[str, list[str]] = {}
    for label in dict.fromkeys(groups):
        if label is not None:
            fewest = least.get(label, 0) if isinstance(least, dict) else least
            limit = most.get(label, 1) if isinstance(most, dict) else most
            labels.setdefault(_range(fewest, limit), []).append(str(label))
    return [
        f"{limit} from {'each of ' * (len(names) > 1)}{shortened(', '.join(names), NAME_COLUMNS)}"
        for limit, names in labels.items()
    ]


def _range(least: float, most: float) -> str:
    if least == most:
        return f"exactly {least}"
    if most == math.inf:
        return f"at least {least}" if least else "any number"
    return f"{least} to {most}" if least else f"at most {most}"


def _verdict(answer: Answer) -> list[str]:
    solution, question = answer.solution, answer.question
    if not solution.optimal:
        return [
            f"Not proved optimal{_REASONS[solution.status]}.",
            f"{question.bound} {written(solution.bound)} (gap {percent(solution.gap)}).",
        ]
    if solution.rounded and solution.bound != solution.value:
        return ["Proved optimal to one part in a billion: the numbers have too many digits."]
    return [
        f"Proved optimal: {'within the rules, ' * bool(rules_in_words(answer))}{question.proof}."
    ]


def _table(answer: Answer, shown: list[int], chosen: int) -> list[str]:
    """Each row has the value and weight of all its copies, so that the columns add up."""
    problem, solution = answer.problem, answer.solution
    counts = solution.counts[shown].tolist()
    texts = [[answer.heading("name"), *map(answer.name, shown), "total"]]
    if problem.groups is not None:
        texts.append([answer.heading("group"), *map(answer.group, shown), ""])
    columns = [["count", *map(str, counts), str(sum(solution.counts[solution.selected].tolist()))]]
    parts = [("value", problem.values, solution.value)] if answer.question.value else []
    totals = zip(answer.rows, by_row(solution.weight), strict=True)
    for part, numbers, total in (*parts, *((row.part, row.weights, each) for row, each in totals)):
        amounts = map(operator.mul, map(as_fraction, numbers[shown].tolist()), counts)
        heading = shortened(answer.heading(part), HEADING_COLUMNS)
        columns.append([heading, *same_places((*amounts, total))])
    texts = [[shortened(text, NAME_COLUMNS) for text in column] for column in texts]
    heading, *rows, sums = lined_up(texts, columns)
    more = [f"... and {chosen - len(shown)} more"] if chosen > len(shown) else []
    rule = "-" * width(heading)
    return [heading, rule, *rows, *more, rule, sums]
