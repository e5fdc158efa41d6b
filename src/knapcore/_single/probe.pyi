import numpy as np
from numpy.typing import NDArray

from knapcore._kernel.positive import PositiveProblem
from knapcore._kernel.search import Answer, Search

IS_CHECKED: bool

def solve(
    problem: PositiveProblem,
    start: NDArray[np.int64] | None,
    search: Search,
    watched: NDArray[np.int64] | None = None,
    **changes: int,
) -> Answer: ...
