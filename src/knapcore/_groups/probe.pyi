from numpy.typing import ArrayLike

from knapcore._kernel.ruled_problem import RuledProblem
from knapcore._kernel.search import Answer, Search

def solve(
    problem: RuledProblem,
    start: ArrayLike | None,
    search: Search,
    cutoff: int | None = None,
    **changes: int,
) -> tuple[Answer, int]: ...
