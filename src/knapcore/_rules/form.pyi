from typing import final

from knapcore._kernel.ruled_problem import RuledProblem
from knapcore._rules.carries import Carries
from knapcore._rules.model import ExactRow, RuledModel
from knapcore._rules.programme import Watch
from knapcore._types.aliases import Counts

@final
class RuledForm:
    model: RuledModel
    copies: int | Counts
    total_copies: int
    values: Counts
    value_step: int
    value_above: int
    value_below: int
    values_rounded: bool
    rows: list[tuple[Counts, int | None, int | None]]
    loosened: list[ExactRow]
    def problem(self, carries: Carries | None = ...) -> RuledProblem: ...

def ruled_form(
    model: RuledModel, copies: int | Counts, cautious: bool = ..., finest: bool = ...
) -> RuledForm: ...
def finite_copies(
    model: RuledModel, alternatives: int, fractional: bool, watch: Watch
) -> int | Counts: ...
def total_copies(copies: int | Counts, n: int) -> int: ...
