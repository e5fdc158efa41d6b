"""Exit statuses, and failures in the command line's words."""

import ast
import errno
import re
import shlex
import sys
from enum import IntEnum

from knapcore._cli.terminal import warn
from knapcore._types.errors import InfeasibleError, NoSolutionError, UnboundedError

EXPECTED = (ValueError, TypeError, OverflowError, OSError, MemoryError, NoSolutionError)

_TEXT = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""  # as `repr` writes it
_OPTION = re.compile(rf"the option (\w+)=({_TEXT}|\{{{_TEXT}: {_TEXT}\}}|[0-9]+)?")
_JOINT = re.compile(r"(?<=') and (?=the option \w+=')")  # so that flags can be pasted together
# An argument's name as the calls' own messages have it, and not within a quoted header.
_ARGUMENT = re.compile(
    r"(?<![^ ])(?:(?:min|max)_(?:count|copies|per_group)|(?:time|memory)_limit"
    r"|(?:capacity|demand|target)(?==))(?![^ =,;:\[])"
)
_ROW_LIMIT = re.compile(rf"(?<![^ ])(capacity|demand)\[({_TEXT}|[0-9]+)\]=([^ ,;:]+)")
_IS_WINDOWS = sys.platform == "win32"


class Exit(IntEnum):
    """Of several, the greatest stands."""

    SOLVED = 0
    UNSOLVABLE = 1
    BAD_INPUT = 2
    NONE_FOUND = 3
    INTERRUPTED = 130
    BROKEN_PIPE = 141


def with_flags(message: str) -> str:
    """The library says "the option decimal=','" where the command line has `--decimal ,`."""

    def flag(match: re.Match[str]) -> str:
        name = f"--{match[1].replace('_', '-')}"
        try:
            choice = ast.literal_eval(match[2] or "")
        except (SyntaxError, ValueError):  # There is none, or this is a user's own text.
            return f"{name}{match[2] or ''}"
        text = "=".join(*choice.items()) if isinstance(choice, dict) else str(choice)
        return f"{name}{'=' if text.startswith('-') else ' '}{_quoted(text)}"

    message = _OPTION.sub(flag, _JOINT.sub(" ", message))
    message = _ROW_LIMIT.sub(_row_limit, message)
    return _ARGUMENT.sub(lambda name: f"--{name[0].replace('_', '-')}", message)


def _row_limit(match: re.Match[str]) -> str:
    """The report counts rows without names from 1."""
    side, key, limit = match.groups()
    return f"{side}={limit} for {f'weight {int(key) + 1}' if key.isdigit() else key}"


def _quoted(text: str) -> str:
    """The text as the shell takes it. Windows' cmd knows only double quotes."""
    if re.fullmatch(r"[\w-]+", text):
        return text
    if _IS_WINDOWS:
        return '"{}"'.format(text.replace('"', '""'))
    return shlex.quote(text) if "'" in text else f"'{text}'"


def is_closed_pipe(error: BaseException) -> bool:
    """Windows reports a write to a pipe that has no reader as an invalid argument."""
    invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or (_IS_WINDOWS and invalid)


def explanation(error: BaseException, label: str = "") -> str:
    message = with_flags(str(error))
    if isinstance(error, NoSolutionError):
        message = message.replace("the callback", "Ctrl-C")
    elif isinstance(error, MemoryError):
        message = "there is not enough memory"
    elif isinstance(error, OSError) and error.strerror:
        label, message = error.filename or label, error.strerror
        if error.errno in (errno.ENOENT, errno.EINVAL) and re.search("[*?]", str(label)):
            message = "no file matches this pattern"
    return f"{label}: {message}" if label else message


def complain(error: BaseException, label: str = "") -> Exit:
    warn(f"error: {explanation(error, label)}")
    if isinstance(error, NoSolutionError):
        return Exit.NONE_FOUND
    unsolvable = isinstance(error, InfeasibleError | UnboundedError)
    return Exit.UNSOLVABLE if unsolvable else Exit.BAD_INPUT
