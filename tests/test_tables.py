"""A table as people save it reads like a clean one, or the error says what to do."""

import io
import math
import random
import re
import sys
from decimal import Decimal

import numpy as np
import pytest

from knapcore import Problem, read, solve
from knapcore._files import limits

# test_notes.py says which files get a warning.
pytestmark = pytest.mark.filterwarnings("ignore::knapcore.InputWarning")

CLEAN = "name,value,weight,copies\nCafé stove,1250.5,3.25,1\nTent,12000,1100,2\nRope,30,2.5,1\n"
PROBLEM = Problem(
    [1250.5, 12000, 30], [3.25, 1100, 2.5], 9, [1, 2, 1], names=["Café stove", "Tent", "Rope"]
)
SEMICOLONS = CLEAN.replace(",", ";")


def parse(text, **options):
    data = text.encode() if isinstance(text, str) else text
    return read(io.BytesIO(data), **{"capacity": 9, **options})


def refused(text, *phrases, **options):
    with pytest.raises(ValueError, match=".*".join(map(re.escape, phrases))):
        parse(text, **options)


def weights(*cells, separator=";", **options):
    rows = [f'1{separator}"{cell}"' for cell in cells]
    return parse("\n".join([f"value{separator}weight", *rows]), **options).weights.tolist()


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "windows-1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": 'Kit list; "final", by weight\n\nExported,2024\n' + CLEAN,
    "title like an instance": "2024\n5\n" + CLEAN,
    "group headers": ",Numbers,,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", '\n\n , ,,\n"","","",""\n'),
    "spaces": CLEAN.replace(",", " ,\u00a0 "),
    "quotes": re.sub("[^,\n]+", r' "\g<0>" ', CLEAN),
    "empty columns": re.sub("(?m)^.+$", r",\g<0>,", CLEAN),
    "trailing separators": CLEAN.replace("1\n", "1,,\n"),
    "notes left off": CLEAN.replace("copies", "copies,note").replace(",2\n", ',2,"a,\nb"\n'),
    "other headers": CLEAN.replace("name,value,weight,copies", "ITEM,Profit [€],weight_kg,Qty."),
    "fence": f"```csv\n{CLEAN}```\n",
    "currency": CLEAN.replace("1250.5", '"$1,250.50"').replace("12000", '"$ 12,000"'),
    "continental": SEMICOLONS.replace(".", ",")
    .replace("1250,5", "1.250,50 €")
    .replace("11", "1.1"),
    "exponents": CLEAN.replace("12000", "1.2E+04")
    .replace("2.5", "25e-1")
    .replace(",2\n", ",2.0\n"),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_as_people_save_it_reads_like_a_clean_one(way):
    assert parse(SAVED[way]) == PROBLEM


def test_standard_input_is_read_as_bytes(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    assert read("-", capacity=9) == PROBLEM


def test_another_code_page_is_named_by_option():
    data = "name,value,weight\nťžŁ,1,2\n".encode("cp1250")
    refused(data, "line 2", "encoding=")
    assert parse(data, encoding="cp1250").names == ("ťžŁ",)
    assert parse(CLEAN.encode("utf-16"), encoding="cp1250") == PROBLEM
    refused(data, "'hex' is not a known text encoding", encoding="hex")


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("1 250", 1250),
        ("1\u202f250,5", 1250.5),
        ("1’250.50", 1250.5),
        ("1,250,000", 1250000),
        ("1.250.000", 1250000),
        ("12,34,567", 1234567),
        ("0,250", 0.25),
        ("1250,125", 1250.125),
        ("1 250,125", 1250.125),
        ("1.250e3", 1250),
        ("-€5", -5),
        ("€ -5", -5),
        ("\u22125 zł", -5),
        ("$(1,250.00)", -1250),
        ("R$ 7,5", 7.5),
        ("+7 EUR", 7),
        ("2.5kg", 2.5),
        (".5", 0.5),
        ("１２．５", 12.5),
        ("4000.0", 4000),
        ("1.000000000000000000e+02", 100),
        ("0e99", 0),
        ("1e-30", 1e-30),
        ("0.10000000000000001", Decimal("0.10000000000000001")),
    ],
)
def test_numbers_are_read_as_written(cell, number):
    (found,) = weights(cell)
    assert (found, type(found)) == (number, type(number))


