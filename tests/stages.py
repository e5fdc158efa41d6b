"""Runs the exact solver with shrunk budgets, so that small instances reach its late stages."""

import math

import numpy as np

import oracles
from knapcore._kernel.positive import borrow
from knapcore._kernel.search import Search
from knapcore._single import probe

NEVER = 2**62
UNSWEPT = {"sweep_work": 0, "top_up_work": 0}
# No first incumbent, and only the expanding core.
BARE = UNSWEPT | {
    "core_reach": 0,
    "trials": 0,
    "cuts": False,
    "slope": False,
    "strays_from": NEVER,
    "residues_from": NEVER,
    "refine_from": NEVER,
    "fill_from": NEVER,
    "few_from": NEVER,
    "descent": False,
    "step_off": False,
    "tallies_from": NEVER,
}
NARROW = BARE | {"first_width": 1}
REFINING = {"refine_from": 1, "first_ramps": 2}

PLANS = {
    "usual": {},
    "without the sweep": UNSWEPT,
    "a sweep that gives up": {"sweep_work": 3},
    "top-up": NARROW | {"top_up_work": 5000},
    "a top-up that gives up": {"top_up_work": 3, "trials": 0},
    "expanding core alone": BARE,
    "pairing": NARROW,
    "cuts": NARROW | {"cuts": True},
    "slope": NARROW | {"slope": True},
    "strays": NARROW | {"strays_from": 1},
    "residues": NARROW | {"residues_from": 1},
    "refinement alone": NARROW | REFINING | {"last_width": 0},
    "tallies": NARROW | {"tallies_from": 1},
    "fill": NARROW | {"fill_from": 1, "fill_bits": 2},
    "four lists": NARROW | {"few_from": 1},
    "descent": NARROW | {"descent": True, "unlimited_core": 1},
    "step-off": NARROW | {"step_off": True},
    "all at once": UNSWEPT
    | REFINING
    | {"core_reach": 1, "first_width": 2, "residues_from": 1, "tallies_from": 1, "strays_from": 1},
}


def some_plan(rng):
    """One of the named plans, or any mix of small budgets."""
    if rng.random() < 0.5:
        return rng.choice(list(PLANS.values()))
    return {
        "sweep_work": rng.choice([0, 0, 0, 2, 1500]),
        "top_up_work": rng.choice([0, 0, 0, 2, 1024]),
        "core_reach": rng.choice([0, 1, 2, 24]),
        "trials": rng.choice([0, 3, 200]),
        "first_width": rng.choice([1, 2, 3, 8, 32]),
        "merging": rng.random() < 0.9,
        "cuts": rng.random() < 0.7,
        "slope": rng.random() < 0.7,
        "strays_from": rng.choice([1, 1, 16, NEVER]),
        "residues_from": rng.choice([1, 8, NEVER]),
        "refine_from": rng.choice([1, 4, 64, NEVER]),
        "tallies_from": rng.choice([1, 1, 16, NEVER]),
        "fill_from": rng.choice([1, 16, NEVER]),
        "fill_bits": rng.choice([1, 2, 4, 8]),
        "few_from": rng.choice([1, 16, NEVER]),
        "unlimited_core": rng.choice([1, 2, 96]),
        "descent": rng.random() < 0.5,
        "step_off": rng.random() < 0.7,
        "first_ramps": rng.choice([2, 3, 8, 64]),
    }


def can_prove(plan, instance):
    """The refinement needs spare bits, and leaves larger numbers to the expanding core."""
    bound, _ = oracles.fractional_optimum(*instance)
    return plan.get("last_width") != 0 or max(bound, instance.capacity) < 2**59


def solve(
    instance,
    plan,
    *,
    start=None,
    time_limit=math.inf,
    memory_limit=2**31,
    gap=0.0,
    report=None,
    watched=None,
):
    """For an instance in positive form. `report` gets the value, the bound and the seconds.

    A checked build aborts where a stage loses `watched`, the counts of the only optimum.
    """
    search = Search(time_limit, memory_limit, gap, 0.0, report, None)
    start = None if start is None else np.array(start, dtype=np.int64)
    watched = None if watched is None else np.array(watched, dtype=np.int64)
    return probe.solve(borrow(*instance.arguments()), start, search, watched, **plan)


def check_answer(answer, instance, optimum):
    """Asserts what holds however a search ends: feasible counts, true totals, a valid bound."""
    oracles.check_counts(answer, *instance)
    assert answer.value <= optimum <= answer.bound, (answer.value, optimum, answer.bound)
