"""Any bytes give a Problem or a ValueError, and the fast paths agree with plain ones.

KNAPCORE_FUZZ multiplies the number of cases.
"""

import csv
import io
import math
import os
import random
from collections import Counter
from decimal import Decimal

import numpy as np
import pytest

from knapcore import Problem, read, read_all
from knapcore._files.affixes import affixed_numbers
from knapcore._files.cells import Cells, joined
from knapcore._files.digits import Mark, bare_numbers, faithful_floats
from knapcore._files.notation import parse_number
from knapcore._files.parsed import ParsedColumn
from test_instance_files import SAMPLES
from test_layouts import BUDGET, LAYOUTS
from test_tables import CLEAN, SEMICOLONS

pytestmark = pytest.mark.filterwarnings("ignore::knapcore.InputWarning")

EFFORT = int(os.environ.get("KNAPCORE_FUZZ", "1"))
PIECES = [
    *(bytes([byte]) for byte in b'\0\t\n\r ",;.-e019#(\xff'),
    *(text.encode() for text in ("€", "\u00a0", "\ufeff", "inf", "Total", "sep=", "9" * 30)),
    *(b"", b"e300", b"e-300", b'""', b"\n\n"),
]


def damaged_file(rng):
    if rng.random() < 0.1:
        return rng.choice([rng.randbytes(rng.randrange(60)), b"".join(rng.choices(PIECES, k=9))])
    data = rng.choice(
        [*SAMPLES.values(), CLEAN, CLEAN, SEMICOLONS, *LAYOUTS.values(), BUDGET]
    ).encode()
    for _ in range(rng.randint(1, 3)):
        at, removed = rng.randint(0, len(data)), rng.choice([0, 0, 0, 1, 1, 2, 99])
        data = data[:at] + rng.choice(PIECES) + data[at + removed :]
    return data


def test_any_bytes_give_problems_or_a_message_of_one_line():
    rng, outcomes = random.Random(0), Counter()
    for _ in range(1000 * EFFORT):
        data = damaged_file(rng)
        format = rng.choice(["csv", "tsv", *SAMPLES]) if rng.random() < 0.2 else None
        options = {"format": format, "decimal": rng.choice([None, None, ".", ","])}
        options |= rng.choice([{}, {}, {"value": "B", "weight": "C"}, {"weight": "A", "copies": 2}])
        try:
            outcomes.update(map(type, read_all(io.BytesIO(data), capacity=5, **options)))
        except ValueError as error:
            assert "\n" not in str(error), data
            outcomes[ValueError] += 1
    assert outcomes.keys() == {Problem, ValueError}


def test_the_compiled_parser_agrees_with_the_general_one():
    rng, marks = random.Random(1), set()

    def digits():
        return "".join(rng.choices("000123456789", k=rng.choice([0, 1, 2, 3, 3, 9, 17, 18, 19])))

    for _ in range(5000 * EFFORT):
        fraction = rng.choice(["", ".", ","]) + digits()
        exponent = rng.choice(["", "", "e", f"e{rng.randint(-30, 30)}", "E+02"])
        text = rng.choice(["", "-"]) + digits() + fraction + exponent
        spans = np.array([[0, len(text)]], dtype=np.int32)
        (mantissa,), (places,), (mark,) = bare_numbers(text.encode(), spans)
        marks.add(mark)
        if mark != Mark.DECLINED:
            assert parse_number(text) == (Decimal(f"{mantissa}e-{places}"), mark, None), text
    assert marks == set(Mark)


