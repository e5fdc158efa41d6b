"""Shortens weights that are whole multiples of one number but for noise, and changes no answer.

Shares of a total, minutes as hours and prices times a rate are of this kind. Write each weight as
unit * multiple + error. If no choice's errors can add up to a unit, then the multiples decide
whether it fits, and the errors only break the tie. Any unit that is still greater than the errors
decides alike, and the least such unit makes numbers that int64 can hold.
"""

from typing import NamedTuple

from knapcore._model.convergents import MOST_MULTIPLE, near_denominator
from knapcore._model.noise import TOLERANCE_PARTS
from knapcore._model.remainder import Pace, Remainder

# A value may be raised by one part in this many, which uses up little of the tolerance.
_RAISE_PARTS = 10 * TOLERANCE_PARTS


class Weighing(NamedTuple):
    """The weights of a remainder's stocks, and the room."""

    weights: list[int]
    room: int


def shorter_weighing(remainder: Remainder, pace: Pace) -> Weighing | None:
    """Return smaller numbers under which just the same choices fit, or None if none are found."""
    if not remainder.whole or not remainder.stocks:
        return None
    given = Weighing([int(stock.weight) for stock in remainder.stocks], int(remainder.room))
    copies = [stock.copies for stock in remainder.stocks]
    guessed = _guess_multiples(given.weights, pace)
    if guessed and (shorter := _with_least_unit(given, copies, guessed, pace)):
        return shorter
    # Where the values are the multiples, these may be too large to tell from the weights alone.
    by_value = [int(stock.value) // remainder.unit for stock in remainder.stocks]
    return _with_least_unit(given, copies, by_value, pace)


def values_as_multiples(remainder: Remainder, pace: Pace) -> list[int] | None:
    """Return the stocks' values raised very slightly to multiples of one unit, or None.

    A solver then knows that no total lies between two multiples, which tightens its bounds.
    """
    if not remainder.whole or not remainder.stocks:
        return None
    values = [int(stock.value) for stock in remainder.stocks]
    if (multiples := _guess_multiples(values, pace)) is None:
        return None
    units = [-(-value // m) for value, m in pace(zip(values, multiples, strict=True))]
    unit = max(units)
    if (unit - min(units) + 1) * _RAISE_PARTS > unit:
        return None
    return [unit * multiple for multiple in multiples]


def _guess_multiples(sizes: list[int], pace: Pace) -> list[int] | None:
    least, most, parts = min(sizes), max(sizes), 1
    for size in pace(sizes):
        if most * parts >= least * MOST_MULTIPLE:
            return None
        parts *= near_denominator(size * parts / least)
    return [(2 * size * parts + least) // (2 * least) for size in pace(sizes)]


def _with_least_unit(
    given: Weighing, copies: list[int], multiples: list[int], pace: Pace
) -> Weighing | None:
    """Check the guessed multiples exactly, so that a wrong guess does no harm."""
    unit = sum(given.weights) // sum(multiples)
    errors = [w - unit * m for w, m in pace(zip(given.weights, multiples, strict=True))]
    totals = [error * most for error, most in pace(zip(errors, copies, strict=True))]
    above = sum(total for total in pace(totals) if total > 0)
    below = above - sum(totals)
    if above + below >= unit:
        return None
    # Fewer units than this always fit, and more never do. With just as many, the errors decide.
    units = (given.room + below) // unit
    spare = given.room - units * unit
    if spare >= above:
        return Weighing(multiples, units)
    least = above + below + 1
    weights = [least * m + error for m, error in pace(zip(multiples, errors, strict=True))]
    return Weighing(weights, least * units + spare)
