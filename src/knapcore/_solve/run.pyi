from typing import Any, TypeAlias

from knapcore._solve.limits import Limits
from knapcore._types.solution import Improvement, Relaxation, Solution

_Rules: TypeAlias = tuple[Any, ...] | None
_Names: TypeAlias = tuple[str, ...] | None

def solve(
    values: Any,
    weights: Any,
    capacity: Any,
    copies: Any,
    start: Any,
    limits: Limits,
    rules: _Rules = ...,
    alternatives: Any = ...,
) -> Solution: ...
def improve(
    values: Any,
    weights: Any,
    capacity: Any,
    copies: Any,
    start: Any,
    limits: Limits,
    rules: _Rules = ...,
) -> Improvement: ...
def greedy(
    values: Any,
    weights: Any,
    capacity: Any,
    copies: Any,
    start: None,
    limits: Limits,
    rules: _Rules = ...,
) -> Solution: ...
def relax(
    values: Any, weights: Any, capacity: Any, copies: Any, rules: _Rules = ...
) -> Relaxation: ...
def cover(
    costs: Any,
    weights: Any,
    demand: Any,
    copies: Any,
    start: Any,
    limits: Limits,
    rules: _Rules = ...,
    alternatives: Any = ...,
    capacity: Any = ...,
    names: _Names = ...,
) -> Solution: ...
def subset_sum(
    weights: Any,
    target: Any,
    copies: Any,
    start: Any,
    limits: Limits,
    rules: _Rules = ...,
    alternatives: Any = ...,
    names: _Names = ...,
) -> Solution: ...
