"""`Problem.from_frame` with rules, what it warns of, and rows of weights that are misplaced."""

import math

import numpy as np
import pytest

from knapcore import InputWarning, Problem, cover, solve

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("error::knapcore.InputWarning")

COLUMNS = {"value": [9, 6, 4], "kg": [4, 2, 3], "litres": [30, 10, 5], "kind": ["a", "a", None]}
PLAIN = Problem(COLUMNS["value"], COLUMNS["kg"], 9)
MAKERS = {"pandas": "DataFrame", "polars": "DataFrame", "pyarrow": "table"}


@pytest.fixture(params=MAKERS)
def table(request):
    make = getattr(pytest.importorskip(request.param), MAKERS[request.param])
    return lambda **more: make(COLUMNS | more)


@pytest.mark.parametrize("weight", [["kg", "litres"], ("kg", "litres")])
def test_columns_become_rows_groups_and_least_copies(table, weight):
    frame, limits = table(least=[None, 1, None]), {"litres": 40, "kg": 9}
    found = Problem.from_frame(frame, limits, weight=weight, group="kind", min_copies="least")
    rows = {name: COLUMNS[name] for name in weight}
    rules = {"groups": COLUMNS["kind"], "min_copies": [0, 1, 0]}
    assert found == Problem(COLUMNS["value"], rows, limits, **rules)
    assert solve(found).counts.tolist() == [0, 1, 1]


def test_a_number_of_copies_is_for_all_items_unless_it_heads_a_column(table):
    found = Problem.from_frame(table(qty=[2, 2, 2]), 9, weight="kg", copies=math.inf, min_copies=1)
    assert found == PLAIN.replace(copies=math.inf, min_copies=1)
    numbered = pd.DataFrame([[9, 3, 4]])
    assert Problem.from_frame(numbered, 9, value=0, weight=2, copies=1).copies.tolist() == [3]


def test_the_groups_may_stand_in_the_index():
    frame = pd.DataFrame(COLUMNS | {"kind": list("aab")}).set_index(["litres", "kind"])
    assert Problem.from_frame(frame, 9, weight="kg", group="kind").groups.tolist() == list("aab")


@pytest.mark.parametrize(
    ("more", "doubt"),
    [
        ({"count": [5, 2, None]}, "'count' is not read.*copies='count'"),
        ({"qty": [3, 2, 1], "each": [3.0, 3.0, 4.0]}, "'value' is 'qty' times another column"),
    ],
)
def test_doubtful_copies_get_a_warning_until_the_option_settles_them(table, more, doubt):
    with pytest.warns(InputWarning, match=doubt) as shown:
        Problem.from_frame(table(**more), 9, weight="kg")
    assert [each.filename for each in shown] == [__file__]
    assert Problem.from_frame(table(**more), 9, weight="kg", copies=1) == PLAIN


@pytest.mark.parametrize(
    "more", [{"count": [0.5, 2.0, 1.0]}, {"stock": list("abc")}, {"available": [True] * 3}]
)
def test_what_cannot_be_copies_gets_no_warning(table, more):
    assert Problem.from_frame(table(**more), 9, weight="kg") == PLAIN


def test_a_last_row_that_is_called_a_total_gets_a_warning(table):
    with pytest.warns(InputWarning, match="last row, 'Total'"):
        Problem.from_frame(table(name=["a", "b", "Total"]), 9, weight="kg")


@pytest.mark.parametrize(
    ("capacity", "weight", "message"),
    [
        ([9, 40], "kg", "weight must list a column for each"),
        (9, ["kg", "litres"], "one capacity for each row"),
        ([9, 40], ["kg", "kg"], "same column twice"),
        ([9], ["kg", "litres"], "capacity has length 1, but weights has 2 named columns"),
    ],
)
def test_weights_and_capacities_must_pair_up(table, capacity, weight, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Problem.from_frame(table(), capacity, weight=weight)


@pytest.mark.parametrize("call", [solve, cover, Problem])
@pytest.mark.parametrize("form", [list, np.array, lambda rows: dict(enumerate(rows))])
def test_several_rows_with_one_limit_are_told_to_give_one_for_each(call, form):
    with pytest.raises((TypeError, ValueError), match="one capacity for each row"):
        call([1, 2, 3], form([[1, 2, 3], [3, 2, 1]]), 5)


def test_a_column_of_lists_is_not_taken_for_rows(table):
    square = table(sizes=[[1, 2, 3]] * 3)["sizes"]
    with pytest.raises(ValueError, match="could be rows or items"):
        solve([1, 2, 3], square, [5, 5, 5])


def test_limits_in_another_order_than_their_rows_are_refused():
    frame, limits = pd.DataFrame(COLUMNS), pd.Series({"kg": 6, "litres": 40})
    assert solve(frame.value, [frame.kg, frame.litres], limits).value == 15
    assert solve(frame.value, frame[["litres", "kg"]], limits).value == 15
    with pytest.raises(ValueError, match="another order"):
        solve(frame.value, [frame.litres, frame.kg], limits)
    with pytest.raises(ValueError, match="another order"):
        solve(frame.value, [[1, 1, 1]] * 2, limits, demand=limits[::-1] // 10)
