from typing import Any

from numpy.typing import NDArray

def pack(entries: list[Any]) -> NDArray[Any] | None: ...
