"""The commands and their flags."""

import glob
import math
import os
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import Any, NoReturn

from knapcore._cli import settings
from knapcore._cli.questions import QUESTIONS, Question
from knapcore._cli.terminal import warn
from knapcore._files.request import FORMATS, TOTALS
from knapcore._generate import ALL_KINDS
from knapcore._types.headers import SOLVE, Usual
from knapcore._version import __version__

_FLAGS_OF_METHODS = {
    "exact": ("time_limit", "memory_limit", "gap", "alternatives"),
    "improve": ("time_limit",),
    "greedy": (),
}

_SIDES = ("--capacity", "--demand", "--target")
_NEGATIVE = re.compile(r"-(?:inf|[0-9.$€£¥])", re.IGNORECASE)


class _Parser(ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation that works today would have to work for good.
        super().__init__(allow_abbrev=False, **keywords)

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def parse_arguments(arguments: Sequence[str] | None) -> Namespace:
    parser = _Parser(prog="knapcore", description="Solve integer knapsack problems exactly.")
    parser.add_argument("--version", action="version", version=f"knapcore {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, question in QUESTIONS.items():
        _add_question(commands.add_parser(name, help=question.help), name, question)
    _add_frontier(commands.add_parser("frontier", help="find the best value at every capacity"))
    _add_generate(commands.add_parser("generate", help="make a random instance"))
    options, strays = parser.parse_known_args(_with_negatives_joined(arguments))
    # argparse takes only one run of files, but they may also follow the flags.
    if strays and (options.command == "generate" or any(re.match("-.", each) for each in strays)):
        commands.choices[options.command].error(f"unrecognised arguments: {' '.join(strays)}")
    if options.command != "generate":
        options.files = [path for each in (*options.files, *strays) for path in _expanded(each)]
        _finish_reading(options)
    if options.command in QUESTIONS:
        _finish_question(options)
    return options


def _with_negatives_joined(arguments: Sequence[str] | None) -> list[str]:
    """argparse takes -inf and -1e3 for flags, unless = joins them to their own."""
    joined: list[str] = []
    for each in sys.argv[1:] if arguments is None else arguments:
        if joined and joined[-1] in _SIDES and _NEGATIVE.match(each):
            joined[-1] += f"={each}"
        else:
            joined.append(each)
    return joined


def _expanded(pattern: str) -> list[str]:
    """The files that a name such as *.csv stands for, since Windows leaves that to the program."""
    if os.path.lexists(pattern) or not re.search("[*?]", pattern):
        return [pattern]
    return sorted(glob.glob(pattern.replace("[", "[[]"))) or [pattern]


def _finish_reading(options: Namespace) -> None:
    """Bring the flags that may be repeated into the form that `read` takes."""
    if options.files.count("-") > 1:
        raise ValueError("standard input can be read only once")
    marks = dict(options.decimal or ())
    options.decimal = marks or None
    for name in ("min_per_group", "max_per_group"):
        limits = dict(getattr(options, name) or ())
        setattr(options, name, limits if limits.keys() - {None} else limits.get(None))
    weights = options.weight or [None]
    if len(weights) > 1 and options.command == "frontier":
        raise ValueError("a frontier has one weight, so --weight cannot be repeated")
    if len(weights) > 1 and options.command == "subset-sum":
        warn(f"note: {options.command} has one weight, so only the last --weight counts")
        weights = weights[-1:]
    options.weight = weights if len(weights) > 1 else weights[0]
    for side in ("capacity", "demand"):
        flag = "--target" if (options.command, side) == ("subset-sum", "capacity") else f"--{side}"
        texts = getattr(options, side, None) or ()
        amounts = [settings.amount(flag, text, marks.get(None)) for text in texts]
        setattr(options, side, amounts if len(amounts) > 1 else next(iter(amounts), None))


def _finish_question(options: Namespace) -> None:
    if options.command == "cover" and options.capacity is None:  # A file's own does not hold.
        options.capacity = math.inf
    for name in _FLAGS_OF_METHODS["exact"]:
        if getattr(options, name) is not None and name not in _FLAGS_OF_METHODS[options.method]:
            flag = f"--{name.replace('_', '-')}"
            raise ValueError(f"{flag} does not apply to --method {options.method}")


def _add_question(parser: ArgumentParser, name: str, question: Question) -> None:
    parser.description = f"{question.help.capitalize()}."
    parser.set_defaults(method="exact")
    _add_files(parser)
    repeated = "; repeat it with --weight for several" * (name != "subset-sum")
    main_help = question.amount_help + repeated
    _add_side(parser.add_argument, question.amount, main_help, required=name != "solve")

    add = parser.add_argument_group("rules").add_argument
    _add_side(add, question.other_side, question.other_help)
    add("--min-count", type=settings.whole, metavar="N", help="the fewest copies in all")
    add("--max-count", type=settings.whole_or_inf, metavar="N", help="the most copies in all")
    _add_item_rules(add)

    add = parser.add_argument_group("search").add_argument
    if name == "solve":
        add("--method", choices=list(_FLAGS_OF_METHODS), help="exact by default")
    add(
        "--alternatives",
        type=settings.alternatives,
        metavar="K",
        help="list the K next best choices",
    )
    _add_limits(add, "stop at this relative gap, such as 0.01")
    add(
        "--workers",
        type=settings.positive,
        metavar="N",
        help="instances at a time; by default one a core",
    )

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one line of JSON for each instance")
    add("--output", metavar="PATH", help="write the answer to a .csv or .json file")
    add("--plot", metavar="PATH", help="draw the items in a .png, .svg or .pdf file")
    _add_input(parser, question.usual, value_word=question.value)


def _add_frontier(parser: ArgumentParser) -> None:
    parser.description = "Find the best value at every capacity at once."
    parser.set_defaults(gap=0.0)
    _add_files(parser, many=False)
    meaning = "the greatest of interest; by default the file's own, or else inf"
    _add_side(parser.add_argument, "capacity", meaning)
    _add_item_rules(parser.add_argument_group("rules").add_argument)
    gap_help = "leave out points, within this relative gap at every capacity, such as 0.01"
    _add_limits(parser.add_argument_group("search").add_argument, gap_help)

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print all points as one line of JSON")
    add("--output", metavar="PATH", help="write all points to a .csv or .json file")
    add("--plot", metavar="PATH", help="draw the curve in a .png, .svg or .pdf file")
    _add_input(parser, SOLVE, value_word="value")


def _add_files(parser: ArgumentParser, *, many: bool = True) -> None:
    meaning = "an instance file or table; - for standard input"
    parser.add_argument("files", nargs="+" if many else 1, metavar="FILE", help=meaning)


def _add_side(add: Any, name: str, meaning: str, *, required: bool = False) -> None:
    side = "capacity" if name == "target" else name
    add(
        f"--{name}",
        dest=side,
        action="append",
        metavar=name[0].upper(),
        required=required,
        help=meaning,
    )


def _add_item_rules(add: Any) -> None:
    add("--min-copies", metavar="COLUMN", help="the column of copies to take at least, or a number")
    meaning = "the column of groups; by default at most 1 from each"
    add("--group", "--groups", metavar="COLUMN", help=meaning)
    for side, word in (("min", "fewest"), ("max", "most")):
        add(
            f"--{side}-per-group",
            type=settings.group_limit,
            action="append",
            metavar="[LABEL=]N",
            help=f"the {word} copies from each group, or from one; may be repeated",
        )


def _add_limits(add: Any, gap_help: str) -> None:
    add("--time-limit", type=settings.not_negative, metavar="S", help="seconds for each instance")
    add(
        "--memory-limit",
        type=settings.byte_size,
        metavar="BYTES",
        help="for each search, such as 500M or 4G",
    )
    add("--gap", type=settings.not_negative, metavar="G", help=gap_help)


def _add_input(parser: ArgumentParser, usual: Usual, value_word: str | None) -> None:
    parser.set_defaults(value=None)
    add = parser.add_argument_group("input").add_argument
    add("--format", choices=FORMATS, help="by default the content decides")
    for part in usual:
        flags = ["--cost", "--value"] if (part, value_word) == ("value", "cost") else [f"--{part}"]
        meaning = f"the header or letter of the column that holds the {flags[0][2:]}"
        meaning += ", or one number for all items, such as 1 or inf" * (part == "copies")
        action = "append" if part == "weight" else "store"
        add(*flags, dest=part, action=action, metavar="COLUMN", help=meaning)
    add("--sheet", help="a workbook's sheet, by name or by position from 0")
    add("--encoding", help="of text that is not UTF-8, such as cp1250")
    add(
        "--decimal",
        type=settings.column_mark,
        action="append",
        metavar="[COLUMN=]MARK",
        help="the decimal mark, . or , for all columns or for one",
    )
    add("--totals", choices=TOTALS, help="what to do with rows that look like totals")


def _add_generate(parser: ArgumentParser) -> None:
    parser.description = "Write a random instance, in a form that 'knapcore solve' reads."
    add = parser.add_argument
    add("kind", choices=ALL_KINDS, metavar="KIND", help=", ".join(ALL_KINDS))
    add("n", type=settings.whole, metavar="N", help="the number of items, or of groups")
    add("--seed", type=settings.whole, default=0, help="the same seed gives the same instance")
    add("--size", type=settings.whole, metavar="R", help="the range of the coefficients")
    add("--copies", type=settings.copy_range, help="a number, inf, or a range such as 5-10")
    add(
        "--fill",
        type=settings.share,
        help="the capacity's share of the total weight, such as 0.5 or 1/3",
    )
    add("--output", metavar="PATH", help="by default standard output")

    add = parser.add_argument_group("options of the kind tiered").add_argument
    add(
        "--tiers",
        type=settings.tier_sizes,
        help="their number, or their relative sizes such as 1:2:4",
    )
    add("--ratio", type=settings.share, help="of each tier to the next")
    add(
        "--epsilon",
        type=settings.share,
        help="the share of the capacity that is added to every tier",
    )
    add("--noise", type=settings.whole, help="the range of the noise")
    add("--share", type=settings.share, help="of the items that are noise alone")
    add("--capacity", type=settings.whole, help="which the tiers are fractions of")

    add = parser.add_argument_group("options of the kinds with rules").add_argument
    add("--rows", type=settings.whole, help="the number of capacities")
    add("--options", type=settings.whole, help="the number of items in each group")
    add("--count", type=settings.whole, help="the number of items to choose")
