"""`knapcore generate`."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knapcore._cli.failures import Exit
from knapcore._cli.output import check_destination, replacing
from knapcore._files import limits
from knapcore._files.stated import write_rows, write_stated
from knapcore._generate import KINDS, generate
from knapcore._types.problem import Problem

_MOST_HEADER_BYTES = 4096  # enough for 64 capacities and their names


def run_generate(options: Namespace) -> Exit:
    arguments = dict(vars(options))
    del arguments["command"]
    if (output := arguments.pop("output")) is not None:
        check_destination("--output", output)
    if options.n >= limits.LINES:
        raise ValueError(f"N must be below {limits.LINES:,}, the most lines that a file may have")
    problem = generate(**arguments)
    if len(problem.values) + 1 >= limits.LINES and options.kind not in KINDS:
        raise ValueError(f"the file would pass the limit of {limits.LINES:,} lines")
    if _most_bytes(problem) > limits.FILE_BYTES:
        raise ValueError(f"the file could pass the limit of {limits.FILE_BYTES:,} bytes")
    texts = _plain_format(problem) if options.kind in KINDS else write_stated(problem)
    if output is None:
        for text in texts:
            print(text, end="")
    else:
        with replacing(output) as file:
            file.writelines(text.encode() for text in texts)
    return Exit.SOLVED


def _most_bytes(problem: Problem) -> int:
    columns = [problem.values, *np.atleast_2d(problem.weights), problem.copies]
    row = sum(_widest(column) + 1 for column in columns)
    if problem.groups is not None:  # A label is no longer than a group's number.
        row += len(str(len(problem.groups))) + 1
    return row * len(problem.values) + _MOST_HEADER_BYTES


def _widest(column: NDArray[Any]) -> int:
    return max(len(str(column.max(initial=0))), len(str(column.min(initial=0))))


def _plain_format(problem: Problem) -> Iterator[str]:
    yield f"{len(problem.values)} {problem.capacity}\n"
    columns = [problem.values, problem.weights]
    if (problem.copies != 1).any():
        columns.append(problem.copies)
    yield from write_rows(columns, " ")
