"""Checks the counts that a search with rules is to start from."""

import numpy as np

from knapcore._model.reading import MANY, read_counts
from knapcore._rules.blame import broken_rule
from knapcore._rules.model import RuledModel
from knapcore._types.aliases import Counts, Numbers
from knapcore._types.checks import check_same_order


def check_start(model: RuledModel, start: Numbers) -> Counts:
    """Return what `start` adds to the base, or raise if it is not feasible."""
    counts = read_counts(start, "start", model.n, False)
    check_same_order(**model.labelled, start=start)
    base = np.zeros_like(counts) if model.base is None else model.base
    added = counts - base
    for item in np.flatnonzero(added < 0)[:1]:
        raise ValueError(f"start[{item}] is less than the {base[item]} copies of min_copies")
    for item in np.flatnonzero(added > model.copies)[:1]:
        allowed = (base + model.copies)[item]
        raise ValueError(f"start[{item}] is more than the {allowed} copies allowed")
    for item in np.flatnonzero(counts >= MANY)[:1]:
        raise OverflowError(f"start[{item}] is too large for a 64-bit count")
    if fault := broken_rule(model, added):
        raise ValueError(f"start is not feasible: {fault}")
    return added
