"""Problems with groups under one row, and their optima by a plain table."""

import itertools
import random

import numpy as np

from knapcore._generate.groups import one_from_each_group
from knapcore._groups import probe
from rows_cases import Case, dot, limits, new_search, numbers

NO_MOST = 2**63 - 1
NEVER = 2**60
NARROW = {
    **dict.fromkeys(["first_menus", "first_moves", "first_width", "spread_menus"], 1),
    "first_links": 0,
    "sample_from": 2,
    "near_from": 2,
}
# Only the plain list of states is left.
BARE = {
    **dict.fromkeys(["parts_from", "near_from", "twins_from", "filling_from", "caps_from"], NEVER),
    **dict.fromkeys(["tally_after", "beam_after"], NEVER),
    **dict.fromkeys(["second_list", "single_moves", "divisors", "count_cut", "spread_menus"], 0),
}
ALONE = NARROW | BARE
WIDE = BARE | {"first_menus": 99, "first_moves": 99}
PLANS = {
    "usual": {},
    "one list": ALONE,
    "two lists": WIDE | {"first_width": 3, "second_list": True},
    "single moves": ALONE | {"single_moves": True, "near_from": 2, "spread_menus": 1},
    "divisors and cut": ALONE | {"divisors": True, "count_cut": True},
    "twins and caps": ALONE | {"twins_from": 0, "caps_from": 0},
    "beams": ALONE | {"beam_after": 0},
    "joins": WIDE | {"first_width": 2, "filling_from": 0},
    "tallies": ALONE | {"tally_after": 0},
    "parts": ALONE | {"parts_from": 0, "first_part": 1, "part_width": 4},
    "all narrow": NARROW
    | dict.fromkeys(["parts_from", "twins_from", "filling_from", "caps_from"], 0)
    | dict.fromkeys(["tally_after", "beam_after"], 0)
    | {"first_part": 2, "part_width": 4, "most_tallies": 3},
}


def solve(case, start=None, search=None, **settings):
    """The answer and its work, after a check that the counts meet the rules and have the value."""
    answer, work = probe.solve(case.problem(), start, search or new_search(), **settings)
    if answer.value is not None and not answer.declined:
        counts = answer.counts.tolist()
        assert case.allows(counts), case
        assert dot(case.values, counts) == answer.value, case
    return answer, work


def tiny_case(seed, most_choices=500):
    """Any signs, copies and limits on the groups, with numbers of up to 17 digits."""
    rng = random.Random(seed)
    copies, choices = [1], 2
    for _ in range(rng.choice([0, 3, 8, 12, 12])):
        most = rng.choice([1, 1, 1, 1, 1, 1, 1, 0, 2, 2, 5])
        if choices * (most + 1) <= most_choices:
            copies.append(most)
            choices *= most + 1
    count = rng.randint(1, 5)
    group_of = [rng.randrange(rng.choice([-1, 0, 0]), count) for _ in copies]
    if rng.random() < 0.5:
        group_of.sort()
    sides = [(0, 1), (1, 1)] * rng.choice([1, 20]) + [(0, 0), (0, 2), (2, 2), (1, 3), (1, NO_MOST)]
    fewest, most = map(list, zip(*(rng.choice(sides) for _ in range(count)), strict=True))
    if rng.random() < 0.9:
        fewest = [least * (group in group_of) for group, least in enumerate(fewest)]
    weights = numbers(rng, len(copies))
    total = dot(weights, [int(rng.random() < 0.4) * min(1, most) for most in copies])
    rows = [(weights, *limits(rng, total, max(1, *map(abs, weights))))] * (rng.random() < 0.95)
    values = numbers(rng, len(copies))
    if rng.random() < 0.3:
        values = [weight + rng.choice([0, 0, 5]) for weight in weights]
    return Case(values, rows, copies, groups=(group_of, fewest, most))


