"""`knapcore generate`."""

from argparse import Namespace
from collections.abc import Iterator

from knapcore._cli.failures import Exit
from knapcore._cli.output import check_destination, replacing
from knapcore._files import limits
from knapcore._generate import generate
from knapcore._types.problem import Problem

_ROWS_AT_A_TIME = 1 << 16


def run_generate(options: Namespace) -> Exit:
    arguments = dict(vars(options))
    del arguments["command"]
    if (output := arguments.pop("output")) is not None:
        check_destination("--output", output)
    if options.n >= limits.LINES:
        raise ValueError(f"N must be below {limits.LINES:,}, the most lines that a file may have")
    problem = generate(**arguments)
    if _most_bytes(problem) > limits.FILE_BYTES:
        raise ValueError(f"the file could pass the limit of {limits.FILE_BYTES:,} bytes")
    if output is None:
        for text in _plain_format(problem):
            print(text, end="")
    else:
        with replacing(output) as file:
            file.writelines(text.encode() for text in _plain_format(problem))
    return Exit.SOLVED


def _most_bytes(problem: Problem) -> int:
    columns = (problem.values, problem.weights, problem.copies)
    row = sum(len(str(column.max(initial=0))) + 1 for column in columns)
    return row * len(problem.values) + len(str(problem.capacity)) + 10


def _plain_format(problem: Problem) -> Iterator[str]:
    n = len(problem.values)
    yield f"{n} {problem.capacity}\n"
    columns = [problem.values, problem.weights]
    if (problem.copies != 1).any():
        columns.append(problem.copies)
    row = " ".join(["{}"] * len(columns)) + "\n"
    for first in range(0, n, _ROWS_AT_A_TIME):
        cells = (column[first : first + _ROWS_AT_A_TIME].tolist() for column in columns)
        yield "".join(map(row.format, *cells))
