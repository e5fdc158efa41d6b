"""The command line, called within this process."""

import csv
import errno
import io
import json
import math
import os
import sys
from pathlib import Path

import pytest

import knapcore
from knapcore._cli import main
from knapcore._generate import KINDS

KIT = "name,value,weight,copies\nTent,60,1.25,3\nStove,100,2,1\n帐篷,120,3.5,2\n"
SOLVE = ("solve", "kit.csv", "--capacity", "6.1")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("kit.csv", KIT)


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")


@pytest.fixture
def run(capsys):
    def run(*arguments, status=0):
        assert main([str(argument) for argument in arguments]) == status
        return capsys.readouterr()

    return run


def test_the_report_lists_the_choice_the_totals_and_the_proof(run):
    assert run(*SOLVE) == (
        "name   count  value  weight\n"
        "---------------------------\n"
        "Tent       3    180    3.75\n"
        "Stove      1    100    2.00\n"
        "---------------------------\n"
        "total      4    280    5.75\n"
        "\n"
        "Chose 2 of 3 items. Capacity 6.1, room left 0.35.\n"
        "Proved optimal: no choice that fits is worth more.\n",
        "",
    )


def test_wide_characters_keep_the_columns_straight(run):
    assert "\n帐篷       2    240    7.00\n" in run("solve", "kit.csv", "--capacity", 99).out


def test_an_unproved_answer_says_so_with_its_bound(run):
    write("small", "2 4\n7 3\n8 4\n")
    ending = "Not proved optimal.\nNo choice is worth more than 9 (gap 22.2%).\n"
    assert run("solve", "small", "--method", "greedy").out.endswith(ending)
    assert "greedy start was worth 7" in run("solve", "small", "--method", "improve").out


def test_a_long_choice_is_cut_short(run):
    run("generate", "uncorrelated", 100, "--fill", 1, "--output", "all")
    assert "... and 60 more" in run("solve", "all").out


@pytest.mark.parametrize(
    ("method", "call"), [("exact", "solve"), ("improve",) * 2, ("greedy",) * 2]
)
def test_json_is_the_solution_of_the_library(run, method, call):
    expected = getattr(knapcore, call)(knapcore.read("kit.csv", capacity=6.1))
    assert json.loads(run(*SOLVE, "--json", "--method", method).out) == expected.to_dict()


def test_cover_takes_the_cost_column_as_its_cost(run):
    write("lorries.csv", "name,cost,size,value\nVan,40,3,1\nLorry,70,8,1\nTrailer,20,2,1\n")
    answer = json.loads(run("cover", "lorries.csv", "--demand", 9, "--json").out)
    assert (answer["names"], answer["value"]) == (["Lorry", "Trailer"], 90)
    assert "Demand 9, surplus 1." in run("cover", "lorries.csv", "--demand", 9).out
    assert "lorries.csv" in run("cover", "lorries.csv", "--demand", 14, status=1).err


def test_subset_sum_needs_only_amounts(run, monkeypatch):
    table = "Invoice;Amount\nA-1;1.200,10 €\nA-2;80,20 €\nA-3;99,99 €\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(table.encode("cp1252"))))
    out, err = run("subset-sum", "-", "--target", "1.280,30")
    assert "A-2          1    80.2\n" in out
    assert "Target 1280.3, short by 0." in out
    assert "Windows-1252" in err
    assert "--encoding" in err


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("flag", "copies"), [("1", 1), ("2-4", (2, 4)), ("inf", math.inf)])
def test_what_generate_writes_reads_back(run, kind, flag, copies):
    write("made", run("generate", kind, 20, "--seed", 3, "--copies", flag, "--fill", "1/4").out)
    assert knapcore.read("made") == knapcore.generate(kind, 20, seed=3, copies=copies, fill=0.25)


def test_generate_passes_on_the_options_of_tiers(run):
    options = {"ratio": 1.5, "epsilon": 0.01, "noise": 7, "share": 0.25, "capacity": 10**6}
    flags = [f"--{name}={number}" for name, number in options.items()]
    run("generate", "tiered", 40, "--tiers", "1:2", *flags, "--output", "made")
    assert knapcore.read("made") == knapcore.generate("tiered", 40, tiers=[1, 2], **options)