def menu_values(rng, weights):
    """A function from a group's rising weights to their values, by one of several laws."""
    huge, unit = rng.choice([1, 1, 10**11]), rng.choice([1, 1, 6])
    law = rng.choice(
        [
            lambda rank, weight: rng.randint(-50, 50),
            lambda rank, weight: weight,
            lambda rank, weight: weight + rng.randint(-2, 2),
            lambda rank, weight: weight + 7 * rank,
            lambda rank, weight: weight - 7 * rank,
            lambda rank, weight: weight + 7 * rank + rng.randint(0, 1),
            lambda rank, weight: weight + 9,
            lambda rank, weight: weight * abs(weight) // 8,
            lambda rank, weight: 30 * rank + rng.randint(0, 30),
            lambda rank, weight: -(weight**2) // 2**rank,
        ]
    )
    noise = rng.choice([0, 3]) * (huge > 1)
    return [
        [
            law(rank, weight) * unit * huge + rng.randint(0, noise)
            for rank, weight in enumerate(menu)
        ]
        for menu in weights
    ]


def middling_case(seed):
    """Up to 60 groups that allow one item, some of them equal, with small weights."""
    rng = random.Random(seed)
    least, most = rng.choice([(1, 12), (1, 60), (-20, 20), (20, 30)])
    unit, widest, odd = (
        rng.choice([1, 1, 1, 4]),
        rng.choice([1, 3, 6, 12]),
        rng.choice([0, 0, 0.05]),
    )
    weights = [
        sorted(
            unit * rng.randint(least, most) + (rng.random() < odd)
            for _ in range(rng.randint(1, widest))
        )
        for _ in range(rng.choice([1, 2, 5, 12, 30]))
    ]
    if rng.random() < 0.3:
        weights = [list(itertools.accumulate(menu[:5])) for menu in weights]
    menus = list(zip(menu_values(rng, weights), weights, strict=True))
    menus = rng.choice([menus, menus, rng.choices(menus, k=rng.randint(2, 60))])
    items = [(v, w, group) for group, menu in enumerate(menus) for v, w in zip(*menu, strict=True)]
    if rng.random() < 0.3:
        rng.shuffle(items)
    values, weights, group_of = map(list, zip(*items, strict=True))
    optional = rng.choice([0, 0, 0.5, 1])
    fewest = [int(rng.random() >= optional) for _ in menus]
    total = sum(rng.choice(menu) for _, menu in menus) + rng.randint(-3, 3)
    if rng.random() < 0.25:
        weights, total = [-weight for weight in weights], -total
    row = (weights, *limits(rng, total, rng.choice([2, most])))
    return Case(values, [row], [1] * len(items), groups=(group_of, fewest, [1] * len(menus)))


def ranged_case(seed):
    """A middling case whose groups allow a few copies, and some of whose items are in none."""
    rng, case = random.Random(-seed), middling_case(seed)
    group_of, fewest, _ = case.groups
    group_of = [-1 if rng.random() < 0.05 else group for group in group_of]
    copies = rng.choices(rng.choice([[1], [1], [0, 1, 1, 2], [1, 3]]), k=len(group_of))
    sides = [(0, 1), (0, 2), (1, 3), (2, 2), (1, NO_MOST), (0, 4)]
    sides, limited, chosen = rng.sample(sides, rng.randint(1, 3)), [], []
    for group in range(len(fewest)):
        members = [i for i, own in enumerate(group_of) if own == group for _ in range(copies[i])]
        least, most = rng.choice(sides)
        limited.append((min(least, len(members)), most))
        chosen += rng.sample(members, rng.randint(limited[-1][0], min(most, len(members))))
    weights = case.rows[0][0]
    row = (weights, *limits(rng, sum(weights[i] for i in chosen), rng.choice([2, 20])))
    return Case(
        case.values, [row], copies, groups=(group_of, *map(list, zip(*limited, strict=True)))
    )


def choices_of_group(case, group):
    """The best (value, weight) of each weight that a group allows. Group -1 has no limits."""
    group_of, fewest, most = case.groups
    least, greatest = (0, NO_MOST) if group < 0 else (fewest[group], most[group])
    best = {(0, 0): 0}
    for item in (
        i for i, own in enumerate(group_of) if own == group for _ in range(case.copies[i])
    ):
        for (count, weight), value in list(best.items()):
            if count < greatest:
                # Without a greatest count, those beyond the least need not be told apart.
                more = min(count + 1, least) if greatest == NO_MOST else count + 1
                key, worth = (more, weight + case.rows[0][0][item]), value + case.values[item]
                best[key] = max(best.get(key, worth), worth)
    return [(value, weight) for (count, weight), value in best.items() if count >= least]


