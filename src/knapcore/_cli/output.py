"""Files that we write: whole or not at all, and never over an input."""

import csv
import io
import json
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from knapcore._cli.answer import Answer, as_decimal

ANSWER_SUFFIXES = (".csv", ".json")
_FORMULA_SIGNS = tuple("=+-@＝＋－＠")


def check_destination(
    flag: str, path: str, inputs: Iterable[str] = (), suffixes: Sequence[str] = ()
) -> None:
    """Refuse before the work what could not be written after it."""
    target = Path(os.path.realpath(path))
    if target.exists() and any(_is_input(target, source) for source in inputs):
        raise ValueError(f"{flag} {path} would overwrite the input")
    if suffixes and suffix(path) not in suffixes:
        raise ValueError(f"{flag} {path} must end in {' or '.join(suffixes)}")
    if os.path.exists(path) and not target.is_file():
        raise ValueError(f"{flag} {path} is not a regular file")
    if not target.parent.is_dir():
        raise ValueError(f"{flag} {path}: its folder does not exist")
    if not all(os.access(each, os.W_OK) for each in (target.parent, target) if each.exists()):
        raise ValueError(f"{flag} {path}: there is no permission to write it")


def suffix(path: str) -> str:
    return Path(path).suffix.lower()


def _is_input(target: Path, source: str) -> bool:
    try:
        status = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
    except (OSError, ValueError, AttributeError):  # Reading it will say what is wrong.
        return False
    return os.path.samestat(status, target.stat())


@contextmanager
def replacing(path: str) -> Iterator[IO[bytes]]:
    """A file that takes the place of the path only once it is complete."""
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".knapcore-{secrets.token_hex(8)}")
    try:
        with partial.open("xb") as file:
            with suppress(OSError):
                shutil.copymode(target, partial)
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from error
    finally:
        partial.unlink(missing_ok=True)


def write_answers(path: str, answers: Sequence[Answer]) -> None:
    text = _as_json(answers) if suffix(path) == ".json" else _as_csv(answers)
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def _as_json(answers: Sequence[Answer]) -> str:
    if len(answers) == 1:
        return json.dumps(answers[0].solution.to_dict()) + "\n"
    return (
        json.dumps([{"source": each.label, **each.solution.to_dict()} for each in answers]) + "\n"
    )


def _as_csv(answers: Sequence[Answer]) -> str:
    # Excel needs the mark to see UTF-8. The name comes first and in quotes, so that it stays one
    # cell also for a spreadsheet that splits at semicolons.
    text = io.StringIO()
    text.write("\ufeff")
    tables = list(map(_columns, answers))
    if len(answers) > 1:
        for answer, table in zip(answers, tables, strict=True):
            table["source"] = [_inert(answer.label)] * len(table["name"])
    # Instances may differ in their rules, and so in their columns.
    headers = list(dict.fromkeys(key for table in tables for key in table))
    headers.sort(key=lambda header: header == "source")
    is_plain = all(re.fullmatch(r"[\w ]*", header) for header in headers)
    csv.writer(text, quoting=csv.QUOTE_MINIMAL if is_plain else csv.QUOTE_ALL).writerow(headers)
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for table in tables:
        blank = [""] * len(table["name"])
        writer.writerows(zip(*(table.get(header, blank) for header in headers), strict=True))
    return text.getvalue()


def _columns(answer: Answer) -> dict[str, list[Any]]:
    """By header, the cells for each chosen item of the best choice and then of each alternative."""
    problem, solutions = answer.problem, [answer.solution, *answer.solution.alternatives]
    chosen = [at for each in solutions for at in each.selected.tolist()]
    columns: dict[str, list[Any]] = {
        "name": [_inert(answer.name(position)) for position in chosen],
        "position": chosen,
        "count": [count for each in solutions for count in each.counts[each.selected].tolist()],
    }
    if answer.question.value:
        columns[answer.question.value] = list(map(as_decimal, problem.values[chosen].tolist()))
    for row in answer.rows:
        header = "weight" if len(answer.rows) == 1 else _inert(answer.heading(row.part))
        while header in (*columns, "group", "rank", "source"):
            header += " (weight)"
        columns[header] = list(map(as_decimal, row.weights[chosen].tolist()))
    if problem.groups is not None:
        columns["group"] = [_inert(answer.group(position)) for position in chosen]
    if answer.alternatives:
        columns["rank"] = [rank for rank, each in enumerate(solutions, 1) for _ in each.selected]
    return columns


def _inert(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text
