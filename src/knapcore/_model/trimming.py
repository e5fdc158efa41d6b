"""Makes the base of a model finite, or finds that the model is infeasible or unbounded."""

import math
from fractions import Fraction
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from knapcore._model.model import Model
from knapcore._model.noise import advice_on_miss
from knapcore._model.reading import MANY, UNLIMITED
from knapcore._types.aliases import Counts, Numerator
from knapcore._types.errors import InfeasibleError, UnboundedError


def trim_base(model: Model, base: Counts) -> None:
    """Take out of the base the copies that only make room and that no optimum needs.

    Raises InfeasibleError, UnboundedError, or OverflowError where a count passes int64.
    """
    gainful = model.values.digits > 0
    _refuse_endless_gain(model, base, gainful)
    _trim(model, base, gainful & (model.weights.digits > 0), ~gainful & (base > 0))
    refuse_huge_counts(base)


def refuse_infeasible(model: Model, lightest: Counts) -> NoReturn:
    """Say that even the lightest choice does not fit, and by how little if that is noise."""
    advice = advice_on_miss(model, model.whole_counts(lightest))
    if model.side < 0:
        short = advice and f": the heaviest falls short{advice}"
        raise InfeasibleError(f"no choice of items weighs as much as the demand{short}")
    raise InfeasibleError(f"no choice of items fits: even the lightest weighs too much{advice}")


def refuse_huge_counts(counts: Counts) -> None:
    """Raise OverflowError where a count only stands for one that int64 cannot hold."""
    for position in np.flatnonzero(counts >= MANY)[:1]:
        raise OverflowError(f"item {position} needs more copies than a 64-bit count can hold")


def _refuse_endless_gain(model: Model, base: Counts, gainful: NDArray[np.bool_]) -> None:
    endless = base == UNLIMITED
    for position in np.flatnonzero(endless & gainful)[:1]:
        endless_room = (endless & (model.weights.digits < 0)).any()
        if not endless_room and model.room(model.weights.total(base)) < 0:
            lightest = np.where(model.weights.digits < 0, base, 0)
            refuse_huge_counts(lightest)
            refuse_infeasible(model, lightest)
        raise UnboundedError(f"unlimited copies of item {position} improve the value without end")


def _trim(model: Model, base: Counts, users: NDArray[np.bool_], makers: NDArray[np.bool_]) -> None:
    """Cut each maker of room to the copies that would, alone, make room for all its users."""
    endless_users = users & (model.copies == UNLIMITED)
    demand = np.where(users & ~endless_users, model.copies, 0)
    if demand.max() == MANY:
        return
    shortage = -model.room(model.weights.total(demand))
    if endless_users.any():
        makers = makers & (base == UNLIMITED)
        if not makers.any():
            return
        shortage = max(shortage, 0) + _exchange_limit(model, endless_users, makers)
    if shortage <= 0:
        base[makers] = 0
        return
    # A coarse step only overestimates the copies needed.
    step = 10 ** max(0, math.ceil(math.log10(shortage) - 18.6))
    sizes = np.abs(np.maximum(model.weights.in_steps(step, False)[makers], -UNLIMITED))
    needed = -((-shortage // step) // np.maximum(sizes, 1))
    base[makers] = np.minimum(base[makers], np.where(sizes > 0, needed, MANY))


def _exchange_limit(model: Model, users: NDArray[np.bool_], makers: NDArray[np.bool_]) -> int:
    """Return a weight that, in some optimum, the unlimited users or the makers stay within.

    If both passed it, one could drop users and makers together and lose nothing: either two sets
    of equal weight, which exist by the pigeonhole principle, or any two so heavy that the makers'
    worse ratio outweighs their difference.
    """
    user_ratios, user_weights = _ratios_and_weights(model, users)
    maker_ratios, maker_weights = _ratios_and_weights(model, makers)
    user = max(user_ratios, key=user_ratios.__getitem__)
    maker = min(maker_ratios, key=maker_ratios.__getitem__)
    gain, cost = user_ratios[user], maker_ratios[maker]
    if gain > cost:
        raise UnboundedError(
            f"unlimited copies of items {user} and {maker} together improve the value without end"
        )
    weights = user_weights + maker_weights
    unit = Fraction(
        math.gcd(*(weight.numerator for weight in weights)),
        math.lcm(*(weight.denominator for weight in weights)),
    )
    limit = max(user_weights) * max(maker_weights) / unit
    if gain < cost:
        limit = min(limit, gain * max(user_weights) / (cost - gain))
    return math.ceil(limit + max(user_weights) + max(maker_weights))


def _ratios_and_weights(
    model: Model, items: NDArray[np.bool_]
) -> tuple[dict[int, Fraction], list[Numerator]]:
    weights = {at: model.weights.numerator(at) for at in np.flatnonzero(items).tolist()}
    ratios = {at: Fraction(model.values.numerator(at), weight) for at, weight in weights.items()}
    return ratios, [max(weight, -weight) for weight in weights.values()]
