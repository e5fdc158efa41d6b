"""The commands and their flags."""

import glob
import math
import os
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

from knapcore._cli.questions import QUESTIONS, Question
from knapcore._cli.terminal import warn
from knapcore._files.cells import excerpt
from knapcore._files.digits import Mark
from knapcore._files.measures import Amount, parse_amount
from knapcore._files.notation import parse_number, simplest
from knapcore._files.request import DECIMAL_MARKS, FORMATS, TOTALS
from knapcore._generate import KINDS
from knapcore._version import __version__

_LIMITS_OF_METHODS = {
    "exact": ("time_limit", "memory_limit", "gap"),
    "improve": ("time_limit",),
    "greedy": (),
}


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would have to work for good.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def parse_arguments(arguments: Sequence[str] | None) -> Namespace:
    parser = _Parser(prog="knapcore", description="Solve integer knapsack problems exactly.")
    parser.add_argument("--version", action="version", version=f"knapcore {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, question in QUESTIONS.items():
        _add_question(commands.add_parser(name, help=question.help), name, question)
    _add_generate(commands.add_parser("generate", help="make a random instance"))
    options, strays = parser.parse_known_args(arguments)
    # argparse takes only one run of files, but they may also follow the flags.
    if strays and (options.command == "generate" or any(re.match("-.", each) for each in strays)):
        commands.choices[options.command].error(f"unrecognised arguments: {' '.join(strays)}")
    if options.command != "generate":
        options.files = [path for each in (*options.files, *strays) for path in _expanded(each)]
        _finish_question(options)
    return options


def _expanded(pattern: str) -> list[str]:
    """The files that a name such as *.csv stands for, since Windows leaves that to the program."""
    if os.path.lexists(pattern) or not re.search("[*?]", pattern):
        return [pattern]
    return sorted(glob.glob(pattern.replace("[", "[[]"))) or [pattern]


def _finish_question(options: Namespace) -> None:
    if options.files.count("-") > 1:
        raise ValueError("standard input can be read only once")
    marks = dict(options.decimal or ())
    options.decimal = marks or None
    if options.capacity is not None:
        flag = f"--{QUESTIONS[options.command].amount}"
        options.capacity = _amount(flag, options.capacity, marks.get(None))
    for name in _LIMITS_OF_METHODS["exact"]:
        if getattr(options, name) is not None and name not in _LIMITS_OF_METHODS[options.method]:
            flag = f"--{name.replace('_', '-')}"
            raise ValueError(f"{flag} does not apply to --method {options.method}")


def _add_question(parser: ArgumentParser, name: str, question: Question) -> None:
    parser.description = f"{question.help.capitalize()}."
    parser.set_defaults(method="exact", value=None)
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="an instance file or table; - for standard input")
    add(
        f"--{question.amount}",
        dest="capacity",
        metavar=question.amount[0].upper(),
        required=name != "solve",
        help=question.amount_help,
    )

    add = parser.add_argument_group("search").add_argument
    if name == "solve":
        add("--method", choices=list(_LIMITS_OF_METHODS), help="exact by default")
    add("--time-limit", type=_not_negative, metavar="S", help="seconds for each instance")
    add("--memory-limit", type=_bytes, metavar="BYTES", help="for each search, such as 500M or 4G")
    add("--gap", type=_not_negative, metavar="G", help="stop at this relative gap, such as 0.01")
    add("--workers", type=_positive, metavar="N", help="instances at a time; by default one a core")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one line of JSON for each instance")
    add("--output", metavar="PATH", help="write the answer to a .csv or .json file")
    add("--plot", metavar="PATH", help="draw the items in a .png, .svg or .pdf file")

    add = parser.add_argument_group("input").add_argument
    add("--format", choices=FORMATS, help="by default the content decides")
    for part in question.usual:
        flags = ["--cost", "--value"] if (name, part) == ("cover", "value") else [f"--{part}"]
        meaning = f"the header or letter of the column that holds the {flags[0][2:]}"
        meaning += ", or one number for all items, such as 1 or inf" * (part == "copies")
        add(*flags, dest=part, metavar="COLUMN", help=meaning)
    add("--sheet", help="a workbook's sheet, by name or by position from 0")
    add("--encoding", help="of text that is not UTF-8, such as cp1250")
    add(
        "--decimal",
        type=_mark,
        action="append",
        metavar="[COLUMN=]MARK",
        help="the decimal mark, . or , for all columns or for one",
    )
    add("--totals", choices=TOTALS, help="what to do with rows that look like totals")


