"""Units are converted exactly between cells, headers and the capacity, or else refused."""

import io
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from knapcore import InputWarning, read, solve

pytestmark = pytest.mark.filterwarnings("error")


def parse(header, cells, capacity):
    rows = "".join(f"1;{cell}\n" for cell in cells)
    table = io.StringIO(f"value;{header}\n{rows}")
    problem = read(table, capacity=capacity, weight=header)
    return problem.weights.tolist(), problem.capacity


@pytest.mark.parametrize(
    ("header", "cells", "capacity", "expected"),
    [
        ("Weight (kg)", ["2.6"], "3000 g", ([2.6], 3)),
        ("weight_kg", ["2.6"], "2 t", ([2.6], 2000)),
        ("weightKg", ["2.6"], "1 lb", ([2.6], 0.45359237)),
        ("Weight in grams", ["900"], "1,5 kg", ([900], 1500)),
        ("Mass [lbs]", ["2"], "1 kg", ([2], Fraction(10**8, 45359237))),
        ("litres", ["2"], "1 m³", ([2], 1000)),
        ("time_h", ["2"], "90 min", ([2], 1.5)),
        ("weight", ["900 g", "400"], "2 kg", ([900, 400], 2000)),
        ("weight", ["900 g", "1.25 kg"], "2 kg", ([900, 1250], 2000)),
        ("weight", ["1 lb", "8 oz"], "2 lb", ([16, 8], 32)),
        ("weight", ["1 lb", "1 kg"], "2 kg", ([0.45359237, 1], 2)),
        ("size", ["700 MB"], 4700, ([700], 4700)),
        ("size", ["512 MiB", "2 GiB"], "1 TiB", ([512, 2048], 2**20)),
        ("cost", ["5 €", "EUR 7"], "9 euros", ([5, 7], 9)),
        ("Cost (USD)", ["$5", "$7 USD"], "US$9", ([5, 7], 9)),
        ("Cost (k€)", ["5"], "9000 €", ([5], 9)),
        ("Cost B", ["$5"], "$9", ([5], 9)),
        ("Cost per kg", ["$5"], "$9", ([5], 9)),
        ("Cost/kg", ["$5"], "$9", ([5], 9)),
        ("Cost per kg (€)", ["5"], "9 k€", ([5], 9000)),
        *(
            (header, ["2.6"], "3000 g", ([2.6], 3))
            for header in (
                *("Weight （kg）", "mass / kg", "weight-kg", "kg weight", "weight kg each"),
                *("Weight (kg/unit)", "Weight per item (kg)", "Weight (net, kg)", "kg_per_box"),
            )
        ),
        *(
            (header, ["70"], "$2500000", ([70], 2500))
            for header in ("Cost ($000)", "Cost (USD '000s)", "cost_usd_k", "Cost in 1,000 USD")
        ),
        *(
            (header, ["70"], "2500000 €", ([70], 2.5))
            for header in ("Cost (€m)", "Cost (EUR millions)", "Kosten in Mio. €", "cost M EUR")
        ),
        ("Cost 2000 (€)", ["70"], "9 €", ([70], 9)),
        ("Weight (100 g)", ["7"], "2 kg", ([7], 20)),
        ("cost_cents", ["70"], "$1.25", ([70], 125)),
        ("area", ["70 m2", "1 ha"], "1 km²", ([70, 10000], 10**6)),
        ("dose", ["70 µg", "1 mg"], "1 g", ([70, 1000], 10**6)),
        ("cost", ["15.25-", "3-", "7.-", "2.- CHF"], "9 CHF", ([-15.25, -3, 7, 2], 9)),
        ("cost", ["15,25- €", "70,- €", "1.200,-"], "9 €", ([-15.25, 70, 1200], 9)),
    ],
)
def test_units_of_one_quantity_are_converted(header, cells, capacity, expected):
    assert parse(header, cells, capacity) == expected


