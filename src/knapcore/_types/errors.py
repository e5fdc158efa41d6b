"""The errors and warnings that describe a problem, where Python's own describe bad input."""

from typing import Any

from knapcore._types.aliases import Total
from knapcore._types.solution import Status


class InfeasibleError(ValueError):
    """No choice of items meets every limit and rule."""


class UnboundedError(ValueError):
    """Items with unlimited copies make the objective improve without end."""


class NoSolutionError(RuntimeError):
    """A limit ended the search before any choice met the rules.

    Attributes
    ----------
    status
        The limit that ended it.
    bound
        No solution beats it, if there is one at all.
    """

    def __init__(self, message: str, status: Status, bound: Total) -> None:
        super().__init__(message)
        self.status, self.bound = status, bound

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (*self.args, self.status, self.bound), self.__dict__


class RoundingWarning(UserWarning):
    """A better choice misses a limit only by the noise of floating-point arithmetic."""


class InputWarning(UserWarning):
    """Something in a file or an option was passed over, or can be read in two ways."""
