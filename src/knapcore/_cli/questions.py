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
    slack: str
    proof: str
    bound: str


QUESTIONS = {
    "solve": Question(
        help="choose the most valuable items that fit a capacity",
        usual=SOLVE,
        amount="capacity",
        amount_help="the most that the choice may weigh; a table needs it",
        value="value",
        slack="room left",
        proof="no choice that fits is worth more",
        bound="No choice is worth more than",
    ),
    "cover": Question(
        help="choose the cheapest items that meet a demand",
        usual=COVER,
        amount="demand",
        amount_help="the least that the choice may weigh",
        value="cost",
        slack="surplus",
        proof="no choice that meets the demand costs less",
        bound="No choice costs less than",
    ),
    "subset-sum": Question(
        help="choose the items whose total comes closest to a target",
        usual=SUBSET_SUM,
        amount="target",
        amount_help="the total to reach and not to pass",
        value=None,
        slack="short by",
        proof="no choice comes closer without passing the target",
        bound="No choice within the target reaches more than",
    ),
}
