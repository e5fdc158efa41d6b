"""`knapcore frontier`: its table, its files and its picture."""

import itertools
import json
import re
import shlex
from pathlib import Path

import pytest

from knapcore._cli import main

KIT = "name,value,Weight (kg),copies,kind\nTent,9,2.5,1,shelter\nTarp,5,1,2,shelter\nPot,2,0.5,1,\n"
VALUES, WEIGHTS, COPIES = [9, 5, 2], [2.5, 1, 0.5], [1, 2, 1]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("kit.csv").write_text(KIT)

    def run(command, status=0):
        assert main(shlex.split(command)) == status
        return capsys.readouterr()

    return run


def total(numbers, counts):
    return sum(number * count for number, count in zip(numbers, counts, strict=True))


@pytest.mark.parametrize(
    ("flags", "holds"),
    [
        ("", lambda _: True),
        ("--capacity inf", lambda _: True),
        ("--capacity 3000g", lambda x: total(WEIGHTS, x) <= 3),
        ("--copies 1", lambda x: max(x) <= 1),
        ("--min-copies 1", lambda x: min(x) >= 1),
        ("--group kind --min-per-group 1 --max-per-group 2", lambda x: 1 <= x[0] + x[1] <= 2),
    ],
)
def test_the_points_are_those_that_enumeration_finds(run, flags, holds):
    choices = filter(holds, itertools.product(*(range(most + 1) for most in COPIES)))
    points = []
    for weight, loss in sorted((total(WEIGHTS, x), -total(VALUES, x)) for x in choices):
        if not points or -loss > points[-1][1]:
            points.append((weight, -loss))
    found = json.loads(run(f"frontier kit.csv {flags} --json").out)
    assert list(zip(found["weights"], found["values"], strict=True)) == points
    assert (found["status"], found["gap"]) == ("optimal", 0)


def test_the_table_says_what_changes_at_each_point(run):
    assert run("frontier kit.csv --capacity '2 kg'") == (
        "Weight (kg)  value  count  change\n"
        "--------------------------------------\n"
        "        0.0      0      0\n"
        "        0.5      2      1  +Pot\n"
        "        1.0      5      1  +Tarp, -Pot\n"
        "        1.5      7      2  +Pot\n"
        "        2.0     10      2  +Tarp, -Pot\n"
        "\n"
        "5 points from 3 items, up to capacity 2 kg.\n"
        "Proved optimal: at no capacity is any choice worth more.\n",
        "",
    )


def test_an_instance_file_brings_its_capacity_until_a_flag_lifts_it(run):
    Path("plain").write_text("2 3\n5 3\n4 2\n")
    assert json.loads(run("frontier plain --json").out)["values"] == [0, 4, 5]
    assert json.loads(run("frontier plain --capacity inf --json").out)["values"] == [0, 4, 5, 9]


def test_a_long_frontier_is_shown_in_part_and_written_whole(run):
    run("generate uncorrelated 200 --output many")
    assert "21 are shown" in run("frontier many --output all.csv").out
    exact = json.loads(run("frontier many --json --output all.json").out)
    assert json.loads(Path("all.json").read_text()) == exact
    rows = map("{},{}".format, exact["weights"], exact["values"])
    assert Path("all.csv").read_text().split() == ["weight,value", *rows]
    rough = run("frontier many --gap 0.05").out
    assert 0 < float(re.search(r"left out: every capacity is within (.*)%", rough)[1]) <= 5
    assert "Proved" not in rough


def test_the_picture_has_the_tables_headers(run):
    pytest.importorskip("matplotlib").rcParams["svg.fonttype"] = "none"
    run("frontier kit.csv --plot curve.svg")
    picture = Path("curve.svg").read_text(encoding="utf-8")
    assert "capacity: Weight (kg)" in picture
    assert "10 points, proved optimal" in picture


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("kit.csv --copies inf", 2, "item 'Tent' has unlimited copies.* needs --capacity"),
        ("kit.csv --capacity -1", 1, "no choice of items meets --capacity"),
        ("kit.csv kit.csv", 2, "one instance"),
        ("kit.csv --weight C --weight D", 2, "one weight"),
        ("kit.csv --max-count 1", 2, "unrecognised"),
        ("kit.csv --output kit.csv", 2, "would overwrite the input"),
        ("absent.csv", 2, "absent.csv: No such file"),
    ],
)
def test_what_has_no_frontier_is_refused(run, arguments, status, message):
    assert re.search(message, run(f"frontier {arguments}", status).err)
