"""Problems of one row with limits on counts, and their optima by enumeration or a plain table."""

import itertools
import math
import random
from dataclasses import dataclass, replace

from knapcore._counts import probe
from knapcore._kernel.ruled_problem import RuledProblem
from knapcore._kernel.search import Search

NEVER = 2**61
BY_LOSS = {"most_terms": -1, "most_few": -1}
LISTS_ALONE = BY_LOSS | {"plain_share": 0, "split_after": NEVER, "ties_after": NEVER}
PLAIN_FIRST = BY_LOSS | {"split_after": -NEVER, "first_turn": -NEVER, "plain_share": 10**4}
FEW_FIRST = LISTS_ALONE | {"most_few": 16, "first_turn": -NEVER}
PLANS = {
    "usual": {},
    "lists alone": LISTS_ALONE,
    "tiny rounds": LISTS_ALONE | {"first_core": 1, "narrow_from": 0},
    "early split": LISTS_ALONE | {"first_core": 2, "narrow_from": 0, "split_after": -NEVER},
    "early ties": LISTS_ALONE | {"first_core": 1, "ties_after": 0, "least_ties": 2},
    "few first": FEW_FIRST | {"first_core": 2},
    "few first, split": FEW_FIRST | {"most_few": 3, "split_after": -NEVER, "first_core": 99},
    "plain first": PLAIN_FIRST | {"first_core": 1, "first_fill": 1},
    "plain first, no split": PLAIN_FIRST | {"first_core": 1, "split_after": NEVER},
    "tiny samples": {"first_sample": 1, "most_sums": 3},
    "few terms": {"most_terms": 2, "first_sample": 1, "first_core": 3},
}
SEEDS_A_MEDIUM_CASE = 100


@dataclass(frozen=True)
class Case:
    values: list
    weights: list | None
    copies: list
    demand: int | None = None
    capacity: int | None = None
    min_count: int = 0
    max_count: int | None = None
    groups: tuple | None = None

    def solve(self, start=None, *, seconds=math.inf, memory=2**30, gap=0.0, report=None, **plan):
        rows = [] if self.weights is None else [(self.weights, self.demand, self.capacity)]
        problem = RuledProblem(
            self.values, rows, self.copies, self.min_count, self.max_count, self.groups
        )
        return probe.solve(problem, start, Search(seconds, memory, gap, 0, report, None), **plan)

    def allows(self, counts):
        weight = 0 if self.weights is None else total(self.weights, counts)
        group_of, least, most = self.groups or ([], [], [])
        return (
            all(0 <= count <= copies for count, copies in zip(counts, self.copies, strict=True))
            and (self.demand is None or weight >= self.demand)
            and (self.capacity is None or weight <= self.capacity)
            and self.min_count <= sum(counts)
            and (self.max_count is None or sum(counts) <= self.max_count)
            and all(
                least[group] <= total([each == group for each in group_of], counts) <= most[group]
                for group in range(len(least))
            )
        )

    def solutions(self):
        choices = itertools.product(*(range(copies + 1) for copies in self.copies))
        return [counts for counts in choices if self.allows(counts)]


def total(numbers, counts):
    return sum(int(number) * int(count) for number, count in zip(numbers, counts, strict=True))


