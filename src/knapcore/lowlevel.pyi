from collections.abc import Callable

OPTIMAL: int
TIME_LIMIT: int
MEMORY_LIMIT: int
PRECISION_LIMIT: int
BAD_INPUT: int
UNBOUNDED: int
TOO_LARGE: int
NO_MEMORY: int

solve: Callable[..., int]
solve_real: Callable[..., int]