@pytest.mark.parametrize(
    "cell",
    ["", "n/a", "NaN", "inf", "#DIV/0!", "about 5", "5k", "5%", "5-7", "1 2", "1,25,0", "1.2.3",
     "1,250.000,5", "1.250,000.5", "1 1/2", "5²", "½", "--5", "-$-5", "2024-01-02", "1_000", "0x10",
     "1e", "e5", ".", "-", "5,", "0.5 5"],
)  # fmt: skip
def test_what_is_no_number_is_refused_with_its_place(cell):
    refused(f"value;weight\n1;2\n\n1;{cell}\n", "line 4, column 'weight'", "is not a")


@pytest.mark.parametrize(
    ("cell", "separator"),
    [("1,250", ","), ("1,250", ";"), ("1.250", ";"), ("1.250", "\t"), ("€1.250", ",")],
)
def test_a_doubtful_mark_is_settled_by_the_option(cell, separator):
    with pytest.raises(ValueError, match=r"line 3, column 'weight'.* 1250 or 1.25.*decimal="):
        weights("7", cell, separator=separator)
    mark, other = ",." if "," in cell else ".,"
    assert weights("7", cell, separator=separator, decimal=mark) == [7, 1.25]
    assert weights("7", cell, separator=separator, decimal=other) == [7, 1250]


def test_a_doubtful_mark_is_settled_by_other_numbers():
    assert weights("1,250", "2,5") == [1.25, 2.5]
    assert weights("-1,250", "2.5") == [-1250, 2.5]
    assert weights("1,200", "1,000,000") == [1200, 10**6]
    assert weights("1.250", "7", separator=",") == [1.25, 7]
    assert parse("value;weight\n2,5;1.250\n").weights.tolist() == [1250]


def test_marks_and_units_that_disagree_are_refused():
    refused("value;weight\n1;2,5\n1;3.5\n", "line 3", "another decimal mark than '2,5'")
    refused("value;weight\n1;2,5\n", "line 2", "decimal mark '.'", decimal=".")
    refused("value;weight\n$1;2\n€1;3\n", "line 3", "is not in $")
    refused("value;weight\n1;2 kg\n1;300 ml\n", "line 3", "is not in kg")


def test_decimals_become_floats_only_where_that_loses_nothing():
    rng = random.Random(0)
    floats = [rng.random() * 10.0 ** rng.randint(-8, 16) for _ in range(5000)]
    floats += [math.nextafter(2.0**power, to) for power in range(-20, 50) for to in (0, math.inf)]
    found = parse("value,weight\n" + "".join(f"1,{each!r}\n" for each in floats)).weights
    assert found.dtype == np.float64
    assert found.tolist() == floats
    for _ in range(100):
        text = f"{rng.randrange(10**15, 10 ** rng.randint(16, 18))}e-{rng.randint(1, 22)}"
        assert Decimal(str(weights(text)[0])) == Decimal(text)


def test_copies_are_whole_or_unbounded():
    table = "value,weight,quantity\n1,2,3\n4,5,{}\n"
    assert parse(table.format("Unlimited")).copies.tolist() == [3, math.inf]
    for cell in ("1.5", "-1", "", "1e-40"):
        refused(table.format(cell), "line 3, column 'quantity'")


def test_columns_are_chosen_by_option():
    table = "Item,Votes,Cost,Weight,Score\nTent,1,2,3,4\n"
    refused(table, "line 1", "'Cost', 'Weight' could each be the weight", "weight=")
    assert parse(table, weight="cost") == Problem([1], [2], 9, names=["Tent"])
    assert parse(table, value="Cost", name="Score") == Problem([2], [3], 9, names=["4"])
    refused(table, "no column is headed 'Height'", "'Item', 'Votes'", weight="Height")
    refused("Title\nnaam;waarde;weight\nTent;1;2\n", "line 2: no column for the value", "value=")
    refused("value,weight,weight\n1,2,3\n", "rename one")


def test_a_table_needs_a_capacity():
    refused(CLEAN, "capacity=", capacity=None)


def test_a_header_alone_has_no_items():
    assert parse("name,value,weight") == Problem([], [], 9, names=[])


def test_names_keep_their_text():
    table = 'name,value,weight\n"a ""b"",\nc",1,2\n"Big" tent,3,4\n12" pole,5,7\n007,1,1\n'
    assert parse(table).names == ('a "b",\nc', '"Big" tent', '12" pole', "007")
    refused(table + "x,y,z\n", "line 7, column 'value'")