def _add_generate(parser: ArgumentParser) -> None:
    parser.description = "Write a random instance, in a form that 'knapcore solve' reads."
    add = parser.add_argument
    add("kind", choices=KINDS, metavar="KIND", help=", ".join(KINDS))
    add("n", type=_whole, metavar="N", help="the number of items")
    add("--seed", type=_whole, default=0, help="the same seed gives the same instance")
    add("--size", type=_whole, metavar="R", help="the range of the coefficients")
    add("--copies", type=_copies, help="a number, inf, or a range such as 5-10")
    add("--fill", type=_share, help="the capacity's share of the total weight, such as 0.5 or 1/3")
    add("--output", metavar="PATH", help="by default standard output")

    add = parser.add_argument_group("options of the kind tiered").add_argument
    add("--tiers", type=_tiers, help="their number, or their relative sizes such as 1:2:4")
    add("--ratio", type=_share, help="of each tier to the next")
    add("--epsilon", type=_share, help="the share of the capacity that is added to every tier")
    add("--noise", type=_whole, help="the range of the noise")
    add("--share", type=_share, help="of the items that are noise alone")
    add("--capacity", type=_whole, help="which the tiers are fractions of")


def _amount(flag: str, text: str, decimal: str | None) -> Amount:
    amount = parse_amount(flag, text, decimal)
    if not amount.looks_like_thousands:
        return amount
    warn(f"note: {amount.label} is read as {amount.number}")  # once, and not for each file
    return amount._replace(is_doubtful=False)


def _mark(text: str) -> tuple[str | None, str]:
    column, equals, mark = text.rpartition("=")
    if mark not in DECIMAL_MARKS:
        raise ArgumentTypeError(f"{excerpt(text)} is not '.' or ',', alone or as in 'Votes=.'")
    return column if equals else None, mark


def _number(text: str) -> Decimal:
    try:
        number, mark, unit = parse_number(text)
    except ValueError as error:
        raise ArgumentTypeError(f"{excerpt(text)} {error}") from None
    if unit or mark == Mark.DOUBTFUL_COMMA or number < 0:
        raise ArgumentTypeError(f"{excerpt(text)} is not a plain number of 0 or more")
    return number


def _not_negative(text: str) -> float:
    return float(_number(text))


def _whole(text: str) -> int:
    if not isinstance(number := simplest(_number(text)), int):
        raise ArgumentTypeError(f"{excerpt(text)} is not a whole number")
    return number


def _positive(text: str) -> int:
    if (number := _whole(text)) < 1:
        raise ArgumentTypeError("must be at least 1")
    return number


def _share(text: str) -> Fraction | Decimal:
    above, slash, below = text.partition("/")
    return Fraction(_whole(above), _positive(below)) if slash else _number(text)


def _bytes(text: str) -> int:
    if (match := re.fullmatch(r"([0-9.]+) ?([KMGT])(?:I?B)?", text.upper())) is None:
        return _whole(text)
    return int(Fraction(_number(match[1])) * 1024 ** " KMGT".index(match[2]))


def _copies(text: str) -> float | tuple[int, int]:
    if pair := re.fullmatch(r"([0-9]+)[-:]([0-9]+)", text):
        return _whole(pair[1]), _whole(pair[2])
    return math.inf if _number(text).is_infinite() else _whole(text)


def _tiers(text: str) -> int | list[int]:
    return [_whole(part) for part in text.split(":")] if ":" in text else _whole(text)
