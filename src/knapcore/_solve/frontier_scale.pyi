from typing import Any, final

import numpy as np
from numpy.typing import NDArray

from knapcore._model.noise import LEEWAY_PARTS as LEEWAY_PARTS
from knapcore._types.aliases import Number

@final
class Scale:
    offset: int
    unit: int
    denominator: int
    kind: type
    def __init__(self, offset: int, unit: int, denominator: int, kind: type) -> None: ...
    def steps_within(self, number: Number) -> int: ...
    def leeway(self, steps: int) -> int: ...
    def totals(self, steps: NDArray[np.int64], upwards: bool) -> NDArray[Any]: ...

def limbs_of_digits(
    digits: NDArray[np.int64], shifts: NDArray[np.int16] | None, wide: bool
) -> NDArray[np.int64]: ...
