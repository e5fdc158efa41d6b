"""Compares the solvers with independent oracles on a million random instances.

    python tests/campaign.py
    python tests/campaign.py --family computed --instances 5000

The instances come from the families in the table below, in equal shares. Any wrong answer gives
exit status 1.
"""

import argparse
import faulthandler
import importlib
import itertools
import random
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import instances
import knapcore
import oracles
import stages


class Family(NamedTuple):
    """A function of a seed that yields (ending, run, arguments) for each of its instances.

    `run(*arguments)` repeats the instance. An ending that begins with "wrong" fails the campaign;
    those and "unproved" are printed. Any other words are only counted.
    """

    module: str
    function: str
    instances_a_seed: int


FAMILIES = {
    "integers": Family("campaign", "run_seed", instances.CAPACITIES),
    "signs": Family("campaign_numbers", "signs", 1),
    "decimals": Family("campaign_numbers", "decimals", 1),
    "computed": Family("campaign_numbers", "computed", 1),
    "ties": Family("campaign_numbers", "ties", 1),
    "callbacks": Family("campaign_numbers", "callbacks", 1),
    "frontier": Family("frontier_cases", "run_seed", 1),
    "groups": Family("groups_cases", "run_seed", 1),
    "rules": Family("rules_cases", "run_seed", 1),
    "counts": Family("counts_cases", "run_seed", 1),
    "twins": Family("campaign_twins", "run_seed", 1),
    "rows": Family("rows_cases", "run_seed", 1),
}
INSTANCES_A_TASK = 1000
PATIENCE = 0.5  # seconds for one instance; past them only its counts and bound are checked


def run_public(instance, optimum):
    solution = knapcore.solve(*instance.arguments(), time_limit=PATIENCE)
    stages.check_answer(solution, instance, optimum)
    assert solution.optimal == (solution.value == solution.bound)
    assert solution.status in ("optimal", "time_limit")
    return "proved" if solution.optimal else "unproved"


def some_options(rng, instance):
    options = {}
    if rng.random() < 0.15:
        options["start"] = instances.some_start(rng, instance)
    if rng.random() < 0.1:
        options["gap"] = 10 ** -rng.uniform(0.3, 9)
    if rng.random() < 0.1:
        options["memory_limit"] = instances.up_to(rng, 10**6)
    if rng.random() < 0.05:
        options["time_limit"] = 10 ** -rng.uniform(2.5, 5)
    return options


def run_shrunk(instance, optimum, plan, options, stop_after):
    reports = []

    def report(value, bound, _):
        reports.append((value, bound))
        return len(reports) == stop_after

    answer = stages.solve(instance, plan, report=report, **{"time_limit": PATIENCE} | options)
    stages.check_answer(answer, instance, optimum)
    assert all(value <= answer.value and bound >= optimum for value, bound in reports), reports
    if "start" in options:
        assert answer.value >= oracles.total(instance.values, options["start"])
    if answer.halt == 0:
        assert answer.bound - answer.value <= options.get("gap", 0) * answer.bound
    if answer.value == answer.bound:
        return "proved"
    if answer.halt == 1 and "time_limit" not in options:
        return "unproved"
    on_purpose = options or stop_after or not stages.can_prove(plan, instance)
    return "cut short" if on_purpose else "unproved"


def run_seed(seed, shape=None):
    """Positive integers, through `knapcore.solve` or through the solver with shrunk budgets.

    Some of the latter have a start, a gap, little memory or time, or an early stop.
    """
    rng = random.Random(-seed)
    for instance, optimum in instances.solved(seed, shape):
        if rng.random() < 0.3:
            run, arguments = run_public, (instance, optimum)
        else:
            positive = instances.in_positive_form(instance)
            stop_after = rng.randint(1, 5) if rng.random() < 0.1 else None
            settings = stages.some_plan(rng), some_options(rng, positive), stop_after
            run, arguments = run_shrunk, (positive, optimum, *settings)
        try:
            yield run(*arguments), run, arguments
        except (AssertionError, OverflowError) as error:
            yield f"wrong: {error!r}", run, arguments


def run_seeds(seeds, family="integers"):
    """Returns the count of each ending, and a note on each instance that needs a look."""
    module, function, _ = FAMILIES[family]
    run_one = getattr(importlib.import_module(module), function)
    endings, notes = Counter(), []
    for seed in seeds:
        for ending, run, arguments in run_one(seed):
            endings[ending.partition(":")[0]] += 1
            if ending.startswith(("wrong", "unproved")):
                notes.append(f"{family}, seed {seed}, {ending}: {run.__name__}{arguments}")
    return endings, notes


def run_family(family, count, first_seed, apply):
    """Prints what needs a look and then a tally. Returns the number of wrong answers."""
    each = FAMILIES[family].instances_a_seed
    seeds, size = range(first_seed, first_seed - -count // each), -(-INSTANCES_A_TASK // each)
    tasks = [seeds[at : at + size] for at in range(0, len(seeds), size)]
    endings, began = Counter(wrong=0), time.monotonic()
    for more, notes in apply(run_seeds, tasks, itertools.repeat(family)):
        endings.update(more)
        for note in notes:
            print(note, flush=True)
    tally = ", ".join(f"{number:,} {ending}" for ending, number in endings.most_common())
    print(f"{family}: {endings.total():,} in {time.monotonic() - began:.0f} s: {tally}", flush=True)
    return endings["wrong"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", action="append", choices=FAMILIES, help="may repeat (all)")
    parser.add_argument("--instances", type=int, default=10**6, help="in all (%(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="the first seed (%(default)s)")
    parser.add_argument("--workers", type=int, help="processes (one for each core)")
    settings = parser.parse_args()
    if not __debug__:
        parser.error("the checks are assertions, which python -O leaves out")
    families = settings.family or list(FAMILIES)
    count = -(-settings.instances // len(families))
    faulthandler.enable()
    with ProcessPoolExecutor(settings.workers, initializer=faulthandler.enable) as pool:
        apply = map if settings.workers == 1 else pool.map
        wrong = sum(run_family(family, count, settings.seed, apply) for family in families)
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
