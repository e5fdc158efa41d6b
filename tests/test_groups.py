"""The solver for groups against enumeration and a plain table."""

import pytest

from groups_cases import middling_case, optimum_by_table, solve, tiny_case

NEVER = 2**60
NARROW = {
    "first_menus": 1,
    "first_moves": 1,
    "first_width": 1,
    "first_links": 0,
    "sample_from": 2,
    "near_from": 2,
}
BARE = {
    **dict.fromkeys(["twins_from", "filling_from", "caps_from"], NEVER),
    **dict.fromkeys(["beam_after", "branch_after", "tally_after"], NEVER),
    **dict.fromkeys(["second_list", "single_moves", "divisors", "count_cut"], False),
}
BUDGETS = {
    "usual": {},
    "one list": {**BARE, **NARROW},
    "two lists": {**BARE, "first_moves": 99, "first_width": 3, "second_list": True},
    "twins and caps": {**NARROW, "twins_from": 0, "caps_from": 0},
    "beams": {**BARE, **NARROW, "beam_after": 0, "twins_from": 0},
    "branches": {**NARROW, "branch_after": 0, "beam_after": NEVER},
    "tallies": {**BARE, **NARROW, "tally_after": 0},
    "all splits": {**NARROW, "tally_after": 0, "branch_after": 0, "most_tallies": 3},
    "parts": {"parts_from": 0, "first_part": 1, "part_width": 64},
    "joins": {**BARE, "first_menus": 99, "first_moves": 99, "first_width": 2, "filling_from": 0},
}


def check(case, optimum, seed):
    for name, budgets in BUDGETS.items():
        answer, _ = solve(case, **budgets)
        assert not answer.declined, (seed, name)
        assert (answer.value, answer.bound, answer.halt) == (optimum, optimum, 0), (seed, name)
        if optimum is not None:
            assert solve(case, cutoff=optimum - 1, **budgets)[0].value == optimum, (seed, name)
            beaten, _ = solve(case, cutoff=optimum, **budgets)
            assert (beaten.value, beaten.bound) == (None, optimum), (seed, name)


@pytest.mark.parametrize("first", range(0, 900, 300))
def test_any_groups_under_one_row_agree_with_enumeration(first):
    for seed in range(first, first + 300):
        case = tiny_case(seed)
        check(case, case.optimum(), seed)


@pytest.mark.parametrize("first", range(0, 600, 200))
def test_dozens_of_groups_agree_with_a_plain_table(first):
    for seed in range(first, first + 200):
        case = middling_case(seed)
        check(case, optimum_by_table(case), seed)
