from collections.abc import Callable
from typing import final

import numpy as np
from numpy.typing import NDArray

@final
class StopFlag:
    def set(self) -> None: ...

@final
class Answer:
    @property
    def counts(self) -> NDArray[np.int64]: ...
    @property
    def value(self) -> int | None: ...
    @property
    def bound(self) -> int | None: ...
    @property
    def weight(self) -> int: ...
    @property
    def halt(self) -> int: ...
    @property
    def declined(self) -> bool: ...

@final
class Search:
    def __new__(
        cls,
        time_limit: float = ...,
        memory_limit: int = ...,
        gap: float = ...,
        origin: float = ...,
        report: Callable[[int | None, int, float], object] | None = ...,
        stop: StopFlag | None = ...,
    ) -> Search: ...
