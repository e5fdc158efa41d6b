"""Tables without a header or without commas, instances in another order, and other formats."""

import io
import math

import pytest

from knapcore import InputWarning, Problem, read, solve

pytestmark = pytest.mark.filterwarnings("error")

ITEMS = Problem([5, 6], [4, 7.5], 12)
LAYOUTS = {
    "spaces": "name value weight\na 5 4\nb 6 7.5\n",
    "quoted words": 'name value "weight (kg)"\n"a b" 5 4\nb 6 7.5\n',
    "a unit in the header": "value weight (kg)\n5 4\n6 7.5\n",
    "lined up": "A title\n\n  item name   value  weight\n  ---------   -----  ------\n"
    "  big tent        5    4 kg  \n  b               6  7.5 kg\n",
    "savetxt": "# value weight\n5 4\n6 7.5\n",
    "savetxt with commas": "# value,weight\n5,4\n6,7.5\n",
    "markdown": "| value | weight |\n| --- | ---: |\n| 5 | 4 |\n| 6 | 7.5 |\n",
    "two headers": "Values,Weights\nvalue,weight\n5,4\n6,7.5\n",
    "a row of units": "name,value,weight\n,-,[kg]\na,5,4\nb,6,7.5\n",
    "a unit that is no mass": "value,size_mb\n5,4\n6,7.5\n",
}
BUDGET = (
    "META\nkey;value\nbudget;100.5\ncurrency;PLN\nnum_projects;2\nPROJECTS\n"
    "project_id;cost;votes\n1;60;2\n2;70;1\nVOTES\nvoter_id;vote\n1;1,2\n2;1\n"
)


def parse(text, **options):
    return read(io.StringIO(text), **options)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_table_is_read_however_it_is_laid_out(layout):
    assert parse(LAYOUTS[layout], capacity=12).replace(names=None) == ITEMS


@pytest.mark.parametrize(
    "text",
    [
        "a,5,4\nb,6,7.5\n",
        "B;5;4\nC;6;7,5\n",
        "a 5 4\nb 6 7,5\n",
        "a\t5\t4\tnote\nb\t6\t7.5\n",
        "Kit list\n\na,5,4\nb,6,7.5\n",
        "naam,waarde,gewicht\na,5,4\nb,6,7.5\n",
        "name,weight,value\na,5,4\nb,6,7.5\n",
    ],
)
def test_columns_go_by_letter_where_no_header_has_that_name(text):
    assert parse(text, capacity=12, value="B", weight="C").replace(names=None) == ITEMS


def test_a_row_of_units_belongs_to_the_header():
    assert parse(LAYOUTS["a row of units"], capacity="12000 g").capacity == 12


def test_a_header_goes_before_a_letter():
    assert parse("B,A\n5,4\n6,7.5\n", capacity=12, value="B", weight="A") == ITEMS
    assert parse("x,weight\n5,4\n6,7.5\n", capacity=12, value="A") == ITEMS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5%,4%\n6,7\n", "line 1, column 'A'"),
        ("5,,4\n6,,7\n", "line 1: .* those with numbers, which are A, C"),
        ("5,n/a\n6,7\n", "line 1, column 'B'"),
        ("1,250,4\n6,7\n", "line 2 has 2 cells, but the first row has 3"),
        ("value weight note\n5 4 x\n6 7\n", "line 3 has 2 cells, but the header has 3"),
    ],
)
def test_no_row_is_dropped_or_shifted_for_want_of_a_header(text, message):
    with pytest.raises(ValueError, match=message):
        parse(text, capacity=12, value="A", weight="B")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("2 12\n4 5\n7.5 6\n", {"weight": "A", "value": "B"}),
        ("2 12\n4 5\n7.5 6\n", {"weight": "A"}),
        ("2\n12\n4 5\n7.5 6\n", {"value": "B"}),
        ("2\n0 4 5\n1 7.5 6\n12\n", {"weight": "B"}),
        ("2\n5 4\n6 7.5\n12\n", {}),
        ("2 12\n1 5 4\n2 6 7.5\n", {"value": "B", "weight": "C"}),
        ("2 12\n1 0 0 5 4\n2 0 0 6 7.5\n", {"value": "D", "weight": "E"}),
        ("12 2\n5 4\n6 7.5\n", {"format": "capacity-first"}),
        ("12.0\n2\n5 4\n6 7.5\n", {"format": "capacity-first"}),
        ("12\n4 5\n7.5 6\n", {"format": "capacity-first", "weight": "A"}),
    ],
)
def test_an_instance_may_be_in_another_order(text, options):
    assert parse(text, **options) == ITEMS


