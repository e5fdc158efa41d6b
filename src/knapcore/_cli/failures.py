"""Exit statuses, and failures in the command line's words."""

import re
from enum import IntEnum

from knapcore._cli.terminal import warn
from knapcore._types.errors import InfeasibleError, UnboundedError

EXPECTED = (ValueError, TypeError, OverflowError, OSError, MemoryError)

_OPTION = re.compile(r"the option (\w+)=(?:'([^']*)')?")


class Exit(IntEnum):
    """Of several, the greatest stands."""

    SOLVED = 0
    NO_SOLUTION = 1
    BAD_INPUT = 2
    INTERRUPTED = 130
    BROKEN_PIPE = 141


def with_flags(message: str) -> str:
    """The library says "the option decimal=','" where the command line has `--decimal ,`."""

    def flag(match: re.Match[str]) -> str:
        name, choice = match.groups()
        if choice is None:
            return f"--{name}"
        return f"--{name} {choice if choice.isalpha() else repr(choice)}"

    return _OPTION.sub(flag, message)


def explanation(error: BaseException, label: str = "") -> str:
    message = with_flags(str(error))
    if isinstance(error, MemoryError):
        message = "there is not enough memory"
    elif isinstance(error, OSError) and error.strerror:
        label, message = error.filename or label, error.strerror
    return f"{label}: {message}" if label else message


def complain(error: BaseException, label: str = "") -> Exit:
    warn(f"error: {explanation(error, label)}")
    unsolvable = isinstance(error, InfeasibleError | UnboundedError)
    return Exit.NO_SOLUTION if unsolvable else Exit.BAD_INPUT
