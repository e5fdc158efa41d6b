"""Splits an integer model whose totals lie within 2^62 of zero, but too far from its base.

With both signs, the room and the best gain over the base can each reach 2^63. The cases are: the
most valuable item moves; it stays and the next one moves; and so on. One move made beforehand
takes as much off the gain as the break item can add to the bound, and three free enough room.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from knapcore._model.form import Form, positive_form
from knapcore._model.model import Model
from knapcore._model.signs import find_base, find_moves
from knapcore._types.errors import InfeasibleError

_EDGE = 2**62
_MOST_MOVES = 3


def can_split(model: Model) -> bool:
    """Whether the model has integers of both signs, and its capacity and base are within 2^62."""
    if model.values.kind is not int or model.weights.kind is not int:
        return False
    base = find_base(model)
    return base is not None and all(
        -_EDGE <= total <= _EDGE
        for total in (model.room(0), model.values.total(base), model.weights.total(base))
    )


def split(model: Model, moves_left: int = _MOST_MOVES) -> Iterator[Form]:
    """Yield forms of parts of the model, which between them hold every solution."""
    moves = find_moves(model, find_base(model))
    copies = np.where(moves < 0, -moves, model.copies)
    items = np.flatnonzero(moves).tolist()
    items.sort(key=lambda item: max(value := model.values.numerator(item), -value), reverse=True)
    staying = np.zeros_like(copies)
    for item in [None, *items]:
        if item is not None:
            moved, fewer = staying.copy(), copies.copy()
            moved[item], fewer[item] = moves[item] > 0, copies[item] - 1
            with suppress(InfeasibleError):  # The move does not fit.
                yield from split(model.part(moved, fewer), moves_left - 1)
            staying[item], copies[item] = max(-moves[item], 0), 0
        try:
            form = positive_form(model.part(staying, copies))
        except OverflowError:
            if moves_left == 0:
                raise
        else:
            yield form
            return
