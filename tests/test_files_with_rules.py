"""Rules and alternatives through files, `generate` and the command line."""

import csv
import hashlib
import io
import itertools
import json
import math
import re
import shlex
from pathlib import Path

import pytest

from knapcore import InputWarning, Problem, generate, read, read_all, solve
from knapcore._cli import main
from knapcore._generate.ruled import RULED_KINDS

VAN = (
    "name,value,Weight (kg),litres,copies,kind,least\n"
    "Tent,9,4,30,1,shelter,\nTarp,5,1,10,2,shelter,0\nStove,7,2,5,1,cooking,1\nRope,4,3,5,3,,\n"
)
VALUES, KILOGRAMS, LITRES, COPIES = [9, 5, 7, 4], [4, 1, 2, 3], [30, 10, 5, 5], [1, 2, 1, 3]
NAMES = ["Tent", "Tarp", "Stove", "Rope"]
TWO_ROWS = "--weight weight --capacity 9000g --weight litres --capacity 40"
ORLIB = "2\n3 2 0\n9 5\n7 4 1 2\n30 10 5 5 35\n1 1 2.5 2.5 4 4\n"


def parse(text, **options):
    return read(io.StringIO(text), **options)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("van.csv").write_text(VAN)
    Path("amounts").write_text("30\n45\n15\n70\n")

    def run(command, status=0):
        assert main(shlex.split(command)) == status
        return capsys.readouterr()

    return run


def total(numbers, counts):
    return sum(number * count for number, count in zip(numbers, counts, strict=True))


def test_columns_become_rules_only_where_they_are_named():
    plain = Problem(VALUES, KILOGRAMS, 9, COPIES, names=NAMES)
    assert parse(VAN.replace("kind", "group").replace("least", "min_copies"), capacity=9) == plain
    rules = {"max_per_group": {"shelter": 2}, "min_count": 1, "max_count": 4}
    found = parse(VAN, capacity=9, group="kind", min_copies="least", demand="2000 g", **rules)
    groups = ["shelter", "shelter", "cooking", None]
    assert found == plain.replace(groups=groups, min_copies=[0, 0, 1, 0], demand=2, **rules)
    assert parse(VAN, capacity=9, min_copies=1) == plain.replace(min_copies=1)


@pytest.mark.parametrize("capacity", [[9, 40], {"litres": "0.04 m3", "weight": "9000 g"}])
def test_each_weight_has_its_own_capacity_and_unit(capacity):
    rows = {"weight": KILOGRAMS, "litres": LITRES}
    expected = Problem(VALUES, rows, {"weight": 9, "litres": 40}, COPIES, names=NAMES)
    assert parse(VAN, weight=["weight", "litres"], capacity=capacity) == expected


def test_labels_are_integers_only_if_all_are_written_so():
    table = "value,weight,g\n1,1,7\n2,1,{}\n"
    for key in (7, "7"):
        problem = parse(table.format(8), capacity=1, group="g", min_per_group={key: 1})
        assert (problem.groups.tolist(), problem.min_per_group) == ([7, 8], {7: 1})
    assert parse(table.format("07"), capacity=1, group="g").groups.tolist() == ["7", "07"]
    with pytest.warns(InputWarning, match="'QB' and 'qb' .* two groups"):
        parse(table.format("qb").replace("7", "QB"), capacity=1, group="g")


