from typing import Any

from numpy.typing import NDArray

from knapcore._model.column import Column

def float_column(floats: NDArray[Any]) -> Column | None: ...
def has_many_digits(number: object) -> bool: ...
