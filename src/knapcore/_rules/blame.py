"""Says which rule a choice breaks, or which rules leave no choice at all."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NoReturn

import numpy as np

from knapcore._model.reading import MANY
from knapcore._rules.model import ExactRow, RuledModel, group_totals
from knapcore._types.aliases import Counts
from knapcore._types.errors import InfeasibleError


def broken_rule(model: RuledModel, counts: Counts) -> str | None:
    """Return how counts on top of the base break a rule, or None. They are within the copies."""
    for row in model.rows:
        weight = row.weights.total(counts)
        if excess := row.excess(weight):
            fault = "more than" if excess > 0 else "less than"
            limit = _capacity(model, row) if excess > 0 else _demand(row)
            return f"it weighs {model.show_weight(row, weight)}, which is {fault} {limit}"
    count = sum(counts.tolist())
    if count < model.min_count:
        return f"it has {count + model.base_count} copies, fewer than {_min_count(model)}"
    if model.max_count is not None and count > model.max_count:
        return f"it has {count + model.base_count} copies, more than {_max_count(model)}"
    if model.grouping is not None:
        totals = group_totals(model.grouping, counts)
        for group in np.flatnonzero(totals < model.min_per_group)[:1]:
            return f"it has fewer copies than {_per_group(model, 'min', group)}"
        for group in np.flatnonzero(totals > model.max_per_group)[:1]:
            return f"it has more copies than {_per_group(model, 'max', group)}"
    return None


def refuse_infeasible(model: RuledModel) -> NoReturn:
    """Raise for a model that is known to have no solution, naming the fewest rules that show it."""
    copies = np.full(model.n, model.copies, np.int64)
    for reasons in _faults_of_counts, _faults_of_rows, _faults_of_pairs:
        for reason in reasons(model, copies):
            raise InfeasibleError(reason)
    *first, last = _rules_in_force(model) or ["the rules"]
    rules = f"{', '.join(first)} and {last} together" if first else last
    raise InfeasibleError(f"no choice of items meets {rules}")


def _faults_of_counts(model: RuledModel, copies: Counts) -> Iterator[str]:
    if model.max_count is not None and model.max_count < 0:
        yield f"min_copies asks for {model.base_count} copies, more than {_max_count(model)}"
    if model.max_count is not None and model.min_count > model.max_count:
        yield f"{_min_count(model)} is more than {_max_count(model)}"
    if model.min_count > 0 and model.min_count > (available := sum(copies.tolist())):
        yield f"{_min_count(model)} is more than all {available + model.base_count} copies"
    if model.grouping is None:
        return
    least, most = model.min_per_group, model.max_per_group
    for group in np.flatnonzero(most < 0):
        yield f"min_copies asks for more than {_per_group(model, 'max', group)}"
    for group in np.flatnonzero(least > most):
        yield f"{_per_group(model, 'min', group)} is more than {_per_group(model, 'max', group)}"
    totals = group_totals(model.grouping, copies)
    for group in np.flatnonzero(least > totals):
        yield f"{_per_group(model, 'min', group)} is more than the copies that it has"
    if model.max_count is not None and sum(least.tolist()) > model.max_count:
        yield f"min_per_group asks for more copies in all than {_max_count(model)}"
    allowed = np.append(np.minimum(totals, most), copies[model.grouping.group_of < 0])
    if model.min_count > 0 and model.min_count > sum(allowed.tolist()):
        yield f"max_per_group allows fewer copies in all than {_min_count(model)}"


def _faults_of_rows(model: RuledModel, copies: Counts) -> Iterator[str]:
    with_base = "" if model.base is None else " with min_copies"
    for row in model.rows:
        if row.demand is not None and row.capacity is not None and row.demand > row.capacity:
            yield f"{_demand(row)} is more than {_capacity(model, row)}"
        for side, limit, extreme in (-1, row.capacity, "lightest"), (1, row.demand, "heaviest"):
            counts = copies * (np.sign(row.weights.digits) == side)
            if limit is None or counts.max(initial=0) >= MANY:
                continue
            if side * (weight := row.weights.total(counts)) < side * limit:
                rule = _demand(row) if side > 0 else _capacity(model, row)
                shown = model.show_weight(row, weight)
                yield f"no choice of items meets {rule}: the {extreme}{with_base} weighs {shown}"


def _faults_of_pairs(model: RuledModel, copies: Counts) -> Iterator[str]:
    """Limits on counts that one side of one row defeats. Floats only choose the wording here."""
    for row in model.rows:
        for side, limit in (1, row.capacity), (-1, row.demand):
            if limit is None:
                continue
            weights, room = _as_floats(row, side * Fraction(limit))
            for rule, lightest in _lightest_choices(model, side * weights, copies):
                if lightest > room:
                    other = _capacity(model, row) if side > 0 else _demand(row)
                    yield f"no choice of items meets both {rule} and {other}"


def _as_floats(row: ExactRow, limit: Fraction) -> tuple[np.ndarray, float]:
    """The weights and the limit on one scale, the limit with a margin for rounding."""
    items = np.flatnonzero(row.weights.digits)
    logarithms = row.weights.logarithms(items)
    exponent = int(logarithms.max(initial=0))
    weights = np.zeros(len(row.weights.digits))
    weights[items] = np.sign(row.weights.digits[items]) * 10 ** (logarithms - exponent)
    room = float(max(-1e300, min(limit / 10**exponent, 1e300)))
    return weights, room + 1e-9 * (1 + abs(room))


def _lightest_choices(
    model: RuledModel, weights: np.ndarray, copies: Counts
) -> Iterator[tuple[str, float]]:
    """The least weight under each limit on counts by itself."""
    everything = np.zeros(model.n, np.int64)
    if model.min_count > 0:
        yield _min_count(model), _lightest(weights, copies, everything, [model.min_count], [np.inf])
    if model.max_count is not None and model.max_count < MANY:
        yield _max_count(model), _lightest(weights, copies, everything, [0], [model.max_count])
    if model.grouping is not None:
        groups = model.grouping.group_of
        least, most = np.append(model.min_per_group, 0), np.append(model.max_per_group, np.inf)
        yield "min_per_group", _lightest(weights, copies, groups, least, most + np.inf)
        yield "max_per_group", _lightest(weights, copies, groups, least * 0, most)


def _lightest(
    weights: np.ndarray, copies: Counts, groups: Counts, least: object, most: object
) -> float:
    order = np.lexsort((weights, groups))
    weights, groups, sizes = weights[order], groups[order], copies[order].astype(np.float64)
    wanted = np.where(
        weights < 0, np.asarray(most, float)[groups], np.asarray(least, float)[groups]
    )
    sizes = np.minimum(sizes, wanted)
    before = np.cumsum(sizes) - sizes
    before -= before[np.searchsorted(groups, groups)]
    return float(weights @ np.clip(wanted - before, 0, sizes))


def _rules_in_force(model: RuledModel) -> list[str]:
    rules = [_capacity(model, row) for row in model.rows if row.capacity is not None]
    rules += [_demand(row) for row in model.rows if row.demand is not None]
    rules += ["min_copies"] * (model.base is not None)
    rules += [_min_count(model)] * (model.min_count > 0)
    if model.max_count is not None:
        rules.append(_max_count(model))
    if model.grouping is not None:
        rules += ["min_per_group"] * bool(model.min_per_group.any())
        rules += ["max_per_group"] * bool((model.max_per_group < MANY).any())
    return rules


def _capacity(model: RuledModel, row: ExactRow) -> str:
    return f"{model.capacity_label}{row.given.suffix}={row.given.capacity}"


def _demand(row: ExactRow) -> str:
    return f"demand{row.given.suffix}={row.given.demand}"


def _min_count(model: RuledModel) -> str:
    return f"min_count={model.min_count + model.base_count}"


def _max_count(model: RuledModel) -> str:
    assert model.max_count is not None
    return f"max_count={model.max_count + model.base_count}"


def _per_group(model: RuledModel, end: str, group: int | np.intp) -> str:
    assert model.grouping is not None
    limits = model.grouping.min_per_group if end == "min" else model.grouping.max_per_group
    return f"{end}_per_group={limits[group]} for the group {model.grouping.label(int(group))!r}"
