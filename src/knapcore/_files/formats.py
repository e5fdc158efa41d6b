"""Tells a file's format by its content, and hands it to that format's reader."""

import re
from dataclasses import replace

from knapcore._files import foreign, orlib, pabulib, stated
from knapcore._files.delimited import no_table, read_delimited
from knapcore._files.instances import read_instances, recognise
from knapcore._files.layout import by_letter, number_columns
from knapcore._files.request import INSTANCE_FORMATS, Instance, Request
from knapcore._files.separators import Head, find_table
from knapcore._files.source import clean_text
from knapcore._files.workbook import read_workbook
from knapcore._types.headers import letter_position

_COMMENTS = re.compile(rb"(?:\s*+#[^\n]*+\n)++")
_MOVED_RULES = re.compile(re.escape(stated.BEGINNING))


def read_any(data: bytes, request: Request, notes: list[str]) -> list[Instance]:
    if request.format == "xlsx" or (request.format is None and data.startswith(b"PK\x03\x04")):
        request.note_unused(["encoding"], "a workbook states its own", notes)
        return read_workbook(data, request, notes)
    data = clean_text(data, request.encoding, notes)
    if not data or data.isspace():
        raise ValueError("it is empty")
    request.note_unused(["sheet"], "this is no workbook", notes)
    try:
        return _read_text(data, request, notes)
    except ValueError:
        foreign.refuse_text(data)
        raise


def _read_text(data: bytes, request: Request, notes: list[str]) -> list[Instance]:
    format = request.format
    if format == "pabulib" or (format is None and pabulib.BEGINNING.match(data)):
        return [pabulib.read_pabulib(data, request, notes)]
    if format in (None, "csv") and data.startswith(stated.BEGINNING):
        return [stated.read_stated(data, request, notes)]
    if (rest := _instance_under_comments(data, request)) is not None:
        instances = _read_text(rest, request, notes)
        if format is None and instances[0].capacity is not None:
            notes.append("its comments are passed over, though they may describe its columns")
        return instances
    if format in INSTANCE_FORMATS:
        return _read_as(format, data, request, notes)
    if format is None and (likely := _likely_formats(data, request)):
        return _read_likely(likely, data, request, notes)
    table = find_table(data, request, notes)
    if isinstance(table, list):
        raise no_table(table, request)
    if _MOVED_RULES.search(data, 0, table[0].end[0]):
        notes.append("the rules that it states are not applied, as that line was moved or changed")
    return [read_delimited(*table, request, notes)]


def _instance_under_comments(data: bytes, request: Request) -> bytes | None:
    """The text with its first lines of # left blank, unless one of those is a table's header."""
    if not (comments := _COMMENTS.match(data)) or recognise(data) == "ukp":
        return None
    rest = b"\n" * comments[0].count(b"\n") + data[comments.end() :]
    if request.format in INSTANCE_FORMATS:
        return rest
    if recognise(rest) is None:
        return None
    table = find_table(data, request, [])
    return rest if isinstance(table, list) or not table[0].has_header else None


def _likely_formats(data: bytes, request: Request) -> list[str]:
    """Those that the text begins like. The last is the one whose complaint would say the most."""
    recognised = recognise(data)
    likely = [recognised] if recognised else []
    if not _is_lettered(request) and orlib.BEGINNING.match(data):
        widths = {len(line.split()) for line in data[:1000].strip().splitlines()[1:4]}
        likely.insert(0 if widths <= {0, 3} else len(likely), "orlib")
    return likely


def _is_lettered(request: Request) -> bool:
    return letter_position(request.search([])[0].get("weight", "")) is not None


def _read_as(format: str, data: bytes, request: Request, notes: list[str]) -> list[Instance]:
    own: list[str] = []  # A reading that fails leaves no notes.
    try:
        if format == "orlib":
            instances = orlib.read_orlib(data, request, own)
        else:
            instances = read_instances(data, format, request, own)
    except ValueError as error:
        raise ValueError(f"{error} (read as the {format} format)") from None
    request.note_unused(["totals"], "an instance file has none", own)
    notes += own
    return instances


def _read_likely(
    likely: list[str], data: bytes, request: Request, notes: list[str]
) -> list[Instance]:
    """An instance file, or else a table whose title or first item looks like the start of one."""
    complaints = {}
    for format in sorted(likely, key=lambda format: format == "orlib"):
        try:
            instances = _read_as(format, data, request, notes)
        except ValueError as error:
            complaints[format] = str(error)
            continue
        if format == "kplib" and "value" not in request.usual and not _size(instances[0]):
            complaints[format] = "it has no items"
            break  # These are two amounts, of which the first is 0.
        if format == "plain" and _may_be_headless(request, instances[0]):
            notes.append(
                "its first line is read as the number of items and the capacity; "
                "if it is an item, use the option format='csv'"
            )
        return instances
    table = find_table(data, request, notes)
    if not isinstance(table, list) and table[1].has_header:
        return [read_delimited(*table, request, notes)]
    is_capacity_first = _is_capacity_first(data, request)
    if isinstance(table, list) or request.lacks_capacity or is_capacity_first:
        heads = table if isinstance(table, list) else [table[0]]
        if likely == ["orlib"] and _columns_if_even(heads):
            raise no_table(heads, request)
        advice = _advice(_columns_if_even(heads), request, is_capacity_first=is_capacity_first)
        raise ValueError(complaints[likely[-1]] + advice)
    if likely[-1] == "plain" and len(table[1].headers) > 1:
        notes.append("its first line is read as an item, as it does not count the rows below it")
    return [read_delimited(*table, request, notes)]


def _size(instance: Instance) -> int:
    return len(instance.numbers["weight"])


def _may_be_headless(request: Request, instance: Instance) -> bool:
    """Whether the options are just those that a table of two columns without a header needs."""
    given = "value" not in request.usual or request.value is not None
    two_columns = set(instance.letters.values()) <= {"A", "B"} and not instance.passed_over
    return given and two_columns and not request.lacks_capacity and _is_lettered(request)


def _is_capacity_first(data: bytes, request: Request) -> bool:
    try:
        instances = read_instances(data, "capacity-first", replace(request, format="plain"), [])
    except ValueError:
        return False
    return _size(instances[0]) > 0


def _columns_if_even(heads: list[Head]) -> list[str]:
    """The letters of the columns of numbers, if blanks cut each of the first rows alike."""
    for head in heads:
        is_even = (
            head.separator in " \t"
            and len({len(" ".join(row.cells).split()) for row in head.rows}) == 1
        )
        if is_even and (letters := number_columns(head.rows)):
            return letters
    return []


def _advice(letters: list[str], request: Request, *, is_capacity_first: bool) -> str:
    advice = ""
    if is_capacity_first:
        advice += "; if the capacity comes first, use the option format='capacity-first'"
    if options := by_letter(letters, request):
        if is_capacity_first:
            options = f"the option format='csv' and {options}"
        capacity = ", and give the option capacity=" * request.lacks_capacity
        advice += f"; if every line is an item, name the columns as with {options}{capacity}"
    elif len(letters) == 1:
        advice += "; for a list of amounts, use subset-sum"
    elif "value" not in request.usual:
        advice += "; if it is a list of amounts, write one on each line"
    return advice
