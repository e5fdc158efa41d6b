from typing import Any, final

from knapcore._model.column import Column
from knapcore._model.reading import MANY as MANY
from knapcore._types.aliases import Counts, Numerator, Total
from knapcore._types.grouping import Grouping
from knapcore._types.rows import GivenRow
from knapcore._types.rules import Rules

@final
class ExactRow:
    weights: Column
    demand: Numerator | None
    capacity: Numerator | None
    given: GivenRow
    base_weight: Numerator
    def excess(self, weight: Numerator) -> Numerator: ...

@final
class RuledModel:
    n: int
    sense: int
    values: Column
    rows: list[ExactRow]
    shape: type | None
    capacity_label: str
    labelled: dict[str, Any]
    base: Counts | None
    base_value: Numerator
    base_count: int
    copies: int | Counts
    min_count: int
    max_count: int | None
    grouping: Grouping | None
    min_per_group: Counts
    max_per_group: Counts
    def with_room(self, margins: list[Numerator]) -> RuledModel: ...
    def show_value(self, value: Numerator, outwards: int = ...) -> Total: ...
    def show_weight(self, row: ExactRow, weight: Numerator) -> Total: ...

def ruled_model(
    values: Any,
    weights: Any,
    capacity: Any,
    copies: Any,
    rules: Rules,
    sense: int = ...,
    capacity_label: str = ...,
) -> RuledModel: ...
def group_totals(grouping: Grouping, counts: Counts) -> Counts: ...
