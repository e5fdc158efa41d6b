from collections.abc import Iterable, Iterator
from typing import TypeVar, final

_Entry = TypeVar("_Entry")

class SearchEnded(Exception): ...

@final
class Pacer:
    def pace(self, entries: Iterable[_Entry]) -> Iterator[_Entry]: ...