def test_a_merged_cell_gives_its_label_to_all_its_rows(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    rows = [["kind", "value", "weight"], *([kind, 1, 1] for kind in ["a", None, None, "b", None])]
    for row in rows:
        book.active.append(row)
    for area in ("A2:A3", "A5:A6", "D2:D6"):
        book.active.merge_cells(area)
    book.save(path := tmp_path / "merged.xlsx")
    assert read(path, capacity=9, group="kind").groups.tolist() == ["a", "a", None, "b", "b"]


def test_labels_that_head_their_rows_get_a_warning():
    with pytest.warns(InputWarning, match="each label in column 'g' stands once"):
        parse("g,value,weight\na,1,1\n,1,1\nb,1,1\n,1,1\n", capacity=9, group="g")


@pytest.mark.parametrize("cells", [("Yes", "no"), ("TRUE", "FALSE"), ("x", ""), ("1", "")])
def test_required_items_may_be_ticked(cells):
    table = "value,weight,must\n1,1,{1}\n1,1,{0}\n".format(*cells)
    assert parse(table, capacity=9, min_copies="must").min_copies.tolist() == [0, 1]
    with pytest.raises(ValueError, match="line 4, column 'must': 'maybe' is not a number"):
        parse(table + "1,1,maybe\n", capacity=9, min_copies="must")


def test_the_or_library_format_may_break_its_lines_anywhere():
    first = Problem([9, 5, 7], [[4, 1, 2], [30, 10, 5]], [5, 35])
    assert read_all(io.StringIO(ORLIB)) == [first, Problem([2.5], [4], 4)]
    assert read_all(io.StringIO(ORLIB.replace("\n", " ")), format="orlib")[0] == first
    assert parse("3 2 0\n9 5 7\n4 1 2\n30 10 5\n5 35\n") == first
    assert parse("1\n3 2 0\n9 5 7\n4 1 2\n30 10 5\n5 35\n", capacity=[1, 2]).capacity == (1, 2)
    with pytest.raises(ValueError, match=r"line 6: the file ends here.*capacities.*orlib"):
        parse(ORLIB[:-3])
    with pytest.raises(ValueError, match=r"line 7.*follows the last of 2"):
        parse(ORLIB + "1\n")


def test_published_files_with_rules_solve_to_their_optima(shared_data):
    petersen = read_all(shared_data / "several/mknap1.txt")
    assert [solve(each).value for each in petersen[:4]] == [3800, 8706.1, 4015, 6120]
    chu_beasley = read_all(shared_data / "several/mknapcb1.txt")
    assert [each.weights.shape for each in chu_beasley] == [(5, 100)] * 30
    discounted = read(shared_data / "groups/UDKP1.csv", capacity=56429, group="group")
    assert solve(discounted).value == 85740


@pytest.mark.parametrize(
    ("flags", "holds"),
    [
        ("--capacity 9 --group kind", lambda x: x[0] + x[1] <= 1),
        ("--capacity 9 --group kind --max-per-group 2", lambda x: x[0] + x[1] <= 2),
        (
            "--capacity 9 --group F --max-per-group 0 --max-per-group shelter=inf",
            lambda x: x[2] == 0,
        ),
        (
            "--capacity 9 --group kind --min-per-group shelter=1 --max-count 1",
            lambda x: sum(x[:2]) == sum(x) == 1,
        ),
        ("--capacity 9 --groups kind --demand -inf", lambda x: x[0] + x[1] <= 1),
        ("--capacity 9 --max-count 2", lambda x: sum(x) <= 2),
        ("--capacity 9 --demand 9", lambda x: total(KILOGRAMS, x) == 9),
        ("--capacity 9 --min-copies least --max-count 1", lambda x: x[2] == sum(x) == 1),
        (TWO_ROWS, lambda x: total(LITRES, x) <= 40),
        (f"{TWO_ROWS} --demand=-inf --demand 40", lambda x: total(LITRES, x) == 40),
    ],
)
def test_each_flag_gives_the_best_choices_that_enumeration_finds(run, flags, holds):
    choices = itertools.product(*(range(most + 1) for most in COPIES))
    values = [total(VALUES, x) for x in choices if total(KILOGRAMS, x) <= 9 and holds(x)]
    best = json.loads(run(f"solve van.csv {flags} --alternatives 3 --json").out)
    found = [each["value"] for each in (best, *best["alternatives"])]
    assert found == sorted(values, reverse=True)[:4]


def test_cover_takes_a_capacity_and_several_demands(run):
    def cost(flags):
        return json.loads(run(f"cover van.csv --json {flags}").out)["value"]

    assert cost("--demand 5") == 8
    assert cost("--demand 5 --capacity 5") == 11
    assert cost("--weight weight --demand 5 --weight litres --demand 35") == 13
    assert cost("--demand 5 --min-count 3") == 12


def test_the_report_has_every_weight_rule_and_difference(run):
    flags = "--group kind --max-per-group shelter=2 --min-copies least --alternatives 2"
    assert run(f"solve van.csv {TWO_ROWS} {flags}") == (
        "name   kind     count  value  Weight (kg)  litres\n"
        "-------------------------------------------------\n"
        "Tarp   shelter      2     10            2      20\n"
        "Stove  cooking      1      7            2       5\n"
        "Rope                1      4            3       5\n"
        "-------------------------------------------------\n"
        "total               4     21            7      30\n"
        "\n"
        "Chose 3 of 4 items.\n"
        "Weight (kg):  Capacity 9 kg, room left 2 kg.\n"
        "litres:       Capacity 40 l, room left 10 l.\n"
        "Rules: at most 2 from shelter; at most 1 from cooking; 1 item is required.\n"
        "Proved optimal: within the rules, no choice that fits is worth more.\n"
        "\n"
        "rank  value  Weight (kg)  litres  difference from the best\n"
        "   2     20            9      40  drop 2 x Tarp; add Tent\n"
        "   3     20            9      25  drop 1 x Tarp; add 1 x Rope\n",
        "",
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--target 101 --alternatives 1", "The total 100 is reached in only one way."),
        ("--target 70 --demand 70 --alternatives 1", "only one way.\nThere is no other choice."),
        ("--target 45 --alternatives 1", "more than one way: in at least 2."),
        ("--target 45 --alternatives 2", "more than one way: in exactly 2."),
        ("--target 45 --demand 45 --alternatives 9", "more than one way: in exactly 2."),
        ("--target 45 --max-count 1 --alternatives 1", "only one way."),
    ],
)
def test_subset_sum_says_whether_its_total_is_reached_in_one_way(run, flags, words):
    assert words in run(f"subset-sum amounts {flags}").out


