"""The general solver against enumeration."""

import pytest

from rows_cases import random_case, solve

BUDGETS = {
    "usual": {},
    "short turns": {"first_turn": 30, "first_core": 1, "least_to_copy": 0},
    "meetings alone": {"first_turn": 300, "first_core": 0, "tree_share": 0, "rounding": 0},
    "groups as rows": {"most_group_work": 0},
}


@pytest.mark.parametrize("first", range(0, 1200, 400))
def test_every_mixture_of_rules_agrees_with_enumeration(first):
    for seed in range(first, first + 400):
        case = random_case(seed)
        optimum = case.optimum()
        for name, budgets in BUDGETS.items():
            answer = solve(case, **budgets)
            assert (answer.value, answer.bound, answer.halt) == (optimum, optimum, 0), (seed, name)