def optimum_by_table(case):
    """The best value at each total weight, group by group."""
    ((_, demand, capacity),) = case.rows
    menus = [choices_of_group(case, group) for group in range(-1, len(case.groups[1]))]
    if not all(menus):
        return None
    unreached, offset = -(2**62), 0
    best = np.zeros(1, np.int64)
    for menu in menus:
        lightest, heaviest = min(w for _, w in menu), max(w for _, w in menu)
        offset += lightest
        table = np.full(len(best) + heaviest - lightest, unreached)
        for value, weight in menu:
            part = table[weight - lightest :][: len(best)]
            np.maximum(part, np.where(best > unreached, best + value, unreached), out=part)
        best = table
    first = 0 if demand is None else max(demand - offset, 0)
    end = len(best) if capacity is None else max(capacity - offset + 1, 0)
    optimum = int(best[first:end].max(initial=unreached))
    return None if optimum == unreached else optimum


def solved_case(seed):
    """A case of any of the three kinds, and its optimum."""
    if seed % 3 == 0:
        return tiny_case(seed), tiny_case(seed).optimum()
    case = middling_case(seed) if seed % 3 == 1 else ranged_case(seed)
    return case, optimum_by_table(case)


def check(case, optimum, plan):
    """The plan must prove the optimum, also from a cutoff just below it, and find none above."""
    answer, _ = solve(case, **PLANS[plan])
    if answer.declined:  # Its groups have too many totals.
        return "declined"
    assert (answer.value, answer.bound, answer.halt) == (optimum, optimum, 0), plan
    if optimum is None:
        return "infeasible"
    assert solve(case, cutoff=optimum - 1, **PLANS[plan])[0].value == optimum, plan
    beaten, _ = solve(case, cutoff=optimum, **PLANS[plan])
    assert (beaten.value, beaten.bound) == (None, optimum), plan
    return "proved"


def check_cut_short(case, optimum, plan, gap, stop_after):
    """Every report, and the answer, must have the optimum between its value and its bound."""
    reports = []

    def report(value, bound, _):
        reports.append((value, bound))
        return len(reports) == stop_after

    answer, _ = solve(case, search=new_search(gap=gap, report=report), **PLANS[plan])
    if answer.declined:
        return "declined"
    for value, bound in [*reports, (answer.value, answer.bound)]:
        assert value is None or value <= optimum, plan
        assert bound >= optimum, plan
    if answer.halt == 0:
        assert answer.bound - answer.value <= gap * max(abs(answer.bound), abs(answer.value)), plan
    return "proved" if answer.value == answer.bound else "cut short"


def run_seed(seed):
    """The campaign's family: one case under one plan."""
    rng, (case, optimum) = random.Random(seed + 0.5), solved_case(seed)
    run, arguments = check, (case, optimum, rng.choice(list(PLANS)))
    if optimum is not None and rng.random() < 0.25:
        run = check_cut_short
        arguments += rng.choice([0, 0.001, 0.05]), rng.choice([1, 2, 4, None])
    try:
        yield run(*arguments), run, arguments
    except AssertionError as error:
        yield f"wrong: {error!r}", run, arguments


def from_menus(values, weights, capacity, demand=None):
    """One item from each row of the two tables."""
    groups, options = np.shape(values)
    return Case(
        np.ravel(values).tolist(),
        [(np.ravel(weights).tolist(), demand, capacity)],
        [1] * (groups * options),
        groups=(np.repeat(np.arange(groups), options).tolist(), [1] * groups, [1] * groups),
    )


def generated(kind, groups, options, size, seed=0):
    made = one_from_each_group(f"groups-{kind}", groups, options=options, size=size, seed=seed)
    values, weights = (made[part].reshape(groups, options) for part in ("values", "weights"))
    return from_menus(values, weights, made["capacity"])