def draw_items(rng, n, size):
    low = rng.choice([0, 1, -size])
    unit, origin = rng.choice([(1, 0), (1, 0), (1, size), (2, 0), (3, 1)])
    weights = [origin + unit * rng.randint(low, size) for _ in range(n)]
    slope, intercept = rng.choice([1, 1, 1, -1, 0, 2]), rng.choice([0, 0, 1, -1, size // 3])
    noise = rng.choice([0, 0, 1, size // 10, size, size])
    return [slope * each + intercept + rng.randint(-noise, noise) for each in weights], weights


def draw_case(rng, copies, size):
    """Limits round the totals of one choice, so that most cases are feasible and tight."""
    n = len(copies)
    values, weights = draw_items(rng, n, size)
    share = rng.random()
    counts = [rng.randint(0, each) if rng.random() < 2 * share else 0 for each in copies]
    weight, count = total(weights, counts) + rng.choice([0, 0, 1, -1]), sum(counts)
    below, above = (rng.choice([0, 0, 2, size // 4, None]) for _ in range(2))
    fewer, more = (rng.choice([0, 0, 1, 3, None]) for _ in range(2))
    case = Case(
        values,
        weights,
        copies,
        None if below is None else weight - below,
        None if above is None else weight + above,
        0 if fewer is None else max(count - fewer, 0),
        None if more is None else count + more,
    )
    if rng.random() < 0.03:
        case = replace(case, weights=None, demand=None, capacity=None)
    return case if rng.random() < 0.55 else replace(case, groups=draw_groups(rng, counts))


def draw_groups(rng, counts):
    groups = rng.randint(1, 4)
    group_of = [rng.randint(rng.choice([-1, 0, 0]), groups - 1) for _ in counts]
    taken = [total([each == group for each in group_of], counts) for group in range(groups)]
    least = [max(each - rng.choice([0, 0, 0, 1, 1, 9, 9, 9, -1]), 0) for each in taken]
    most = [
        rng.choice([max(low, each), max(low, each + 1), 2**63 - 1])
        for low, each in zip(least, taken, strict=True)
    ]
    return group_of, least, most


def small_case(rng):
    choices = rng.choice([[1], [1], [0, 1, 1], [0, 1, 2, 3], [1, 7, 12]])
    copies = []
    for _ in range(rng.randint(0, 12)):
        copies.append(rng.choice(choices))
        if math.prod(each + 1 for each in copies) > 600:
            copies.pop()
    longest = 2**58 // (sum(copies) + 1)  # Totals then come near the 61 bits that they may have.
    return draw_case(rng, copies, rng.choice([2, 10, 100, 10**4, 10**9, 4 * 10**15, longest]))


def best_by_table(case):
    """The optimum from a table of all reachable totals, one group after another."""
    group_of, least, most = case.groups or ([-1] * len(case.copies), [], [])
    table = {(0, 0, 0): 0}
    for group in range(-1, len(least)):
        for i in (i for i, each in enumerate(group_of) if each == group):
            for _ in range(case.copies[i]):
                for (count, within, weight), value in list(table.items()):
                    key = (count + 1, within + (group >= 0), weight + (case.weights or [0] * 99)[i])
                    table[key] = max(table.get(key, -math.inf), value + case.values[i])
        closed = {}
        for (count, within, weight), value in table.items():
            if group < 0 or least[group] <= within <= most[group]:
                closed[count, 0, weight] = max(closed.get((count, 0, weight), -math.inf), value)
        table = closed
    return max(
        (
            value
            for (count, _, weight), value in table.items()
            if case.min_count <= count <= (count if case.max_count is None else case.max_count)
            and (case.demand is None or weight >= case.demand)
            and (case.capacity is None or weight <= case.capacity)
        ),
        default=None,
    )


def check(case, answer, best):
    assert not answer.declined, case
    assert (answer.value, answer.bound, answer.halt) == (best, best, 0), case
    if best is not None:
        assert case.allows(answer.counts.tolist()), case
        assert total(case.values, answer.counts) == best, case


def check_small_case(rng):
    case = small_case(rng)
    solutions = case.solutions()
    best = max((total(case.values, counts) for counts in solutions), default=None)
    for plan in PLANS.values():
        start = rng.choice(solutions) if solutions and rng.random() < 0.3 else None
        answer = case.solve(start, **plan)
        # Floats cannot always tell which of such weights is the lightest.
        if not (answer.declined and max(map(abs, case.weights)) > 2**53):
            check(case, answer, best)
    if solutions:
        check_early_end(case, best, rng)


def check_early_end(case, best, rng):
    """Under a gap or a callback that stops it, all that the solver says must still be true."""
    reports, stop_after, gap = [], rng.choice([1, 2, None]), rng.choice([0, 0.01, 0.3])

    def report(value, bound, _elapsed):
        reports.append((value, bound))
        return len(reports) == stop_after

    answer = case.solve(gap=gap, report=report, **rng.choice(list(PLANS.values())))
    assert all((value is None or value <= best) and best <= bound for value, bound in reports), case
    if answer.declined or (answer.halt and answer.value is None):
        return
    assert case.allows(answer.counts.tolist()), case
    assert total(case.values, answer.counts) == answer.value <= best <= answer.bound, case
    if answer.halt == 0:
        assert answer.bound - answer.value <= gap * max(abs(answer.bound), abs(answer.value)), case


def check_medium_case(rng):
    choices = rng.choice([[1], [1], [0, 1, 1], [1, 2, 3]])
    case = draw_case(rng, rng.choices(choices, k=rng.randint(14, 28)), rng.choice([3, 10, 25]))
    best = best_by_table(case)
    for plan in PLANS.values():
        check(case, case.solve(**plan), best)


def run_case(seed):
    check_case = check_small_case if seed % SEEDS_A_MEDIUM_CASE else check_medium_case
    check_case(random.Random(seed))
    return "proved"


def run_seed(seed):
    """A family of the campaign."""
    try:
        yield run_case(seed), run_case, (seed,)
    except AssertionError as error:
        yield f"wrong: {error!r}", run_case, (seed,)
