from typing import final

import numpy as np
from numpy.typing import NDArray

from knapcore._frontier.trail import Trail
from knapcore._kernel.search import Search

@final
class Attempt:
    halt: int
    work: int
    used_table: bool
    gap: float
    weights: NDArray[np.int64]
    values: NDArray[np.int64]
    bounds: NDArray[np.int64]
    handles: NDArray[np.int64]
    trail: Trail

@final
class FrontierProblem:
    base: NDArray[np.int64]
    def __new__(
        cls,
        values: NDArray[np.int64],
        weights: NDArray[np.int64],
        copies: NDArray[np.int64],
        groups: tuple[NDArray[np.int64], ...],
        origin: int,
        search: Search,
    ) -> FrontierProblem: ...
    @property
    def lightest(self) -> int: ...
    def attempt(
        self,
        room: int,
        gap: float,
        thinning: float,
        search: Search,
        upkeep: dict[str, float],
        may_use_table: bool,
        **changes: int,
    ) -> Attempt: ...
    def first_point(self) -> Attempt: ...
