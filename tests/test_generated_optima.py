"""Generated instances of the published kinds, which run where the public ones are absent.

Each line of generated_optima.jsonl has the arguments of `generate`, and the optimum that another
solver proved, with that solver's name.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import knapcore
from knapcore._generate import ALL_KINDS

LINES = Path(__file__).with_name("generated_optima.jsonl").read_text("utf-8").splitlines()
RECORDS = [json.loads(line) for line in LINES]


def problem_of(record):
    options = {
        name: tuple(option) if isinstance(option, list) else option
        for name, option in record["options"].items()
    }
    return knapcore.generate(record["kind"], record["n"], **options)


def assert_meets_every_rule(problem, counts):
    assert (problem.min_copies <= counts).all() and (counts <= problem.copies).all()
    weights = problem.weights @ counts
    assert np.all(weights <= problem.capacity)
    assert problem.demand is None or np.all(weights >= problem.demand)
    assert problem.min_count is None or counts.sum() >= problem.min_count
    assert problem.max_count is None or counts.sum() <= problem.max_count
    for label in () if problem.groups is None else set(problem.groups.tolist()):
        least, most = (
            limit[label] if isinstance(limit, dict) else limit
            for limit in (problem.min_per_group, problem.max_per_group)
        )
        assert least <= counts[problem.groups == label].sum() <= most


@pytest.mark.parametrize("kind", ALL_KINDS)
def test_each_kind_is_proved_at_the_optima_of_a_peer(kind):
    records = [record for record in RECORDS if record["kind"] == kind]
    assert records
    for record in records:
        problem = problem_of(record)
        best = knapcore.solve(problem)
        assert_meets_every_rule(problem, best.counts)
        assert best.optimal, record
        assert best.value == problem.values @ best.counts == record["optimum"], record
