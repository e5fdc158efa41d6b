import numpy as np
from numpy.typing import NDArray

def affixed_numbers(
    data: bytes,
    spans: NDArray[np.int32],
    mantissas: NDArray[np.int64],
    places: NDArray[np.int8],
    marks: NDArray[np.uint8],
) -> tuple[NDArray[np.uint8], list[tuple[bytes, bytes]]]: ...