@pytest.mark.parametrize(
    ("header", "cells", "capacity", "message"),
    [
        ("weight", ["2 kg"], "3 l", "cannot be converted to kg"),
        ("cost_eur", ["2"], "$3", "cannot be converted to EUR"),
        ("Cost €", ["$2"], 3, "line 2.*is not in €, as the header says"),
        ("cost", ["$2", "2 USD", "2 CAD"], 3, "line 4.*is not in USD"),
        ("cost", ["$2", "2 USD"], "3 CAD", "cannot be converted"),
        ("size", ["2 MB"], "3 Gb", "cannot be converted"),
        ("time", ["2 h"], "3 days", "cannot be converted"),
        ("weight", ["2 kg", "5", "3 g"], "3 kg", "line 3.*has no unit"),
        ("weight", ["2 kg", "3 g"], 3, "several units: give capacity one"),
        ("cost", ["5m"], 3, "not a number"),
        ("cost", ["$5 m"], 3, "not a number"),
        ("cost", ["5B"], 3, "not a number"),
        ("cost", ["B12"], 3, "not a number"),
    ],
)
def test_other_mixtures_are_refused(header, cells, capacity, message):
    with pytest.raises(ValueError, match=message):
        parse(header, cells, capacity)


@pytest.mark.parametrize(
    ("header", "cells", "capacity", "note", "expected"),
    [
        ("weight", ["2"], "3 kg", "read as 3, since column 'weight' names no unit", ([2], 3)),
        ("Weight (kg)", ["900 g", "2"], 3, "converted to kg", ([0.9, 2], 3)),
        ("Time (h)", ["20 min"], 3, "converted to h", ([Fraction(1, 3)], 3)),
        ("size", ["700 MB"], "4.7 GB", "write GiB", ([700], 4700)),
        ("Cost (thousands)", ["$2"], "$3", "not scaled", ([2], 3)),
        ("Cost ($000)", ["$2"], "$3", "not scaled", ([2], 3)),
        ("Weight (25 kg bags)", ["2"], "3 kg", "names no unit", ([2], 3)),
        ("Weight in troy oz", ["2"], "3 kg", "names no unit", ([2], 3)),
        ("Cost (pounds)", ["2"], "£3", "names no unit", ([2], 3)),
        ("weight", ["2,5"], "1.255", "'1.255' is read as 1.255", ([2.5], 1.255)),
    ],
)
def test_what_is_assumed_of_units_gets_a_warning(header, cells, capacity, note, expected):
    with pytest.warns(InputWarning, match=note):
        assert parse(header, cells, capacity) == expected


@pytest.mark.parametrize(
    ("table", "capacity", "expected"),
    [
        ("value,weight,unit\n1,2.6,kg\n1,400,g", "3 kg", ([2600, 400], 3000)),
        ("weight_unit,value,weight\nkg,1,2.6\nkg,1,4", "3000 g", ([2.6, 4], 3)),
        ("value,cost,Currency\n1,2,EUR\n1,4,€", "3 k€", ([2, 4], 3000)),
        ("value,Weight (kg),unit\n1,2,g\n1,4,g", "3 kg", ([2, 4], 3)),
        ("value,weight,unit\n1,2,box\n1,4,kg", 3, ([2, 4], 3)),
        ("value,weight,unit\n1,2,kg\n1,4,g\nTotal,6,", "3 g", ([2000, 4], 3)),
    ],
)
def test_a_column_of_units_applies_to_the_numbers_that_it_belongs_to(table, capacity, expected):
    problem = read(io.StringIO(table + "\n"), capacity=capacity, totals="skip")
    assert (problem.weights.tolist(), problem.capacity) == expected


def test_a_capacity_that_is_no_decimal_in_the_columns_unit_fits_exactly():
    table = "value,weight (lb)\n1,1\n1,1\n"
    assert solve(read(io.StringIO(table), capacity="0.90718474 kg")).value == 2
    assert solve(read(io.StringIO(table), capacity="0.90718473 kg")).value == 1


def test_conversion_loses_no_digit():
    rng = random.Random(0)
    grams = {"mg": Fraction(1, 1000), "g": 1, "t": 10**6, "oz": Fraction("28.349523125")}
    for _ in range(100):
        digits = rng.choice([2, 9, 17, 25])
        cells = [
            (Decimal(f"{rng.randrange(-(10**digits), 10**digits)}e-{rng.choice([0, 2, 20])}"), unit)
            for unit in grams
        ]
        with pytest.warns(InputWarning):
            weights, _ = parse("Weight (kg)", [f"{number:f} {unit}" for number, unit in cells], 1)
        expected = [Fraction(number) * grams[unit] / 1000 for number, unit in cells]
        assert [Fraction(str(weight)) for weight in weights] == expected


def test_cells_with_a_unit_are_not_parsed_one_by_one(monkeypatch):
    monkeypatch.setattr("knapcore._files.parsed.ParsedColumn._parse", None)
    cells = ["$1,250.50", "-$3", "($4.25)", "$ 1 000"]
    assert parse("cost", cells, 1) == ([1250.5, -3, -4.25, 1000], 1)
