"""The public readers: recognise a file by its content, and make problems of it."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from knapcore._files.column import excerpt
from knapcore._files.delimited import find_head, read_delimited
from knapcore._files.instances import READERS, read_instances, recognise
from knapcore._files.request import Instance, Request
from knapcore._files.source import Source, clean_text, read_bytes, source_name
from knapcore._files.workbook import read_workbook
from knapcore._types.problem import Problem

_MOST_LISTED = 20


@dataclass(frozen=True)
class Loaded:
    """A problem with what the command line says about its origin."""

    problem: Problem
    title: str
    headers: dict[str, str]


def read(
    path: Source,
    *,
    capacity: float | Decimal | Fraction | None = None,
    format: str | None = None,
    value: str | None = None,
    weight: str | None = None,
    copies: str | None = None,
    name: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    totals: str | None = None,
) -> Problem:
    """Read the one problem in an instance file, a CSV or TSV table, or an xlsx workbook.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or a file that is open in binary mode.
    capacity
        A table needs it. Elsewhere it overrides the file's.
    format
        ``"pisinger"``, ``"jooken"``, ``"kplib"``, ``"plain"``, ``"ukp"``, ``"csv"``, ``"tsv"`` or
        ``"xlsx"``. By default the content decides.
    value, weight, copies, name
        The headers of a table's columns, where they are not the usual ones.
    sheet
        A workbook's sheet, by name or position.
    encoding
        Of text without a byte-order mark. By default UTF-8, or failing that Windows-1252.
    decimal
        ``"."`` or ``","``, for a table whose numbers do not show their decimal mark.
    totals
        ``"skip"`` leaves out the rows that look like totals, and ``"keep"`` reads them as items.
        By default such a row is an error.

    Raises
    ------
    ValueError
        The file is damaged, ambiguous or past a limit, or holds several problems. The message
        gives the line, the column and any option that settles it.
    OSError
        The file cannot be read.
    """
    request = Request(
        capacity, format, value, weight, copies, name, sheet, encoding, decimal, totals
    )
    loaded = load(path, request, [])
    if len(loaded) > 1:
        titles = ", ".join(excerpt(each.title) for each in loaded[:2])
        choice = ", or choose one with the option sheet=" if loaded[0].headers else ""
        raise ValueError(
            f"{source_name(path)}: it holds {len(loaded)} problems, beginning with {titles}: "
            f"use read_all{choice}"
        )
    return loaded[0].problem


def read_all(path: Source, **options: Any) -> list[Problem]:
    """Read every problem in a file: each instance, or each sheet with a table.

    The options and errors are those of `read`.
    """
    return [each.problem for each in load(path, Request(**options), [])]


def load(source: Source, request: Request, notes: list[str]) -> list[Loaded]:
    """At least one problem. What was assumed on the way is added to the notes."""
    try:
        instances = _instances(read_bytes(source), request, notes)
        notes += (_skipped(each) for each in instances if each.skipped)
        return [Loaded(_problem(each, request), each.title, each.headers) for each in instances]
    except (ValueError, TypeError, OverflowError) as error:
        raise ValueError(f"{source_name(source)}: {error}") from error.__cause__


def _instances(data: bytes, request: Request, notes: list[str]) -> list[Instance]:
    format = request.format
    if format == "xlsx" or (format is None and data.startswith(b"PK\x03\x04")):
        return read_workbook(data, request, notes)
    data = clean_text(data, request.encoding, notes)
    if not data or data.isspace():
        raise ValueError("it is empty")
    if format in READERS:
        return read_instances(data, format, request)
    if format is None and (recognised := recognise(data)):
        try:
            return read_instances(data, recognised, request)
        except ValueError:
            if not find_head(data, request).found:  # A table's title may begin like an instance.
                raise
    return [read_delimited(data, find_head(data, request), request)]


def _problem(instance: Instance, request: Request) -> Problem:
    capacity = instance.capacity if request.capacity is None else request.capacity
    if capacity is None:
        raise ValueError("a table holds no capacity: give it with the option capacity=")
    return Problem(
        instance.values, instance.weights, capacity, instance.copies, names=instance.names
    )


def _skipped(instance: Instance) -> str:
    place = f"sheet {excerpt(instance.title)}, row" if instance.title else "line"
    lines = ", ".join(map(str, instance.skipped[:_MOST_LISTED]))
    return f"left out as a total: {place} {lines}{', ...' * (len(instance.skipped) > _MOST_LISTED)}"
