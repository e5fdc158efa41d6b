"""Small problems with every mixture of rules, and their optima by enumeration."""

import itertools
import math
import random
from dataclasses import dataclass

from knapcore._kernel.ruled_problem import RuledProblem
from knapcore._kernel.search import Search
from knapcore._rows import probe

NO_HEURISTICS = {"rounding": 0, "first_core": 0, "first_neighbours": 0, "sampling": 0}
TREE_ALONE = NO_HEURISTICS | {"meetings": 0, "blocks": 0}
MEETINGS_ALONE = NO_HEURISTICS | {"tree": 0, "blocks": 0, "first_turn": 300}
LATTICES = MEETINGS_ALONE | {"free_span": 1, "always_folds": 1}
BLOCKS_ALONE = TREE_ALONE | {"tree": 0, "blocks": 1, "most_work": 0}
BUDGETS = {
    "usual": {},
    "tree alone": TREE_ALONE | {"least_to_copy": 0},
    "meetings alone": MEETINGS_ALONE,
    "lattices": LATTICES,
    "short turns": {"first_turn": 30, "first_core": 1, "first_neighbours": 1, "least_to_copy": 0},
    "few moves": {"first_turn": 30, "most_units": 4, "moves_per_unit": 2, "most_entries": 8},
    "groups as rows": {"most_group_work": 0},
}
AMPLE_WORK = 10**8  # A search of a small case that would never end fails here instead.
MOST_CHANGES = 8  # As in _rows/moves.pxd.


@dataclass
class Case:
    values: list
    rows: list
    copies: list
    min_count: int = 0
    max_count: int | None = None
    groups: tuple | None = None

    def problem(self):
        return RuledProblem(
            self.values, self.rows, self.copies, self.min_count, self.max_count, self.groups
        )

    def allows(self, counts):
        sums = [(dot(weights, counts), least, most) for weights, least, most in self.rows]
        sums.append((sum(counts), self.min_count, self.max_count))
        if self.groups is not None:
            group_of, fewest, most = self.groups
            totals = [0] * (len(fewest) + 1)
            for group, count in zip(group_of, counts, strict=True):
                totals[group] += count
            sums += zip(totals[:-1], fewest, most, strict=True)
        return all(0 <= x <= most for x, most in zip(counts, self.copies, strict=True)) and all(
            (least is None or least <= total) and (most is None or total <= most)
            for total, least, most in sums
        )

    def optimum(self):
        choices = itertools.product(*(range(most + 1) for most in self.copies))
        ranked = sorted(choices, key=lambda counts: -dot(self.values, counts))
        return next((dot(self.values, counts) for counts in ranked if self.allows(counts)), None)


def dot(numbers, counts):
    return sum(map(int.__mul__, numbers, counts))


def new_search(time_limit=math.inf, memory_limit=1 << 30, gap=0.0, report=None):
    return Search(time_limit, memory_limit, gap, 0.0, report, None)


def solve(case, start=None, search=None, **budgets):
    """The answer, after a check that its counts meet the rules and have its value."""
    answer = probe.solve(case.problem(), start, search or new_search(), **budgets)
    if answer.value is not None:
        counts = answer.counts.tolist()
        assert case.allows(counts), case
        assert dot(case.values, counts) == answer.value, case
    return answer


def numbers(rng, n):
    """A row of one of the kinds that floating point finds easy, or hopeless."""
    huge = rng.choice([10**15, 10**16, 2**55])
    draw = rng.choice(
        [
            lambda: rng.randint(0, 3),
            lambda: rng.randint(1, 30),
            lambda: rng.randint(1, 1000),
            lambda: rng.randint(-20, 20),
            lambda: 6 * rng.randint(-3, 9),
            lambda: huge + rng.randint(-2, 2),
            lambda: rng.randint(-1, 1) * huge + rng.randint(-1, 1),
            lambda: rng.choice([1, 2, 2**50]),
            lambda: rng.randint(1, huge),
        ]
    )
    return [draw() for _ in range(n)]