def test_a_search_that_is_cut_short_claims_nothing(run):
    run("generate subset-sum 58 --size 1e15 --output hard")
    out = run("subset-sum hard --target 14e15 --alternatives 2 --time-limit 0.01").out
    assert "only one way is not proved" in out
    assert "There is no other" not in out
    run("generate invoices 70 --size 1e15 --count 35 --output hard")
    assert "before any choice met the rules" in run("solve hard --time-limit 0.02", status=3).err


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--capacity 9 --min-count 8", 1, "--min-count"),
        ("--capacity 99 --min-copies 2", 1, "item 'Tent'"),
        ("--capacity 9 --max-per-group 1", 2, "--max-per-group needs a column of groups"),
        ("--capacity 9 --group kind --min-per-group food=1", 2, "label 'food'.* 'shelter'"),
        ("--capacity 9 --weight weight --weight litres", 2, "--capacity needs 2 numbers"),
        (f"{TWO_ROWS} --demand 1", 2, "--demand needs 2 numbers"),
        (f"{TWO_ROWS} --demand 0 --demand 41", 1, "--demand=41 for 'litres' is more than --capa"),
        (f"{TWO_ROWS} --method improve", 2, "use --method exact"),
        ("--capacity 9 --method greedy --alternatives 1", 2, "--alternatives does not apply"),
        ("--capacity 9 --alternatives 1e6", 2, "the limit is 100,000"),
    ],
)
def test_bad_rules_are_told_in_the_command_lines_words(run, flags, status, message):
    assert re.search(message, run(f"solve van.csv {flags}", status).err)


def test_a_second_capacity_for_one_weight_overrides_the_first_with_a_note(run):
    out, err = run("solve van.csv --capacity 1 --capacity 2 --json")
    assert json.loads(out)["value"] == 10
    assert "only the last --capacity '2' counts" in err