def test_the_compiled_parser_of_affixes_agrees_with_the_general_one():
    rng, taken = random.Random(4), Counter()
    before = ["", "", "$", "-€", "€ -", "kr.", "(", "$(", "EUR ", "+", "\u2212", "B", "０", "."]
    after = ["", "", " kg", "g", ")", "\u00a0€", " m3", "e2", "e0", ".", " ", "m", "%", "２"]
    after += ["-", ",-", ".- CHF", "- €"]
    for _ in range(3000 * EFFORT):
        mark = rng.choice([",", ".", " ", "'", "\u00a0", "\u202f", "’"])
        runs = ["".join(rng.choices("0123", k=rng.choice([1, 2, 3, 3, 3, 4]))) for _ in range(7)]
        body = mark.join(runs[: rng.choice([0, 1, 2, 2, 3, 6])]) + rng.choice(
            ["", "", ".5", ",250"]
        )
        text = rng.choice(before) + body + rng.choice(after)
        cells = Cells("", *joined([b'"%b"' % text.encode()]), np.ones(1, np.int32))
        try:
            expected = parse_number(text)
        except ValueError:
            with pytest.raises(ValueError, match="is not a number"):
                ParsedColumn(cells)
            continue
        column = ParsedColumn(cells)
        found = Decimal(str(column.finite()[0])), column.marks[0], (column.units or [None])[0]
        assert found == expected, text
        arrays = bare_numbers(cells.data, cells.spans)
        taken[expected.mark] += affixed_numbers(cells.data, cells.spans, *arrays)[0].any()
    assert set(+taken) == set(Mark) - {Mark.DECLINED}


@pytest.mark.parametrize("affixed_share", [0.1, 0.9])
def test_a_long_column_reads_alike_whichever_parser_goes_first(affixed_share):
    rng = random.Random(5)
    bare = ["12", "-3.50", "1e3", "2.5E-2", ".5", "1.250", "0", "9" * 25]
    affixed = ["$12", "-$3.50", "($4)", "$1,250.75", "1 000", "7-", "$1e3", "$" + "9" * 25]
    texts = [rng.choice(affixed if rng.random() < affixed_share else bare) for _ in range(300)]
    cells = Cells("", *joined([text.encode() for text in texts]), np.ones(300, np.int32))
    column = ParsedColumn(cells)
    dollars = column.rows_in(*column.units)
    found = zip(map(Decimal, map(str, column.finite())), column.marks, dollars, strict=True)
    assert list(found) == [(*parse_number(text)[:2], "$" in text) for text in texts]


def test_utf8_is_checked_across_the_pieces_of_a_long_text():
    table = "name,value,weight\n" + "€€€€€€€,1,1\n" * 5000
    assert set(read(io.BytesIO(table.encode()), capacity=1).names) == {"€" * 7}
    with pytest.raises(ValueError, match="line 5002 is not text"):
        read(io.BytesIO(table.encode("utf-8-sig") + "€".encode()[:2]), capacity=1)


def test_a_decimal_becomes_a_float_only_if_that_prints_as_it():
    rng, cases = random.Random(2), []
    for _ in range(5000 * EFFORT):
        near = rng.choice([rng.random() * 10.0 ** rng.randint(-6, 16), 2.0 ** rng.randint(-20, 55)])
        for text in (repr(near), f"{near:.15e}", f"{near:.16e}", f"{near:.17e}"):
            _, digits, exponent = Decimal(text).as_tuple()
            if -22 <= exponent <= 0:
                cases.append((int("".join(map(str, digits))) + rng.choice([0, 1, -1]), -exponent))
    mantissas, places = zip(*cases, strict=True)
    floats = faithful_floats(np.array(mantissas, np.int64), np.array(places, np.int8))
    assert 0.1 < np.isnan(floats).mean() < 0.9
    for (mantissa, place), found in zip(cases, floats.tolist(), strict=True):
        assert math.isnan(found) or Decimal(repr(found)) == Decimal(f"{mantissa}e-{place}")


def test_what_the_csv_module_writes_is_read_back():
    rng = random.Random(3)
    for _ in range(200 * EFFORT):
        rows = [
            (
                "".join(rng.choices('ab,;"\n\t é', k=rng.randrange(5))),
                rng.randint(-(10**6), 10 ** rng.choice([3, 20])),
                Decimal(rng.randint(-(10**6), 10 ** rng.choice([3, 20]))).scaleb(-4),
            )
            for _ in range(rng.randrange(5))
        ]
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        writer = csv.writer(text := io.StringIO(), delimiter=rng.choice(",;\t"), quoting=quoting)
        writer.writerows([("name", "value", "weight"), *rows])
        problem = read(io.BytesIO(text.getvalue().encode()), capacity=1)
        exact_weights = (Decimal(str(weight)) for weight in problem.weights.tolist())
        found = zip(problem.names, problem.values.tolist(), exact_weights, strict=True)
        assert list(found) == [(name.strip(), value, weight) for name, value, weight in rows]