def limits(rng, total, spread):
    """Limits of any kind near a total, which they mostly allow."""
    below, above = (rng.choice([0, 0, 1, -1, spread, spread, spread // 3]) for _ in range(2))
    least, most = sorted([total - below, total + above])
    return rng.choice([(None, most), (None, most), (least, None), (least, most), (total, total)])


def random_case(seed, most_choices=600):
    rng = random.Random(seed)
    copies = []
    for _ in range(rng.choice([0, 2, 5, 8, 12, 12, 12, 16])):
        most = rng.choice([1, 1, 1, 1, 1, 1, 0, 2, 5])
        if math.prod(c + 1 for c in copies) * (most + 1) <= most_choices:
            copies.append(most)
    n = len(copies)
    hidden = [rng.randint(0, most) for most in copies]
    rows = []
    for _ in range(rng.choice([0, 1, 1, 2, 2, 2, 3, 3, 5, 9])):
        weights = numbers(rng, n)
        if rows and rng.random() < 0.2:
            sign, nudge = rng.choice([1, -1]), rng.choice([0, 0, 1])
            weights = [sign * w + rng.randint(0, nudge) for w in rng.choice(rows)[0]]
        rows.append((weights, *limits(rng, dot(weights, hidden), max([1, *map(abs, weights)]))))
    case = Case(numbers(rng, n), rows, copies)
    if rows and rng.random() < 0.3:
        case.values = [w + rng.choice([0, 0, 5]) for w in rows[0][0]]
    if rng.random() < 0.3:
        least, most = limits(rng, sum(hidden), 2)
        case.min_count, case.max_count = max(least or 0, 0), most and max(most, 0)
    if rng.random() < 0.5:
        case.groups = random_groups(rng, hidden)
    return case


def random_groups(rng, hidden):
    count = rng.randint(1, 5)
    group_of = [rng.randrange(rng.choice([-1, 0, 0]), count) for _ in hidden]
    fewest, most = [], []
    for group in range(count):
        total = sum(x for x, g in zip(hidden, group_of, strict=True) if g == group)
        low, high = rng.choice(
            [(0, 1), (min(total, 1), 1), (total, total), (0, total), (total, 2**63 - 1)]
        )
        fewest.append(low)
        most.append(high)
    return group_of, fewest, most


def dense_case(seed, n, m, size=1000, copies=1):
    """Chu and Beasley's kind: too large to enumerate, and with a wide gap to search."""
    rng = random.Random(seed)
    rows = [[rng.randint(1, size) for _ in range(n)] for _ in range(m)]
    values = [sum(column) // m + rng.randint(0, size // 2) for column in zip(*rows, strict=True)]
    return Case(values, [(row, None, sum(row) * copies // 2) for row in rows], [copies] * n)


def medium_case(seed):
    """Some 20 to 40 items under mixed rules. The tree and the meetings must agree on these."""
    rng = random.Random(seed)
    n, size = rng.randint(20, 40), rng.choice([10, 1000, 10**5, 10**15])
    case = dense_case(seed, n, rng.choice([1, 2, 2, 3, 4]), size, rng.choice([1, 1, 1, 2]))
    for row, (weights, _, most) in enumerate(case.rows):
        mirrored = [-w for w in weights], -most, None
        case.rows[row] = rng.choice(
            [(weights, None, most), (weights, most - size // 4, most), mirrored]
        )
    if rng.random() < 0.3:
        case.min_count = case.max_count = sum(case.copies) // 2
    if rng.random() < 0.5:
        members = rng.choice([2, 4, 7])
        most = members * case.copies[0] // 2
        groups = n // members - rng.randint(0, 1)
        group_of = [i // members if i // members < groups else -1 for i in range(n)]
        case.groups = group_of, [most - rng.randint(0, 1)] * groups, [most] * groups
    return case


def copies_case(seed):
    """A few items with many copies, so that the basic ones span a lattice."""
    rng = random.Random(seed)
    m, size = rng.choice([1, 2, 2, 3, 3, 4]), rng.choice([5, 100, 10**4, 10**7, 10**11])
    n, most = m + rng.randint(1, 7), rng.choice([3, 8, 30, 300])
    case = dense_case(seed, n, m, size, most)
    case.copies = [rng.choice([1, most, most, most]) for _ in range(n)]
    hidden = [rng.randint(0, copies) for copies in case.copies]
    for row, (weights, _, _) in enumerate(case.rows):
        signed = [rng.choice([w, w, -w, 0]) for w in weights] if rng.random() < 0.3 else weights
        total, mirrored = dot(signed, hidden), [-w for w in signed]
        window = rng.choice([size // 20, size // 2, 3 * size])
        case.rows[row] = rng.choice(
            [(signed, None, total), (mirrored, -total, None), (signed, total - window, total)]
        )
    if rng.random() < 0.3:
        case.min_count, case.max_count = sum(hidden), sum(hidden) + rng.randint(0, 1)
    if rng.random() < 0.2:
        case.groups = [0, 0] + [-1] * (n - 2), [0], [sum(hidden[:2])]
    return case


def blocks_case(seed):
    """Rows with items of their own, and up to two that they share."""
    rng = random.Random(seed)
    blocks, n = rng.randint(2, 5), rng.randint(6, 24)
    size, shared = rng.choice([4, 30, 1000, 10**8, 10**15]), rng.randint(0, 2)
    case = dense_case(seed, n, blocks + shared, size, rng.choice([1, 1, 3]))
    owners = [rng.randrange(blocks + (seed % 3 == 0)) for _ in range(n)]
    hidden = [rng.randint(0, copies) for copies in case.copies]
    for row, (weights, _, _) in enumerate(case.rows):
        signs = [1, 1, -1] if rng.random() < 0.2 else [1]
        owned = zip(weights, owners, strict=True)
        own = [w * rng.choice(signs) * (row >= blocks or owner == row) for w, owner in owned]
        total = dot(own, hidden)
        least = rng.choice([None, None, total - size // 4, total - size])
        mirrored = [-w for w in own], -total, None
        case.rows[row] = rng.choice([(own, least, total), mirrored])
    if rng.random() < 0.3:
        case.min_count, case.max_count = sum(hidden), sum(hidden) + rng.randint(0, 1)
    if rng.random() < 0.4:
        group_of = [rng.choice([2 * owner, 2 * owner + 1, -1]) for owner in owners]
        taken = [dot([int(g == each) for g in group_of], hidden) for each in range(2 * blocks + 2)]
        case.groups = group_of, [max(0, count - rng.randint(0, 1)) for count in taken], taken
    return case


def check_lattice_seed(seed):
    return check_against_tree(copies_case(seed), LATTICES)


def check_blocks_seed(seed):
    changes = [{}, {"rounding": 1}, {"most_units": 6, "moves_per_unit": 2}, {"first_turn": 100}]
    return check_against_tree(blocks_case(seed), BLOCKS_ALONE | changes[seed // 10 % 4])


def check_against_tree(case, alone):
    """For too many choices to enumerate. The tree shares none of the other searches' lists."""
    optimum = solve(case, **TREE_ALONE).value
    for budgets in {"first_turn": 100}, alone:
        # One search alone cannot end every proof, but their bound must hold at any time.
        answer = solve(case, work_limit=10**6, **budgets)
        assert optimum <= answer.bound
        assert answer.value is None or answer.value <= optimum
    return "proved" if answer.value == answer.bound else "open"


def has_wide_group(case):
    """Whether a group can change more items than one move holds. Only the tree then proves all."""
    group_of = case.groups[0] if case.groups else []
    members = [group for group, most in zip(group_of, case.copies, strict=False) if most]
    return any(members.count(group) >= MOST_CHANGES for group in members if group >= 0)


def check_seed(seed):
    case = random_case(seed)
    optimum = case.optimum()
    for name, budgets in BUDGETS.items():
        answer = solve(case, work_limit=AMPLE_WORK, **budgets)
        if answer.halt and budgets.get("tree") == 0 and has_wide_group(case):
            assert optimum is None or optimum <= answer.bound, (seed, name)
        else:
            assert (answer.value, answer.bound, answer.halt) == (optimum, optimum, 0), (seed, name)
    return "infeasible" if optimum is None else "proved"


def run_seed(seed):
    """For the campaign."""
    check = {0: check_lattice_seed, 1: check_blocks_seed}.get(seed % 10, check_seed)
    try:
        yield check(seed), check, (seed,)
    except AssertionError as error:
        yield f"wrong: {error!r}", check, (seed,)