def test_output_has_every_weight_the_groups_and_the_ranks(run):
    Path("van.csv").write_text(VAN.replace("shelter", "=1+1").replace("litres", "@litres"))
    flags = TWO_ROWS.replace("litres", "@litres")
    run(f"solve van.csv {flags} --group kind --max-count 1 --alternatives 1 --output out.csv")
    with open("out.csv", encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [
            ["name", "position", "count", "value", "Weight (kg)", "'@litres", "group", "rank"],
            ["Tent", "0", "1", "9", "4", "30", "'=1+1", "1"],
            ["Stove", "2", "1", "7", "2", "5", "cooking", "2"],
        ]


def test_the_plot_has_a_panel_for_each_weight_and_no_break_ratio(run):
    pytest.importorskip("matplotlib").rcParams["svg.fonttype"] = "none"
    run(f"solve van.csv {TWO_ROWS} --group kind --max-per-group 2 --plot van.svg")
    picture = Path("van.svg").read_text(encoding="utf-8")
    for text in ("7 in all, for capacity 9", "30 in all, for capacity 40", "same group"):
        assert text in picture
    assert "break ratio" not in picture


# Never update these: users rely on a seed giving the same instance in every release.
DIGESTS = {
    "groups-uncorrelated": "5441d862788a4326",
    "groups-weakly-correlated": "b64dbfadf52cba32",
    "groups-strongly-correlated": "36684cce6505c5bd",
    "groups-subset-sum": "409ade10a16ae54a",
    "groups-zig-zag": "fbff662e79495d12",
    "groups-layers": "e088f8c9d5d621c6",
    "several-uncorrelated": "cf92d237a832fa31",
    "several-weakly-correlated": "cf258fc017b3a027",
    "several-strongly-correlated": "37ef5ddc7648dbf6",
    "chu-beasley": "1288fbf9ed7dbd6d",
    "several-groups": "f920e6cbf624a316",
    "count-uncorrelated": "57bd38946b8cdf65",
    "count-weakly-correlated": "f5d3cbd6c61ad220",
    "count-strongly-correlated": "d88a477b50fb6232",
    "line-up": "574cea25e63202a1",
    "invoices": "910837f1f5b814d8",
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", RULED_KINDS)
def test_what_generate_writes_reads_back_and_never_changes(run, kind):
    text = run(f"generate {kind} 20 --seed 3").out
    assert parse(text) == generate(kind, 20, seed=3)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == DIGESTS[kind]
    assert solve(parse(text)).optimal


def test_generate_passes_on_the_options_of_rules(run):
    problem = parse(run("generate several-groups 4 --rows 3 --options 2 --size 9 --fill 1").out)
    assert problem == generate("several-groups", 4, rows=3, options=2, size=9, fill=1)
    assert (problem.weights.shape, problem.weights.max() <= 9) == ((3, 8), True)
    assert parse(run("generate chu-beasley 4 --rows 1").out) == generate("chu-beasley", 4, rows=1)
    assert parse(run("generate count-uncorrelated 9 --count 4").out).min_count == 4
    for flags in (
        "line-up 20 --size 9",
        "line-up 5",
        "invoices 5 --count 6",
        "chu-beasley 5 --rows 65",
    ):
        run(f"generate {flags}", status=2)


def test_a_limit_for_one_group_leaves_those_that_the_file_states_for_others(run):
    line_up = generate("line-up", 30)
    changed = parse(run("generate line-up 30").out, max_per_group={"RB": 2})
    assert changed == line_up.replace(max_per_group=line_up.max_per_group | {"RB": 2})
    changed = parse(run("generate groups-uncorrelated 3").out, min_per_group={1: 0})
    assert changed.min_per_group == {0: 1, 1: 0, 2: 1}


def test_options_go_before_the_rules_that_a_file_states(run):
    text = run("generate count-uncorrelated 10").out
    changed = parse(text, capacity=math.inf, max_count=3)
    assert (changed.capacity, changed.min_count, changed.max_count) == (math.inf, 2, 3)
    for damaged, message in [
        (text.rstrip().rpartition("\n")[0], "states 10 items, but there are 9"),
        (text.replace("min_count", "conflicts"), "'conflicts', which is no rule"),
        (text.replace("}", ""), "line 1 is damaged"),
    ]:
        with pytest.raises(ValueError, match=message):
            parse(damaged)