def test_many_files_keep_their_order_and_a_bad_one_spoils_no_other(run):
    for number in range(30):
        write(f"{number}", f"1 5\n{number} 1\n")
    write("3", "1 -5\n1 1\n")
    write("7", "1 5\n")
    out, err = run("solve", *range(29), "--json", "--workers", 3, 29, status=2)
    values = [json.loads(line).get("value") for line in out.splitlines()]
    assert values == [None if number in (3, 7) else number for number in range(30)]
    assert [line.split(": ")[2] for line in err.splitlines()] == ["3", "7"]
    assert "== 1\n" in run("solve", 1, 3, status=1).out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "required"),
        ("solve absent", "absent: No such file"),
        ("solve kit.csv", "kit.csv: a table holds no capacity: give it with --capacity"),
        ("solve kit.csv --capacity much", "--capacity 'much' is not a number"),
        ("solve kit.csv --capacity 1,250", "ambiguous"),
        ("solve kit.csv --capacity 1.250 --decimal ,", "ambiguous"),
        ("solve kit.csv --capacity 5 --weight mass", "no column is headed 'mass', as --weight"),
        ("solve doubt.csv --capacity 5", "--decimal '.' or --decimal ','"),
        ("solve kit.csv --time-limit -1", "--time-limit"),
        ("solve kit.csv --memory-limit lots", "--memory-limit"),
        ("solve kit.csv --workers 0", "--workers"),
        ("solve kit.csv --method greedy --gap 0.1", "--gap does not apply"),
        ("solve kit.csv --fast", "unrecognised arguments: --fast"),
        ("solve - -", "only once"),
        ("solve huge", "huge: "),
        ("solve kit.csv --output out.txt", "must end in .csv or .json"),
        ("solve kit.csv --output absent/out.csv", "folder does not exist"),
        ("solve kit.csv --capacity 5 --output ./kit.csv", "would overwrite the input"),
        ("cover kit.csv", "--demand"),
        ("generate circle 5 --ratio 3", "tiered"),
        ("generate circle 5 --fill 1/0", "--fill"),
        ("generate circle 5 --output .", "not a regular file"),
        ("generate circle 1e9", "N must be below"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(run, arguments, message):
    write("doubt.csv", 'value,weight\n1,"1,250"\n')
    write("huge", f"3 2\n{10**30 + 1} 1\n{10**30 + 2} 1\n{10**30 + 4} 1\n")
    out, err = run(*arguments.split(), status=2)
    assert (out, err.count("\n")) == ("", 1)
    assert err.startswith("knapcore: error: ")
    # Advice is quoted for the system's own shell.
    assert message.replace('"', "'") in err.replace('"', "'")
    assert Path("kit.csv").read_text(encoding="utf-8") == KIT


def test_limits_reach_the_search(run):
    run("generate", "subset-sum", 70, "--size", 10**15, "--output", "hard")
    for flags, status in [
        (["--time-limit", 0.01], "time_limit"),
        (["--memory-limit", "100K"], "memory_limit"),
        (["--gap", 0.5], "feasible"),
    ]:
        assert json.loads(run("solve", "hard", "--json", *flags).out)["status"] == status


def test_what_is_assumed_or_left_out_is_noted(run):
    write("kit.csv", KIT + "Total,280,6.75,6\n")
    assert run("solve", "kit.csv", "--capacity", "250.000", "--totals", "skip").err == (
        "knapcore: note: --capacity '250.000' is read as 250\n"
        "knapcore: note: kit.csv: left out as a total: line 5\n"
    )


def test_a_warning_from_a_worker_is_a_note_that_leaves_the_json_whole(run):
    write("shares.csv", "weight\n0.1\n0.7\n")
    arguments = "subset-sum", "shares.csv", "shares.csv", "--target", 0.1 + 0.7, "--json"
    out, err = run(*arguments, "--workers", 2)
    assert [json.loads(line)["value"] for line in out.splitlines()] == [0.7, 0.7]
    assert [line[:28] for line in err.splitlines()] == ["knapcore: note: shares.csv: "] * 2


def test_a_pattern_is_expanded_where_the_shell_left_it(run):
    write("[b].txt", "1 5\n2 1\n")
    write("a.txt", "1 5\n1 1\n")
    assert [
        json.loads(line)["value"] for line in run("solve", "*.txt", "--json").out.splitlines()
    ] == [2, 1]
    assert json.loads(run("solve", "[b].t?t", "--json").out)["value"] == 2
    assert "no file matches" in run("solve", "*.tsv", status=2).err
    assert "overwrite" in run("solve", "k*.csv", "--output", "kit.csv", status=2).err


@pytest.mark.parametrize(("is_windows", "status"), [(True, 141), (False, 2)])
def test_windows_reports_a_closed_pipe_as_an_invalid_argument(monkeypatch, is_windows, status):
    class Closed(io.StringIO):
        def write(self, text):
            if text:
                raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("knapcore._cli.failures._IS_WINDOWS", is_windows)
    monkeypatch.setattr(sys, "stdout", Closed())
    assert main(SOLVE) == status


def test_version(run):
    assert run("--version").out == f"knapcore {knapcore.__version__}\n"


def test_output_holds_the_choice(run):
    run(*SOLVE, "--output", "out.CSV")
    assert Path("out.CSV").read_text(encoding="utf-8-sig").splitlines() == [
        "name,position,count,value,weight",
        '"Tent",0,3,60,1.25',
        '"Stove",1,1,100,2.0',
    ]
    printed = run(*SOLVE, "--json", "--output", "out.json").out
    assert Path("out.json").read_text() == printed
    run(*SOLVE, "kit.csv", "--output", "out.json")
    assert (
        json.loads(Path("out.json").read_text())
        == [{"source": "kit.csv", **json.loads(printed)}] * 2
    )


def test_output_is_whole_or_not_at_all(run, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    write("out.csv", "earlier")
    assert "not written" in run(*SOLVE, "absent", "--output", "out.csv", status=2).err
    monkeypatch.setattr(os, "fsync", full_disk)
    assert "out.csv: No space" in run(*SOLVE, "--output", "out.csv", status=2).err
    assert Path("out.csv").read_text() == "earlier"
    assert sorted(os.listdir()) == ["kit.csv", "out.csv"]


def test_output_never_replaces_the_input_under_another_name(run, monkeypatch):
    os.link("kit.csv", "other.csv")
    assert "overwrite" in run(*SOLVE, "--output", "other.csv", status=2).err
    with open("kit.csv") as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert "overwrite" in run("solve", "-", "--output", "kit.csv", status=2).err


def test_names_stay_text(run):
    names = ["=1+1", "+x", "-x", "@x", "a\x1b[2J\x07\x9b\u202eb\nc"]
    write("kit.csv", "name,value,weight\n" + "".join(f'"{name}",1,1\n' for name in names))
    for flags in ([], ["--json"]):
        assert run(*SOLVE, "--output", "out.csv", *flags).out.replace("\n", "").isprintable()
    with open("out.csv", encoding="utf-8-sig", newline="") as file:
        saved = [row["name"] for row in csv.DictReader(file)]
    assert saved == [*(f"'{name}" for name in names[:4]), names[4]]
    assert run("solve", "a\x1bb", status=2).err.rstrip().isprintable()


def test_the_plot_marks_the_choice_and_the_break_ratio(run):
    pytest.importorskip("matplotlib").rcParams["svg.fonttype"] = "none"
    write("kit.csv", KIT.replace("Tent", r"$\bad$"))
    run(*SOLVE, "--plot", "kit.svg")
    picture = Path("kit.svg").read_text(encoding="utf-8")
    for text in ("chosen (2)", "left out (1)", "break ratio (34.29)", r"$\bad$ ×3"):
        assert text in picture
    run("cover", "kit.csv", "--demand", 8, "--plot", "kit.svg")
    assert "break ratio (48)" in Path("kit.svg").read_text(encoding="utf-8")
    assert "one instance" in run(*SOLVE, "kit.csv", "--plot", "two.png", status=2).err


def test_a_missing_plot_library_says_how_to_install_it(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    out, err = run(*SOLVE, "--plot", "kit.png", status=2)
    assert out == ""
    assert "pip install matplotlib" in err