@pytest.mark.parametrize(
    "row",
    [
        "Total,13280.5,1105.75,4",
        '"GRAND TOTAL:",,1105.75,',
        "Итого,1,1,1",
        ",13280.5,1105.75,",
        ",13281,1106,4",
        "All of it,25280.5,2205.75,4",
    ],
)
def test_a_total_row_is_settled_by_the_option(row):
    refused(CLEAN + row, "line 5", "totals='skip'", "totals='keep'")
    assert parse(CLEAN + row, totals="skip") == PROBLEM


def test_totals_may_be_kept_and_items_are_not_skipped():
    assert parse(CLEAN + "Total,5,6,1\n", totals="keep").names[-1] == "Total"
    assert parse(CLEAN + "Total Recall,5,6,1\n", totals="skip").names[-1] == "Total Recall"
    assert parse(CLEAN.replace("Rope", "Subtotal,5,6,1\nRope"), totals="skip") == PROBLEM
    chance = "name,value,weight\na,1,1\nb,2,2\nc,3,3\nd,6,6\nTotal,12,12\n"
    assert parse(chance, totals="skip").names == ("a", "b", "c", "d")
    assert len(parse("value,weight\n1,10\n2,20\n3,30\n").values) == 3


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (CLEAN.replace("12000", "12,000"), "line 3 has 5 cells, but the header has 4"),
        ("name,value,weight,note\nAxe,5,6,\nTent,1,250,3,\n", "line 3 has 5 cells"),
        (CLEAN.replace("Tent", '"Tent'), "line 3: a quotation mark is opened and not closed"),
        (CLEAN.replace("Tent", '"Tent').replace("Rope", '"Rope'), "line 3: a quotation mark"),
        ('"' + CLEAN, "line 1: a quotation mark"),
        (CLEAN + "Source: my notes\n", "line 5, column 'value': an empty cell"),
        (CLEAN[:-4], "line 4 has 3 of 4 cells: the file seems cut off"),
        ("Axe,1,2,3\n" + CLEAN, "line 1 looks like an item, but stands above the header"),
        (CLEAN.encode("utf-16")[:-1], "line 4 is not text in the encoding utf-16"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old or encrypted Excel workbook"),
    ],
)
def test_nothing_is_dropped_or_shifted_in_silence(table, message):
    refused(table, message)


def test_numbers_past_the_limits_are_refused():
    assert weights("0." + "1" * 99, "1e300")[1] == 10**300
    for cell in ("1" * 101, "1" * 10**6, "1e301", "1e-999999999999"):
        with pytest.raises(ValueError, match=r"line 2, column 'weight'.*(limit|at most)"):
            weights(cell)


def test_files_past_the_limits_are_refused(tmp_path, monkeypatch):
    refused(CLEAN + "x" * (limits.LINE_BYTES + 1), "line 5 is longer than the limit")
    refused("value,weight" + "," * limits.COLUMNS, "limit of 16,384 columns")
    refused("x" * 2 * limits.HEAD_BYTES, "no header within")
    monkeypatch.setattr(limits, "LINES", 4)
    assert parse(CLEAN) == PROBLEM
    refused(CLEAN + "Axe,1,2,3", "limit of 4 lines")
    monkeypatch.setattr(limits, "FILE_BYTES", 50)
    refused(CLEAN, "limit of 50 bytes")
    (tmp_path / "large").write_bytes(CLEAN.encode())
    with pytest.raises(ValueError, match="large: it is larger than the limit"):
        read(tmp_path / "large", capacity=1)


@pytest.mark.parametrize("option", ["format", "decimal", "totals"])
def test_an_unknown_choice_is_named(option):
    refused(CLEAN, f"{option} must be one of", **{option: "other"})


def test_real_budgets_solve_to_their_known_optima(shared_data, known_optima):
    budgets = [row for row in known_optima if row["file"].startswith("tables/")]
    assert budgets
    for row in budgets:
        path = shared_data / row["file"]
        best = solve(read(path, capacity=int(path.stem.rpartition("_")[2])))
        assert (best.value, best.optimal) == (int(row["optimum"]), True)
        assert len(best.names) == len(best.selected)


def test_numbers_of_every_length_are_read_digit_for_digit(tmp_path):
    digits = "918273645546372819"
    cells = [digits[:length] for length in range(1, 19)]
    for texts in (cells, [f"0.{cell}" for cell in cells], [f"7.{cell[:-1]}1" for cell in cells]):
        path = tmp_path / "table.csv"
        path.write_text("value,weight\n" + "".join(f"{text},1\n" for text in texts))
        values = read(path, capacity=1).values
        assert [Decimal(str(value)) for value in values] == [Decimal(text) for text in texts]
