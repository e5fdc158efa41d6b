from typing import final

from numpy.typing import ArrayLike

@final
class RuledProblem:
    def __new__(
        cls,
        values: ArrayLike,
        rows: list[tuple[ArrayLike, int | None, int | None]],
        copies: int | ArrayLike,
        min_count: int,
        max_count: int | None,
        groups: tuple[ArrayLike, ArrayLike, ArrayLike] | None,
    ) -> RuledProblem: ...
