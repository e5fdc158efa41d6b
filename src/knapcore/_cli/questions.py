"""The three questions that can be asked of a file, with the words for each."""

from dataclasses import dataclass

from knapcore._types.headers import COVER, SOLVE, SUBSET_SUM, Usual


@dataclass(frozen=True)
class Question:
    help: str
    usual: Usual
    amount: str  # what the weight is held against
    amount_help: str
    value: str | None  # the word for an item's value, where it is not just its weight
    other_side: str  # the limit on the weight that may join it
    other_help: str
    ceiling: tuple[str, str]  # the words for the most that it may weigh, and for what is left
    proof: str
    bound: str


QUESTIONS = {
    "solve": Question(
        help="choose the most valuable items that fit a capacity",
        usual=SOLVE,
        amount="capacity",
        amount_help="the most that the choice may weigh; a table needs it",
        value="value",
        other_side="demand",
        other_help="the least that the choice may weigh",
        ceiling=("Capacity", "room left"),
        proof="no choice that fits is worth more",
        bound="No choice is worth more than",
    ),
    "cover": Question(
        help="choose the cheapest items that meet a demand",
        usual=COVER,
        amount="demand",
        amount_help="the least that the choice may weigh",
        value="cost",
        other_side="capacity",
        other_help="the most that the choice may weigh",
        ceiling=("Capacity", "room left"),
        proof="no choice that meets the demand costs less",
        bound="No choice costs less than",
    ),
    "subset-sum": Question(
        help="choose the items whose total comes closest to a target",
        usual=SUBSET_SUM,
        amount="target",
        amount_help="the total to reach and not to pass",
        value=None,
        other_side="demand",
        other_help="the least total that will do",
        ceiling=("Target", "short by"),
        proof="no choice comes closer without passing the target",
        bound="No choice within the target reaches more than",
    ),
}
