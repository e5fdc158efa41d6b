"""Shortens weights that are whole multiples of one number but for noise, and changes no answer.

Shares of a total, minutes as hours and prices times a rate are of this kind. Write each weight as
unit * multiple + error. If no choice's errors can add up to a unit, then the multiples decide
whether it fits, and the errors only break the tie. Any unit that is still greater than the errors
decides alike, and the least such unit makes numbers that int64 can hold.
"""

from typing import NamedTuple

from knapcore._model.remainder import Pace, Remainder

# The ratio of two such floats is off by a few times 2^-53.
_NOISE_BITS = 48
# With multiples past this, every float is near one.
_MOST_MULTIPLE = 1 << 44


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
    # Where the values are the multiples, these may be too large to tell from the weights alone.
    by_value = [int(stock.value) // remainder.unit for stock in remainder.stocks]
    shorter = _with_least_unit(given, copies, by_value, pace)
    if shorter is None and (multiples := _guess_multiples(given.weights, pace)):
        return _with_least_unit(given, copies, multiples, pace)
    return shorter


def _guess_multiples(weights: list[int], pace: Pace) -> list[int] | None:
    lightest, heaviest, parts = min(weights), max(weights), 1
    for weight in pace(weights):
        parts *= _near_denominator(weight * parts, lightest)
        if heaviest * parts > lightest * _MOST_MULTIPLE:
            return None
    return [(2 * weight * parts + lightest) // (2 * lightest) for weight in pace(weights)]


def _near_denominator(top: int, bottom: int) -> int:
    """Return the denominator of the first convergent of top / bottom that is within the noise."""
    before, denominator = 0, 1
    divisor, rest = bottom, top % bottom  # `rest` is how far denominator * top is from a multiple
    while rest << _NOISE_BITS > denominator * top:
        before, denominator = denominator, before + divisor // rest * denominator
        divisor, rest = rest, divisor % rest
    return denominator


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
