"""The public call: checks that each option belongs to the kind, and hands on to its maker."""

from collections.abc import Collection, Sequence
from typing import Any

from knapcore._generate.ruled import RULED_KINDS, ruled_instance
from knapcore._generate.single import (
    KINDS,
    MOST_ITEMS,
    TIERED_OPTIONS,
    Share,
    check_range,
    plain_instance,
)
from knapcore._types.problem import Problem

ALL_KINDS = (*KINDS, *RULED_KINDS)
_PLAIN_OPTIONS = ("size", "copies", "fill")


def generate(
    kind: str,
    n: int,
    *,
    seed: int = 0,
    size: int | None = None,
    copies: float | tuple[int, int] | None = None,
    fill: Share | None = None,
    tiers: int | Sequence[int] | None = None,
    ratio: Share | None = None,
    epsilon: Share | None = None,
    noise: int | None = None,
    share: Share | None = None,
    capacity: int | None = None,
    rows: int | None = None,
    options: int | None = None,
    count: int | None = None,
) -> Problem:
    """Make a random instance of a published class.

    Parameters
    ----------
    kind
        ``"paper"``, one of Pisinger's 13 classes such as ``"strongly-correlated"``,
        ``"tiered"``, the class of Jooken, Leyman and De Causmaecker, or a class with rules such as
        ``"chu-beasley"``, ``"groups-uncorrelated"`` or ``"line-up"``.
    n
        The number of items, or of groups where the kind takes ``options``.
    seed
        The same arguments give the same instance in every release and on every platform.
    size
        The range R of the coefficients: 1000 by default, and 999 for ``"paper"``.
    copies
        A number, ``math.inf``, or a (least, most) pair to draw from: 1 by default, and 10 for
        ``"paper"``.
    fill
        The capacity's share of the weight of all copies (of one each, where they are unbounded):
        1/2 by default, and 1/3 for ``"paper"``. For ``"tiered"`` it replaces ``capacity`` once
        the items are made.
    tiers, ratio, epsilon, noise, share, capacity
        For ``"tiered"`` only. In tier j = 1, 2, ... value and weight are
        ``floor((ratio**-j + epsilon) * capacity)`` plus independent noise in 1...``noise``, and
        ``share`` of the items are noise alone. ``tiers`` is their number, or their relative
        sizes. The defaults are 9 tiers, ratio 2, epsilon 0.0001, noise ``size``, share 0.1 and
        capacity 10**10.
    rows, options, count
        For the kinds with rules: the number of capacities, of items in each group, and of items to
        choose.

    Raises
    ------
    ValueError, TypeError
        For an unknown kind, or an argument that is out of range or not of this kind.

    Examples
    --------
    >>> problem = generate("strongly-correlated", 3, seed=1)
    >>> problem.values.tolist(), problem.weights.tolist(), problem.capacity
    ([583, 956, 623], [483, 856, 523], 931)
    """
    if kind not in ALL_KINDS:
        raise ValueError(f"kind is {kind!r}, which is none of {', '.join(ALL_KINDS)}")
    settings: dict[str, Any] = {"size": size, "copies": copies, "fill": fill}
    settings |= zip(TIERED_OPTIONS, (tiers, ratio, epsilon, noise, share, capacity), strict=True)
    settings |= {"rows": rows, "options": options, "count": count}
    given = {name: each for name, each in settings.items() if each is not None}
    for name in given:
        if name not in _options_of(kind):
            owner, *others = (each for each in ALL_KINDS if name in _options_of(each))
            owners = f"kinds such as {owner!r}" if others else f"the kind {owner!r}"
            raise ValueError(f"{name} is an option of {owners}, not of {kind!r}")
    seed, n = check_range("seed", seed, 0, 2**128), check_range("n", n, 0, MOST_ITEMS)
    if kind in RULED_KINDS:
        return ruled_instance(kind, n, seed, given)
    return plain_instance(kind, n, seed, **given)


def _options_of(kind: str) -> Collection[str]:
    if kind in RULED_KINDS:
        return RULED_KINDS[kind].options
    return _PLAIN_OPTIONS + (TIERED_OPTIONS if kind == "tiered" else ())
