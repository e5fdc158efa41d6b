"""Runs a command, and turns every failure into one line and an exit status."""

import io
import os
import sys
from collections.abc import Sequence

from knapcore._cli.arguments import parse_arguments
from knapcore._cli.failures import EXPECTED, Exit, complain, is_closed_pipe
from knapcore._cli.frontier import run_frontier
from knapcore._cli.generating import run_generate
from knapcore._cli.solving import run_question

_RUNS = {"frontier": run_frontier, "generate": run_generate}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `knapcore` with the given arguments, or the process's, and return the exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return int(_run(arguments))
    except KeyboardInterrupt:
        return int(Exit.INTERRUPTED)
    except EXPECTED as error:
        return int(Exit.BROKEN_PIPE if is_closed_pipe(error) else complain(error))
    finally:
        _abandon_unwritable_output()


def _run(arguments: Sequence[str] | None) -> int:
    try:
        options = parse_arguments(arguments)
    except SystemExit as leaving:  # after --help or --version
        return int(leaving.code or 0)
    status = _RUNS.get(options.command, run_question)(options)
    print(end="", flush=True)
    return status


def _abandon_unwritable_output() -> None:
    """Python flushes again as it exits, and would report the same failure with a traceback."""
    try:
        print(end="", flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
