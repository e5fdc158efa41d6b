from collections.abc import Callable
from typing import final

from knapcore._kernel.search import StopFlag
from knapcore._types.solution import Progress

DEFAULT_MEMORY_LIMIT: int

@final
class Limits:
    warnings: list[Warning] | None
    def __new__(
        cls,
        time_limit: float | None,
        memory_limit: float | None,
        gap: float | None,
        callback: Callable[[Progress], object] | None,
        stop: StopFlag | None,
    ) -> Limits: ...
