"""Nothing that could change the answer passes in silence, and the advice in a message works."""

import io
import json
import re
import shlex
from pathlib import Path

import pytest

from knapcore import InputWarning, read
from knapcore._cli import main

INVOICES = (
    "Invoice,Qty,Unit price,Amount\n"
    "A-1,3,10.00,30.00\nA-2,1,45.00,45.00\nA-3,2,7.50,15.00\nA-4,1,70.00,70.00\n"
)
MARKS = "Project;Cost;Votes\nRoof;100,50;1,320\nTrees;100,50;760\n"
COUNT = "name,value,weight,count\napple,4,2,5\npear,3,3,2\n"
# A run of flags with their settings, as a message advises them.
ADVICE = re.compile(r"(?:with|use|or) (--[a-z-]+ (?:'[^']*'|[\w-]+)(?: --[a-z-]+ [\w-]+)*)")


@pytest.fixture
def ask(tmp_path, monkeypatch, capsys):
    """Runs a command on a file with the given text; gives the value, if any, and the messages."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("knapcore._cli.failures._IS_WINDOWS", False)

    def ask(text, command):
        Path("file").write_text(text, encoding="utf-8")
        status = main([*shlex.split(command), "file", "--json"])
        out, err = capsys.readouterr()
        assert status == (0 if out else 2)
        return json.loads(out)["value"] if out else None, err

    return ask


@pytest.mark.parametrize(
    ("text", "command", "first", "advised"),
    [
        (INVOICES, "subset-sum --target 120", None, [115, 120]),
        (INVOICES.replace("10.00,30", "8.00,30"), "subset-sum --target 120", None, [115, 120]),
        ("Qty,Total cost\n3,30\n", "subset-sum --target 99 --weight B", None, [30, 90]),
        (INVOICES.replace("Amount", "Price"), "subset-sum --target 120", None, [115, 120]),
        ("Qty,Amount\n3,30\n", "subset-sum --target 99", 90, [30]),
        ("qty,each,value,weight\n3,2,6,1\n", "solve --capacity 9", None, [6, 18]),
        ("no,value,weight,copies\n1,5,2,2\n2,7,4,2\n3,8,6,2\n", "solve --capacity 4", 10, [7]),
        ("qty,x,value,weight\n" + "3,2,6,1\n2,1,2,1\n" * 2, "solve --capacity 9", None, [16, 42]),
        (MARKS, "solve --capacity 150", 760, [1320]),
        (MARKS.replace("Votes", "Votes (it's new)"), "solve --capacity 150", 760, None),
        (MARKS, "solve --capacity 150 --decimal .", None, [1320]),
        ("value,weight\n1.320,1\n760,1\n", "solve --capacity 1", 760, [1320]),
        ("value;weight\n1,320;1\n760;1\n", "solve --capacity 1", None, [1320, 760]),
        ("value;weight;qty\n2,5;1;1,200\n", "solve --capacity 9999", None, [3000]),
        (COUNT, "solve --capacity 10", 7, [20]),
        (COUNT.replace("count", "Units in stock"), "solve --capacity 10", 7, [20]),
        ("5,4\n6,7\n3,2\n", "solve --capacity 10", None, [9]),
        ("5 4\n6 7\n3 2\n", "solve --capacity 10", None, [9]),
        ("a;5;4\nb;6;7\nc;3;2\n", "cover --demand 6", None, [6]),
        ("a 12\nb 7\n", "subset-sum --target 19", None, [19]),
        ("5,4\n6,7\n", "subset-sum --target 13", None, [12.1, 11]),
        ("1,250\n2,300\n", "subset-sum --target 2400", None, [3.55, 2300, 550]),
        ("12,50\n6,50\n", "subset-sum --target 100", 19, [100]),
        ("10 2\n5 4\n6 7\n", "solve --capacity 10", None, [6, 16]),
        ("# two items\n10 2\n5 4\n6 7\n", "solve --capacity 10", None, [6, 16]),
        ("# two items\n2 9\n5 4\n6 7\n", "solve --weight A --value B", 7, []),
        ("2 4\n6 7\n3 2\n", "solve --capacity 13 --value A --weight B", 9, [11]),
        ("4 9\n1 7 2\n2 8 3\n3 9 4\n4 6 5\n", "solve", None, [24, 4]),
        ("3,9\n5,4\n6,7\n1,1\n", "solve --capacity 99 --value A --weight B", 15, [15]),
        ("name,value,weight\na,1,1\nb,3,1\nMean,2,1\n", "solve --capacity 3", 6, [6]),
        ("value,weight,weight\n1,2,3\n", "solve --capacity 2", None, [1]),
        ("name,value,weight\na,1,1\nTotal,1,1\n", "solve --capacity 2", None, [1, 2]),
    ],
)
def test_the_advice_in_a_message_works(ask, text, command, first, advised):
    value, messages = ask(text, command)
    assert value == first
    if advised is None:  # It needs the shell's quoting, and so runs to the end of the line.
        assert ask(text, f"{command} {messages.rpartition('with ')[2]}") == (1320, "")
    else:
        assert [ask(text, f"{command} {each}")[0] for each in ADVICE.findall(messages)] == advised


def test_an_ambiguous_capacity_is_told_both_ways_to_write_it(ask):
    text, command = "value;weight\n1;1,255\n2;1255\n", "solve --decimal , --capacity"
    ways = ask(text, f"{command} 1,255")[1].rpartition("write ")[2].split(" or ")
    assert [ask(text, f"{command} {way}") for way in ways] == [(2, ""), (1, "")]


@pytest.mark.parametrize(
    "text",
    [
        *("12\n30.5\n7\n", "12\n30,5\n7", "$12\n$1,030.50\n$7\n", "12, 30.5, 7\n", "12 7"),
        *("0\n19\n", "Betrag\n12\n7\n", "# open invoices\n12\n7\n"),
    ],
)
def test_a_bare_list_of_amounts_needs_no_option(ask, text):
    assert ask(text, "subset-sum --target 19") == (19, "")


def test_numbers_under_two_unknown_headers_are_no_list_of_amounts(ask):
    assert ask("Kunde Betrag\n12 500\n13 700\n", "subset-sum --target 99999")[0] is None


def test_copies_of_a_weight_or_a_unit_price_are_taken_as_such(ask):
    assert ask("weight,copies\n30,3\n", "subset-sum --target 99") == (90, "")
    assert ask(INVOICES, "subset-sum --target 20 --weight 'unit price'")[0] == 20
    assert ask("Qty,Unit price,Amount\n1,30,30\n", "subset-sum --target 99")[0] == 30


def test_the_parts_are_told_wherever_numbers_are_passed_over(ask):
    assert ask("name,Score,Votes,Cost,note\na,9,1,1,x\n", "solve --capacity 1")[1] == (
        "knapcore: note: file: took value from 'Votes', weight from 'Cost'; "
        "passed over the numbers in 'Score'\n"
    )
    assert "numbers in 'A'" in ask("1 9\n1 2 3\n", "solve --value B --weight C")[1]
    assert ask("name,Votes,Cost,note\na,1,1,x\n", "solve --capacity 1") == (1, "")


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        (MARKS, {}, r"'1,320' is read as 1.32.*decimal=\{'Votes': '.'\}"),
        (COUNT, {}, "'count' is not read.*copies='count'"),
        ("Currency,value,cost\nEUR,1,2\nUSD,1,2\n", {}, "several units, 'EUR', 'USD'"),
        ("value,weight,\n1,2,kg\n1,200,g\n", {}, "several units, 'kg', 'g'"),
        ("value,cost,Currency\n1,2,EUR\n1,2,XAF\n", {}, "several units, 'EUR', 'XAF'"),
        (COUNT.replace("count", "numAvailable"), {}, "'numAvailable' is not read"),
        ("value,weight,units\n1,2,3\n", {}, "'units' is not read"),
        ("# weights last\n1 9\n1 2\n", {}, "comments are passed over"),
        ('sep=,\n# knapcore {"max_count": 0}\nvalue,weight\n1,2\n', {}, "rules .* not applied"),
        ("value,weight,kind\n1,2,\n", {"group": "kind"}, "no item is in a group"),
        ("value,weight\n", {}, "a header but no items"),
        ("1 9\n1 2\n", {"value": "profit"}, "value='profit' is not used"),
        ("1 9\n1 2\n", {"copies": "C"}, "copies='C' is not used"),
        ("1 9\n1 2\n", {"totals": "skip"}, "totals= is not used"),
        ("value,weight\n1,2\n", {"sheet": 0}, "sheet= is not used"),
        ("value,weight\n1,2\n", {"encoding": "cp1250"}, "encoding= is not used"),
        ("value,weight\n1,2\n", {"decimal": {"votes": "."}}, "decimal= is not used for 'votes'"),
        ("name,2023,2024\na,1,2\n", {"value": "B", "weight": "C"}, "line 1 is read as an item"),
    ],
)
def test_read_gives_a_note_as_a_warning_at_the_callers_line(text, options, note):
    with pytest.warns(InputWarning, match=note) as shown:
        read(io.StringIO(text), capacity=9, **options)
    assert [each.filename for each in shown] == [__file__]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "options"),
    [
        (MARKS, {"decimal": {"Votes": "."}}),
        (MARKS, {"decimal": {"value": ".", "B": ","}}),
        (MARKS.replace("760", "7,5"), {}),
        (COUNT, {"copies": 1}),
        (COUNT.replace("count", "discount"), {}),
        (COUNT.replace("2,5", "2,0.5"), {}),
        ("Currency,value,cost\nEUR,1,2\n€,1,2\n", {}),
        ("no,value,weight,qty\n1,2,5,2\n2,7,5,1\n", {}),
        ("1 9\n1.125 2\n", {}),
        ("name,value,weight\na,1,1\nTotal,1,1\n", {"totals": "skip"}),
    ],
)
def test_what_is_settled_gets_no_warning(text, options):
    assert len(read(io.StringIO(text), capacity=9, **options).values) > 0
