from typing import Any

from knapcore._solve.limits import Limits
from knapcore._types.solution import Solution

def end_of_run(problems: list[Any], first: int, most_problems: int, most_items: int) -> int: ...
def solve_group(problems: list[Any], limits: Limits) -> list[Solution]: ...
