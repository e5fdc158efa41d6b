"""Columns of text, lined up for a terminal."""

from collections.abc import Iterable

from knapcore._cli.answer import written
from knapcore._cli.terminal import width


def same_places(numbers: Iterable[object]) -> list[str]:
    split = [written(number).partition(".") for number in numbers]
    places = max((len(fraction) for _, _, fraction in split), default=0)
    return [f"{whole}.{fraction:0<{places}}" if places else whole for whole, _, fraction in split]


def lined_up(left: list[list[str]], right: list[list[str]]) -> list[str]:
    """The lines of these columns, of which the first are aligned left and the others right."""
    columns = [_padded(each, left=True) for each in left]
    columns += [_padded(each, left=False) for each in right]
    return ["  ".join(cells) for cells in zip(*columns, strict=True)]


def _padded(cells: list[str], *, left: bool) -> list[str]:
    most = max(map(width, cells))
    blanks = [" " * (most - width(cell)) for cell in cells]
    return [cell + pad if left else pad + cell for cell, pad in zip(cells, blanks, strict=True)]
