from typing import final

import numpy as np
from numpy.typing import NDArray

@final
class Trail:
    def __init__(
        self,
        base: NDArray[np.int64],
        members: NDArray[np.int64],
        stages: NDArray[np.int64],
        changes: NDArray[np.int64],
        edges: NDArray[np.int64],
        nodes: NDArray[np.int64],
        epochs: NDArray[np.int64],
        rows: NDArray[np.int64] | None,
        gains: NDArray[np.int64] | None,
    ) -> None: ...
    @property
    def nbytes(self) -> int: ...
    def counts(self, handle: int) -> NDArray[np.int64]: ...
