import numpy as np
from numpy.typing import NDArray

from knapcore._kernel.ruled_problem import RuledProblem
from knapcore._kernel.search import Search

def relax(
    problem: RuledProblem, search: Search
) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None: ...
