"""The public readers: recognise a file by its content, and make problems of it."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from knapcore._files.assembly import assemble
from knapcore._files.cells import excerpt
from knapcore._files.formats import read_any
from knapcore._files.layout import is_needed
from knapcore._files.measures import Measure
from knapcore._files.request import Instance, Receipt, Request
from knapcore._files.source import Source, read_bytes, source_name
from knapcore._types.errors import InputWarning
from knapcore._types.headers import listed
from knapcore._types.problem import Problem
from knapcore._types.rules import Limit, PerGroup


@dataclass(frozen=True)
class Loaded:
    """A problem with what the command line says about its origin."""

    problem: Problem
    title: str
    headers: dict[str, str]  # of a table's columns, by part
    measures: Mapping[str, Measure]
    parts: str  # which column played which, where another column of numbers played none


def read(
    path: Source,
    *,
    capacity: Limit | str | Sequence[Any] | Mapping[str, Any] | None = None,
    format: str | None = None,
    value: str | None = None,
    weight: str | list[str] | None = None,
    copies: str | float | None = None,
    name: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | Mapping[str, str] | None = None,
    totals: str | None = None,
    group: str | None = None,
    min_copies: str | int | None = None,
    demand: Limit | str | Sequence[Any] | Mapping[str, Any] | None = None,
    min_count: int | None = None,
    max_count: int | None = None,
    min_per_group: PerGroup | None = None,
    max_per_group: PerGroup | None = None,
) -> Problem:
    """Read the one problem in an instance file, a CSV or TSV table, or an xlsx workbook.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or an open file.
    capacity
        A table needs it. Elsewhere it overrides the file's. Text such as ``"3000 g"`` is
        converted to the unit of the weights.
    format
        ``"csv"``, ``"tsv"``, ``"xlsx"``, ``"pabulib"``, ``"plain"``, ``"capacity-first"``,
        ``"kplib"``, ``"jooken"``, ``"pisinger"``, ``"ukp"`` or ``"orlib"``. By default the content
        decides.
    value, weight, copies, name
        The headers of the columns, where they are not the usual ones, or else their letters:
        ``"A"`` is the first. ``copies`` may also be one number for all items. ``weight`` may be a
        list, with an entry of ``capacity`` for each.
    sheet
        A workbook's sheet, by name or position.
    encoding
        Of text without a byte-order mark. By default UTF-8, or failing that Windows-1252.
    decimal
        ``"."`` or ``","``, for a table whose numbers do not show their decimal mark, or a
        mapping from headers to those.
    totals
        ``"skip"`` leaves out the rows that look like totals, and ``"keep"`` reads them as items.
        By default such a row is an error.
    group, min_copies
        The columns for these rules, which no header turns on by itself. An empty cell is in no
        group, or needs no copy. ``min_copies`` may also be one number for all items.
    demand, min_count, max_count, min_per_group, max_per_group
        As for `solve`. The demand may have a unit, as the capacity may.

    Raises
    ------
    ValueError
        The file is damaged, ambiguous or past a limit, or holds several problems. The message
        gives the line, the column and any option that settles it.
    OSError
        The file cannot be read.

    Warns
    -----
    InputWarning
        Something was assumed or passed over that could change the answer.

    Examples
    --------
    >>> import io
    >>> table = io.StringIO("name,value,weight\\ntent,9,2.6 kg\\nstove,5,0.45 kg\\nrope,6,2.2 kg")
    >>> solve(read(table, capacity="3000 g")).names
    ['stove', 'rope']
    """
    request = Request(**{key: each for key, each in locals().items() if key != "path"})
    loaded = _load_and_warn(path, request)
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

    Examples
    --------
    >>> import io
    >>> plain = io.StringIO("3 50\\n60 10\\n100 20\\n120 30")
    >>> [solve(problem).value for problem in read_all(plain)]
    [220]
    """
    for name in options.keys() - read.__kwdefaults__.keys():  # type: ignore[union-attr]
        raise TypeError(f"read_all() got an unexpected keyword argument {name!r}")
    loaded = _load_and_warn(path, Request(**options))
    return [each.problem for each in loaded]


def _load_and_warn(source: Source, request: Request) -> list[Loaded]:
    notes: list[str] = []
    loaded = load(source, request, notes)
    for note in dict.fromkeys(note for note in notes if not isinstance(note, Receipt)):
        warnings.warn(f"{source_name(source)}: {note}", InputWarning, stacklevel=3)
    return loaded


def load(source: Source, request: Request, notes: list[str]) -> list[Loaded]:
    """At least one problem. What was assumed on the way is added to the notes."""
    try:
        return [
            Loaded(
                assemble(each, request, notes),
                each.title,
                each.headers,
                each.measures,
                _parts(each),
            )
            for each in read_any(read_bytes(source), request, notes)
        ]
    except (ValueError, TypeError, OverflowError) as error:
        raise ValueError(f"{source_name(source)}: {error}") from error.__cause__


def _parts(instance: Instance) -> str:
    if not instance.passed_over:
        return ""
    columns = instance.headers or instance.letters
    played = ", ".join(
        f"{part.split()[0].replace('min_', 'least ')} from {excerpt(header)}"
        for part, header in sorted(columns.items(), key=lambda pair: not is_needed(pair[0]))
        if part != "name"
    )
    return f"took {played}; passed over the numbers in {listed(instance.passed_over)}"
