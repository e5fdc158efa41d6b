from typing import Any, final

import numpy as np
from numpy.typing import NDArray

from knapcore._frontier.trail import Trail
from knapcore._model.noise import LEEWAY_PARTS as LEEWAY_PARTS
from knapcore._solve.frontier_scale import Scale
from knapcore._types.aliases import Counts, Number
from knapcore._types.solution import Solution, Status

@final
class ExactPoints:
    def __init__(
        self,
        steps: tuple[NDArray[np.int64], ...],
        trail: Trail,
        scales: tuple[Scale, Scale],
        base: Counts | None,
        names: tuple[str, ...] | None,
        status: Status,
        capacity: Number | None,
        noisy: bool,
    ) -> None: ...
    def totals(self) -> tuple[NDArray[Any], NDArray[Any]]: ...
    def check_last_point(self) -> None: ...
    def at(self, capacity: Number) -> Solution: ...
