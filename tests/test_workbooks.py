"""Workbooks read like the same table as text, and hostile ones are refused before they unpack."""

import datetime
import io
import random
import re
import struct
import sys
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from knapcore import InputWarning, Problem, read, read_all
from knapcore._files import limits

openpyxl = pytest.importorskip("openpyxl")

pytestmark = pytest.mark.filterwarnings("ignore::knapcore.InputWarning")

ROWS = [["name", "value", "weight"], ["Tent", 12, 1.125], [2024, 3.5, 2]]
PROBLEM = Problem([12, 3.5], [1.125, 2], 9, names=["Tent", "2024"])
SHEET = "xl/worksheets/sheet1.xml"


def workbook(hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def edited(data, change, part=SHEET):
    file = io.BytesIO()
    old = zipfile.ZipFile(io.BytesIO(data))
    with old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return file.getvalue()


def parse(data, **options):
    return read(io.BytesIO(data), capacity=9, **options)


def test_a_table_is_found_below_a_title_and_after_notes():
    rows = [["Kit list"], [], *([None, *row] for row in ROWS), [], [None, " "]]
    assert parse(workbook(Notes=[["Read me"]], Kit=rows)) == PROBLEM


def test_numbers_as_text_have_their_own_decimal_mark():
    assert parse(workbook(Kit=[ROWS[0], ["Tent", "12 €", 1.125], [2024, "3,50 €", "2"]])) == PROBLEM
    with pytest.raises(ValueError, match=r"sheet 'Kit', row 4, column 'weight'.*decimal="):
        parse(workbook(Kit=[*ROWS, ["Axe", 1, "1,250"]]))


def test_numbers_have_the_fifteen_digits_that_a_spreadsheet_shows():
    data = edited(workbook(Kit=ROWS), lambda xml: xml.replace(b"3.5", b"3.3000000000000003"))
    assert parse(data).values.tolist() == [12, 3.3]


@pytest.mark.parametrize("cell", [None, True, "#DIV/0!", datetime.date(2024, 5, 1)])
def test_a_cell_that_is_no_number_is_named(cell):
    with pytest.raises(ValueError, match=r"sheet 'Kit', row 5, column 'value'.*not a number"):
        parse(workbook(Kit=[*ROWS, [], ["Axe", cell, 1]]))


def test_a_formula_counts_by_its_saved_result():
    data = workbook(Kit=[*ROWS[:2], ["=2000+24", "=7/2", "=1+1"]])
    with pytest.raises(ValueError, match="cell A3 holds a formula with no saved result"):
        parse(data)

    def computed(xml):
        for result in (b"2024", b"3.5", b"2"):
            xml = xml.replace(b"<v></v>", b"<v />").replace(b"<v />", b"<v>%b</v>" % result, 1)
        return xml

    assert parse(edited(data, computed)) == PROBLEM


def scripted(rows, results=None, display=None):
    """As XlsxWriter saves formulas: with the given results or else 0, and a call to recalculate."""
    data = workbook(Kit=rows)
    saved = iter(results or [0] * 99)
    data = edited(
        data, lambda xml: re.sub(rb"<v ?/>|<v></v>", lambda _: b"<v>%d</v>" % next(saved), xml)
    )
    return edited(
        data, lambda xml: re.sub(rb"<calcPr .*?>", display or ASKS, xml), "xl/workbook.xml"
    )


ASKS = b'<calcPr fullCalcOnLoad="1"/>'
FORMULAS = [ROWS[0], ["Tent", 60, "=2*5"], ["Air", 1, "=5-5"]]


def test_zeros_that_stand_in_for_results_are_refused():
    with pytest.raises(ValueError, match=r"cell C2 .* never computed.*recalculate"):
        parse(scripted(FORMULAS))
    array = openpyxl.worksheet.formula.ArrayFormula("B2:C3", "=X1:Y2")
    with pytest.raises(ValueError, match=r"cell C2 .* never computed"):
        parse(scripted([["name", "x", "weight", "value"], ["a", array, 0, 1], ["b", 0, 0, 2]]))


@pytest.mark.filterwarnings("error")
def test_a_real_result_of_zero_is_read():
    assert parse(scripted(FORMULAS, [0, 0], b"<calcPr/>")).weights.tolist() == [0, 0]
    with pytest.warns(InputWarning, match="cell C3 .* is read as 0"):
        assert parse(scripted(FORMULAS, [10, 0])).weights.tolist() == [10, 0]
    with pytest.warns(InputWarning, match="may be out of date"):
        parse(scripted(FORMULAS, [10, 0], b'<calcPr calcMode="manual" calcOnSave="0"/>'))


def test_formulas_that_are_not_read_need_no_results():
    rows = [["no.", *ROWS[0]], *(["=ROW()", *row] for row in ROWS[1:]), ["", "Total", "=1", "=2"]]
    assert (
        parse(scripted(rows), totals="skip") == parse(workbook(Kit=rows), totals="skip") == PROBLEM
    )


def test_escaped_line_breaks_are_decoded():
    rows = [["name", "value", "Weight_x000D_\n(kg)"], ["Big_x000D_\ntent", 1, 2]]
    assert read(io.BytesIO(workbook(Kit=rows)), capacity="9000 g") == Problem(
        [1], [2], 9, names=["Big\ntent"]
    )


def displayed(*formats):
    book = openpyxl.Workbook()
    book.active.append(["value", "weight"])
    for row, display in enumerate(formats, 2):
        book.active.append([1, 1.5])
        book.active.cell(row, 2).number_format = display
    book.save(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


def test_a_display_format_gives_its_unit():
    grams = read(displayed('0.0 "kg"', r"0\ \g"), capacity="2 kg")
    assert (grams.weights.tolist(), grams.capacity) == ([1500, 1.5], 2000)
    with pytest.raises(ValueError, match=r"row 3.*is not in €"):
        read(displayed("#,##0.00 [$€-407]", "[$£-809]#,##0.00"), capacity=1)
    for says_nothing in ('0.0, "kg"', '"$"#,##0_);("$"#,##0)'):
        with pytest.warns(InputWarning, match="names no unit"):
            read(displayed(says_nothing), capacity="5 €")


def test_a_sheet_without_a_header_is_read_by_letter():
    rows = [[None, *row] for row in ROWS[1:]]
    assert parse(workbook(Kit=rows), name="B", value="C", weight="D") == PROBLEM
    with pytest.raises(ValueError, match="value='C' and the option weight='D'"):
        parse(workbook(Kit=rows))


def test_other_archives_are_named():
    transitional = b"schemas.openxmlformats.org/officeDocument/2006/"
    strict = edited(
        workbook(Kit=ROWS),
        lambda xml: xml.replace(transitional, b"purl.oclc.org/ooxml/officeDocument/"),
        "_rels/.rels",
    )
    with pytest.raises(ValueError, match="Strict Open XML"):
        parse(strict)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", "")
    with pytest.raises(ValueError, match="OpenDocument"):
        parse(file.getvalue())


def test_the_librarys_warnings_are_hidden_and_no_filter_stays_behind():
    unknown = b'<extLst><ext uri="{0}"/></extLst></worksheet>'
    data = edited(workbook(Kit=ROWS), lambda xml: xml.replace(b"</worksheet>", unknown))
    with warnings.catch_warnings(record=True) as shown, ThreadPoolExecutor(4) as pool:
        warnings.simplefilter("always")
        before = list(warnings.filters)
        assert list(pool.map(parse, [data] * 40)) == [PROBLEM] * 40
        assert warnings.filters == before
    assert not [each for each in shown if each.category is UserWarning]


def test_each_visible_sheet_with_a_table_is_a_problem():
    data = workbook(hidden=["Old"], Kit=ROWS, Spare=ROWS[:2], Old=ROWS[:1])
    assert [len(each.values) for each in read_all(io.BytesIO(data), capacity=9)] == [2, 1]
    assert parse(data, sheet="kit") == parse(data, sheet=0) == PROBLEM
    assert len(parse(data, sheet="Old").values) == 0
    with pytest.raises(ValueError, match=r"2 problems.*sheet="):
        parse(data)
    with pytest.raises(ValueError, match="no sheet 'Food', only 'Kit', 'Spare', 'Old'"):
        parse(data, sheet="Food")


def test_wrongly_declared_dimensions_lose_no_rows():
    assert parse(edited(workbook(Kit=ROWS), lambda xml: xml.replace(b"A1:C3", b"A1:A1"))) == PROBLEM


def test_a_total_row_is_settled_by_the_option():
    data = workbook(Kit=[*ROWS, ["Total", 15.5, 3.125]])
    with pytest.raises(ValueError, match=r"row 4.*totals="):
        parse(data)
    assert parse(data, totals="skip") == PROBLEM


def test_a_workbook_that_unpacks_to_a_huge_one_is_refused():
    bomb = edited(workbook(Kit=ROWS), lambda xml: xml + b" " * 2**24)
    with pytest.raises(ValueError, match="past the limit"):
        parse(bomb)
    with zipfile.ZipFile(io.BytesIO(bomb)) as archive:
        size = archive.getinfo(SHEET).file_size
    with pytest.raises(ValueError, match=r"damaged|not a readable"):
        parse(bomb.replace(struct.pack("<I", size), struct.pack("<I", size - 2**24)))


def test_a_workbook_cannot_multiply_a_part_or_a_text(monkeypatch):
    data = workbook(Kit=[ROWS[0], *[["x" * 30_000, 1, 2]] * 3])

    def many_sheets(xml):
        return re.sub(rb"<sheet .*?/>", lambda sheet: sheet[0] * 500, xml)

    with pytest.raises(ValueError, match="same parts over and over"):
        parse(edited(data, many_sheets, "xl/workbook.xml"))
    monkeypatch.setattr("knapcore._files.workbook.allowance", lambda data: 70_000)
    with pytest.raises(ValueError, match="its cells unpack past the limit"):
        parse(data)


def test_entities_and_far_rows_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "SHEET_ROWS", 1000)
    data = workbook(Kit=ROWS)
    with pytest.raises(ValueError, match="XML entities"):
        parse(edited(data, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml))
    with pytest.raises(ValueError, match="limit of 1,000 rows"):
        parse(edited(data, lambda xml: xml.replace(b'<row r="3"', b'<row r="999999999999"')))


def test_any_damage_gives_a_problem_or_a_value_error():
    rng, data, outcomes = random.Random(0), workbook(Kit=ROWS), set()

    def damaged(content):
        at = rng.randrange(len(content))
        return content[:at] + rng.choice([b"", b"9", b"<", b"-", b"\xff"]) + content[at + 1 :]

    for part in [SHEET, SHEET, "xl/workbook.xml", "xl/styles.xml", None] * 20:
        try:
            outcomes.add(type(parse(edited(data, damaged, part) if part else damaged(data))))
        except ValueError:
            outcomes.add(ValueError)
    assert outcomes == {Problem, ValueError}


def test_a_missing_library_says_how_to_install_it(monkeypatch):
    data = workbook(Kit=ROWS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ValueError, match="pip install openpyxl"):
        parse(data)