def test_one_number_may_give_the_copies_of_all_items():
    assert parse("2 12\n5 4 9\n6 7.5 9\n", copies=1) == ITEMS
    table = "value,weight,qty,2\n5,4,9,3\n6,7.5,9,4\n"
    assert parse(table, capacity=12, copies=math.inf) == ITEMS.replace(copies=math.inf)
    assert parse(table, capacity=12, copies="2") == ITEMS.replace(copies=[3, 4])


def test_text_streams_are_read(tmp_path):
    (path := tmp_path / "table.csv").write_text("\ufeffname,value,weight\nŁ,1,2\n", "utf-8")
    with path.open(encoding="utf-8") as file:
        assert read(file, capacity=2).names == ("Ł",)
    with path.open(encoding="ascii") as file, pytest.raises(ValueError, match="binary mode"):
        read(file, capacity=2)


def test_a_participatory_budget_has_its_projects_votes_and_budget():
    expected = Problem([2, 1], [60, 70], 100.5, names=["1", "2"])
    assert parse(BUDGET) == parse(BUDGET.replace("\n", "\r\n")) == expected
    assert solve(parse(BUDGET, capacity="130 zł")).value == 3
    with pytest.raises(ValueError, match="cannot be converted to PLN"):
        parse(BUDGET, capacity="130 €")
    scored = BUDGET.replace("votes\n1;60;2\n2;70;1", "votes;score;name\n1;60;2;3;Total\n2;70;1;9;B")
    assert parse(scored) == Problem([3, 9], [60, 70], 100.5, names=["Total", "B"])
    assert parse(scored, value="votes").values.tolist() == [2, 1]


def test_ballots_are_counted_where_the_projects_have_no_votes():
    bare = BUDGET.replace(";votes\n1;60;2\n2;70;1", "\n1;60\n2;70")
    assert parse(bare) == parse(BUDGET)
    points = bare.replace("vote\n1;1,2\n2;1", "vote;points\n1;1,2;3,7\n2;1;1")
    assert parse(points).values.tolist() == [4, 7]


def test_a_budgets_damage_and_other_rules_are_told():
    with pytest.raises(ValueError, match="line 9, column 'cost'"):
        parse(BUDGET.replace("70", "much"))
    with pytest.raises(ValueError, match="1 of its 2 projects"):
        parse(BUDGET.partition("2;70")[0])
    for rule in ("budget_per_category;50,50", "min_project_score_threshold;2"):
        with pytest.warns(InputWarning, match=rule.partition(";")[0]):
            parse(BUDGET.replace("PROJECTS", f"{rule}\nPROJECTS"))


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b'{\n  "values": [1, 2],\n  "weights": [3, 4]\n}', "JSON"),
        (b'[{"value": 1, "weight": 2}]', "JSON"),
        (b"[[60, 10], [100, 20]]", "JSON"),
        (b"\\ knapsack\nMaximize\n obj: 3 x\nSubject To\n c: 2 x <= 4\nEnd\n", "LP format"),
        (b"/* knapsack */\nmax: 3x + 2y;\n", "LP format"),
        (b"* comment\nNAME  KNAP\nROWS\n N obj\n", "MPS format"),
        (b"<?xml version='1.0'?><items/>", "XML"),
        (b"<table><tr><td>1</td></tr></table>", "HTML"),
        (b"n = 3;\nweights = [1, 2, 3];\n", "MiniZinc"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"\xfd7zXZ\0\0", "xz"),
    ],
)
def test_a_format_that_is_not_read_is_named(data, name):
    with pytest.raises(ValueError, match=name):
        read(io.BytesIO(data), capacity=1)


def test_a_title_may_begin_like_another_format():
    assert parse("Max:\nvalue,weight\n5,4\n6,7.5\n", capacity=12) == ITEMS
